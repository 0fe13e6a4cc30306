"""The library's pictures: as files, in notebooks, and on matplotlib's axes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, TypeAlias

from . import _native
from ._arguments import FileName, file_name, text
from ._forking import NO_FORK

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Grid: TypeAlias = Literal["rectangular", "polar"]


class Picture:
    """A finished drawing, from the `picture` method of a region, a map, a flow or a harmonic function."""

    def __init__(self, native: _native.Picture) -> None:
        self._native = native

    def save(self, path: FileName) -> None:
        """Writes an SVG or a PNG file, as the extension says."""
        self._native.save(file_name(path))

    def to_svg(self) -> str:
        """The text of an SVG file."""
        return self._native.to_svg()

    def to_png(self) -> bytes:
        """The bytes of a PNG file."""
        return self._native.to_png()

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def __repr__(self) -> str:
        return "<koebe.Picture; see save, to_svg and to_png>"

    def _plot(self, ax: Axes | Sequence[Axes] | None, main: int) -> Axes:
        sheets = self._native.sheets()
        # matplotlib goes on importing modules as it draws.
        with NO_FORK:
            try:
                from ._matplotlib import plot
            except ImportError as error:
                advice = "plot needs matplotlib: pip install 'koebe[plot]'. picture().save(path) does without"
                raise ImportError(advice) from error
            return plot(sheets, ax, main)


class Drawn(ABC):
    """What has a picture of one panel."""

    @abstractmethod
    def _draw(self, title: str) -> _native.Picture: ...

    def picture(self, *, title: str = "") -> Picture:
        """A drawing to save or to show, which needs no other package."""
        return Picture(self._draw(text("title", title)))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws on matplotlib's axes, or on a new figure, in the region's coordinates. Returns the axes."""
        return self.picture()._plot(ax, 0)

    def _repr_svg_(self) -> str:
        return self.picture().to_svg()


class DrawnMap(ABC):
    """What has a picture of a region and its image."""

    @abstractmethod
    def _draw(self, grid: str | None, inverse: bool, title: str) -> _native.Picture: ...

    def picture(self, *, grid: Grid | None = None, inverse: bool = False, title: str = "") -> Picture:
        """The region and its image, with a grid that is carried forward or, if `inverse`, back."""
        return Picture(self._draw(None if grid is None else text("grid", grid), bool(inverse), text("title", title)))

    def plot(self, ax: Axes | Sequence[Axes] | None = None, *, grid: Grid | None = None, inverse: bool = False) -> Axes:
        """Draws `picture` with matplotlib, on a pair of axes or on a new figure.

        Axes that come alone get the side that the grid is carried to. The axes of that side are returned.
        """
        return self.picture(grid=grid, inverse=inverse)._plot(ax, 0 if inverse else 1)

    def _repr_svg_(self) -> str:
        return self.picture().to_svg()
