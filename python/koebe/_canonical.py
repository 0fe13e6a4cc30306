"""Maps onto slit regions and rectangles."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from numpy.typing import ArrayLike

from . import _arguments as check
from . import _native
from ._arguments import Complexes, Point
from ._errors import WrongType
from ._evaluation import ComplexValues, evaluate
from ._forking import cached_property
from ._native import Function
from ._pictures import DrawnMap
from ._regions import Region, RegionLike, as_region
from ._settings import TOLERANCE, Options, lasting, solving

if TYPE_CHECKING:
    from typing_extensions import Unpack

Kind: TypeAlias = Literal[
    "parallel", "circular", "radial", "spiral", "disc", "annulus", "half-plane", "strip", "rectangle"
]

# For each kind, the keyword of the points that it needs, and their number.
POINTS = {
    "parallel": ("", 0),
    "circular": ("zero", 1),
    "radial": ("zero", 1),
    "spiral": ("zero", 1),
    "disc": ("", 0),
    "annulus": ("", 0),
    "half-plane": ("end", 1),
    "strip": ("ends", 2),
    "rectangle": ("corners", 4),
}


@dataclass(frozen=True)
class Request:
    """A canonical region, in the extension's keywords."""

    kind: str
    points: list[complex]
    pole: complex | None
    inner: int
    angle: float | None
    slit_angles: list[tuple[int | None, float]]


class Slit:
    """The image of a boundary curve."""

    def __init__(self, owner: CanonicalMap, index: int, fields: tuple[int | None, list[complex], Function]) -> None:
        self._owner, self._index, self._points = owner, index, fields[2]
        self.hole = fields[0]
        """The hole that the slit is the image of, or None for the outer curve."""
        self.ends = (fields[1][0], fields[1][1])
        """The slit's two ends, in the direction of its angle."""

    def __call__(self, share: ArrayLike) -> ComplexValues:
        """The slit's point at each share, from 0 to 1, of the way between its ends."""
        return evaluate(self._points, share)

    def __repr__(self) -> str:
        curve = "the outer curve" if self.hole is None else f"hole {self.hole}"
        return f"<koebe.Slit of {curve}, from {self.ends[0]:.6g} to {self.ends[1]:.6g}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return CanonicalMap._slit, (self._owner, self._index)


class CanonicalMap(DrawnMap):
    """The conformal map from a region onto a canonical one, from `canonical`.

    It takes a scalar or any array of points. Values hold up to the boundary, and are NaN outside the region.
    """

    def __init__(self, region: Region, request: Request, tol: float, options: Options) -> None:
        with solving(tol, options) as settings:
            self._native = _native.CanonicalMap(region._native, settings, **vars(request))
        self._functions = {name: self._native.function(name) for name in ("eval", "derivative", "inverse")}
        self._recipe = (region, request, tol, lasting(options))
        self.region = region

    def __call__(self, z: ArrayLike) -> ComplexValues:
        """The map at each point; infinite at a pole or an end."""
        return evaluate(self._functions["eval"], z)

    def derivative(self, z: ArrayLike) -> ComplexValues:
        """The map's derivative at each point; NaN so near to a corner that no digit of it holds."""
        return evaluate(self._functions["derivative"], z)

    def inverse(self, w: ArrayLike) -> ComplexValues:
        """The inverse at each point of the image. A point of a slit has two preimages, and gets either."""
        return evaluate(self._functions["inverse"], w)

    @cached_property
    def slits(self) -> tuple[Slit, ...]:
        """The images of the holes that become slits, and then that of the outer curve if it does."""
        return tuple(Slit(self, index, fields) for index, fields in enumerate(self._native.slits()))

    def _slit(self, index: int) -> Slit:
        return self.slits[index]

    @property
    def modulus(self) -> float | None:
        """The height of a rectangle, whose width is 1: the resistance in squares from its first side to its third."""
        return self._native.modulus()

    @property
    def inner_radius(self) -> float | None:
        """The q of the image q < |w| < 1, or None if the image is no annulus."""
        return self._native.inner_radius()

    @property
    def alpha(self) -> complex | None:
        """The point that normalises a disc, an annulus, a half-plane or a strip."""
        return self._native.alpha()

    @property
    def error_estimate(self) -> float:
        """The estimated error of the map's values, relative to the size of the image, as `tol` is."""
        return self._native.error_estimate()

    def grid(self, columns: int = 21, rows: int = 21) -> Complexes:
        """An orthogonal grid of shape (rows, columns): the inverse at equally spaced points of a rectangle."""
        return self._native.grid(check.count("columns", columns), check.count("rows", rows)).reshape(rows, columns)

    def _draw(self, grid: str | None, inverse: bool, title: str) -> _native.Picture:
        return self._native.picture(grid, inverse, title)

    def __repr__(self) -> str:
        onto = repr(self._recipe[1].kind) + ("" if self.modulus is None else f" of modulus {self.modulus:.10g}")
        return f"<koebe.CanonicalMap of {self.region._summary()} onto {onto}, error estimate {self.error_estimate:.1e}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return CanonicalMap, self._recipe


def canonical(
    region: RegionLike,
    kind: Kind,
    *,
    angle: float | None = None,
    slit_angles: Mapping[int | None, float] | None = None,
    zero: Point | None = None,
    pole: Point | None = None,
    alpha: Point | None = None,
    inner: int | None = None,
    end: Point | None = None,
    ends: ArrayLike | None = None,
    corners: ArrayLike | None = None,
    tol: float = TOLERANCE,
    **options: Unpack[Options],
) -> CanonicalMap:
    """The map of a region onto a canonical one, of this `kind`:

    "parallel": the plane with straight slits, by z + O(1/z), or 1/(z − pole) + O(z − pole).
    "circular", "radial", "spiral": the plane with such slits about 0, the image of `zero`.
    "disc": the unit disc with circular slits; `alpha` goes to 0.
    "annulus": an annulus with circular slits; the hole `inner` (0) goes to its inner circle.
    "half-plane": Im w > 0 with horizontal slits; the point `end` of the outer curve goes to infinity.
    "strip": 0 < Im w < 1 with horizontal slits; the two `ends` go to −∞ and +∞.
    "rectangle": four `corners`, anticlockwise on the outer curve, go to 0, 1, 1 + ih and ih; see `modulus`.

    The planes with slits need a `pole` if the region is bounded. `angle` turns all slits, and `slit_angles` single
    ones, as {hole: angle}. Angles are in radians: from the real axis, or for spirals from the rays (π/4 by default).
    """
    if check.text("kind", kind) not in POINTS:
        raise ValueError(f"kind must be one of {', '.join(map(repr, POINTS))}, not {kind!r}")
    if not isinstance(slit_angles, Mapping | None):
        raise WrongType("slit_angles must be a dictionary from holes to angles")
    if inner is not None and kind != "annulus":
        raise ValueError(f"inner does not apply to {kind!r}")
    if angle is None and kind == "spiral":
        angle = math.pi / 4
    request = Request(
        kind=kind,
        points=points_for(kind, {"zero": zero, "end": end, "ends": ends, "corners": corners}),
        pole=check.optional_point("pole", pole),
        inner=check.optional_count("inner", inner) or 0,
        angle=None if angle is None else check.real("angle", angle),
        slit_angles=[(check.hole_index(key), check.real("an angle", it)) for key, it in (slit_angles or {}).items()],
    )
    region = as_region(region)
    return CanonicalMap(region if alpha is None else region.with_alpha(alpha), request, tol, options)


def points_for(kind: str, given: dict[str, Any]) -> list[complex]:
    """The points that this kind needs. It may have been given no others."""
    keyword, count = POINTS[kind]
    for other in given.keys() - {keyword}:
        if given[other] is not None:
            raise ValueError(f"{other} does not apply to {kind!r}" + (f", which takes {keyword}" if count else ""))
    if count == 0:
        return []
    if given[keyword] is None:
        raise ValueError(f"{kind!r} needs {keyword}: {check.plural(count, 'point')}")
    points = [check.point(keyword, given[keyword])] if count == 1 else list(check.points(keyword, given[keyword]))
    if len(points) != count:
        raise ValueError(f"{keyword} must be {count} points, not {len(points)}")
    return points
