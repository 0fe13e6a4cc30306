"""Times one Cauchy sum by fmm2dpy, and prints the seconds.

The nodes come on the standard input, as pairs of doubles. The benchmarks run this script with
OMP_NUM_THREADS=1. It needs `pip install 'numpy<2' fmm2dpy`.
"""

import sys
import time

try:
    import fmm2dpy  # type: ignore[import-untyped, import-not-found, unused-ignore]
    import numpy as np
except ImportError as error:
    sys.exit(f"fmm2dpy is not installed, or cannot be loaded ({error})")

ACCURACY = 1e-14
# Short runs are repeated until they have taken this long, and the best one counts.
LEAST_SECONDS = 4.0
# The error at the first node, relative to its terms, above which the sum is not the one meant.
LARGEST_ERROR = 1e-12


def main() -> None:
    """Reads the nodes, times the sum, and checks one of its values."""
    nodes = np.frombuffer(sys.stdin.buffer.read(), dtype=np.complex128)
    sources = np.asfortranarray([nodes.real, nodes.imag])
    rng = np.random.default_rng(1)
    charges = rng.uniform(-1, 1, nodes.size) + 1j * rng.uniform(-1, 1, nodes.size)
    times: list[float] = []
    while sum(times) < LEAST_SECONDS:
        start = time.perf_counter()
        result = fmm2dpy.cfmm2d(eps=ACCURACY, sources=sources, dipstr=charges, pg=1)
        times.append(time.perf_counter() - start)
    terms = charges[1:] / (nodes[1:] - nodes[0])
    if not abs(result.pot[0] + terms.sum()) <= LARGEST_ERROR * np.abs(terms).sum():
        sys.exit("fmm2dpy's result is not the Cauchy sum")
    print(min(times))


if __name__ == "__main__":
    main()
