"""The devices, and the work that a map took."""

from __future__ import annotations

from dataclasses import dataclass, field

from . import _native


@dataclass(frozen=True)
class Device:
    """A GPU adapter."""

    name: str
    is_software: bool
    """Whether it is a driver that runs on the CPU. `backend="auto"` leaves those alone."""
    accuracy: dict[str, float]
    """The measured error of a sum in each arithmetic that it has: "f32", "extended" and "f64"."""
    faults: list[str]
    """What its self-test found wrong."""


@dataclass(frozen=True)
class DeviceUsage:
    """What a GPU did."""

    backend: str
    """"gpu" if shaders computed any sum, and otherwise "cpu"."""
    adapter: str | None
    dropped: str | None
    """Why the CPU did work that was meant for the GPU, if it did: a job was too large, or the device failed."""
    calls: dict[str, int]
    """The sums in each arithmetic."""
    dispatches: int
    round_trips: int
    bytes_sent: int
    bytes_received: int
    work: int
    """The terms that shaders summed."""
    host_work: int
    """The terms that were left to the CPU."""
    work_in: dict[str, int] = field(default_factory=dict)
    """The terms that shaders summed in each arithmetic."""


@dataclass(frozen=True)
class Sweep:
    """One pass over the curves."""

    kind: str
    step: float
    """The farthest that it moved a node, relative to the size of the image."""
    seconds: float
    gmres_iterations: int
    device: DeviceUsage = field(repr=False)


@dataclass(frozen=True)
class Report:
    """The work behind a map."""

    sweeps: tuple[Sweep, ...]
    nodes: int
    seconds: float
    device: DeviceUsage
    """What a GPU did in the whole solve. A saved or pickled map does not keep this."""

    def __repr__(self) -> str:
        work = f"{len(self.sweeps)} sweeps, {self.nodes} nodes, {self.seconds:.3g} s"
        return f"<koebe.Report: {work} on the {self.device.backend.upper()}>"


def devices() -> list[Device]:
    """The GPU adapters of this machine. Each is opened and tested, which can take some seconds."""
    return [Device(*fields) for fields in _native.devices()]


def report_of(native: _native.Map) -> Report:
    """The report of the extension's map."""
    sweeps, nodes, seconds, device = native.report()
    sweeps_done = tuple(Sweep(kind, step, time, count, DeviceUsage(*used)) for kind, step, time, count, used in sweeps)
    return Report(sweeps_done, nodes, seconds, DeviceUsage(*device))
