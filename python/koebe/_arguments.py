"""Checking what callers give, and turning it into what the extension takes."""

from __future__ import annotations

import operator
import os
import sys
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import WrongType

Complexes: TypeAlias = NDArray[np.complex128]
Reals: TypeAlias = NDArray[np.float64]
Point: TypeAlias = complex | Sequence[float] | NDArray[Any]
FileName: TypeAlias = str | os.PathLike[str]
T = TypeVar("T")


def describe(value: object) -> str:
    """A value in a few words, for a message."""
    text = repr(value) if value is None or isinstance(value, (str, int, float, complex)) else ""
    return text if 0 < len(text) <= 40 else f"a {type(value).__name__}"


def plural(number: int, noun: str) -> str:
    """So many of a thing, in words."""
    return f"{number} {noun}{'' if number == 1 else 's'}"


def items(name: str, values: Iterable[T]) -> list[T]:
    """A list."""
    if isinstance(values, (str, bytes)) or not np.iterable(values):
        raise WrongType(f"{name} must be a list, not {describe(values)}")
    return list(values)


def numbers(name: str, values: object) -> NDArray[Any]:
    """An array of any real or complex type. Masked entries become NaN."""
    if isinstance(values, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(values), np.nan, numbers(name, values.data))
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O" and not any(item is None or isinstance(item, (str, bytes)) for item in array.flat):
            array = array.astype(np.complex128)
            array = array if array.imag.any() else array.real
    except (TypeError, ValueError, OverflowError) as error:
        raise WrongType(f"{name} must be numbers, in rows of one length ({error})") from None
    if array.dtype.kind not in "biufc":
        raise WrongType(f"{name} must be numbers, not {describe(values) if array.ndim == 0 else array.dtype}")
    return array


def reals(name: str, values: object) -> Reals:
    """An array of doubles."""
    array = numbers(name, values)
    if array.dtype.kind == "c" and array.imag.any():
        raise WrongType(f"{name} must be real, not complex")
    return array.real.astype(np.float64, copy=False)


def real(name: str, value: object) -> float:
    """One real number."""
    array = reals(name, value)
    if array.ndim != 0:
        raise WrongType(f"{name} must be one number, but has the shape {array.shape}")
    return float(array)


def point(name: str, value: object) -> complex:
    """One point, from a complex number, a pair (x, y) or a geometry."""
    array = numbers(name, getattr(value, "__geo_interface__", {}).get("coordinates", value))
    if array.ndim == 0:
        return complex(array)
    if array.shape != (2,) or array.dtype.kind == "c":
        raise WrongType(f"{name} must be a complex number or a pair (x, y), but has the shape {array.shape}")
    return complex(*array)


def optional_point(name: str, value: object) -> complex | None:
    """One point, or None."""
    return None if value is None else point(name, value)


def points(name: str, values: ArrayLike) -> Complexes:
    """A list of points, from complex numbers or rows (x, y)."""
    array = numbers(name, values)
    if array.ndim == 1:
        return flat(array, np.complex128)
    if array.ndim != 2 or array.shape[1] != 2 or array.dtype.kind == "c":
        raise ValueError(f"{name} must be complex numbers or rows (x, y), but the shape is {array.shape}")
    return flat(array, np.float64).view(np.complex128)


def flat(array: NDArray[Any], dtype: type[np.generic]) -> NDArray[Any]:
    """The entries in one aligned row, copied only if they have to be."""
    return np.require(array, dtype, ["C", "A", "E"]).reshape(-1)


def count(name: str, value: Any, least: int = 0, most: int = sys.maxsize) -> int:
    """A whole number within bounds."""
    try:
        number = operator.index(value)
    except TypeError:
        raise WrongType(f"{name} must be a whole number, not {describe(value)}") from None
    if not least <= number <= most:
        raise ValueError(f"{name} must be at {f'least {least}' if number < least else f'most {most}'}")
    return number


def optional_count(name: str, value: object, least: int = 0, most: int = sys.maxsize) -> int | None:
    """A whole number within bounds, or None."""
    return None if value is None else count(name, value, least, most)


def hole_index(hole: object) -> int | None:
    """The index of a hole, or None for the outer curve."""
    return optional_count("hole", hole)


def text(name: str, value: object) -> str:
    """A string."""
    if not isinstance(value, str):
        raise WrongType(f"{name} must be a string, not {describe(value)}")
    return value.encode(errors="replace").decode()


def file_name(path: object) -> str:
    """A path as a string."""
    if not isinstance(path, (str, bytes, os.PathLike)):
        raise WrongType(f"a file's name must be a string or a path, not {describe(path)}")
    return os.fsdecode(path)


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    """The array, which an object hands out each time, made read-only."""
    array.setflags(write=False)
    return array
