"""Harmonic functions: the Dirichlet problem, harmonic measures and Green's function."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from . import _arguments as check
from . import _native
from ._arguments import Point
from ._boundary_values import BoundaryValues, Value
from ._evaluation import ComplexValues, RealValues, evaluate
from ._pictures import Drawn
from ._regions import Region, RegionLike, as_region
from ._settings import TOLERANCE, Options, lasting, solving

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Harmonic(Drawn):
    """A harmonic function, from `dirichlet` or `harmonic_measure`. Its picture shows equipotentials and field lines.

    It takes a scalar or any array of points. Values hold up to the boundary, and are NaN outside the region.
    """

    def __init__(self, native: _native.Harmonic, region: Region, recipe: Callable[[], Harmonic]) -> None:
        self._native, self._recipe = native, recipe
        self._values, self._gradients = native.values(), native.gradients()
        self.region = region

    def __call__(self, z: ArrayLike) -> RealValues:
        """The value at each point."""
        return evaluate(self._values, z)

    def gradient(self, z: ArrayLike) -> ComplexValues:
        """The gradient ∂/∂x + i ∂/∂y at each point; NaN where no digit of it holds.

        On the boundary it has two or three digits fewer than the value. Beside a corner it loses one more for each
        factor of 10 by which the point comes nearer.
        """
        return evaluate(self._gradients, z)

    def charge(self, hole: int | None = None) -> float:
        """The charge on a hole, or on the outer curve, for unit permittivity."""
        return self._native.charge(check.hole_index(hole))

    @property
    def error_estimate(self) -> float:
        """The estimated error of the values, relative to the largest boundary value, or to 1 for Green's function."""
        return self._native.error_estimate()

    def _draw(self, title: str) -> _native.Picture:
        return self._native.picture(title)

    def __repr__(self) -> str:
        return f"<koebe.{type(self).__name__} in {self.region._summary()}, error estimate {self.error_estimate:.1e}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return self._recipe, ()


class GreensFunction(Harmonic):
    """Green's function, from `greens_function`: positive, 0 on the boundary, and −ln|z − pole| + O(1) at its pole."""

    def harmonic_measure(self, hole: int | None = None, arc: tuple[float, float] | None = None) -> float:
        """The harmonic measure of a hole or of the outer curve, seen from the pole.

        `arc` limits it to the part between two parameters. The second may run past 2π, to go through the curve's start.
        """
        ends = None if arc is None else check.reals("arc", arc)
        if ends is not None and ends.shape != (2,):
            raise ValueError(f"arc must be two parameters, but the shape is {ends.shape}")
        return self._native.measure_from_pole(check.hole_index(hole), None if ends is None else (ends[0], ends[1]))


def dirichlet(
    region: RegionLike,
    values: Value | Iterable[Value],
    *,
    outer: Value | None = None,
    tol: float = TOLERANCE,
    **options: Unpack[Options],
) -> Harmonic:
    """The harmonic function with given boundary values. In an unbounded region it is the one that stays bounded.

    values: a function of z or a number, for all curves; or a list with one of these for each hole.
    outer: a function or a number for the outer curve alone. With a list of `values` it is 0 by default.
    tol: the error allowed, relative to the largest boundary value.

    A function is given arrays of points, or one point at a time if it cannot take them. It must be continuous along
    each curve.
    """
    region = as_region(region)
    data = BoundaryValues(region, values, outer)
    with solving(tol, options) as settings:
        if (levels := data.constants()) is None:
            native = _native.Harmonic.dirichlet(region._native, data, settings)
        else:
            native = _native.Harmonic.potential(region._native, levels[:-1], levels[-1], settings)
    return Harmonic(native, region, partial(dirichlet, region, data.given, outer=outer, tol=tol, **lasting(options)))


def harmonic_measure(
    region: RegionLike, hole: int | None = None, *, tol: float = TOLERANCE, **options: Unpack[Options]
) -> Harmonic:
    """The harmonic function that is 1 on a hole, or on the outer curve, and 0 on all other curves.

    Its values lie in [0, 1]. For the measures of many curves from one point, use `GreensFunction.harmonic_measure`.
    """
    region = as_region(region)
    with solving(tol, options) as settings:
        native = _native.Harmonic.measure(region._native, check.hole_index(hole), settings)
    return Harmonic(native, region, partial(harmonic_measure, region, hole, tol=tol, **lasting(options)))


def greens_function(
    region: RegionLike, pole: Point | None = None, *, tol: float = TOLERANCE, **options: Unpack[Options]
) -> GreensFunction:
    """Green's function with its pole at a point: by default the region's `alpha`, or infinity if it is unbounded."""
    region = as_region(region)
    point = check.optional_point("pole", region.alpha if pole is None else pole)
    if point is None and region.outer is not None:
        raise ValueError("Green's function of a bounded region needs a pole")
    with solving(tol, options) as settings:
        native = _native.Harmonic.green(region._native, point, settings)
    return GreensFunction(native, region, partial(greens_function, region, point, tol=tol, **lasting(options)))
