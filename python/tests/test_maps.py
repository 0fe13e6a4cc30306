import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import koebe
from koebe import Curve, Region

SQUARE = [1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]
W = (2.001 + np.arange(600) / 100) * np.exp(1j * np.arange(600))
Z = W + 2 / W


def test_an_ellipse_has_joukowskis_map(ellipse):
    assert_allclose([ellipse.centers[0], ellipse.radii[0]], [0, 2], atol=4e-12)
    assert ellipse.error_estimate <= ellipse.tol == 1e-12
    assert_allclose(ellipse(Z), W, atol=4e-12, rtol=0)
    assert_allclose(ellipse.inverse(W), Z, atol=1e-11, rtol=0)
    assert_allclose(ellipse.with_derivative(Z), [W, 1 / (1 - 2 / W**2)], atol=1e-9)
    assert_allclose(ellipse.inverse_with_derivative(W), [Z, 1 - 2 / W**2], atol=1e-9)
    assert_allclose(ellipse.derivative(Z) * ellipse.inverse_derivative(W), 1, atol=1e-9)
    assert_allclose(ellipse.boundary_correspondence([1, 2], 0), [1, 2], atol=1e-11)
    assert_allclose(ellipse.inverse_boundary_correspondence(3, hole=0), 3, atol=1e-11)
    assert np.isnan([ellipse(0), ellipse.inverse(1), ellipse(np.nan)]).all()
    assert ellipse.report.nodes > 0 and ellipse.report.device.backend == "cpu"


def test_a_square_has_its_conformal_radius_and_can_be_turned():
    m = koebe.solve(SQUARE, alpha=0)
    assert_allclose(1 / m.derivative(0), 8 * math.sqrt(math.pi) / math.gamma(0.25) ** 2, atol=1e-10)
    assert_allclose(m.prevertices(), np.array(SQUARE) / math.sqrt(2), atol=1e-10)
    turned = koebe.solve(Region(SQUARE, alpha=(0, 0)), to_one=1 + 1j)
    assert_allclose(turned.prevertices(), [1, 1j, -1, -1j], atol=1e-10)
    assert turned.to_one == pytest.approx(1 + 1j)


@pytest.mark.parametrize(
    "arrange",
    [
        lambda z: z.reshape(2, 3, 100),
        lambda z: np.asfortranarray(z.reshape(20, 30)),
        lambda z: z.reshape(20, 30)[::-3, 1::7].T,
        lambda z: z.reshape(300, 2),
        lambda z: np.broadcast_to(z[:5], (3, 5)),
        lambda z: z.astype(">c16"),
        lambda z: z.astype(np.clongdouble),
        lambda z: np.frombuffer(b"\0" + z.tobytes(), np.complex128, offset=1),
        lambda z: z[:0].reshape(0, 4),
        lambda z: z[:6].reshape(2, 3).tolist(),
    ],
)
def test_results_have_the_shape_of_any_array(ellipse, arrange):
    found = ellipse(arrange(Z))
    assert found.dtype == np.complex128 and found.shape == np.shape(arrange(W))
    assert_allclose(found, arrange(W), atol=4e-12, rtol=0)


@pytest.mark.parametrize("z", [9, 9.0, 9 + 0j, np.int8(9), np.float16(9), np.complex64(9), Fraction(9), Decimal(9)])
def test_a_scalar_of_any_type_gives_a_scalar(ellipse, z):
    assert isinstance(ellipse(z), complex) and ellipse(z) == pytest.approx((9 + math.sqrt(73)) / 2, abs=4e-12)
    assert_array_equal(ellipse(np.array([[z, z]])), [[ellipse(z)] * 2])


def test_a_mask_is_kept(ellipse):
    found = ellipse(np.ma.masked_array(Z[:3], [False, True, False]))
    assert found.mask.tolist() == [False, True, False]
    assert_allclose(found.compressed(), W[:3:2], atol=4e-12)


def test_the_circles_cannot_be_changed(ellipse):
    with pytest.raises(ValueError, match="read-only"):
        ellipse.radii[0] = 1


def test_options_reach_the_solver(ring):
    assert koebe.solve(ring, nodes=64, method="classic", backend="cpu").report.nodes == 128
    region = Region(holes=[SQUARE, Curve.circle(3, 1)])
    assert_array_equal(koebe.solve(region, threads=1).radii, koebe.solve(region, threads=3).radii)


def test_a_shortfall_carries_its_cause_and_the_best_map():
    with pytest.raises(koebe.ToleranceNotMet, match="max_sweeps") as caught:
        koebe.solve(Region(holes=[SQUARE, np.add(SQUARE, 2.5)]), max_sweeps=2)
    error = caught.value
    assert error.cause == "sweep_limit" and error.residual == error.map.error_estimate > 1e-10
    assert abs(error.map.centers.sum() - 2.5) < error.residual * 10


def test_a_circle_that_is_smaller_than_the_error_gives_a_warning():
    speck = Region([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j], [Curve.circle(0.5, 1e-7)], alpha=0)
    with pytest.warns(koebe.KoebeWarning) as caught:
        assert koebe.solve(speck, nodes=64).unresolved_holes == [0]
    assert any("the circle of hole 0" in str(warning.message) for warning in caught)
    assert koebe.solve(speck).unresolved_holes == []


def test_crowding_and_a_moved_alpha_give_warnings():
    with pytest.warns(koebe.KoebeWarning, match="crowds") as caught:
        m = koebe.solve([-15 - 0.5j, 15 - 0.5j, 15 + 0.5j, -15 + 0.5j], alpha=0)
    assert caught[0].filename == __file__ and np.isnan(m.inverse(m(14)))
    with pytest.warns(koebe.KoebeWarning) as caught:
        m = koebe.solve(Region([-15 - 1j, 15 - 0.5j, 15 + 0.5j, -15 + 1j], [Curve.circle(14, 0.2)]))
    assert "alpha was moved" in str(caught[0].message) and m.alpha_was_moved and m.alpha.real > 10


def test_files_of_every_version_open(data, ellipse, tmp_path):
    for file in sorted(data.glob("version*/*.koebe")):
        assert koebe.load(file).error_estimate < 1e-3
    ellipse.save(tmp_path / "é.koebe")
    assert_array_equal(koebe.load(tmp_path / "é.koebe")(Z), ellipse(Z))
    assert koebe.Map.from_bytes(memoryview(ellipse.to_bytes())).radii == ellipse.radii


def test_a_gpu_gives_the_same_map():
    if not koebe.devices():
        pytest.skip("needs a GPU adapter; a software one will do")
    m = koebe.solve(Region(holes=[Curve.ellipse(0, (3, 1))]), backend="gpu")
    assert m.report.device.backend == "gpu" and m.report.device.work > 0
    assert sum(m.report.device.work_in.values()) == m.report.device.work
    assert_allclose(m(Z.reshape(20, 30), backend="gpu"), W.reshape(20, 30), atol=4e-10, rtol=0)
    assert_allclose(m.inverse_with_derivative(W, backend="gpu"), [Z, 1 - 2 / W**2], atol=1e-7)
    with pytest.raises(koebe.DeviceError, match="no such card"):
        koebe.solve(SQUARE, backend="gpu", adapter="no such card")
