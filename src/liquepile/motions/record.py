"""An evenly sampled history of ground acceleration."""

import hashlib
import math
import struct
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from liquepile.errors import InputError

Array = NDArray[np.float64]

# The strongest shaking ever recorded is about 4 g. Anything above this is a mistaken unit or scale.
MAX_ACCELERATION = 50.0
MIN_STEP, MAX_STEP = 1e-5, 0.1
MAX_POINTS = 1_000_000
OTHERS = ("across", "vertical")  # the components beside the main one, in a record and in a motion


@dataclass(frozen=True, eq=False)
class Record:
    """Acceleration (m/s2) at a step of `dt` (s), from time zero. Records with the same numbers are equal."""

    acceleration: Array
    dt: float
    name: str = ""
    across: "Record | None" = None
    """The other horizontal component, with the same step and length."""
    vertical: "Record | None" = None
    """The vertical component, positive up, with the same step and length."""

    def __post_init__(self) -> None:
        values = np.array(self.acceleration, dtype=np.float64)
        label = self.name or "The record"
        if values.ndim != 1 or values.size < 2:
            raise InputError(f"{label} needs one series of at least two accelerations.")
        if not np.isfinite(values).all():
            raise InputError(f"{label} holds a value that is not a finite number.")
        if not 0 < self.dt < math.inf:
            raise InputError(f"{label} needs a positive time step, not {self.dt}.")
        if any((each.dt, each.acceleration.size) != (self.dt, values.size) for each in self.others.values()):
            raise InputError(f"{label} and its other component need the same time step and length.")
        # Records are cached and shared between cases.
        values.flags.writeable = False
        object.__setattr__(self, "acceleration", values)
        object.__setattr__(self, "dt", float(self.dt))

    @property
    def duration(self) -> float:
        """Time from the first sample to the last (s)."""
        return (self.acceleration.size - 1) * self.dt

    @property
    def time(self) -> Array:
        """Time of each sample (s)."""
        return np.arange(self.acceleration.size, dtype=np.float64) * self.dt

    @property
    def components(self) -> "tuple[Record, ...]":
        """The horizontals: this record, and the other one if it has it."""
        return (self, self.across) if self.across else (self,)

    @property
    def others(self) -> "dict[str, Record]":
        """The components that it has beside the main one, by their keys."""
        return {key: each for key in OTHERS if (each := getattr(self, key))}

    def mapped(self, change: Callable[[str, Array], Array]) -> "Record":
        """With the samples of each component changed. `change` also gets its key, which is "" for the main one."""
        others = {
            key: Record(change(key, each.acceleration), self.dt, each.name)
            for key, each in self.others.items()
        }
        return Record(change("", self.acceleration), self.dt, self.name, **others)

    @cached_property
    def digest(self) -> str:
        """A hash of the step and the samples. The name and the other components are no part of it."""
        content = struct.pack("<d", self.dt) + self.acceleration.astype("<f8").tobytes()
        return hashlib.sha256(content).hexdigest()[:32]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Record) and (self.digest, self.others) == (other.digest, other.others)

    def __hash__(self) -> int:
        return hash(self.digest)

    def __reduce__(self) -> tuple[type["Record"], tuple[object, ...]]:
        # Through the constructor, so that a worker's copy is read-only too and needs no second compilation.
        return Record, (self.acceleration, self.dt, self.name, self.across, self.vertical)
