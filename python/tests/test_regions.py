import cmath
import io
import math

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose

import koebe
from koebe import Curve, Piece, Region

CIRCLE = np.exp(2j * np.pi * np.arange(8) / 8)
SQUARE = math.gamma(0.25) ** 2 / (4 * math.pi**1.5)


@pytest.mark.parametrize(
    ("curve", "capacity"),
    [
        (Curve.circle((1, 2), 3), 3),
        (Curve.ellipse(1j, (3, 1), angle=0.5), 2),
        (Curve.samples(CIRCLE), 1),
        (Curve.arcs(CIRCLE), 1),
        (Curve.path("M1 0A1 1 0 0 1-1 0A1 1 0 0 1 1 0"), 1),
        (Curve.from_function(lambda t: (3 * math.cos(t), math.sin(t))), 2),
        (Curve.from_pieces([Piece.arc(1, 1j, -1), Piece.from_function(lambda s: -cmath.exp(1j * math.pi * s))]), 1),
        (Curve.spline([0, 1, 1 + 1j, 1j], corners=range(4)), SQUARE),
        ([0, 1, 1 + 1j, 1j], SQUARE),
        (np.array([[0, 1, 1, 0], [0, 0, 1, 1]], np.int16).T, SQUARE),
        (shapely.box(0, 0, 1, 1), SQUARE),
        (shapely.box(0, 0, 1, 1).exterior, SQUARE),
        (shapely.LineString([(0, 0, 5), (4, 0, 5)]), 1),
        (Curve.slit([1, 0, 1j]), 0.4386913376508308),
        (Curve.slit_path("M1 0A1 1 0 0 1-1 0"), math.sqrt(0.5)),
        (Curve.slit_from_pieces([Piece.line(0, 1), Piece.bezier(1, 2, 3, 4)]), 1),
    ],
)
def test_every_kind_of_curve_has_its_logarithmic_capacity(curve, capacity):
    assert koebe.logarithmic_capacity(Region(holes=[curve])) == pytest.approx(capacity, rel=1e-10)


def test_a_region_shows_its_parts(ring):
    assert_allclose(ring.holes[0]([0, np.pi / 2]), [0.25, 0.25j], atol=1e-16)
    assert ring.contains([[0, 0.5], [1, 2]]).tolist() == [[False, True], [True, False]]
    assert (ring.alpha, ring.with_alpha(0.5j).alpha) == (0.6, 0.5j)
    assert_allclose(Region([0, 1, 1j]).outer.corners, np.arange(3) * 2 * np.pi / 3)
    assert repr(ring) == "<koebe.Region: a bounded region with 1 hole, alpha 0.6+0j>"


def test_geometries_are_regions():
    frame = shapely.box(30, 40, 34, 44).difference(shapely.box(31, 41, 33, 43))
    for region in (frame, Region.from_geometry(frame), Region.from_geometry(shapely.GeometryCollection([frame]))):
        assert koebe.capacity(region) == pytest.approx(10.234092569368052, rel=1e-10)
    with pytest.warns(koebe.KoebeWarning, match="degrees"):
        Region.from_geometry(frame.__geo_interface__)
    both = shapely.MultiPolygon([shapely.box(0, 0, 1, 1), shapely.box(2, 0, 4, 1)])
    with pytest.raises(ValueError, match="pick=NUMBER"):
        Region.from_geometry(both)
    assert Region.from_geometry(both, pick=1).contains([0.5 + 0.5j, 3 + 0.5j]).sum() == 1
    assert len(Region.from_geometry(both, side="outside").holes) == 2
    assert Region.from_geometry(frame.exterior, alpha=shapely.Point(32, 42)).alpha == 32 + 42j
    crack = Region.from_geometry(shapely.LineString([(0, 0), (4, 0)]), slits=True)
    assert koebe.logarithmic_capacity(crack) == pytest.approx(1, rel=1e-10)


def test_files_are_paths_or_open(data, tmp_path):
    assert koebe.read(data / "naca2412.dat").outer is None
    assert "frame.csv" in koebe.read(str(data / "frame.csv")).sources[None]
    (tmp_path / "outer.csv").write_text("x,y\n-2,-2\n2,-2\n2,2\n-2,2\n")
    region = koebe.read([tmp_path / "outer.csv", io.StringIO("POLYGON ((-1 -1, 1 -1, 1 1, -1 1, -1 -1))")])
    region.save(tmp_path / "frame.json")
    for copy in (koebe.read(tmp_path / "frame.json"), Region.from_json(region.to_json())):
        assert koebe.capacity(copy) == pytest.approx(10.234092569368052, rel=1e-10)
    assert koebe.read_points(io.BytesIO(b"1;2,5\n3;4\n")).tolist() == [1 + 2.5j, 3 + 4j]


def test_faults_name_their_place(tmp_path):
    with pytest.raises(koebe.RegionError) as caught:
        Region(holes=[Curve.circle(0, 1), Curve.circle(2, 1)])
    assert (caught.value.kind, caught.value.curves) == ("touching", (0, 1))
    assert caught.value.place == pytest.approx(1, abs=1e-6)
    (tmp_path / "bad.csv").write_text("0,0\n1,0\n1,x\n0,1\n0,0.5\n")
    with pytest.raises(koebe.ReadError) as caught:
        koebe.read(tmp_path / "bad.csv")
    assert (caught.value.file, caught.value.line) == (tmp_path / "bad.csv", 3)
    for opener in (koebe.read, koebe.load, koebe.read_points):
        with pytest.raises(FileNotFoundError, match="missing"):
            opener(tmp_path / "missing")
