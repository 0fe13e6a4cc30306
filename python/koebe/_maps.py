"""The circular map."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments as check
from . import _native
from ._arguments import Complexes, FileName, Point, Reals
from ._errors import WrongType, warn
from ._evaluation import ComplexValues, RealValues, columns, evaluate
from ._forking import cached_property
from ._pictures import DrawnMap, Picture
from ._prime import PrimeFunction
from ._regions import Region, RegionLike, as_region
from ._reports import Report, report_of
from ._settings import TOLERANCE, DeviceOptions, Options, check_keys, limits, solving, thread_count

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Map(DrawnMap):
    """The conformal map ω from a region onto one bounded by circles, from `solve` or `load`.

    A bounded region goes into the unit disc, with ω(alpha) = 0 and ω′(alpha) > 0. If unbounded, ω(z) = z + O(1/z).

    The map and its methods take a scalar or any array, and the result has its shape. Values hold up to the boundary,
    and are NaN outside. They take `threads`, and `backend` and `adapter` to run on a GPU. A map keeps the
    `threads` and `max_nodes` of its solve, as defaults for its values, its prime function and its flows.
    """

    def __init__(self, native: _native.Map) -> None:
        if not isinstance(native, _native.Map):
            raise WrongType("a map comes from koebe.solve or koebe.load")
        self._native = native
        self._functions: dict[str, _native.Function] = {}
        self._limits: Options = {}

    def __call__(self, z: ArrayLike, **options: Unpack[DeviceOptions]) -> ComplexValues:
        """ω at each point. A point on a slit gets the image of the slit's left side."""
        return self._evaluate("eval", z, options)

    def derivative(self, z: ArrayLike, **options: Unpack[DeviceOptions]) -> ComplexValues:
        """ω′ at each point. Beside a corner it keeps about half the digits, and it is NaN where no digit holds."""
        return self._evaluate("derivative", z, options)

    def with_derivative(self, z: ArrayLike, **options: Unpack[DeviceOptions]) -> tuple[ComplexValues, ComplexValues]:
        """ω and ω′ at each point, in one pass."""
        values, derivatives = self._evaluate("eval_with_derivative", z, options)
        return values, derivatives

    def inverse(self, w: ArrayLike, **options: Unpack[DeviceOptions]) -> ComplexValues:
        """ω⁻¹ at each point of the image. It is NaN where crowding puts its error above 1e-3 of the region's size."""
        return self._evaluate("inverse", w, options)

    def inverse_derivative(self, w: ArrayLike, **options: Unpack[DeviceOptions]) -> ComplexValues:
        """(ω⁻¹)′ at each point of the image. It is NaN so near to the image of a corner that no digit holds."""
        return self._evaluate("inverse_derivative", w, options)

    def inverse_with_derivative(
        self, w: ArrayLike, **options: Unpack[DeviceOptions]
    ) -> tuple[ComplexValues, ComplexValues]:
        """ω⁻¹ and (ω⁻¹)′ at each point of the image, in one pass."""
        values, derivatives = self._evaluate("inverse_with_derivative", w, options)
        return values, derivatives

    def _evaluate(self, name: str, points: ArrayLike, options: DeviceOptions) -> Any:
        check_keys(options, DeviceOptions)
        options = {"threads": self._limits.get("threads"), **options}
        if name not in self._functions:
            self._functions[name] = self._native.function(name)
        if options.get("backend", "cpu") == "cpu":
            return evaluate(self._functions[name], points, thread_count(options))
        array = check.numbers("the points", points)
        with solving(TOLERANCE, cast(Options, options)) as settings:
            values = self._native.evaluate_on(name, check.flat(array, np.complex128), settings)
        return columns(values, self._functions[name].widths[1] // 2, array.shape, points)

    @cached_property
    def centers(self) -> Complexes:
        """The centres of the holes' circles. An outer curve goes to the unit circle."""
        return check.frozen(self._native.circles()[0])

    @cached_property
    def radii(self) -> Reals:
        """The radii of the holes' circles."""
        return check.frozen(self._native.circles()[1])

    @property
    def error_estimate(self) -> float:
        """The estimated error of centres, radii and values, relative to the size of the image."""
        return self._native.error_estimate()

    @property
    def tol(self) -> float:
        """The tolerance that was asked for."""
        return self._native.tolerance()

    @cached_property
    def region(self) -> Region:
        """The region that is mapped."""
        return Region._of(self._native.region())

    @property
    def alpha(self) -> complex | None:
        """The point of a bounded region that goes to 0."""
        return self._native.alpha()

    @property
    def alpha_was_moved(self) -> bool:
        """Whether the solver had to move `alpha` from the point that it tries first."""
        return self._native.alpha_was_moved()

    @property
    def to_one(self) -> complex | None:
        """The point of the outer curve that goes to 1, if one was asked for."""
        return self._native.to_one()

    @property
    def crowding(self) -> complex | None:
        """A point where the map shrinks the region to less than its own error, so that the inverse is lost."""
        return self._native.crowding()

    @property
    def unresolved_holes(self) -> list[int]:
        """The holes whose circles are smaller than the map's error, so that no digit of their radii is assured."""
        return self._native.unresolved_holes()

    @property
    def report(self) -> Report:
        """The work that the solve took."""
        return report_of(self._native)

    def prevertices(self, hole: int | None = None) -> Complexes:
        """The images of the corners of a hole, or of the outer curve."""
        return self._native.prevertices(check.hole_index(hole))

    def boundary_correspondence(self, t: ArrayLike, hole: int | None = None) -> RealValues:
        """For each parameter of a curve, the angle of that point's image about the centre of its circle."""
        return evaluate(self._native.correspondence(check.hole_index(hole), False), t)

    def inverse_boundary_correspondence(self, angles: ArrayLike, hole: int | None = None) -> RealValues:
        """For each angle on a curve's circle, the parameter of the curve."""
        return evaluate(self._native.correspondence(check.hole_index(hole), True), angles)

    def prime_function(self, *, tol: float = TOLERANCE, **options: Unpack[Options]) -> PrimeFunction:
        """The prime function of a bounded region's circles."""
        if self.alpha is None:
            raise ValueError("the prime function needs the map of a bounded region")
        options = {**self._limits, **options}
        return PrimeFunction(self.centers, self.radii, tol=tol, **options)

    def convergence(self, *, title: str = "") -> Picture:
        """A chart of each sweep's step."""
        return Picture(self._native.convergence(check.text("title", title)))

    def save(self, path: FileName) -> None:
        """Writes a map file, which `load`, the command line and every later release open."""
        self._native.save(check.file_name(path))

    def to_bytes(self) -> bytes:
        """The content of a map file."""
        return self._native.to_bytes()

    @staticmethod
    def from_bytes(data: bytes) -> Map:
        """The map in the content of a map file."""
        if not isinstance(data, (bytes, bytearray, memoryview)):
            raise WrongType(f"data must be bytes, not {check.describe(data)}")
        return Map(_native.Map.from_bytes(bytes(data)))

    def _draw(self, grid: str | None, inverse: bool, title: str) -> _native.Picture:
        return self._native.picture(grid, inverse, title)

    def __repr__(self) -> str:
        return f"<koebe.Map of {self.region._summary()}, error estimate {self.error_estimate:.1e}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Map.from_bytes, (self.to_bytes(),)


def solve(
    region: RegionLike,
    tol: float = TOLERANCE,
    *,
    alpha: Point | None = None,
    to_one: Point | None = None,
    **options: Unpack[Options],
) -> Map:
    """The circular map of a region.

    tol: the error allowed in centres, radii and values, relative to the size of the image. If it cannot be met,
        `ToleranceNotMet` gives the cause and the best map.
    alpha: the point that goes to 0, in place of the region's own.
    to_one: a point of the outer curve that is to go to 1, in place of ω′(alpha) > 0.
    options: `backend`, `threads`, `progress` and the other `Options`.
    """
    region = as_region(region)
    found = map_of(region if alpha is None else region.with_alpha(alpha), to_one, tol, options)
    if found.alpha_was_moved:
        warn(f"alpha was moved to {found.alpha:.6g}; from the point farthest from the boundary, the map crowded")
    if (point := found.crowding) is not None:
        warn(f"the map crowds near {point:.6g}: its values hold there, but the inverse is NaN")
    if holes := found.unresolved_holes:
        others = f", like {len(holes) - 1} more," if holes[1:] else ""
        advice = "tighten tol" + ("" if found.alpha is None else ", or give an alpha nearer to it")
        fault = "is smaller than the map's error, so no digit of its radius is assured"
        warn(f"the circle of hole {holes[0]}{others} {fault}; {advice}")
    return found


def load(path: FileName) -> Map:
    """The map in a file from `Map.save` or from `koebe solve -o`."""
    return Map(_native.Map.load(check.file_name(path)))


def map_of(region: Region, to_one: Point | None, tol: float, options: Options) -> Map:
    """`solve` without its warnings."""
    with solving(tol, options) as settings:
        native, failure = _native.Map.solve(region._native, check.optional_point("to_one", to_one), settings)
        found = Map(native)
        found._limits = limits(options)
        if failure is not None:
            failure.map = found
            raise failure
    return found
