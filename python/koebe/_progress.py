"""How far a solve has come."""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass, field

BAR_CELLS = 20
# Seconds between two drawings of the bar.
REDRAW_INTERVAL = 0.1


@dataclass(frozen=True)
class Progress:
    """The state of a running solve, as a `progress` function sees it. As a string it is one short line."""

    sweeps: int
    """The sweeps finished so far."""
    nodes: int
    """The nodes on all curves; 0 until they are placed."""
    step: float | None
    """How far the last sweep moved a node, relative to the size of the image."""
    seconds: float
    """The time since the solve began."""
    _line: str = field(repr=False)

    def __str__(self) -> str:
        return self._line


class Bar:
    """A line on standard error that fills as the steps gain digits."""

    def __init__(self, tol: float) -> None:
        self._tol = tol
        self._share = 0.0
        self._last: Progress | None = None
        self._drawn_at = -math.inf
        self._width = 0

    def __call__(self, progress: Progress) -> None:
        self._last = progress
        if progress.step and 0 < self._tol < 1 and 0 < progress.step < 1:
            self._share = max(self._share, min(math.log(progress.step) / math.log(self._tol), 1.0))
        if progress.seconds - self._drawn_at >= REDRAW_INTERVAL:
            self._drawn_at = progress.seconds
            self._draw("")

    def close(self, is_done: bool) -> None:
        """Leaves the last state, and ends the line."""
        self._share = 1.0 if is_done else self._share
        self._draw("\n")

    def _draw(self, end: str) -> None:
        line = f"koebe [{'#' * round(self._share * BAR_CELLS):<{BAR_CELLS}}] {self._last or ''}"
        self._width = max(self._width, len(line))
        if sys.stderr is not None:
            print("\r" + line.ljust(self._width), end=end, file=sys.stderr, flush=True)
