"""The rigid cap and the tank on it, in time.

The cap's vectors have six entries: sway and rotation along the main direction, heave, the same two across it,
and twist. A model that shakes one way uses the first three. Rotation carries a point above the pile heads with
the sway, heave is downward, and twist turns x towards y.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from liquepile.kernels.beam import Floats
from liquepile.kernels.clock import Clock, input_acceleration, sampled
from liquepile.kernels.jit import inline

SWAY, ROTATION, HEAVE, TWIST = 0, 1, 2, 5
ACROSS, FREEDOMS = 3, 6  # the first is the step from one direction's entries to the other's

TANK = np.dtype(
    [
        (name, "f8")
        for name in (
            *("mass", "height", "stiffness", "dashpot", "yield_stretch", "hardening"),
            *("velocity", "rate", "stretch", "slip", "force"),
        )
    ]
)


class Cap(NamedTuple):
    """Matrices are about the centre of the pile heads."""

    mass: Floats
    linked: Floats  # mass of the ground, condensed onto the cap
    inverse: Floats  # of the stepping mass; 0 for what symmetry holds still
    stiffness: Floats  # of linear springs, one for each entry
    dashpot: Floats
    tanks: NDArray[Any]  # (modes, 2): each oscillator, along and across
    shaking: Floats  # the input acceleration at this step
    position: Floats
    rate: Floats
    acceleration: Floats
    force: Floats  # of all but the ground's bricks
    ground_force: Floats
    resistance: Floats  # of the springs that do not bend


@inline
def shift_cap(cap: Cap, clock: Clock, step: int, directions: int) -> float:
    """Move to this step, and start its forces. Returns the first half of the work that the cap's springs absorb."""
    cap.shaking[HEAVE] = -sampled(clock.vertical, step * clock.samples)
    for direction in range(directions):
        cap.shaking[ACROSS * direction] = input_acceleration(clock, step, direction)
    work = 0.0
    for i in range(ACROSS * directions):
        cap.position[i] += cap.rate[i] * clock.dt
        work += cap.resistance[i] * cap.rate[i]
        cap.resistance[i] = cap.stiffness[i] * cap.position[i] + cap.dashpot[i] * cap.rate[i]
    return 0.5 * work * clock.dt


@inline
def _strain_tank(cap: Cap, mode: int, dt: float, directions: int) -> float:
    """One yield surface serves both directions. Returns the work absorbed."""
    squared, work = 0.0, 0.0
    for direction in range(directions):
        tank, at = cap.tanks[mode, direction], ACROSS * direction
        tank.rate = tank.velocity - cap.rate[at + SWAY] - tank.height * cap.rate[at + ROTATION]
        tank.stretch += tank.rate * dt
        squared += (tank.stretch - tank.slip) ** 2
    limit = cap.tanks[mode, 0].yield_stretch
    slipping = 1 - limit / math.sqrt(squared) if squared > limit * limit else 0.0
    for direction in range(directions):
        tank, at = cap.tanks[mode, direction], ACROSS * direction
        tank.slip += slipping * (tank.stretch - tank.slip)
        force = tank.stiffness * (tank.stretch - (1 - tank.hardening) * tank.slip) + tank.dashpot * tank.rate
        work += 0.5 * (force + tank.force) * tank.rate * dt
        tank.force = force
        cap.force[at + SWAY] += force
        cap.force[at + ROTATION] += force * tank.height
    return work


@inline
def load_cap(cap: Cap, clock: Clock, directions: int) -> float:
    """Set the force of the inertia, the `resistance` and the tank. Returns the rest of the work absorbed."""
    work = 0.0
    for i in range(ACROSS * directions):
        force = -cap.resistance[i] - cap.mass[i, HEAVE] * cap.shaking[HEAVE]
        for direction in range(directions):
            force -= cap.mass[i, ACROSS * direction] * cap.shaking[ACROSS * direction]
        cap.force[i] = force
        work += 0.5 * cap.resistance[i] * cap.rate[i] * clock.dt
    for mode in range(len(cap.tanks)):
        work += _strain_tank(cap, mode, clock.dt, directions)
    return work


@inline
def accelerate_cap(cap: Cap, directions: int) -> None:
    """Solve for the accelerations, once all forces are condensed onto the cap."""
    for i in range(ACROSS * directions):
        acceleration = 0.0
        for j in range(ACROSS * directions):
            acceleration += cap.inverse[i, j] * (cap.force[j] + cap.ground_force[j])
        cap.acceleration[i] = acceleration


@inline
def move_cap(cap: Cap, dt: float, directions: int) -> tuple[float, float, float]:
    """Advance the velocities. Returns the power of the ground and of the shaking, and twice the kinetic energy."""
    ground, shaking, kinetic = 0.0, 0.0, 0.0
    for i in range(ACROSS * directions):
        now, momentum, force = cap.rate[i] + 0.5 * dt * cap.acceleration[i], 0.0, cap.ground_force[i]
        for j in range(ACROSS * directions):
            momentum += cap.mass[i, j] * (cap.rate[j] + 0.5 * dt * cap.acceleration[j])
            force -= cap.linked[i, j] * cap.acceleration[j]
        ground += force * now
        shaking -= momentum * cap.shaking[i]
        kinetic += momentum * now
    for i in range(ACROSS * directions):
        cap.rate[i] += dt * cap.acceleration[i]
    for mode in range(len(cap.tanks)):
        for direction in range(directions):
            tank, base = cap.tanks[mode, direction], cap.shaking[ACROSS * direction]
            change = -dt * (tank.force / tank.mass + base)
            now = tank.velocity + 0.5 * change
            tank.velocity += change
            shaking -= tank.mass * now * base
            kinetic += tank.mass * now * now
    return ground, shaking, kinetic
