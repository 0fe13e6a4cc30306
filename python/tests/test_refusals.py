"""Bad input raises ValueError with its cause, and never reaches a panic."""

import random
import warnings

import numpy as np
import pytest

import koebe
from koebe import Curve, Piece, Region

TRIANGLE = Region([0, 1, 1j])
DISC = Region(holes=[Curve.circle(0, 1)])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Region(), "curve"),
        (lambda: Region([0, 1]), "outer curve"),
        (lambda: Region([0, 1, np.nan]), "finite"),
        (lambda: Region(np.zeros((4, 3))), r"\(4, 3\)"),
        (lambda: Region([[0, 0], [1], [0, 1]]), "rows of one length"),
        (lambda: Region(holes=[0, 1, 1j]), "hole 0"),
        (lambda: Region(holes=Curve.circle(0, 1)), "must be a list"),
        (lambda: Region([0, 1, 1j], alpha=5), "alpha"),
        (lambda: Curve.circle(0, -1), "radius"),
        (lambda: Curve.circle(0, 1j), "real"),
        (lambda: Curve.spline([0, 1, 1j], [-1]), "at least 0"),
        (lambda: Curve.from_function(lambda t: "1"), "function's value"),
        (lambda: Curve.from_function(lambda t: t), "close|period|start"),
        (lambda: Curve([0, 1, 1j]), "Curve.polygon"),
        (lambda: koebe.solve("lake.geojson"), "koebe.read"),
        (lambda: koebe.solve(TRIANGLE, tol=0), "tolerance"),
        (lambda: koebe.solve(TRIANGLE, threads=0), "threads"),
        (lambda: koebe.solve(TRIANGLE, nodes=10**30), "nodes"),
        (lambda: koebe.solve(TRIANGLE, backend="tpu"), "'auto', 'cpu', 'gpu'"),
        (lambda: koebe.solve(DISC)("3"), "numbers"),
        (lambda: koebe.solve(DISC)([3, None]), "numbers"),
        (lambda: koebe.solve(DISC).prevertices(1), "hole"),
        (lambda: koebe.Map.from_bytes(b"koebe"), "map"),
        (lambda: koebe.capacity(DISC), "outer curve"),
        (lambda: koebe.dirichlet(TRIANGLE, lambda z: z), "real"),
        (lambda: koebe.dirichlet(TRIANGLE, lambda z: None), "numbers"),
        (lambda: koebe.dirichlet(TRIANGLE, lambda z: np.nan * z.real), "NaN"),
        (lambda: koebe.dirichlet(DISC, [1, 2]), "1 hole"),
        (lambda: koebe.flow(TRIANGLE, angle=0.1, kutta=True), "no stream"),
        (lambda: koebe.flow(DISC, vortices=[(0, 1)]), "vortex"),
        (lambda: koebe.canonical(TRIANGLE, "square"), "rectangle"),
        (lambda: koebe.canonical(TRIANGLE, "rectangle", corners=[0, 1, 1j]), "4 points"),
        (lambda: koebe.canonical(TRIANGLE, "rectangle", corners=[0, 0.5, 1j, 1]), "order|anticlockwise"),
        (lambda: koebe.canonical(TRIANGLE, "disc", zero=0), "does not apply"),
        (lambda: koebe.PrimeFunction([0, 0.5], [0.1, 0.1, 0.1]), "2 centers"),
        (lambda: koebe.PrimeFunction([0.5], [0.6]), "outer curve"),
        (lambda: koebe.PrimeFunction([0], [0.5])(0.7, 0.1), "neither|region"),
    ],
)
def test_the_cause_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize("solve", [koebe.solve, koebe.logarithmic_capacity])
def test_a_solve_that_cannot_fit_is_a_memory_error(solve):
    with pytest.raises(MemoryError, match="GiB"):
        solve(DISC, nodes=2**40, max_nodes=2**50)


def test_an_unknown_keyword_is_a_type_error():
    with pytest.raises(TypeError, match="tolerance"):
        koebe.solve(TRIANGLE, tolerance=1e-6)


def test_odd_arguments_meet_no_panic(ring, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    odd = [None, True, -1, 0, 1, 3, 2**63, 10**400, 0.5, -0.0, 1e-320, 1e308, np.inf, np.nan, 0.6j, complex(np.nan, 1)]
    odd += ["", "a\0b", "\ud800", b"\xff", [], [[]], [0.5], (0.5, 0.1), [0, 1, 1j], np.ones((2, 2)), {}, {0: 1}, ...]
    m, green, disc = koebe.solve(ring), koebe.greens_function(ring), koebe.canonical(ring, "disc")
    flow, sheet = koebe.flow(DISC), koebe.canonical(TRIANGLE, "rectangle", corners=[0, 0.5, 1, 1j], tol=1e-3)
    singles = [Curve.polygon, Curve.samples, Curve.arcs, Curve.slit, Curve.path, Curve.slit_path, Curve.from_pieces]
    singles += [Curve.from_function, Region.from_json, Region.from_geometry, koebe.read, koebe.load, koebe.solve]
    singles += [m, m.inverse, m.prevertices, m.save, green, green.charge, green.gradient, disc, disc.inverse]
    singles += [disc.slits[0], flow.velocity, flow.potential, ring.contains, ring.with_alpha, ring.outer]
    singles += [Curve.slit([0, 1]), Piece.line(0, 1), Piece.from_function(np.exp), Curve.samples([1, 1j, -1, -1j])]
    singles += [lambda x, key=key: koebe.solve(ring, **{key: x}) for key in [*koebe.Options.__annotations__, "tol"]]
    singles += [lambda x: koebe.dirichlet(ring, x), lambda x: koebe.greens_function(ring, x)]
    singles += [lambda x, key=key: koebe.flow(DISC, **{key: x}).lift for key in ("speed", "angle", "circulations")]
    doubles = [Curve.circle, Curve.ellipse, Curve.spline, Region, koebe.PrimeFunction, koebe.PrimeFunction(0, 0.1)]
    doubles += [m.boundary_correspondence, m.inverse_boundary_correspondence, green.harmonic_measure, sheet.grid]
    doubles += [flow.surface_pressure, flow.streamlines, lambda x, y: Curve.slit_from_pieces([Piece.arc(0, x, y)])]
    doubles += [lambda x, y: koebe.canonical(ring, "spiral", zero=x, pole=-0.5, angle=y, tol=1e-3)]
    choice, refused = random.Random(1).choice, 0
    calls = [(call, [x]) for call in singles for x in odd]
    calls += [(call, [choice(odd), choice(odd)]) for call in doubles for _ in range(150)]
    for call, arguments in calls:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                call(*arguments)
        except (ValueError, OSError, koebe.ToleranceNotMet):
            refused += 1
    assert len(calls) / 2 < refused < len(calls)
