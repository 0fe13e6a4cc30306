"""Conformal maps from planar regions with holes onto regions bounded by circles.

>>> import koebe
>>> m = koebe.solve(koebe.Region(holes=[koebe.Curve.ellipse(0, (3, 1))]))
>>> round(float(m.radii[0]), 9)
2.0

Points are complex numbers. Holes are counted from 0, and where a curve is named, None is the outer one.
"""

from ._canonical import CanonicalMap, Slit, canonical
from ._curves import Curve, Piece
from ._errors import DeviceError, KoebeWarning, ReadError, RegionError, ToleranceNotMet
from ._flows import Flow, flow
from ._invariants import (
    Invariants,
    capacitance_matrix,
    capacity,
    conformal_radius,
    logarithmic_capacity,
    measure,
    modulus,
)
from ._maps import Map, load, solve
from ._native import __version__
from ._pictures import Picture
from ._potentials import GreensFunction, Harmonic, dirichlet, greens_function, harmonic_measure
from ._prime import PrimeFunction
from ._progress import Progress
from ._regions import Region, read, read_points
from ._reports import Device, DeviceUsage, Report, Sweep, devices
from ._settings import Options

__all__ = [
    "CanonicalMap",
    "Curve",
    "Device",
    "DeviceError",
    "DeviceUsage",
    "Flow",
    "GreensFunction",
    "Harmonic",
    "Invariants",
    "KoebeWarning",
    "Map",
    "Options",
    "Picture",
    "Piece",
    "PrimeFunction",
    "Progress",
    "ReadError",
    "Region",
    "RegionError",
    "Report",
    "Slit",
    "Sweep",
    "ToleranceNotMet",
    "__version__",
    "canonical",
    "capacitance_matrix",
    "capacity",
    "conformal_radius",
    "devices",
    "dirichlet",
    "flow",
    "greens_function",
    "harmonic_measure",
    "load",
    "logarithmic_capacity",
    "measure",
    "modulus",
    "read",
    "read_points",
    "solve",
]

# Tracebacks, help and pickles then name the package, and none of its private modules.
for _name in set(__all__) - {"__version__"}:
    globals()[_name].__module__ = __name__
