"""A program written against the release of commit 5c9d44a, which uses every public name, keyword and attribute of it.

It stands for the programs of users. Never edit it: CI holds its checksum. Run it with pytest.
"""

import dataclasses
import io
import json
import pickle
import subprocess
import sys
from math import log, pi, sin

import numpy as np
import pytest
from matplotlib.figure import Figure

import koebe
from koebe import Curve, Piece, Region

RING = Region(outer=Curve.circle(center=0, radius=4), holes=[Curve.circle((0, 0), 1)], alpha=2)
DISC = Region(Curve.circle(0, 1), (), 0)
CYLINDER = Region(holes=[Curve.circle(0, 1)])
# z = w + 2/w takes |w| = 2 onto it.
ELLIPSE = Region(None, [Curve.ellipse(center=0, semi_axes=(3, 1), angle=0.0)])
SHEET = [0, 2, 2 + 1j, 1j]
CAPACITY = 2 * pi / log(4)
DEVICE = {"backend": "cpu", "adapter": None, "threads": 2}
OPTIONS = koebe.Options(**DEVICE, progress=None, nodes=None, method="fast", max_nodes=100_000, max_sweeps=50)


def near(value, expected):
    assert np.shape(value) == np.shape(expected)
    np.testing.assert_allclose(value, expected, rtol=0, atol=1e-7)


def copied(value):
    return pickle.loads(pickle.dumps(value))


def test_names():
    names = """CanonicalMap Curve Device DeviceError DeviceUsage Flow GreensFunction Harmonic KoebeWarning Map Options
        Picture Piece PrimeFunction Progress ReadError Region RegionError Report Slit Sweep ToleranceNotMet __version__
        canonical capacitance_matrix capacity conformal_radius devices dirichlet flow greens_function harmonic_measure
        load logarithmic_capacity modulus read read_points solve""".split()
    assert set(names) <= set(koebe.__all__) and all(hasattr(koebe, name) for name in names)
    assert isinstance(koebe.__version__, str)


def test_curves():
    def diamond(x):
        return [x + 1, x + 1j, x - 1, x - 1j]

    pieces = [
        Piece.line(start=9, end=10),
        Piece.arc(start=10, through=10.2 + 0.5j, end=10 + 1j),
        Piece.bezier(start=10 + 1j, first=9.7 + 1.2j, second=9.3 + 1.2j, end=9 + 1j),
        Piece.from_function(function=lambda s: 9 + 1j * (1 - s)),
    ]
    near(copied(pieces[0])(s=[0.5]), [9.5])
    holes = [
        Curve.samples(points=diamond(-9)),
        Curve.polygon(vertices=diamond(-6)),
        Curve.arcs(points=diamond(-3)),
        Curve.spline(points=diamond(0), corners=[2]),
        Curve.path(d="M2 0 Q3 2 4 0 Z"),
        Curve.from_function(function=lambda t: 6 + np.exp(1j * t)),
        Curve.from_pieces(pieces=pieces),
        np.array([[12, 0], [13, 0], [12, 1]]),
    ]
    near(copied(holes[5])(t=pi), 5)
    near(holes[1].corners, np.arange(4) * pi / 2)
    region = copied(Region.from_json(text=Region(Curve.circle(0, 20), holes).with_alpha(alpha=5j).to_json()))
    assert isinstance(region.outer, Curve) and len(region.holes) == 8 and region.alpha == 5j
    assert region.contains(z=[5j, 6]).tolist() == [True, False]

    for slit in (
        Curve.slit(points=[-2, 2]),
        Curve.slit_path(d="M-2 0 H2"),
        Curve.slit_from_pieces(pieces=[Piece.line(-2, 2)]),
    ):
        near(koebe.solve(Region(holes=[slit])).radii, [1])


def test_files_and_geometries(tmp_path):
    RING.save(path=tmp_path / "ring.json")
    assert koebe.read(tmp_path / "ring.json").alpha == 2
    table = tmp_path / "sheet.csv"
    table.write_text("x,y\n0,0\n2,0\n2,1\n0,1\n")
    near(koebe.read_points(file=table), SHEET)
    sheet = koebe.read([table], curve="polygon", side="inside", pick=None, bodies=False, slits=False, alpha=(1, 0.5))
    assert "sheet.csv" in sheet.sources[None] and sheet.alpha == 1 + 0.5j
    assert koebe.read(table, curve="spline", side="outside").outer is None
    assert koebe.read(table, curve="samples", bodies=True).outer is None
    assert len(koebe.read(io.StringIO("LINESTRING (-2 0, 2 0)"), slits=True).holes) == 1

    class Square:
        __geo_interface__ = {"type": "Polygon", "coordinates": [[(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]]}

    square = Region.from_geometry(
        geometry=Square(), curve=None, side="inside", pick=None, slits=False, alpha=(0.5, 0.5)
    )
    near(koebe.conformal_radius(square), 0.5393526011883794)
    near(koebe.conformal_radius(Square(), 0.5 + 0.5j), 0.5393526011883794)


def test_maps(tmp_path):
    seen = []
    m = koebe.solve(region=ELLIPSE, tol=1e-11, alpha=None, to_one=None, **{**OPTIONS, "progress": seen.append})
    assert isinstance(m, koebe.Map) and m.error_estimate <= m.tol == 1e-11 and m.region.outer is None
    assert (m.alpha, m.alpha_was_moved, m.to_one, m.crowding) == (None, False, None, None)
    near(m.centers, [0])
    near(m.radii, [2])
    near(m(z=[[4.5]], **DEVICE), [[4]])
    near(m.derivative(z=4.5, **DEVICE), 1 / 0.875)
    near(m.with_derivative(z=4.5, **DEVICE), (4, 1 / 0.875))
    near(m.inverse(w=4, backend="auto"), 4.5)
    near(m.inverse_derivative(w=4, **DEVICE), 0.875)
    near(m.inverse_with_derivative(w=4, **DEVICE), (4.5, 0.875))
    assert np.isnan(m(0)) and m(np.ma.masked_array([4.5, 5], [False, True])).mask.tolist() == [False, True]
    assert len(m.prevertices(hole=0)) == 0
    near(m.boundary_correspondence(t=1, hole=0), 1)
    near(m.inverse_boundary_correspondence(angles=1, hole=0), 1)

    m.save(path=tmp_path / "ellipse.koebe")
    for again in koebe.load(path=tmp_path / "ellipse.koebe"), koebe.Map.from_bytes(data=m.to_bytes()), copied(m):
        assert again.radii == m.radii
    turned = koebe.solve(DISC, 1e-10, to_one=1j)
    near([turned.to_one, turned(0.5j)], [1j, 0.5])
    near(koebe.solve(DISC, alpha=0.5)(0), -0.5)

    state = seen[-1]
    assert isinstance(state, koebe.Progress) and state.sweeps >= 0 and state.nodes >= 0 and state.seconds >= 0
    assert (state.step is None or state.step >= 0) and str(state)


def test_reports_and_devices():
    report = koebe.solve(ELLIPSE, method="classic", nodes=64, backend="cpu", progress=True).report
    assert isinstance(report, koebe.Report) and report.nodes == 64 and report.seconds >= 0
    sweep = report.sweeps[0]
    assert isinstance(sweep, koebe.Sweep) and sweep.kind == "classic"
    assert sweep.step > 0 and sweep.seconds >= 0 and sweep.gmres_iterations > 0
    for usage in report.device, sweep.device:
        assert isinstance(usage, koebe.DeviceUsage)
        assert (usage.backend, usage.adapter, usage.dropped, sum(usage.calls.values())) == ("cpu", None, None, 0)
        assert usage.dispatches == usage.round_trips == usage.bytes_sent == usage.bytes_received == 0
        assert usage.work == usage.host_work == 0

    # Listing the devices opens them, which a machine without drivers need not be asked to do.
    assert callable(koebe.devices)
    assert {"name", "is_software", "accuracy", "faults"} <= {field.name for field in dataclasses.fields(koebe.Device)}


def test_errors_and_warnings():
    with pytest.raises(koebe.RegionError) as caught:
        Region(holes=[Curve.circle(0, 1), Curve.circle(2, 1)])
    error = caught.value
    assert isinstance(error, ValueError) and (error.kind, error.curves) == ("touching", (0, 1))
    assert abs(error.place - 1) < 1e-5

    with pytest.raises(koebe.ReadError) as caught:
        koebe.read(io.StringIO("0,0\n1,0\n1,x1\n0,1\n"))
    assert isinstance(caught.value, ValueError) and caught.value.line == 3 and caught.value.file is not None

    with pytest.raises(koebe.ToleranceNotMet) as caught:
        koebe.solve(ELLIPSE, 1e-20)
    error = caught.value
    assert isinstance(error, RuntimeError) and error.cause == "rounding" and error.residual > 1e-20
    assert isinstance(error.curves, tuple) and (error.place is None or isinstance(error.place, complex))
    near(error.map.radii, [2])
    with pytest.raises(koebe.ToleranceNotMet) as caught:
        koebe.logarithmic_capacity(ELLIPSE, tol=1e-20)
    assert caught.value.map is None and caught.value.residual > 1e-20 and isinstance(caught.value.cause, str)

    assert issubclass(koebe.DeviceError, RuntimeError) and issubclass(koebe.KoebeWarning, UserWarning)
    assert koebe.RegionError("why", kind="spike", curves=[None], place=1j).curves == (None,)
    assert koebe.ReadError("why", file=None, line=2).line == 2
    assert koebe.ToleranceNotMet("why", cause="cusp", map=None, residual=1.0, curves=[0], place=0j).residual == 1
    with pytest.raises(FileNotFoundError):
        koebe.load("no such file")
    with pytest.raises(ValueError):
        koebe.capacity(ELLIPSE)
    with pytest.raises(TypeError):
        koebe.solve(ELLIPSE, no_such_option=1)
    with pytest.warns(koebe.KoebeWarning):
        koebe.read(io.StringIO("GEOMETRYCOLLECTION (POLYGON ((0 0, 9 0, 0 9, 0 0)), LINESTRING (1 1, 2 2))"))


def test_invariants():
    values = [
        koebe.capacity(region=RING, tol=1e-9, **OPTIONS),
        koebe.modulus(region=RING, tol=1e-9, **OPTIONS),
        koebe.conformal_radius(region=DISC, alpha=0.5, tol=1e-9, **OPTIONS),
        koebe.logarithmic_capacity(region=ELLIPSE, tol=1e-9, **OPTIONS),
    ]
    assert all(isinstance(value, float) for value in values)
    near(values, [CAPACITY, 0.25, 0.75, 2])
    near(koebe.capacitance_matrix(region=RING, tol=1e-9, **OPTIONS), [[CAPACITY]])


def test_harmonic_functions():
    u = koebe.dirichlet(region=RING, values=lambda z: (z * z).real, outer=None, tol=1e-9, **OPTIONS)
    assert isinstance(u, koebe.Harmonic) and u.error_estimate <= 1e-9 and u.region.alpha == 2 and np.isnan(u(0))
    near([u(z=2), u.gradient(z=2)], [4, 4])
    v = copied(koebe.dirichlet(RING, [3], outer=1))
    near([v(2), v.charge(hole=0), v.charge()], [2, 2 * CAPACITY, -2 * CAPACITY])
    near(copied(koebe.harmonic_measure(region=RING, hole=0, tol=1e-9, **OPTIONS))(2), 0.5)

    green = copied(koebe.greens_function(region=RING, pole=2, tol=1e-9, **OPTIONS))
    assert isinstance(green, koebe.GreensFunction) and isinstance(green, koebe.Harmonic)
    near([green.harmonic_measure(hole=0), green.harmonic_measure(None, arc=(0, pi))], [0.5, 0.25])
    near(koebe.greens_function(ELLIPSE)(4.5), log(2))


@pytest.mark.parametrize(
    ("region", "kind", "keywords", "z", "w"),
    [
        (CYLINDER, "parallel", {"angle": pi / 2}, 2, 1.5),
        (CYLINDER, "parallel", {"slit_angles": {0: pi / 2}}, 2, 1.5),
        (DISC, "parallel", {"pole": 0}, 0.5, 2.5),
        (CYLINDER, "circular", {"zero": 2}, 3, 1.2),
        (CYLINDER, "radial", {"zero": 2}, 4, 1.75),
        (CYLINDER, "spiral", {"zero": 2, "angle": pi / 2}, 3, 1.2),
        (DISC, "disc", {"alpha": 0.5}, 0, -0.5),
        (RING, "annulus", {"inner": 0}, 3, 0.75),
        (DISC, "half-plane", {"end": 1}, 0.5, 3j),
        (DISC, "strip", {"ends": [-1, 1]}, 0.5, log(3) / pi + 0.5j),
        (SHEET, "rectangle", {"corners": SHEET}, 1 + 0.5j, 0.5 + 0.25j),
    ],
)
def test_canonical_maps(region, kind, keywords, z, w):
    m = koebe.canonical(region=region, kind=kind, **keywords, tol=1e-9, **OPTIONS)
    assert isinstance(m, koebe.CanonicalMap) and isinstance(m.region, Region) and m.error_estimate <= 1e-9
    near([m(z=z), m.inverse(w=w)], [w, z])


def test_what_canonical_maps_know():
    flat = copied(koebe.canonical(CYLINDER, "parallel"))
    (slit,) = flat.slits
    assert isinstance(slit, koebe.Slit) and (slit.hole, flat.modulus, flat.inner_radius) == (0, None, None)
    near([*slit.ends, copied(slit)(share=0.75), flat.derivative(z=2)], [-2, 2, 1, 0.75])
    annulus = koebe.canonical(RING, "annulus")
    near([annulus.inner_radius, annulus.alpha], [0.25, 2])
    sheet = koebe.canonical(SHEET, "rectangle", corners=SHEET)
    near(sheet.modulus, 0.5)
    near(sheet.grid(columns=5, rows=3)[1], np.arange(5) / 2 + 0.5j)


def test_prime_functions():
    z, a, p = 0.3 + 0.4j, -0.6 + 0.1j, 0.25 ** (2 * np.arange(1, 20))
    prime = copied(koebe.PrimeFunction(centers=[0], radii=[0.25], tol=1e-9, **OPTIONS))
    near(prime(z=z, a=a), (z - a) * np.prod((1 - p * z / a) * (1 - p * a / z) / (1 - p) ** 2))
    near(prime.derivative(z=[z, a], a=[z, a]), [1, 1])
    assert prime.error_estimate(a=a) <= 1e-9 and (prime.centers.tolist(), prime.radii.tolist()) == ([0], [0.25])
    m = koebe.solve(RING)
    near(m.prime_function(tol=1e-9, **OPTIONS).radii, m.radii)


def test_flows(tmp_path):
    flow = copied(koebe.flow(region=CYLINDER, angle=0.0, speed=1, circulations=[2 * pi], tol=1e-9, **OPTIONS))
    assert isinstance(flow, koebe.Flow) and isinstance(flow.map, koebe.Map) and flow.trailing_edges == [None]
    near([flow.velocity(z=1j), flow.pressure_coefficient(z=1j), flow.potential(z=2)], [3, -8, 2.5 + 1j * log(2)])
    near([flow.lift, *flow.circulations, *flow.forces], [4 * pi, 2 * pi, 2j * pi])
    points, pressures = flow.surface_pressure(hole=0, samples=8)
    near(pressures, 1 - (2 * points.imag + 1) ** 2)
    assert flow.streamlines(lower_left=-3 - 3j, upper_right=3 + 3j, count=6)[0].dtype == complex
    flow.save_surface_pressure(path=tmp_path / "cp.csv")
    assert (tmp_path / "cp.csv").read_text().startswith("body,x,y,cp\n")

    near(koebe.flow(flow.map, angle=0.1, trailing_edges={0: 0.0}).circulations, [4 * pi * sin(0.1)])
    near(koebe.flow(Region(holes=[Curve.slit([-2, 2])]), angle=0.1, kutta=True).circulations, [4 * pi * sin(0.1)])
    near(koebe.flow(DISC, vortices=[(0, 2 * pi)]).velocity(0.5), -2j)
    near(koebe.flow(flow.map, speed=0, sources=[(-3, 1)]).velocity(1).real, 0)


def test_pictures(tmp_path):
    m = koebe.solve(ELLIPSE, 1e-6)
    for subject in RING, koebe.flow(m), koebe.harmonic_measure(RING, 0), koebe.greens_function(DISC):
        assert "A title" in subject.picture(title="A title").to_svg()
        ax = Figure().subplots()
        assert subject.plot(ax=ax) is ax
    for subject, grid in (m, "polar"), (koebe.canonical(CYLINDER, "parallel"), "rectangular"):
        assert "A title" in subject.picture(grid=grid, inverse=True, title="A title").to_svg()
        left, right = Figure().subplots(1, 2)
        assert subject.plot(ax=[left, right], grid=grid, inverse=False) is right
    picture = m.convergence(title="Steps")
    assert isinstance(picture, koebe.Picture) and picture.to_png().startswith(b"\x89PNG")
    picture.save(path=tmp_path / "steps.svg")
    assert all("<svg" in shown._repr_svg_() for shown in (picture, m, RING))


def test_the_command():
    command = [sys.executable, "-m", "koebe", "measure", "-", "--json"]
    done = subprocess.run(command, input=RING.to_json(), capture_output=True, text=True, check=True)
    near(json.loads(done.stdout)["modulus"], 0.25)
