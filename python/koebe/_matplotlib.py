"""A picture's outlines as matplotlib's artists."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from ._arguments import Complexes, describe
from ._errors import WrongType

# The class, the colours of the fill and of the stroke, the stroke's width in pixels, the lines, and the circles.
Layer = tuple[str, list[str], float, list[Complexes], list[tuple[complex, float]]]
# The caption, the lower left and upper right corners, and the layers.
Sheet = tuple[str, list[complex], list[Layer]]

POINTS_A_PIXEL = 0.6
PANEL_INCHES = 5.0


def plot(sheets: list[Sheet], ax: Axes | Sequence[Axes] | None, main: int) -> Axes:
    """Draws all sheets on as many axes, or the `main` one on axes that come alone. Returns that sheet's axes."""
    if isinstance(ax, Axes):
        return draw(sheets[main], ax)
    if ax is None:
        from matplotlib import pyplot

        size = (PANEL_INCHES * len(sheets), PANEL_INCHES)
        ax = list(pyplot.subplots(1, len(sheets), figsize=size, squeeze=False, layout="constrained")[1][0])
    if not np.iterable(ax) or len(ax) != len(sheets) or not all(isinstance(axes, Axes) for axes in ax):
        raise WrongType(f"ax must be matplotlib's axes, or a list of {len(sheets)}, not {describe(ax)}")
    return [draw(sheet, axes) for sheet, axes in zip(sheets, ax, strict=True)][main]


def draw(sheet: Sheet, ax: Axes) -> Axes:
    """Draws one sheet."""
    caption, (low, high), layers = sheet
    for name, (fill, stroke), width, lines, circles in layers:
        paths = [polyline(line) for line in lines if len(line) > 1]
        paths += [Path.circle((center.real, center.imag), radius) for center, radius in circles]
        if paths:
            path, style = Path.make_compound_path(*paths), {"joinstyle": "round", "capstyle": "round", "gid": name}
            ax.add_artist(PathPatch(path, facecolor=fill, edgecolor=stroke, linewidth=width * POINTS_A_PIXEL, **style))
    ax.update_datalim([(low.real, low.imag), (high.real, high.imag)])
    ax.set(xlim=(low.real, high.real), ylim=(low.imag, high.imag), aspect="equal", title=ax.get_title() or caption)
    return ax


def polyline(line: Complexes) -> Path:
    """The path through some points."""
    return Path(np.column_stack([line.real, line.imag]), closed=bool(line[0] == line[-1]))
