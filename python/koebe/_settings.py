"""The keyword arguments that all solves share."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Literal, TypedDict, cast

from ._arguments import describe, optional_count, real, text
from ._errors import WrongType
from ._native import Settings
from ._progress import Bar, Progress

TOLERANCE = 1e-10
# Far above any machine's cores; more would only exhaust the system.
MAX_THREADS = 4096


class DeviceOptions(TypedDict, total=False):
    """Where work is done; see `Options`."""

    backend: Literal["auto", "cpu", "gpu"]
    adapter: str | int | None
    threads: int | None


class Options(DeviceOptions, total=False):
    """The keyword arguments that every function with a `tol` also takes.

    backend: "auto" (the default), "cpu" or "gpu".
    adapter: a GPU among `devices()`, by its index or a part of its name.
    threads: how many; by default one for each core. The result is the same for any number.
    progress: True for a bar on standard error, or a function that is given a `Progress` about ten times a second. An
        exception from it ends the solve.
    nodes: a fixed number of nodes on each curve. The error is then estimated, but not enforced; for the estimate of a
        capacity or another bare number, use `measure`.
    method: "fast" (the default), or "classic" for Koebe's iteration as in Nasser's paper.
    max_nodes, max_sweeps: when to give up.
    """

    progress: bool | Callable[[Progress], object] | None
    nodes: int | None
    method: Literal["fast", "classic"]
    max_nodes: int | None
    max_sweeps: int | None


def check_keys(options: DeviceOptions, kind: Any) -> None:
    """Refuses a keyword that the `kind` of options lacks."""
    for key in options.keys() - kind.__optional_keys__:
        known = ", ".join(sorted(kind.__optional_keys__))
        raise TypeError(f"unexpected keyword argument {key!r}; those for the solver are {known}")


def thread_count(options: DeviceOptions) -> int | None:
    """The `threads` option."""
    return optional_count("threads", options.get("threads"), 1, MAX_THREADS)


def limits(options: Options) -> Options:
    """The options that a map keeps for the work that is done with it."""
    return cast(Options, {key: options.get(key) for key in ("threads", "max_nodes")})


def lasting(options: Options) -> Options:
    """The options that still hold when a result is solved again, perhaps on another machine."""
    passing = {*DeviceOptions.__optional_keys__, "progress"}
    return cast(Options, {key: value for key, value in options.items() if key not in passing})


@contextmanager
def solving(tol: float, options: Options) -> Iterator[Settings]:
    """The settings of one solve, for as long as it runs."""
    check_keys(options, Options)
    tol, progress, adapter = real("tol", tol), options.get("progress"), options.get("adapter")
    if not (callable(progress) or progress is None or isinstance(progress, int)):
        raise WrongType(f"progress must be True, False or a function, not {describe(progress)}")
    bar = Bar(tol) if progress and not callable(progress) else None
    listener = progress if callable(progress) else bar
    settings = Settings(
        tol=tol,
        nodes=optional_count("nodes", options.get("nodes")),
        method=text("method", options.get("method", "fast")),
        max_nodes=optional_count("max_nodes", options.get("max_nodes")),
        max_sweeps=optional_count("max_sweeps", options.get("max_sweeps")),
        backend=text("backend", options.get("backend", "auto")),
        adapter=None if adapter is None else text("adapter", str(adapter)),
        threads=thread_count(options),
        listener=None if listener is None else lambda *state: listener(Progress(*state)),
    )
    is_done = False
    try:
        yield settings
        is_done = True
    finally:
        if bar is not None:
            bar.close(is_done)
