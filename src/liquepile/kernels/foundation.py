"""Piles, their soil springs, the cap and the tank in time. Every dynamic model drives this same code.

The ground is given as velocities at levels, for each pile. Arrays are flat, with one row of `stride` piles
after another: 1 when identical piles are solved once, otherwise whole tiles. `lane` is a zero of the
matching width.

Steps are central differences with the mass M + (dt^2 / 4) K, where K is the elastic bending stiffness.
That is stable for any node spacing and stays second order, for one banded solve with fixed factors.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from liquepile.kernels.beam import Floats
from liquepile.kernels.clock import COLLAPSED, RUNNING, UNSTABLE, Clock, audit, supply
from liquepile.kernels.functions import clip
from liquepile.kernels.jit import inline
from liquepile.kernels.lanes import (
    WIDTH,
    Lanes,
    Singles,
    absolute,
    load,
    load_like,
    maximum,
    size,
    store,
    total,
    wide,
)
from liquepile.kernels.springs import Springs, between, segment_forces, soften_springs, stretch_springs

_STEEPEST = 0.5  # slope at which a pile has buckled, even if the cap has not moved

CAP = np.dtype(
    [
        (name, "f8")
        for name in (
            *("mass", "mass_moment", "inertia", "rocking", "collapse"),  # about the pile heads
            *("linked_mass", "linked_moment", "linked_inertia"),  # of the ground, condensed onto the cap
            *("sway_by_force", "sway_by_moment", "rotation_by_moment"),  # the inverse of the stepping mass
            *(
                "sway",
                "rotation",
                "sway_rate",
                "rotation_rate",
                "force",
                "moment",
                "tip_ground",
                "ground_work",
            ),
            *("peak_sway", "least_rotation", "most_rotation"),
        )
    ]
)
TANK = np.dtype(
    [
        (name, "f8")
        for name in (
            *("mass", "height", "stiffness", "dashpot", "yield_stretch", "hardening"),
            *("velocity", "stretch", "slip", "force", "peak_force"),
        )
    ]
)
HISTORIES = ("cap_displacement", "tank_acceleration", "cap_rotation", "tip_displacement")


class Piles(NamedTuple):
    """The beams. Arrays marked * start with a spare row, and all end with one."""

    stride: int
    nodes: int
    total: float  # of real piles
    images: Singles  # how many real piles each entry stands for
    inverse_spacing: Singles
    inverse_length: Singles
    mass: Singles
    inertia: Singles  # the mass, with what the springs need for a stable step
    stiffness: Singles  # of the section's parallel springs
    yield_curvature: Singles
    axial_force: float
    factors: Singles  # (nodes + 1, 3), from `beam.eliminate`
    velocity: Singles
    displacement: Singles
    turn: Singles  # * this step's change of slope
    slope: Singles
    elastic: (
        Singles  # (springs, entries): the elastic curvature of each section spring; the last is the total
    )
    skeleton_moment: Singles
    moment: Singles  # with viscosity
    shear: Singles  # *
    force: Singles  # then the change of velocity
    peak_curvature: Singles
    peak_moment: Singles
    hinge: Singles  # (offsets, entries), as in `beam`
    elastic_limit: float
    plastic: Singles  # curvature past that limit, after offsets // 2 spare rows
    peak_hinged: Singles
    mean_shear: Singles  # over this frame, since a hinge that yields rings from step to step
    peak_shear: Singles
    shape: Singles  # the displacements when the cap's was largest


class Foundation(NamedTuple):
    """All that stands in the ground and on it."""

    piles: Piles
    springs: Springs
    cap: NDArray[Any]
    tanks: NDArray[Any]
    balance: NDArray[Any]
    histories: Floats  # (frames, HISTORIES)
    head_histories: Singles  # (frames, 2, stride): curvature and moment at each head


@inline
def _stride(piles: Piles, lane: Lanes) -> int:
    """A constant for a single pile, which simplifies its loops."""
    return 1 if size(lane) == 1 else piles.stride


@inline
def _bend_piles(foundation: Foundation, clock: Clock, shaking: float) -> None:
    piles = foundation.piles
    stride, entries = piles.stride, piles.stride * piles.nodes
    for pile in range(stride):
        piles.turn[pile] = -foundation.cap[0].rotation_rate * clock.dt
    for at in range(0, entries, WIDTH):
        velocity = load(piles.velocity, at)
        store(piles.displacement, at, load(piles.displacement, at) + velocity * clock.dt)
        turn = (load(piles.velocity, at + stride) - velocity) * load(piles.inverse_spacing, at) * clock.dt
        store(piles.turn, at + stride, turn)
    work = wide(0.0)
    for at in range(0, entries, WIDTH):
        turn = load(piles.turn, at + stride)
        kink = turn - load(piles.turn, at)
        increment, moment, curvature = kink * load(piles.inverse_length, at), wide(0.0), wide(0.0)
        for i in range(len(piles.stiffness)):
            slot = i * piles.elastic.shape[1] + at
            curvature = clip(load(piles.elastic, slot) + increment, wide(piles.yield_curvature[i]))
            store(piles.elastic, slot, curvature)
            moment += piles.stiffness[i] * curvature
        viscous = clock.lead * (moment - load(piles.skeleton_moment, at))
        store(piles.skeleton_moment, at, moment)
        moment += viscous
        before = load(piles.slope, at)
        store(piles.slope, at, before + turn)
        shortening = (before + before + turn) * turn / maximum(load(piles.inverse_spacing, at), 1e-6)
        both = (moment + load(piles.moment, at)) * kink - piles.axial_force * shortening
        work += both * load(piles.images, at)
        store(piles.moment, at, moment)
        store(piles.peak_curvature, at, maximum(load(piles.peak_curvature, at), absolute(curvature)))
        store(piles.peak_moment, at, maximum(load(piles.peak_moment, at), absolute(moment)))
    foundation.balance[0].absorbed += 0.5 * total(work)
    for at in range(0, entries, WIDTH):
        shear = (load(piles.moment, at) - load(piles.moment, at + stride)) * load(piles.inverse_spacing, at)
        store(piles.mean_shear, at, load(piles.mean_shear, at) + shear * (1 / clock.steps))
        store(piles.shear, at + stride, shear - piles.axial_force * load(piles.slope, at))
    for at in range(0, entries, WIDTH):
        store(
            piles.force,
            at,
            load(piles.shear, at + stride) - load(piles.shear, at) - load(piles.mass, at) * shaking,
        )


@inline
def _load_cap(foundation: Foundation, clock: Clock, shaking: float) -> None:
    cap, balance = foundation.cap[0], foundation.balance[0]
    turn = cap.rotation_rate * clock.dt
    balance.absorbed += cap.rocking * (cap.rotation + 0.5 * turn) * turn
    cap.sway += cap.sway_rate * clock.dt
    cap.rotation += turn
    cap.force = -cap.mass * shaking
    cap.moment = -cap.mass_moment * shaking - cap.rocking * cap.rotation
    for i in range(len(foundation.tanks)):
        tank = foundation.tanks[i]
        rate = tank.velocity - cap.sway_rate - tank.height * cap.rotation_rate
        tank.stretch += rate * clock.dt
        tank.slip = min(max(tank.slip, tank.stretch - tank.yield_stretch), tank.stretch + tank.yield_stretch)
        force = tank.stiffness * (tank.stretch - (1 - tank.hardening) * tank.slip) + tank.dashpot * rate
        balance.absorbed += 0.5 * (force + tank.force) * rate * clock.dt
        tank.force, tank.peak_force = force, max(tank.peak_force, abs(force))
        cap.force += force
        cap.moment += force * tank.height


@inline
def strain_foundation(
    foundation: Foundation, clock: Clock, ground: Singles, shaking: float, lane: Lanes
) -> None:
    """Bring all forces to this step, and condense the piles' onto the cap."""
    piles, springs, cap = foundation.piles, foundation.springs, foundation.cap[0]
    absorbed, supplied = stretch_springs(springs, clock, piles.velocity, cap.rotation_rate, ground, lane)
    foundation.balance[0].absorbed += absorbed
    foundation.balance[0].supplied += supplied
    cap.ground_work += supplied
    _bend_piles(foundation, clock, shaking)
    _load_cap(foundation, clock, shaking)
    stride, factors = _stride(piles, lane), piles.factors
    for pile in range(0, stride, size(lane)):
        moment = -load_like(piles.moment, pile, lane)
        for row in range(springs.faces):
            moment -= springs.arm[row * stride] * load_like(springs.force, row * stride + pile, lane)
        # The condensed force on this node, and what the nodes below pass to the next one up.
        near, far = load_like(piles.force, (piles.nodes - 1) * stride + pile, lane), lane
        for node in range(piles.nodes - 1, 0, -1):
            upper, lower = segment_forces(springs, node - 1, pile, lane)
            near -= lower
            store(piles.force, node * stride + pile, near)
            above = load_like(piles.force, (node - 1) * stride + pile, lane) - upper + far
            own_row = np.uint32(node + 1)  # unsigned, so that it needs no check for a negative index
            near, far = above - factors[own_row, 1] * near, -factors[own_row, 2] * near
        images = load_like(piles.images, pile, lane)
        cap.force += total(images * near)
        cap.moment += total(images * (moment + far))
        tip = between(ground, springs.tip_level * stride + pile, stride, springs.tip_share, lane)
        cap.tip_ground += total(images * tip) * clock.dt / piles.total


@inline
def move_foundation(
    foundation: Foundation, clock: Clock, shaking: float, force: float, moment: float, lane: Lanes
) -> tuple[float, float]:
    """Advance the velocities, with the ground's own `force` and `moment` on the cap.

    Returns the cap's acceleration in sway and in rotation.
    """
    piles, cap, dt = foundation.piles, foundation.cap[0], clock.dt
    sway = cap.sway_by_force * (cap.force + force) + cap.sway_by_moment * (cap.moment + moment)
    rotation = cap.sway_by_moment * (cap.force + force) + cap.rotation_by_moment * (cap.moment + moment)
    force -= cap.linked_mass * sway + cap.linked_moment * rotation
    moment -= cap.linked_moment * sway + cap.linked_inertia * rotation
    stride, factors = _stride(piles, lane), piles.factors
    for pile in range(0, stride, size(lane)):
        near, far = lane + sway, lane + rotation
        store(piles.force, pile, near)
        for node in range(1, piles.nodes):
            own_row = np.uint32(node + 1)
            own = (
                factors[own_row, 0] * load_like(piles.force, node * stride + pile, lane)
                - factors[own_row, 2] * far
            )
            near, far = own - factors[own_row, 1] * near, near
            store(piles.force, node * stride + pile, near)
    momentum, twice_kinetic = wide(0.0), wide(0.0)
    for at in range(0, stride * piles.nodes, WIDTH):
        before, change = load(piles.velocity, at), load(piles.force, at) * dt
        store(piles.velocity, at, before + change)
        now = before + 0.5 * change
        moving = load(piles.images, at) * now
        momentum += load(piles.mass, at) * moving
        twice_kinetic += load(piles.inertia, at) * moving * now
    v, w = cap.sway_rate + 0.5 * dt * sway, cap.rotation_rate + 0.5 * dt * rotation
    cap.sway_rate += dt * sway
    cap.rotation_rate += dt * rotation
    for pile in range(stride):
        piles.velocity[pile] = cap.sway_rate  # so that rounding never parts the heads from the cap
    impulse = total(momentum) + cap.mass * v + cap.mass_moment * w
    kinetic = total(twice_kinetic) + cap.mass * v * v + 2 * cap.mass_moment * v * w + cap.inertia * w * w
    for i in range(len(foundation.tanks)):
        tank = foundation.tanks[i]
        change = -dt * (tank.force / tank.mass + shaking)
        now = tank.velocity + 0.5 * change
        tank.velocity += change
        impulse += tank.mass * now
        kinetic += tank.mass * now * now
    cap.ground_work += dt * (force * v + moment * w)
    supply(foundation.balance[0], dt * (force * v + moment * w - shaking * impulse))
    foundation.balance[0].kinetic = 0.5 * kinetic
    return sway, rotation


@inline
def _hinge(piles: Piles) -> None:
    """Keep the peak of the elastic curvature plus the mean plastic one over the hinge length."""
    entries, total_row = piles.stride * piles.nodes, (len(piles.stiffness) - 1) * piles.elastic.shape[1]
    spare = len(piles.hinge) // 2 * piles.stride
    for at in range(0, entries, WIDTH):
        curvature = load(piles.elastic, total_row + at)
        elastic = clip(curvature - load(piles.plastic, spare + at), wide(piles.elastic_limit))
        store(piles.plastic, spare + at, curvature - elastic)
    for at in range(0, entries, WIDTH):
        hinged = load(piles.elastic, total_row + at) - load(piles.plastic, spare + at)
        for k in range(len(piles.hinge)):
            hinged += load(piles.hinge, k * piles.hinge.shape[1] + at) * load(
                piles.plastic, at + k * piles.stride
            )
        store(piles.peak_hinged, at, maximum(load(piles.peak_hinged, at), absolute(hinged)))


@inline
def close_frame(foundation: Foundation, frame: int, contraction: Singles, lane: Lanes) -> int:
    """Soften the springs with the ground's `contraction`, keep the records, and return a status."""
    piles, springs, cap = foundation.piles, foundation.springs, foundation.cap[0]
    stride = piles.stride
    soften_springs(springs, contraction, lane)
    if len(piles.hinge):
        _hinge(piles)
    for pile in range(0, stride, size(lane)):
        curvature = load_like(piles.elastic, (len(piles.stiffness) - 1) * piles.elastic.shape[1] + pile, lane)
        store(foundation.head_histories, 2 * frame * stride + pile, curvature)
        store(foundation.head_histories, (2 * frame + 1) * stride + pile, load_like(piles.moment, pile, lane))
    kinked = wide(0.0)
    for at in range(0, stride * piles.nodes, WIDTH):
        kinked += maximum(absolute(load(piles.slope, at)) - _STEEPEST, 0.0) * load(piles.images, at)
        store(piles.peak_shear, at, maximum(load(piles.peak_shear, at), absolute(load(piles.mean_shear, at))))
        store(piles.mean_shear, at, wide(0.0))
    sway = cap.sway - cap.tip_ground
    if abs(sway) > abs(cap.peak_sway):
        cap.peak_sway = sway
        for at in range(0, stride * piles.nodes, WIDTH):
            store(piles.shape, at, load(piles.displacement, at) - cap.tip_ground)
    cap.least_rotation, cap.most_rotation = (
        min(cap.least_rotation, cap.rotation),
        max(cap.most_rotation, cap.rotation),
    )
    history = foundation.histories[frame]
    history[0], history[1], history[2] = (
        sway,
        -foundation.tanks[0].force / foundation.tanks[0].mass,
        cap.rotation,
    )
    history[3] = cap.tip_ground  # from the input
    if not audit(foundation.balance[0]):
        return UNSTABLE
    return COLLAPSED if abs(sway) > cap.collapse or total(kinked) > 0 else RUNNING
