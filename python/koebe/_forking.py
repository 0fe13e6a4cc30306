"""What keeps a forked process from waiting for a lock that another thread of its parent held.

An import holds such a lock. So whatever a call needs is imported with the package, but for matplotlib.
"""

import functools
import os
import sys
import threading
from contextlib import nullcontext
from typing import TYPE_CHECKING

# NumPy would import this on first use, and uses it itself.
import numpy.ma  # noqa: F401

__all__ = ["NO_FORK", "cached_property"]

NO_FORK = threading.RLock()
"""A fork waits until no other thread holds this."""

if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=NO_FORK.acquire, after_in_parent=NO_FORK.release, after_in_child=NO_FORK.release)

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property
else:

    class cached_property(functools.cached_property):
        """The standard one without its lock, which all instances of a class share until Python 3.12."""

        lock = property(lambda self: nullcontext(), lambda self, lock: None)
