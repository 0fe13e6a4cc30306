"""Regions, from curves, files and geometries."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping
from typing import IO, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments as check
from . import _native
from ._arguments import Complexes, FileName, Point
from ._curves import Curve, CurveLike, Geometry, as_curve
from ._errors import WrongType
from ._evaluation import evaluate
from ._forking import cached_property
from ._pictures import Drawn

File: TypeAlias = FileName | IO[str] | IO[bytes]
CurveKind: TypeAlias = Literal["polygon", "spline", "samples"]
Side: TypeAlias = Literal["inside", "outside"]


class Region(Drawn):
    """The inside of `outer` less the `holes`, or without `outer` the outside of the holes.

    Each curve is a `Curve`, or an array of complex numbers or of shape (n, 2), which is a polygon. `alpha` is the point
    of a bounded region that goes to 0; without it the solver picks one. Curves that cross or touch raise `RegionError`.
    """

    def __init__(
        self, outer: CurveLike | None = None, holes: Iterable[CurveLike] | None = (), alpha: Point | None = None
    ) -> None:
        curves = [] if holes is None else check.items("holes", holes)
        native = _native.Region(
            None if outer is None else as_curve(outer, "the outer curve"),
            [as_curve(hole, f"hole {index}") for index, hole in enumerate(curves)],
        )
        self._native = native if alpha is None else native.with_alpha(check.point("alpha", alpha))
        self.sources: Mapping[int | None, str] = {}
        """For a region that was read, where each curve came from."""

    @classmethod
    def _of(cls, native: _native.Region, sources: Mapping[int | None, str] | None = None) -> Region:
        region = cls.__new__(cls)
        region._native, region.sources = native, sources or {}
        return region

    @staticmethod
    def from_geometry(
        geometry: Geometry | Mapping[str, Any],
        *,
        curve: CurveKind | None = None,
        side: Side | None = None,
        pick: int | None = None,
        slits: bool = False,
        alpha: Point | None = None,
    ) -> Region:
        """The region of anything with `__geo_interface__`, or of a GeoJSON dictionary. For the keywords see `read`."""
        mapping = getattr(geometry, "__geo_interface__", geometry)
        if not isinstance(mapping, Mapping):
            raise WrongType(f"a geometry needs __geo_interface__, and {check.describe(geometry)} has none")
        members = as_geojson(mapping)
        if mapping is not geometry and not getattr(getattr(geometry, "crs", None), "is_geographic", False):
            # GeoJSON without a system is in degrees, and a geometry without one is in the plane.
            members["crs"] = {"type": "name", "properties": {"name": "planar"}}
        content = json.dumps(members, default=plain).encode()
        return assemble([("geometry", content)], curve, side, pick, False, slits, alpha)

    @staticmethod
    def from_json(text: str) -> Region:
        """The region in the text of a region file."""
        return Region._of(_native.Region.from_json(check.text("text", text)))

    def to_json(self) -> str:
        """The text of a region file, which restores every curve bit for bit."""
        return self._native.to_json()

    def save(self, path: FileName) -> None:
        """Writes a region file, which `read` and the command line open."""
        self._native.save(check.file_name(path))

    @property
    def outer(self) -> Curve | None:
        """The outer curve; None if the region is unbounded."""
        native = self._native.outer()
        return None if native is None else Curve(native)

    @cached_property
    def holes(self) -> tuple[Curve, ...]:
        """The holes, in the order given."""
        return tuple(map(Curve, self._native.holes()))

    @property
    def alpha(self) -> complex | None:
        """The point that is to go to 0, if one was given."""
        return self._native.alpha()

    def with_alpha(self, alpha: Point) -> Region:
        """A copy of the region in which this point is to go to 0."""
        return Region._of(self._native.with_alpha(check.point("alpha", alpha)), self.sources)

    def contains(self, z: ArrayLike) -> NDArray[np.bool_] | Any:
        """Whether each point lies in the region or on its boundary."""
        return evaluate(self._indicator, z) > 0

    @cached_property
    def _indicator(self) -> _native.Function:
        return self._native.indicator()

    def _draw(self, title: str) -> _native.Picture:
        return self._native.picture(title)

    def _summary(self) -> str:
        kind = "an unbounded" if self._native.outer() is None else "a bounded"
        return f"{kind} region with {check.plural(self._native.hole_count(), 'hole')}"

    def __repr__(self) -> str:
        return f"<koebe.Region: {self._summary()}{'' if self.alpha is None else f', alpha {self.alpha:.6g}'}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Region, (self.outer, self.holes, self.alpha), {"sources": self.sources}


RegionLike: TypeAlias = Region | CurveLike


def as_region(region: RegionLike) -> Region:
    """A region as it is, that of a geometry, or the inside of one curve."""
    if isinstance(region, Region):
        return region
    if isinstance(region, Geometry):
        return Region.from_geometry(region)
    if not isinstance(region, (Curve, list, tuple, np.ndarray)):
        advice = "; koebe.read opens a file" if isinstance(region, (str, os.PathLike)) else ""
        raise WrongType(f"region must be a Region, not {check.describe(region)}{advice}")
    return Region(region)


def read(
    *files: File | Iterable[File],
    curve: CurveKind | None = None,
    side: Side | None = None,
    pick: int | None = None,
    bodies: bool = False,
    slits: bool = False,
    alpha: Point | None = None,
) -> Region:
    """One region from any number of files: point lists, airfoil tables, SVG, DXF, GeoJSON, WKT or a region file.

    Each is a path or an open file, whose content tells its format. What is assumed or left out gives a `KoebeWarning`.

    curve: how the points of a list are joined; by default as a polygon, and an airfoil's as a spline.
    side: "inside" or "outside" of the outermost curves; by default their nesting decides.
    pick: which of several separate regions, counted from 1 as the error lists them.
    bodies: take curves for bodies in a stream, so that the region is outside them.
    slits: make slits of open lines, which are otherwise left out.
    alpha: the point that is to go to 0.
    """
    return assemble(
        [source_of(file) for given in files for file in listed(given)], curve, side, pick, bodies, slits, alpha
    )


def read_points(file: File) -> Complexes:
    """The points of a table, in any layout that `read` takes."""
    return _native.read_points(source_of(file))


def assemble(
    sources: list[tuple[str, bytes | None]],
    curve: str | None,
    side: str | None,
    pick: int | None,
    bodies: bool,
    slits: bool,
    alpha: Point | None,
) -> Region:
    """The region of named files, each with its content unless it is on disk."""
    curve = None if curve is None else check.text("curve", curve)
    side = None if side is None else check.text("side", side)
    pick = check.optional_count("pick", pick)
    native, names = _native.Region.read(sources, curve, side, pick, bool(bodies), bool(slits))
    curves = [*range(len(names) - 1), None]
    region = Region._of(native, {hole: name for hole, name in zip(curves, names, strict=True) if name is not None})
    return region if alpha is None else region.with_alpha(alpha)


def listed(given: Any) -> list[Any]:
    """One file or a list of them, as a list."""
    is_one = isinstance(given, (str, bytes, os.PathLike)) or hasattr(given, "read")
    return [given] if is_one else check.items("files", given)


def source_of(file: Any) -> tuple[str, bytes | None]:
    """A file's name, and its content if it is open."""
    if not hasattr(file, "read"):
        return check.file_name(file), None
    content = file.read()
    return str(getattr(file, "name", "text")), content.encode() if isinstance(content, str) else bytes(content)


def as_geojson(mapping: Mapping[str, Any]) -> dict[str, Any]:
    """A geometry's mapping as GeoJSON, which has no rings outside polygons."""
    members = {key: [as_geojson(part) for part in mapping[key]] for key in ("geometries",) if key in mapping}
    return {**mapping, **members, **({"type": "LineString"} if mapping.get("type") == "LinearRing" else {})}


def plain(value: Any) -> Any:
    """What JSON takes in place of an array, a mapping or a feature's property."""
    return dict(value) if isinstance(value, Mapping) else value.tolist() if hasattr(value, "tolist") else str(value)
