"""Functions of scalars and of arrays of any shape."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import Complexes, Reals, flat, numbers, reals

# An array for an array, and a NumPy scalar for a scalar.
ComplexValues: TypeAlias = Complexes | Any
RealValues: TypeAlias = Reals | Any


def evaluate(function: _native.Function, arguments: ArrayLike, threads: int | None = None) -> Any:
    """The function at each of the arguments, in their shape. A function with two values gives a pair."""
    inward, outward = function.widths
    array = numbers("the points", arguments) if inward == 2 else reals("the parameters", arguments)
    values = np.empty(array.size * outward)
    function.fill(flat(array, np.complex128 if inward == 2 else np.float64).view(np.float64), values, threads)
    if outward == 1:
        return shaped(values, array.shape, arguments)
    return columns(values.view(np.complex128), outward // 2, array.shape, arguments)


def columns(values: Complexes, count: int, shape: tuple[int, ...], arguments: object) -> Any:
    """Values that come `count` to a point, as so many arrays; one stands alone."""
    parts = tuple(shaped(np.ascontiguousarray(values[k::count]), shape, arguments) for k in range(count))
    return parts[0] if count == 1 else parts


def shaped(values: NDArray[Any], shape: tuple[int, ...], arguments: object) -> Any:
    """The values with the shape of their arguments, and with their mask if they have one."""
    if isinstance(arguments, np.ma.MaskedArray):
        return np.ma.masked_array(values.reshape(shape), np.ma.getmaskarray(arguments).copy())
    return values.reshape(shape)[()]
