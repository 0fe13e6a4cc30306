"""Exceptions, warnings and the log."""

from __future__ import annotations

import inspect
import logging
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

LOGGER = logging.getLogger("koebe")


class KoebeWarning(UserWarning):
    """Something was assumed, repaired or left out."""


class WrongType(TypeError, ValueError):
    """An argument of the wrong kind. It is a ValueError too, as all bad input is."""


class RegionError(ValueError):
    """The curves do not bound a region.

    `kind` is a word such as "touching" or "self_crossing", `curves` are those at fault, and `place` is where.
    """

    def __init__(
        self, message: str, kind: str = "", curves: Sequence[int | None] = (), place: complex | None = None
    ) -> None:
        super().__init__(message)
        self.kind = kind
        self.curves = tuple(curves)
        self.place = place


class ReadError(ValueError):
    """A file's content cannot be understood. `file` and `line` say where, if that is known."""

    def __init__(self, message: str, file: Path | None = None, line: int | None = None) -> None:
        super().__init__(message)
        self.file = file
        self.line = line


class DeviceError(RuntimeError):
    """The GPU that was asked for is missing, or has failed."""


class ToleranceNotMet(RuntimeError):
    """A result did not reach the tolerance.

    From `solve` and `measure`, `cause` is "crowding", "cusp", "narrow_gap", "long_channel", "node_limit",
    "sweep_limit", "iteration_limit", "rounding" or "stalled", and `curves` and `place` say where, if it is local. From
    other functions it is "not_converged", and the message tells more. `map` is the best `Map` that was found, or None,
    and `residual` is the error that was left.
    """

    def __init__(
        self,
        message: str,
        cause: str = "not_converged",
        map: Any = None,
        residual: float | None = None,
        curves: Sequence[int | None] = (),
        place: complex | None = None,
    ) -> None:
        super().__init__(message)
        self.cause = cause
        self.map = map
        self.residual = residual
        self.curves = tuple(curves)
        self.place = place


def warn(message: str) -> None:
    """Warns at the line that called the package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, KoebeWarning, stacklevel=level)
