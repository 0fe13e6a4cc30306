"""Closed curves, slits, and the pieces that they are made of."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Protocol, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments as check
from . import _native
from ._arguments import Point, Reals
from ._errors import WrongType
from ._evaluation import ComplexValues, evaluate


@runtime_checkable
class Geometry(Protocol):
    """A geometry of shapely, or of any package that follows the same protocol."""

    @property
    def __geo_interface__(self) -> Any: ...


class Piece:
    """A smooth part of a curve, with a parameter from 0 to 1. Make one with a static method."""

    def __init__(self, source: list[complex] | Callable[[float], Point]) -> None:
        if not (callable(source) or isinstance(source, list)):
            raise WrongType("make a piece with Piece.line, arc, bezier or from_function")
        self._native = (
            _native.Piece.from_function(tracing(source)) if callable(source) else _native.Piece.through(source)
        )
        self._source = source

    @staticmethod
    def line(start: Point, end: Point) -> Piece:
        """The straight line between two points."""
        return Piece._through(start, end)

    @staticmethod
    def arc(start: Point, through: Point, end: Point) -> Piece:
        """The circular arc through three points; a line if they lie on one."""
        return Piece._through(start, through, end)

    @staticmethod
    def bezier(start: Point, first: Point, second: Point, end: Point) -> Piece:
        """The cubic Bézier curve with these control points."""
        return Piece._through(start, first, second, end)

    @staticmethod
    def from_function(function: Callable[[float], Point]) -> Piece:
        """What a smooth function traces from 0 to 1. It is sampled here, until its Chebyshev series has converged."""
        return Piece(function)

    @staticmethod
    def _through(*points: Point) -> Piece:
        return Piece([check.point("a piece's point", point) for point in points])

    def __call__(self, s: ArrayLike) -> ComplexValues:
        """The point at each parameter."""
        return evaluate(self._native.points(), s)

    def __repr__(self) -> str:
        return f"<koebe.Piece from {self(0):.6g} to {self(1):.6g}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Piece, (self._source,)


class Curve:
    """A closed curve in either direction, or a slit. Make one with a static method.

    Its parameter runs over [0, 2π), from the start and in the direction given, and each piece has an equal share. A
    slit's parameter runs out along its left side and back along its right.
    """

    def __init__(self, native: _native.Curve) -> None:
        if not isinstance(native, _native.Curve):
            raise WrongType("make a curve with Curve.polygon, circle, spline or another of its static methods")
        native.check()
        self._native = native

    @staticmethod
    def circle(center: Point, radius: float) -> Curve:
        """A circle, anticlockwise from its rightmost point."""
        return Curve(_native.Curve.circle(check.point("center", center), check.real("radius", radius)))

    @staticmethod
    def ellipse(center: Point, semi_axes: ArrayLike, angle: float = 0.0) -> Curve:
        """An ellipse whose first axis is turned by `angle` radians."""
        axes = check.reals("semi_axes", semi_axes)
        if axes.shape != (2,):
            raise ValueError(f"semi_axes must be two numbers, but the shape is {axes.shape}")
        return Curve(_native.Curve.ellipse(check.point("center", center), axes.tolist(), check.real("angle", angle)))

    @staticmethod
    def polygon(vertices: ArrayLike) -> Curve:
        """The polygon with these vertices: complex numbers, or rows (x, y). A closing one is ignored."""
        return Curve(_native.Curve.through("polygon", check.points("a polygon's vertices", vertices)))

    @staticmethod
    def samples(points: ArrayLike) -> Curve:
        """The smooth curve through points at equal steps of its parameter, by trigonometric interpolation."""
        return Curve(_native.Curve.through("samples", check.points("points", points)))

    @staticmethod
    def arcs(points: ArrayLike) -> Curve:
        """Circular arcs: a corner, a point on the arc, the next corner, and so on, closing on the first corner."""
        return Curve(_native.Curve.through("arcs", check.points("points", points)))

    @staticmethod
    def spline(points: ArrayLike, corners: Iterable[int] = ()) -> Curve:
        """The cubic spline through the points. It is smooth but at those whose indices are in `corners`."""
        indices = [check.count("a corner's index", index) for index in check.items("corners", corners)]
        return Curve(_native.Curve.spline(check.points("points", points), indices))

    @staticmethod
    def path(d: str) -> Curve:
        """One closed SVG path, with y as written."""
        return Curve(_native.Curve.path(check.text("d", d), False))

    @staticmethod
    def from_function(function: Callable[[float], Point]) -> Curve:
        """What a smooth function of period 2π traces. It is sampled here, and never called again."""
        return Curve(_native.Curve.from_function(tracing(function)))

    @staticmethod
    def from_pieces(pieces: Iterable[Piece]) -> Curve:
        """Pieces in order, each starting where the one before ends, and the first where the last ends."""
        return Curve(_native.Curve.from_pieces(natives(pieces), False))

    @staticmethod
    def slit(points: ArrayLike) -> Curve:
        """A hole of no width, along the open polyline through two or more points."""
        return Curve(_native.Curve.through("slit", check.points("a slit's points", points)))

    @staticmethod
    def slit_path(d: str) -> Curve:
        """A slit along one open SVG path."""
        return Curve(_native.Curve.path(check.text("d", d), True))

    @staticmethod
    def slit_from_pieces(pieces: Iterable[Piece]) -> Curve:
        """A slit along pieces, each starting where the one before ends."""
        return Curve(_native.Curve.from_pieces(natives(pieces), True))

    def __call__(self, t: ArrayLike) -> ComplexValues:
        """The point at each parameter."""
        return evaluate(self._native.points(), t)

    @property
    def corners(self) -> Reals:
        """The parameters at which the tangent jumps, ascending."""
        return self._native.corners()

    def __repr__(self) -> str:
        return f"<koebe.Curve from {self(0):.6g}, with {check.plural(len(self.corners), 'corner')}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Curve._unpack, (self._native.pack(),)

    @staticmethod
    def _unpack(text: str) -> Curve:
        return Curve(_native.Curve.unpack(text))


CurveLike: TypeAlias = Curve | Geometry | ArrayLike


def as_curve(curve: CurveLike, name: str) -> _native.Curve:
    """A curve as it is, an array as a polygon, or a geometry's one ring or line. The region reports its faults."""
    if isinstance(curve, Curve):
        return curve._native
    if not hasattr(curve, "__geo_interface__"):
        return _native.Curve.through("polygon", check.points(f"the vertices of {name}", curve))
    kind, rows = curve.__geo_interface__.get("type"), curve.__geo_interface__.get("coordinates")
    if kind == "Polygon" and len(rows) == 1:
        rows = rows[0]
    elif kind not in ("LineString", "LinearRing"):
        raise ValueError(f"{name} must be one ring or line, but is a {kind} of more; see Region.from_geometry")
    points = check.points(f"the vertices of {name}", np.asarray([row[:2] for row in rows]))
    is_open = kind == "LineString" and len(points) > 1 and points[0] != points[-1]
    return _native.Curve.through("slit" if is_open else "polygon", points)


def tracing(function: Callable[[float], Point]) -> Callable[[float], complex]:
    """The function, with its values checked."""
    if not callable(function):
        raise WrongType(f"function must be callable, not {check.describe(function)}")

    def traced(t: float) -> complex:
        value = function(t)
        return value if isinstance(value, complex) else check.point("the function's value", value)

    return traced


def natives(pieces: Iterable[Piece]) -> list[_native.Piece]:
    """The extension's pieces."""
    listed = check.items("pieces", pieces)
    if not all(isinstance(piece, Piece) for piece in listed):
        raise WrongType("pieces must each be a Piece")
    return [piece._native for piece in listed]
