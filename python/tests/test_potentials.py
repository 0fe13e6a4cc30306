import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import koebe
from koebe import Curve, Region

L_SHAPE = [0, 2, 2 + 1j, 1 + 1j, 1 + 2j, 2j]
POINTS = np.linspace(0.25, 1, 12).reshape(3, 4) * np.exp(1j * np.arange(4))
LN4 = math.log(4)


def test_invariants(ring):
    assert koebe.capacity(ring) == pytest.approx(2 * math.pi / LN4, rel=1e-10)
    assert koebe.modulus(ring, tol=1e-12) == pytest.approx(0.25, abs=1e-12)
    assert koebe.conformal_radius(Curve.circle(0, 1), 0.5) == pytest.approx(0.75, rel=1e-10)
    slits = Region(holes=[Curve.slit(ends) for ends in ([-2, -1], [-0.5, 0.5], [1, 2])])
    matrix = koebe.capacitance_matrix(slits)
    assert_allclose(np.diag(matrix), [2.095326566731, 2.941023714396, 2.095326566731], rtol=1e-10)
    assert_allclose(matrix[1, [0, 2]], -2.941023714396 / 2, rtol=1e-10)


def test_measure_gives_what_applies(ring):
    found = koebe.measure(ring, matrix=True)
    assert_allclose([found.capacity, found.capacitance_matrix[0, 0]], 2 * math.pi / LN4, rtol=1e-10)
    assert found.modulus == pytest.approx(0.25, abs=1e-10) and found.error_estimate <= 1e-10
    assert (found.alpha, found.logarithmic_capacity) == (0.6, None)
    assert koebe.measure(Curve.circle(0, 1), alpha=0.5).conformal_radius == pytest.approx(0.75, rel=1e-10)
    outside = koebe.measure(Region(holes=[Curve.ellipse(0, (3, 1))]))
    assert outside.logarithmic_capacity == pytest.approx(2, rel=1e-10)
    assert outside.capacity is outside.modulus is outside.alpha is outside.capacitance_matrix is None


def test_measure_owns_up_to_too_few_nodes():
    square = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
    frame = Region(square, [0.9 * square])
    for nodes in 32, 128:
        found = koebe.measure(frame, nodes=nodes)
        assert 1e-10 < abs(found.capacity / 74.234915198778787 - 1) <= found.error_estimate
    with pytest.raises(koebe.ToleranceNotMet, match="max_nodes") as caught:
        koebe.measure(frame, max_nodes=100)
    assert (caught.value.cause, caught.value.map) == ("node_limit", None)
    with pytest.raises(koebe.ToleranceNotMet) as caught:
        koebe.dirichlet(frame, np.real, max_nodes=100)
    assert caught.value.cause == "not_converged"


@pytest.mark.parametrize(
    "values",
    [
        lambda z: z.real**2,
        lambda z: math.pow(z.real, 2),
        lambda z: z.real**2 if z.imag < 5 else 0,
        lambda z: np.linalg.norm(z.real) ** 2,
        lambda z: (z + z.conjugate()) ** 2 / 4,
    ],
)
def test_boundary_values_may_take_arrays_or_scalars(values):
    assert koebe.dirichlet(L_SHAPE, values)(0.99 + 0.99j) == pytest.approx(1.0267919261073, abs=4e-10)


def test_each_curve_may_have_its_own_values(ring):
    measure = -np.log(abs(POINTS)) / LN4
    for u in (koebe.dirichlet(ring, [1]), koebe.dirichlet(ring, 1, outer=0), koebe.harmonic_measure(ring, 0)):
        assert_allclose(u(POINTS), measure, atol=1e-10)
        assert_allclose(u.gradient(POINTS), -1 / (LN4 * POINTS.conj()), atol=1e-7)
        assert u.charge(0) == pytest.approx(2 * math.pi / LN4) == -u.charge()
    u = koebe.dirichlet(ring, [3], outer=np.real)
    assert_allclose(u(POINTS), 3 * measure + (16 * POINTS - 1 / POINTS).real / 15, atol=3e-10)
    assert np.isnan(u(0)) and u.error_estimate <= 1e-10


def test_harmonic_measures_and_greens_functions_keep_to_their_range():
    region = Region([0, 12, 12 + 1j, 1j], [Curve.ellipse(1 + 0.5j, (0.3, 0.1), 1)])
    t = np.linspace(0, 2 * np.pi, 2000)
    edge = np.concatenate([region.outer(t), region.holes[0](t), np.linspace(6, 12, 500) + 0.5j])
    measure, green = (
        koebe.harmonic_measure(region, 0, tol=1e-3)(edge),
        koebe.greens_function(region, 2 + 0.5j, tol=1e-3),
    )
    assert 0 <= measure.min() < 1e-3 and 1 - 1e-3 < measure.max() <= 1
    assert 0 <= green(edge).min() < 1e-3 and green(2 + 0.5j) == np.inf


def test_greens_functions():
    green = koebe.greens_function(Curve.circle(0, 1), 0.1)
    assert_allclose(green(POINTS), -np.log(abs((POINTS - 0.1) / (1 - 0.1 * POINTS))), atol=1e-10)
    assert green.harmonic_measure(arc=(0, np.pi / 2)) == pytest.approx(math.atan(1.1 / 0.9) / math.pi, abs=1e-10)
    assert koebe.greens_function(Region(holes=[Curve.circle(0, 0.25)]))(1) == pytest.approx(LN4, abs=1e-10)


def test_flow_past_a_joukowski_airfoil():
    center, angle = -0.1 + 0.1j, np.radians(5)

    def circle(t):
        return center + (1 - center) * np.exp(1j * t)

    wing = Region(holes=[Curve.from_function(lambda t: circle(t) + 1 / circle(t))])
    flow = koebe.flow(wing, angle=angle, speed=2, kutta=True)
    circulation = 8 * np.pi * abs(1 - center) * np.sin(angle - np.angle(1 - center))
    assert_allclose([flow.circulations[0], flow.lift], [circulation, circulation], rtol=1e-9)
    assert_allclose(flow.forces, [2j * circulation * np.exp(1j * angle)], rtol=1e-9)
    assert flow.trailing_edges == [pytest.approx(2)] and flow.error_estimate < 1e-8


def test_kutta_warns_of_a_body_that_it_passes_over():
    m = koebe.solve(Region(holes=[Curve.slit([0, 1]), Curve.ellipse(1.3 - 0.2j, (0.2, 0.04))]), tol=1e-6)
    with pytest.warns(koebe.KoebeWarning, match="hole 1") as caught:
        assert koebe.flow(m, angle=0.1, kutta=True).circulations[1] == 0
    assert caught[0].filename == __file__
    assert koebe.flow(m, angle=0.1, kutta=True, trailing_edges={1: 0}).circulations[1] > 0


@pytest.mark.parametrize("alpha", [-0.5, 0, 0.3j])
def test_a_vortex_in_a_disc_moves_with_its_image(alpha):
    flow = koebe.flow(Region(Curve.circle(0, 1), alpha=alpha), vortices=[(0.5, 1)])
    assert flow.velocity(0.5) == pytest.approx(-1j / (3 * np.pi), abs=1e-9)


def test_flow_past_a_cylinder(tmp_path):
    m, z = koebe.solve(Region(holes=[Curve.circle(0, 0.25)])), 1.01 * POINTS
    flow = koebe.flow(m, circulations=[1])
    velocity = (1 - 1 / (4 * z) ** 2 + 1j / (2 * np.pi * z)).conj()
    assert_allclose(flow.velocity(z), velocity, atol=1e-9)
    assert_allclose(flow.pressure_coefficient(z), 1 - abs(velocity) ** 2, atol=1e-9)
    plain = koebe.flow(m, trailing_edges={0: 0.0})
    assert_allclose(plain.potential(z) - plain.potential(1), z + 1 / (16 * z) - 17 / 16, atol=1e-9)
    points, pressures = plain.surface_pressure(0, 16)
    assert_allclose(pressures, 1 - 64 * points.imag**2, atol=1e-9)
    assert max(np.ptp(plain.potential(line).imag) for line in plain.streamlines(-1 - 1j, 1 + 1j, 8)) < 1e-3
    plain.save_surface_pressure(tmp_path / "cp.csv")
    assert (tmp_path / "cp.csv").read_text().startswith("body,x,y,cp")


def test_flow_in_a_disc():
    flow = koebe.flow(Region(Curve.circle(0, 1)), vortices=[(0, 2 * np.pi)], sources=[(0.1, 0), ((0, 0.1), 0)])
    assert_allclose(flow.velocity(POINTS), -1j / POINTS.conj(), atol=1e-9)


def test_rectangles():
    m = koebe.canonical(L_SHAPE, "rectangle", corners=[2, 2 + 1j, 1 + 2j, 2j])
    assert m.modulus == pytest.approx(2.558523142342013, rel=1e-10)
    assert_allclose(m(m.grid(4, 3)), np.linspace(0, 1, 4) + 1j * np.linspace(0, m.modulus, 3)[:, None], atol=1e-9)


def test_slit_regions(ring):
    disc = koebe.canonical(ring, "disc")
    assert_allclose(disc.slits[0]([0, 1]), -0.6 * np.exp([-0.6076827634251372j, 0.6076827634251372j]), atol=1e-10)
    assert_allclose([disc.derivative(0.6), disc.inverse(0)], [1.708204397465477, 0.6], atol=1e-10)
    circular = koebe.canonical(ring, "circular", zero=0.6, pole=0.5j)
    assert circular(-0.5) == pytest.approx(-2.466056955840482 + 0.518361286468718j, abs=1e-9)
    assert [slit.hole for slit in circular.slits] == [0, None]
    assert koebe.canonical(ring, "annulus", inner=0).inner_radius == pytest.approx(0.25, abs=1e-10)
    unit = Region(Curve.circle(0, 1), alpha=0)
    assert_allclose(koebe.canonical(unit, "half-plane", end=1)(0.5), 3j, atol=1e-9)
    assert_allclose(koebe.canonical(unit, "strip", ends=[-1, 1])(0.5), math.log(3) / math.pi + 0.5j, atol=1e-10)
    upright = koebe.canonical(Region(holes=[Curve.circle(0, 1)]), "parallel", slit_angles={0: np.pi / 2})
    assert_allclose(upright.slits[0].ends, [-2j, 2j], atol=1e-9)


def test_the_prime_function_of_an_annulus_is_its_product(ring):
    def product(z, a):
        q = 0.0625 ** np.arange(1, 20).reshape(-1, 1, 1)
        return (z - a) * np.prod((1 - q * z / a) * (1 - q * a / z) / (1 - q) ** 2, axis=0)

    prime, a = koebe.PrimeFunction([0], [0.25]), np.array([0.5, 0.3j, -2, 0.5])
    assert_allclose(prime(POINTS, 0.4j), product(POINTS, 0.4j), rtol=1e-10)
    assert_allclose(prime(POINTS, a), product(POINTS, a), rtol=1e-10)
    assert prime.derivative(0.5, 0.5) == pytest.approx(1) and prime.error_estimate(0.5) <= 1e-10
    assert koebe.solve(ring).prime_function().derivative(0.1, 0.1) == pytest.approx(1)
    assert koebe.PrimeFunction([], [])(0.5, 0.25) == pytest.approx(0.25)
