"""A process that is forked during another thread's call finds no lock held.

Each test runs this file as a script, since the faults belong to an interpreter's first calls.
"""

import io
import os
import pickle
import signal
import subprocess
import sys
import threading
import warnings
from contextlib import suppress

import numpy as np

import koebe


def tour():
    """Calls a little of everything, and fails in each way."""
    ring = koebe.Region(
        koebe.Curve.circle(0, 1), [koebe.Curve.from_function(lambda t: 0.25 * np.exp(1j * t))], alpha=0.6
    )
    m = koebe.solve(ring, 1e-3, progress=lambda _: None)
    flow, disc = koebe.flow(m, circulations=[1]), koebe.canonical(ring, "disc", tol=1e-3)
    prime, u = m.prime_function(tol=1e-3), koebe.dirichlet(ring, np.real, tol=1e-3)
    for function in m, m.inverse, flow.velocity, disc, u, ring.contains, lambda z: prime(z, [0.5]):
        function(np.linspace(0.5, 0.9, 50))
    repr([m.report, m.radii, flow.forces, disc.slits, pickle.loads(pickle.dumps(m)), ring.picture().to_png()])
    for failure in [
        lambda: koebe.read(io.StringIO("0,0\n1,0\n1,x1\n0,1\n")),
        lambda: koebe.read(io.StringIO("GEOMETRYCOLLECTION (POLYGON ((0 0, 9 0, 0 9, 0 0)), LINESTRING (1 1, 2 2))")),
        lambda: koebe.load("no such file"),
        lambda: koebe.solve(ring, 1e-12, max_sweeps=1),
        lambda: koebe.Region([0, 1, 1j, 1 + 1j]),
        lambda: koebe.Curve.from_function(lambda t: 1 / 0),
        lambda: m(["a"]),
    ]:
        with suppress(ValueError, OSError, ZeroDivisionError, koebe.ToleranceNotMet):
            failure()


def fork(work):
    """Starts a child that does the work, or is killed if it hangs. Returns its id."""
    if (child := os.fork()) == 0:
        status = 1
        try:
            signal.alarm(120)
            work()
            status = 0
        finally:
            os._exit(status)
    return child


def calls_import_nothing():
    before = set(sys.modules)
    tour()
    assert set(sys.modules) == before, set(sys.modules) - before


def fork_during(work):
    """Forks again and again while another thread does the work, and has each child do it too."""
    thread, children = threading.Thread(target=work), []
    thread.start()
    while thread.is_alive() and len(children) < 12:
        children.append(fork(work))
        thread.join(1e-4 * 2 ** len(children))
    assert [os.waitpid(child, 0)[1] for child in children] == [0] * len(children)


def forks_during_the_first_calls():
    sys.setswitchinterval(1e-6)
    fork_during(tour)


def forks_during_the_first_plot():
    os.environ["MPLBACKEND"] = "Agg"
    fork_during(koebe.Region([0, 1, 1j]).plot)


def forks_while_a_property_is_computed():
    m, has_begun, may_end = koebe.solve([0, 1, 1j], 1e-3), threading.Event(), threading.Event()

    class Slow:
        def circles(self):
            has_begun.set()
            may_end.wait()
            return np.zeros(0), np.zeros(0)

    slow = pickle.loads(pickle.dumps(m))
    slow._native = Slow()
    threading.Thread(target=lambda: slow.radii).start()
    has_begun.wait()
    child = fork(lambda: m.radii)
    may_end.set()
    assert os.waitpid(child, 0)[1] == 0


def forks_during_a_solve_that_may_open_a_gpu():
    ellipse, children = koebe.Region(holes=[koebe.Curve.ellipse(0, (3, 1))]), []

    def child():
        assert abs(koebe.solve(ellipse).radii[0] - 2) < 1e-9
        with suppress(koebe.DeviceError):
            koebe.devices()
            raise AssertionError("the drivers may have been half loaded")

    def values(z):
        # The solve is waiting for these, so it cannot have ended.
        if not children:
            children.append(fork(child))
        return z.real

    koebe.dirichlet(ellipse, values)
    assert os.waitpid(children[0], 0)[1] == 0


SCRIPTS = [calls_import_nothing]
if hasattr(os, "fork"):
    SCRIPTS += [forks_during_the_first_calls, forks_during_the_first_plot, forks_while_a_property_is_computed]
    SCRIPTS += [forks_during_a_solve_that_may_open_a_gpu]

if __name__ == "__main__":
    warnings.filterwarnings("ignore", category=DeprecationWarning)
    globals()[sys.argv[1]]()
else:
    import pytest

    @pytest.mark.parametrize("script", SCRIPTS)
    def test_in_a_new_interpreter(script):
        done = subprocess.run([sys.executable, __file__, script.__name__], capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, done.stderr
