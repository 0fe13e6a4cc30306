"""The data of a Dirichlet problem: a number or a function for each curve."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from . import _arguments as check
from ._arguments import Complexes, Reals
from ._errors import WrongType
from ._regions import Region

Value: TypeAlias = float | Callable[[Any], Any]


class Sampler:
    """A caller's function, at arrays of points. Its first call shows whether it takes them whole."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function = function
        self._takes_arrays: bool | None = None

    def __call__(self, points: Complexes) -> Reals:
        if self._takes_arrays is None:
            try:
                found = self._function(points.copy())
            except (TypeError, ValueError):
                # That is how `if` and `math` refuse an array. A fault of the function's own comes again below.
                found = None
            self._takes_arrays = np.shape(found) == points.shape
        elif self._takes_arrays:
            found = self._function(points)
        values = check.reals("boundary values", found if self._takes_arrays else [self._function(z) for z in points])
        if values.shape != points.shape:
            raise ValueError(f"the function must give one value a point, but {len(points)} got {values.shape}")
        return values


class BoundaryValues:
    """What `dirichlet` was given, for each hole and then for the outer curve."""

    def __init__(self, region: Region, values: Value | Iterable[Value], outer: Value | None) -> None:
        holes = region._native.hole_count()
        if isinstance(values, Mapping):
            raise WrongType("values must be a function, a number, or a list with one for each hole")
        if outer is not None and region.outer is None:
            raise ValueError("outer has no meaning in an unbounded region")
        is_list = bool(np.iterable(values)) and not isinstance(values, str)
        listed = list(cast(Iterable[Value], values)) if is_list else [cast(Value, values)] * holes
        self.given = listed if is_list else values
        if len(listed) != holes:
            advice = "" if region.outer is None else "; that of the outer curve is given as outer"
            raise ValueError(f"the region has {check.plural(holes, 'hole')}, but values has {len(listed)}{advice}")
        if outer is None:
            outer = 0.0 if is_list else cast(Value, values)
        self._values = [*listed, outer]
        self._levels = np.array([np.nan if callable(it) else check.real("a value", it) for it in self._values])
        self._samplers = {id(value): Sampler(value) for value in self._values if callable(value)}
        self._owners = np.array([id(value) for value in self._values])

    def constants(self) -> list[float] | None:
        """The constant values of all curves, unless some curve has a function."""
        return None if self._samplers else list(self._levels)

    def __call__(self, curves: NDArray[np.int64], points: Complexes) -> Reals:
        """The values at points of the `curves`, of which −1 is the outer one."""
        values, owners = self._levels[curves], self._owners[curves]
        for owner, sampler in self._samplers.items():
            if (own := owners == owner).any():
                values[own] = sampler(points[own])
        return values
