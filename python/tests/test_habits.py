"""Pickling, pictures, threads, signals, progress and the log."""

import copy
import inspect
import logging
import multiprocessing
import pickle
import pydoc
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose, assert_array_equal

import koebe
from koebe import Curve, Piece, Region

POINTS = np.array([0.5, -0.3 + 0.4j])
SQUARES = Region(holes=[np.array([0, 1, 1 + 1j, 1j]) + 1.5 * k for k in range(3)])


class Mine(Exception):
    pass


def test_everything_pickles(ring, data):
    functions = [
        Piece.arc(1, 1j, -1),
        Curve.spline([0, 1, 2 + 1j, 1j]),
        ring.contains,
        koebe.solve(ring, progress=lambda _: None),
        koebe.dirichlet(ring, np.real, progress=lambda _: None),
        koebe.harmonic_measure(ring),
        koebe.greens_function(ring),
        koebe.canonical(ring, "disc"),
        koebe.canonical(ring, "disc").slits[0],
        koebe.flow(ring, circulations={0: 1}).velocity,
    ]
    for function in functions:
        for copied in (pickle.loads(pickle.dumps(function)), copy.deepcopy(function)):
            assert_array_equal(copied([0.5, 0.75]), function([0.5, 0.75]))
    prime = koebe.PrimeFunction(0, 0.25)
    assert pickle.loads(pickle.dumps(prime))(0.5, 0.7) == prime(0.5, 0.7)
    wing = koebe.read(data / "naca2412.dat")
    assert koebe.flow(pickle.loads(pickle.dumps(wing)), kutta=True).lift == koebe.flow(wing, kutta=True).lift


def test_the_pickles_of_a_release_load(data):
    m, flow, sheet, green, prime = pickle.loads((data / "5c9d44a.pickle").read_bytes())
    values = [m(4.5), flow.lift, sheet.modulus, green(0.5), prime.derivative(0.5, 0.5)]
    assert_allclose(values, [4, 2, 0.5, np.log(2), 1], atol=1e-9)


def test_a_map_keeps_the_limits_of_its_solve():
    m = koebe.solve(Region(Curve.circle(0, 1), [Curve.circle(0.5, 0.2)], alpha=0), nodes=32, max_nodes=64)
    with pytest.raises(koebe.ToleranceNotMet, match="nodes"):
        m.prime_function()(0.1, -0.2)
    assert m.prime_function(max_nodes=None).derivative(-0.2, -0.2) == pytest.approx(1)


def test_exceptions_pickle():
    with pytest.raises(koebe.ToleranceNotMet) as caught:
        koebe.solve(SQUARES, max_sweeps=1)
    copied = pickle.loads(pickle.dumps(caught.value))
    assert (str(copied), copied.cause) == (str(caught.value), "sweep_limit")
    assert_array_equal(copied.map.radii, caught.value.map.radii)


def test_everything_public_is_documented():
    for name in set(koebe.__all__) - {"__version__"}:
        thing = getattr(koebe, name)
        assert inspect.getdoc(thing) and name in pydoc.render_doc(thing)
        for member, value in vars(thing).items():
            if not member.startswith("_") and inspect.isroutine(value) or isinstance(value, property):
                assert inspect.getdoc(getattr(thing, member)), (name, member)


def test_pictures(ring, tmp_path):
    flow = koebe.flow(ring, circulations=[1])
    for thing in (ring, flow, flow.map, koebe.dirichlet(ring, [1]), koebe.canonical(ring, "disc")):
        assert "<svg" in thing._repr_svg_() and "1 hole" in repr(thing)
        ax = pyplot.figure().gca()
        assert thing.plot(ax) is ax and ax.patches and ax.get_xlim()[0] < -1 < 1 < ax.get_xlim()[1]
        ax.figure.canvas.draw()
    flow.map.picture(grid="polar", inverse=True, title="A ring").save(tmp_path / "ring.png")
    assert (tmp_path / "ring.png").read_bytes().startswith(b"\x89PNG")
    assert "Steps" in flow.map.convergence(title="Steps").to_svg()
    pyplot.close("all")


def test_a_plot_is_in_the_planes_coordinates(ellipse):
    region, image = ellipse.plot().figure.axes
    for ax, semi_axes in ((region, (3, 1)), (image, (2, 2))):
        (hole,) = [patch for patch in ax.patches if patch.get_gid() == "holes"]
        assert_allclose(hole.get_path().get_extents().max, semi_axes, atol=0.02)
    pyplot.close("all")


def test_plot_names_the_extra_that_it_needs(ring, monkeypatch):
    monkeypatch.delitem(sys.modules, "koebe._matplotlib", raising=False)
    monkeypatch.setitem(sys.modules, "matplotlib.axes", None)
    with pytest.raises(ImportError, match=r"koebe\[plot\]"):
        ring.plot()


@pytest.mark.parametrize("kind", [Mine, ValueError, KeyboardInterrupt])
@pytest.mark.parametrize("delay", [0, 2])
def test_the_users_exception_comes_back_as_itself(ring, kind, delay):
    error = kind("mine")
    for call in (
        Curve.from_function,
        Piece.from_function,
        lambda function: koebe.dirichlet(ring, function),
        lambda function: koebe.solve(SQUARES, progress=function),
    ):
        allowed = iter(range(delay))

        def function(argument, allowed=allowed):
            if next(allowed, None) is None:
                raise error
            return np.ones(np.shape(argument))

        with pytest.raises(kind) as caught:
            call(function)
        assert caught.value is error


def test_callbacks_may_use_the_package(ring):
    measure = koebe.harmonic_measure(ring, 0)
    assert_allclose(koebe.dirichlet(ring, measure)(POINTS), 0.5, atol=1e-9)
    seen = []
    koebe.solve(SQUARES, progress=lambda progress: seen.append((progress.sweeps, koebe.modulus(ring))))
    assert seen[-1][0] > 1 and seen[-1][1] == pytest.approx(0.25)


def test_the_bar_and_the_log_are_silent_unless_asked_for(capsys, caplog):
    koebe.solve(SQUARES)
    assert capsys.readouterr() == ("", "") and not caplog.records
    with caplog.at_level(logging.DEBUG, "koebe"):
        koebe.solve(SQUARES, progress=True)
    assert "#" * 20 in capsys.readouterr().err.split("\r")[-1] and caplog.records


def test_other_threads_run_during_a_solve():
    # With so long an interval this thread gives up the GIL only where it says so.
    interval, ticks, is_done = sys.getswitchinterval(), [], threading.Event()
    sys.setswitchinterval(1000)
    ticker = threading.Thread(target=lambda: [ticks.append(1) for _ in iter(lambda: is_done.wait(1e-4), True)])
    try:
        ticker.start()
        before = len(ticks)
        koebe.solve(SQUARES)
        assert len(ticks) > before
    finally:
        is_done.set()
        ticker.join()
        sys.setswitchinterval(interval)


def test_threads_and_forks_share_a_map(ellipse):
    z = np.linspace(4, 9, 5000).reshape(5, -1)
    expected = (z + np.sqrt(z**2 - 8)) / 2
    with ThreadPoolExecutor(4) as pool:
        assert_allclose(list(pool.map(ellipse, z)), expected, atol=1e-11)
    if "fork" in multiprocessing.get_all_start_methods() and sys.version_info < (3, 12):
        with multiprocessing.get_context("fork").Pool(2) as pool:
            assert_allclose(pool.map_async(ellipse, z).get(60), expected, atol=1e-11)
            assert pool.apply_async(koebe.solve, [ellipse.region]).get(60).radii == pytest.approx(2)


LONG_SOLVE = """
import koebe, numpy as np
region = koebe.Region(holes=[np.array([0, 1, 1 + 1j, 1j]) + 1.001 * complex(k % 40, k // 40) for k in range(1600)])
try:
    print("solving", flush=True)
    koebe.solve(region, threads=1, max_nodes=10**8)
except KeyboardInterrupt:
    print("interrupted", round(koebe.solve(koebe.Region(holes=[koebe.Curve.circle(0, 2)])).radii[0]))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_stops_a_solve():
    # A shell's background jobs inherit a signal that is ignored.
    script = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)" + LONG_SOLVE
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as child:
        try:
            assert child.stdout.readline() == "solving\n"
            time.sleep(0.3)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0] == "interrupted 2\n" and child.returncode == 0
        finally:
            child.kill()
