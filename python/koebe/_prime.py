"""The Schottky–Klein prime function."""

from __future__ import annotations

from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments as check
from . import _native
from ._arguments import Complexes, Point, Reals
from ._evaluation import ComplexValues, evaluate, shaped
from ._settings import TOLERANCE, Options, lasting, solving

if TYPE_CHECKING:
    from typing_extensions import Unpack

# So many values of `a` keep their solves. Crowdy's formulas use a few at a time. It affects only speed.
KEPT_SECTIONS = 16


class PrimeFunction:
    """The Schottky–Klein prime function ω(z, a) of the unit disc less up to 1,000 discs.

    Both z and a may lie in the region, on its boundary, or in its reflection in the unit circle. They broadcast against
    each other. Each new `a` takes two solves, and a point z then takes microseconds. `tol` bounds the relative error.
    """

    def __init__(
        self, centers: ArrayLike, radii: ArrayLike, *, tol: float = TOLERANCE, **options: Unpack[Options]
    ) -> None:
        points = check.points("centers", np.atleast_1d(check.numbers("centers", centers)))
        sizes = check.reals("radii", radii)
        if sizes.shape not in ((), points.shape):
            raise ValueError(f"there are {check.plural(len(points), 'center')}, but radii has the shape {sizes.shape}")
        self.centers: Complexes = check.frozen(points.copy())
        self.radii: Reals = check.frozen(np.broadcast_to(sizes, points.shape).copy())
        self._tol, self._options = tol, options
        with solving(tol, options) as settings:
            native = _native.Prime(list(zip(self.centers, self.radii, strict=True)), settings)
        self._section = lru_cache(KEPT_SECTIONS)(partial(section, native, tol, options))

    def __call__(self, z: ArrayLike, a: ArrayLike) -> ComplexValues:
        """ω(z, a); NaN for a z that lies neither in the closed region nor in its reflection."""
        return self._evaluate(0, z, a)

    def derivative(self, z: ArrayLike, a: ArrayLike) -> ComplexValues:
        """∂ω(z, a)/∂z. On and beside a circle it has two or three digits fewer than ω."""
        return self._evaluate(1, z, a)

    def error_estimate(self, a: Point) -> float:
        """The estimated relative error of the values at this `a`."""
        return self._section(check.point("a", a))[1]

    def _evaluate(self, order: int, z: ArrayLike, a: ArrayLike) -> Any:
        parameters = check.numbers("a", a)
        if parameters.ndim == 0:
            return evaluate(self._section(complex(parameters))[0][order], z)
        points, parameters = np.broadcast_arrays(check.numbers("z", z), parameters)
        values = np.empty(points.shape, np.complex128)
        for parameter in np.unique(parameters):
            own = parameters == parameter
            values[own] = evaluate(self._section(complex(parameter))[0][order], points[own])
        return shaped(values, points.shape, None)

    def __repr__(self) -> str:
        return f"<koebe.PrimeFunction of the unit disc less {check.plural(len(self.radii), 'disc')}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(PrimeFunction, self.centers, self.radii, tol=self._tol, **lasting(self._options)), ()


def section(native: _native.Prime, tol: float, options: Options, a: complex) -> tuple[list[_native.Function], float]:
    """ω(·, a) and its derivative, and their estimated error."""
    with solving(tol, options) as settings:
        return native.at(a, settings)
