"""Time, the input motion and the energy balance of a dynamic run.

Motion is measured from the input (the outcrop, or the base for a within motion), which acts as a body force.
A frame is a few steps: pore pressure and the records are updated once in each.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from liquepile.kernels.jit import inline

RUNNING, UNSTABLE, COLLAPSED = 0, 1, 2

# In kJ. `supplied` and `absorbed` run from the start; the others are of the latest step.
BALANCE = np.dtype(
    [(name, "f8") for name in ("supplied", "absorbed", "latest", "kinetic", "largest", "drift")]
)


class Clock(NamedTuple):
    """The steps of a run, and its input."""

    dt: float
    steps: int  # in a frame
    frames: int
    lead: float  # the soil's viscous time over dt
    acceleration: NDArray[np.float64]  # (directions, samples), m/s2
    samples: float  # of it in one step
    vertical: NDArray[np.float64]  # upward; empty if there is none


@inline
def sampled(history: NDArray[np.float64], position: float) -> float:
    """Interpolated linearly; zero after its end."""
    i = int(position)
    if i + 1 >= len(history):
        return 0.0
    return float(history[i] + (position - i) * (history[i + 1] - history[i]))


@inline
def input_acceleration(clock: Clock, step: int, direction: int = 0) -> float:
    """A horizontal component at a step."""
    return sampled(clock.acceleration[direction], step * clock.samples)


@inline
def supply(balance: Any, work: float) -> None:
    """Add the work of the forces at this step, half of which falls after it."""
    balance.supplied += work
    balance.latest = work


@inline
def audit(balance: Any) -> bool:
    """Update the largest drift of the balance, and say whether the run is still finite."""
    supplied = balance.supplied - 0.5 * balance.latest
    drift = abs(supplied - balance.absorbed - balance.kinetic)
    balance.largest = max(balance.largest, abs(supplied))
    if not drift < 1e30:
        balance.drift = np.inf
        return False
    balance.drift = max(balance.drift, drift)
    return True
