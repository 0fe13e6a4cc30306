"""Times a million points from Python against the same from Rust, in turns.

With the package installed, run this from the checkout. It builds `points.rs`, which is the Rust half.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import koebe

POINTS = 1_000_000
RUNS = 7
# The most that Python may take, in Rust's time.
TARGET = 1.2
MANIFEST = Path(__file__).parents[1] / "Cargo.toml"

Points = NDArray[np.complex128]


def lattice(side: int) -> koebe.Region:
    """The outside of side × side ellipses, as in the Rust benchmarks."""
    centers = [complex(k % side, k // side) for k in range(side**2)]
    return koebe.Region(
        holes=[koebe.Curve.ellipse(c, (0.35, 0.2), 2.399963229728653 * k) for k, c in enumerate(centers)]
    )


def compare(side: int, folder: Path) -> float:
    """Prints a row for each method, and returns the largest ratio."""
    m, rng = koebe.solve(lattice(side)), np.random.default_rng(1)
    z = side * (rng.random(2 * POINTS) + 1j * rng.random(2 * POINTS))
    z = z[m.region.contains(z)][:POINTS]
    m.save(folder / "map")
    z.tofile(folder / "points")
    w = m(z)
    methods: dict[str, Callable[[], Points]] = {
        "eval": lambda: m(z),
        "derivative": lambda: m.derivative(z),
        "inverse": lambda: m.inverse(w),
    }
    cargo = ["cargo", "run", "--quiet", "--release", "--locked", f"--manifest-path={MANIFEST}", "--example=points"]
    files, ratios = [str(folder / "map"), str(folder / "points")], []
    with subprocess.Popen([*cargo, *files], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as rust:
        assert rust.stdin is not None and rust.stdout is not None
        for name, method in methods.items():
            times = []
            for _ in range(RUNS):
                print(name, file=rust.stdin, flush=True)
                seconds, checksum = map(float, rust.stdout.readline().split())
                start = time.perf_counter()
                values = method()
                times.append((seconds, time.perf_counter() - start))
                np.testing.assert_allclose(abs(values).sum(), checksum, rtol=1e-10)
            in_rust, in_python = np.min(times, axis=0)
            ratios.append(in_python / in_rust)
            print(f"{side**2:>6} holes, {name:<11}{in_rust:7.3f} s{in_python:7.3f} s{ratios[-1]:6.2f}", flush=True)
    return float(max(ratios))


def main() -> int:
    """Compares on small and large maps."""
    print(f"{POINTS} points, the best of {RUNS}: Rust, Python, and their ratio")
    with tempfile.TemporaryDirectory() as folder:
        is_met = max(compare(side, Path(folder)) for side in (1, 10, 100)) <= TARGET
    print(f"target, at most {TARGET}: {'met' if is_met else 'MISSED'}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
