"""Ideal flow past bodies."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from . import _arguments as check
from . import _native
from ._arguments import Complexes, FileName, Point, Reals
from ._errors import WrongType, warn
from ._evaluation import ComplexValues, RealValues, evaluate
from ._forking import cached_property
from ._maps import Map, map_of
from ._pictures import Drawn
from ._regions import RegionLike, as_region
from ._settings import TOLERANCE, Options, check_keys, thread_count

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Conditions:
    """What drives a flow, in the extension's keywords."""

    speed: float
    angle: float
    kutta: bool
    circulations: list[tuple[int, float]]
    trailing_edges: list[tuple[int, float]]
    vortices: list[tuple[complex, float]]
    sources: list[tuple[complex, float]]


class Flow(Drawn):
    """A steady, incompressible, irrotational flow, from `flow`. Its picture shows streamlines.

    Its functions take a scalar or any array of points, and are NaN outside the region.
    """

    def __init__(self, map: Map, conditions: Conditions, threads: int | None = None) -> None:
        self._native, self._conditions = _native.Flow(map._native, threads, **vars(conditions)), conditions
        self._functions = {name: self._native.function(name) for name in ("potential", "velocity", "pressure")}
        self.map = map

    @cached_property
    def lift(self) -> float:
        """The bodies' force across the stream, over its dynamic pressure. Divide by the chord for the coefficient."""
        return self._native.lift()

    @cached_property
    def circulations(self) -> Reals:
        """The clockwise circulation round each body."""
        return check.frozen(self._native.circulations())

    @cached_property
    def forces(self) -> Complexes:
        """The force X + iY on each body, for unit density and span."""
        return check.frozen(self._native.forces())

    @property
    def trailing_edges(self) -> list[complex | None]:
        """For each body, the point at which the Kutta condition holds, if there is one."""
        return self._native.trailing_edges()

    @property
    def error_estimate(self) -> float:
        """The estimated error of the potential and of each circulation over 2π, the map's error included.

        It is relative to the stream's speed times the size of the bodies together, or to the largest given circulation
        or source over 2π if that is larger.
        """
        return self._native.error_estimate()

    def potential(self, z: ArrayLike) -> ComplexValues:
        """The complex potential φ + iψ at each point, on one branch if circulations or sources make it many-valued."""
        return evaluate(self._functions["potential"], z)

    def velocity(self, z: ArrayLike) -> ComplexValues:
        """The velocity u + iv at each point; NaN at a body's convex corner, and wherever no digit holds.

        At a vortex or a source it is the velocity of all the rest of the flow, with which a free vortex would move.
        """
        return evaluate(self._functions["velocity"], z)

    def pressure_coefficient(self, z: ArrayLike) -> RealValues:
        """1 − |velocity|²/speed² at each point."""
        return evaluate(self._functions["pressure"], z)

    def surface_pressure(self, hole: int = 0, samples: int = 400) -> tuple[Complexes, Reals]:
        """Points anticlockwise round a body from its trailing edge, and the pressure coefficient at each."""
        return self._native.surface_pressure(check.count("hole", hole), check.count("samples", samples))

    def save_surface_pressure(self, path: FileName) -> None:
        """Writes the pressure coefficient round every body as CSV, in the columns body,x,y,cp."""
        self._native.save_surface_pressure(check.file_name(path))

    def streamlines(self, lower_left: Point, upper_right: Point, count: int = 50) -> list[Complexes]:
        """About `count` polylines that fill a rectangle, at equal steps of flux and in the direction of the flow."""
        corners = check.point("lower_left", lower_left), check.point("upper_right", upper_right)
        return self._native.streamlines(*corners, check.count("count", count))

    def _draw(self, title: str) -> _native.Picture:
        return self._native.picture(title)

    def __repr__(self) -> str:
        speed, angle = self._conditions.speed, self._conditions.angle
        stream = f"a stream of speed {speed:.6g} at {angle:.6g} radians" if speed else "no stream"
        return f"<koebe.Flow in {self.map.region._summary()}: {stream}, circulation {self.circulations.sum():.6g}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Flow, (self.map, self._conditions)


def flow(
    region: Map | RegionLike,
    *,
    angle: float = 0.0,
    speed: float | None = None,
    kutta: bool = False,
    circulations: Mapping[int, float] | Iterable[float | None] = (),
    trailing_edges: Mapping[int, float] | Iterable[float | None] = (),
    vortices: Iterable[tuple[Point, float]] = (),
    sources: Iterable[tuple[Point, float]] = (),
    tol: float = TOLERANCE,
    **options: Unpack[Options],
) -> Flow:
    """The ideal flow round a region's holes. Give a `Map` in place of the region to use it for many flows.

    angle: the direction of the stream far away, in radians anticlockwise from the x-axis.
    speed: the speed of the stream far away; by default 1, but 0 in a bounded region.
    kutta: make the flow leave each body's trailing edge smoothly. A body that has none draws a warning.
    circulations: positive clockwise, as a list for all bodies or as {hole: circulation}. They override `kutta`.
    trailing_edges: the parameter of a body's curve at which the flow is to leave it, as a list or as {hole: t}.
    vortices: pairs of a point and a circulation, which is positive clockwise.
    sources: pairs of a point and the flux out of it, which is negative for a sink.
    tol, options: for the circular map, if one has to be solved.
    """
    check_keys(options, Options)
    given = region if isinstance(region, Map) else as_region(region)
    is_bounded = (given.region if isinstance(given, Map) else given).outer is not None
    conditions = Conditions(
        speed=float(not is_bounded) if speed is None else check.real("speed", speed),
        angle=check.real("angle", angle),
        kutta=bool(kutta),
        circulations=by_hole("circulations", circulations),
        trailing_edges=by_hole("trailing_edges", trailing_edges),
        vortices=singularities("vortices", vortices),
        sources=singularities("sources", sources),
    )
    if is_bounded and speed is None and not (conditions.circulations or conditions.vortices or conditions.sources):
        advice = "give circulations, vortices or sources, or make its curves holes, as read(..., bodies=True) does"
        raise ValueError(f"a bounded region has no stream: {advice}")
    found = given if isinstance(given, Map) else map_of(given, None, tol, options)
    options = {**found._limits, **options}
    solved = Flow(found, conditions, thread_count(options))
    if skipped := solved._native.skipped_by_kutta():
        bodies = ", ".join(f"hole {hole}" for hole in skipped)
        warn(f"kutta finds no sharp trailing edge, and so no circulation, for {bodies}; give it in trailing_edges")
    return solved


def by_hole(name: str, values: Mapping[int, float] | Iterable[float | None]) -> list[tuple[int, float]]:
    """The holes that have a number, each with it."""
    pairs = values.items() if isinstance(values, Mapping) else enumerate(check.items(name, values))
    return [(check.count("hole", hole), check.real(name, value)) for hole, value in pairs if value is not None]


def singularities(name: str, pairs: Iterable[tuple[Point, float]]) -> list[tuple[complex, float]]:
    """Points with their strengths."""
    listed = [check.items(f"each of {name}", pair) for pair in check.items(name, pairs)]
    if any(len(pair) != 2 for pair in listed):
        raise WrongType(f"{name} must be pairs of a point and a strength")
    return [(check.point("a position", point), check.real("a strength", strength)) for point, strength in listed]
