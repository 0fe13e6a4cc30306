"""The numbers that a conformal map preserves. They need no map, and so hold in long channels too."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from . import _native
from ._arguments import Point, Reals, optional_point
from ._regions import RegionLike, as_region
from ._settings import TOLERANCE, Options, solving

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False)
class Invariants:
    """The invariants of a region, from `measure`. One that does not apply to the region is None."""

    capacity: float | None
    """The charge on the holes of a bounded region at potential 1, with the outer curve at 0."""
    modulus: float | None
    """The q for which a region with two curves is conformally the annulus q < |w| < 1."""
    conformal_radius: float | None
    """The conformal radius of a bounded region at `alpha`."""
    logarithmic_capacity: float | None
    """The logarithmic capacity of the holes of an unbounded region."""
    alpha: complex | None
    """The point of a bounded region at which the conformal radius is taken."""
    capacitance_matrix: Reals | None
    """Maxwell's capacitance matrix of the holes, if it was asked for."""
    error_estimate: float
    """The largest estimated error of these numbers: absolute for the modulus, and relative for the others."""


def measure(
    region: RegionLike,
    *,
    alpha: Point | None = None,
    matrix: bool = False,
    tol: float = TOLERANCE,
    **options: Unpack[Options],
) -> Invariants:
    """All the invariants that a region has, with their error estimate.

    alpha: the point for the conformal radius; by default the region's own, or else the farthest from the boundary.
    matrix: also find the capacitance matrix, which takes a solve for each hole.

    With a fixed number of `nodes` the tolerance is not enforced, and only `error_estimate` tells how many digits hold.
    """
    region = as_region(region)
    native = (region if alpha is None else region.with_alpha(alpha))._native
    with solving(tol, options) as settings:
        (charge, q, radius, diameter), point, entries, estimate = _native.measure(native, bool(matrix), settings)
    rows = None if entries is None else entries.reshape(native.hole_count(), -1)
    return Invariants(charge, q, radius, diameter, point, rows, estimate)


def capacity(region: RegionLike, *, tol: float = TOLERANCE, **options: Unpack[Options]) -> float:
    """The charge on the holes of a bounded region at potential 1, with the outer curve at 0, for unit permittivity."""
    with solving(tol, options) as settings:
        return _native.invariant("capacity", as_region(region)._native, settings)


def modulus(region: RegionLike, *, tol: float = TOLERANCE, **options: Unpack[Options]) -> float:
    """The q for which a region with two curves is conformally the annulus q < |w| < 1."""
    with solving(tol, options) as settings:
        return _native.invariant("modulus", as_region(region)._native, settings)


def logarithmic_capacity(region: RegionLike, *, tol: float = TOLERANCE, **options: Unpack[Options]) -> float:
    """The logarithmic capacity, or transfinite diameter, of the holes of an unbounded region."""
    with solving(tol, options) as settings:
        return _native.invariant("logarithmic_capacity", as_region(region)._native, settings)


def conformal_radius(
    region: RegionLike, alpha: Point | None = None, *, tol: float = TOLERANCE, **options: Unpack[Options]
) -> float:
    """The R in Green's function −ln|z − alpha| + ln R + o(1) of a bounded region, by default at its own `alpha`."""
    region = as_region(region)
    point = optional_point("alpha", region.alpha if alpha is None else alpha)
    if point is None and region.outer is not None:
        raise ValueError("the conformal radius needs a point: give alpha, here or to the region")
    with solving(tol, options) as settings:
        return _native.conformal_radius(region._native, point or 0j, settings)


def capacitance_matrix(region: RegionLike, *, tol: float = TOLERANCE, **options: Unpack[Options]) -> Reals:
    """Maxwell's matrix for unit permittivity, for up to 1,000 holes.

    Entry (j, k) is the charge on hole j when hole k is at potential 1 and all other curves are at 0. Without an outer
    curve each row adds up to 0.
    """
    native = as_region(region)._native
    with solving(tol, options) as settings:
        return _native.capacitance_matrix(native, settings).reshape(native.hole_count(), -1)
