"""The 3D model in time: the soil's nodes, and their coupling to the piles and the cap.

Each vertical line of nodes steps with a tridiagonal mass, which adds just enough inertia between neighbours
that thin layers and vertical P waves do not limit the step. It leaves rigid motion and, in ordinary layers,
shear waves untouched. Nodes under the cap, down to its base, move with it.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from liquepile.kernels.bricks import Bricks, layer_forces, load_vector, store_vector, strain_layer
from liquepile.kernels.clock import RUNNING, UNSTABLE, Clock, audit, input_acceleration, supply
from liquepile.kernels.foundation import Foundation, close_frame, move_foundation, strain_foundation
from liquepile.kernels.jit import kernel, piece
from liquepile.kernels.lanes import (
    WIDTH,
    Singles,
    dot,
    load,
    load_like,
    narrow,
    stack,
    store,
    total,
    unstack,
    wide,
)
from liquepile.kernels.springs import react
from liquepile.kernels.water import Water, seep


class Nodes(NamedTuple):
    """The soil's nodes. Masses are for a unit area of the plan."""

    images: float  # how many copies of the mesh make the whole ground
    area: Singles  # of each node of the plan
    mobility: Singles  # (3, plane): one over that area, or 0 where a boundary holds the component
    tied: Singles  # 1 for the nodes of the plan that lie under the cap
    offset: Singles  # from the axis that the cap rocks about
    height: Singles  # of each level that is tied, above the pile heads
    mass: Singles  # of each level
    inverse_pivot: Singles  # (levels, 3, WIDTH), eliminating from the base up
    # (levels + 1, 3, WIDTH): the share of a level's force that passes to the one above; last, minus the dashpots.
    carry: Singles
    velocity: Singles
    resistance: Singles
    condensed: Singles  # forces, and then accelerations
    pile_force: Singles  # (levels, plane)
    balance: NDArray[Any]


class Footprints(NamedTuple):
    """For each solved pile, the entries of a level that it acts on, with weights that add up to 1."""

    pile: NDArray[np.uint32]
    entry: NDArray[np.uint32]
    weight: Singles


class Coupling(NamedTuple):
    """Between the piles and the grid."""

    first: int  # of the levels that the piles span
    last: int
    nodes: Footprints
    cells: Footprints
    share: Singles  # of each pile, that stands in this mesh
    velocity: Singles  # (levels, stride): the ground's, at each pile
    force: Singles
    contraction: Singles


@kernel
def load_nodes(bricks: Bricks, nodes: Nodes, shaking: float, frame: int) -> tuple[float, float]:
    """Strain the bricks from the base up, condensing each level's forces as it is completed.

    Returns the force and the moment on the cap.
    """
    plane, base = bricks.plane, bricks.layers
    zero, force, moment = wide(0.0), wide(0.0), wide(0.0)
    nothing = stack((zero, zero, zero))
    for at in range(base * 3 * plane, (base + 1) * 3 * plane, WIDTH):
        store(nodes.resistance, at, zero)
        store(nodes.condensed, at + 3 * plane, load(nodes.velocity, at))  # the dashpots act as a level below
    for level in range(base, -1, -1):
        if level:
            strain_layer(bricks, level - 1, frame)
            for node in range(0, plane - WIDTH, WIDTH):
                at, (upper, lower) = level * 3 * plane + node, layer_forces(bricks, node)
                store_vector(nodes.resistance, at - 3 * plane, plane, upper)
                store_vector(nodes.resistance, at, plane, load_vector(nodes.resistance, at, plane) + lower)
        weight = stack((wide(nodes.mass[level] * shaking), zero, zero))
        carry = load_like(nodes.carry, (level + 1) * 3 * WIDTH, nothing)
        for node in range(0, plane - WIDTH, WIDTH):
            at = level * 3 * plane + node
            net = stack((load(nodes.pile_force, level * plane + node), zero, zero))
            net -= load_vector(nodes.resistance, at, plane)
            passed = carry * load_vector(nodes.condensed, at + 3 * plane, plane)
            condensed = net * load_vector(nodes.mobility, node, plane) + passed - weight
            if level < len(nodes.height):
                tied = load(nodes.tied, node)
                along, _, down = unstack(tied * (net + passed * load(nodes.area, node)))
                force += along
                moment += along * nodes.height[level] + down * load(nodes.offset, node)
                condensed *= 1.0 - tied
            store_vector(nodes.condensed, at, plane, condensed)
    return nodes.images * total(force), nodes.images * total(moment)


@piece
def move_nodes(bricks: Bricks, nodes: Nodes, clock: Clock, sway: float, rotation: float) -> tuple[float, ...]:
    """Advance the nodes from the surface down, given the cap's accelerations.

    Returns the momentum, the power lost at the base, the bricks' power, and twice the kinetic energy.
    """
    plane, dt = bricks.plane, clock.dt
    zero = momentum = radiated = absorbed = kinetic = wide(0.0)
    nothing = stack((zero, zero, zero))
    dashpot = -load_like(nodes.carry, (bricks.layers + 1) * 3 * WIDTH, nothing)
    for level in range(bricks.layers + 1):
        inverse_pivot = load_like(nodes.inverse_pivot, level * 3 * WIDTH, nothing)
        carry, above = load_like(nodes.carry, level * 3 * WIDTH, nothing), max(level - 1, 0) * 3 * plane
        level_mass = wide(nodes.mass[level])
        for node in range(0, plane - WIDTH, WIDTH):
            at, mass = level * 3 * plane + node, load(nodes.area, node) * level_mass
            acceleration = inverse_pivot * load_vector(nodes.condensed, at, plane)
            acceleration += carry * load_vector(nodes.condensed, above + node, plane)
            if level < len(nodes.height):
                tied, along = load(nodes.tied, node), wide(sway + rotation * nodes.height[level])
                acceleration += tied * (
                    stack((along, zero, load(nodes.offset, node) * rotation)) - acceleration
                )
                mass *= 1.0 - tied  # the cap carries it
            store_vector(nodes.condensed, at, plane, acceleration)
            change, before = acceleration * dt, load_vector(nodes.velocity, at, plane)
            store_vector(nodes.velocity, at, plane, before + change)
            move = before * dt + change * (dt + dt * clock.lead)
            store_vector(bricks.displacement, at, plane, load_vector(bricks.displacement, at, plane) + move)
            now = before + 0.5 * change
            momentum += mass * unstack(now)[0]
            kinetic += mass * dot(now, now)
            absorbed += dot(load_vector(nodes.resistance, at, plane), now)
            if level == bricks.layers:
                radiated += load(nodes.area, node) * dot(dashpot * now, now)
    return total(momentum), total(radiated), total(absorbed), total(kinetic)


@piece
def _sample(source: Singles, step: int, piles: Footprints, first: int, last: int, target: Singles) -> None:
    """Average a field at each pile, for the levels from `first` up to `last`, which lie `step` apart."""
    lane, stride = narrow(0.0), target.shape[1]
    for at in range(first * stride, last * stride, WIDTH):
        store(target, at, wide(0.0))
    for i in range(len(piles.entry)):
        weight, pile, entry = narrow(piles.weight[i]), piles.pile[i], piles.entry[i]
        for level in range(first, last):
            at = level * stride + pile
            store(
                target,
                at,
                load_like(target, at, lane) + weight * load_like(source, level * step + entry, lane),
            )


@piece
def _scatter(coupling: Coupling, pile_force: Singles) -> None:
    piles, plane, stride, lane = coupling.nodes, pile_force.shape[1], coupling.force.shape[1], narrow(0.0)
    for at in range(coupling.first * plane, (coupling.last + 1) * plane, WIDTH):
        store(pile_force, at, wide(0.0))
    for i in range(len(piles.entry)):
        pile, entry = piles.pile[i], piles.entry[i]
        weight = narrow(piles.weight[i] * coupling.share[pile])
        for level in range(coupling.first, coupling.last + 1):
            at, force = level * plane + entry, load_like(coupling.force, level * stride + pile, lane)
            store(pile_force, at, load_like(pile_force, at, lane) + weight * force)
    for at in range(coupling.first * stride, (coupling.last + 1) * stride, WIDTH):
        store(coupling.force, at, wide(0.0))


@kernel
def shake_continuum(
    bricks: Bricks,
    nodes: Nodes,
    water: Water,
    coupling: Coupling,
    foundation: Foundation,
    clock: Clock,
    first: int,
    last: int,
) -> int:
    """Run the frames from `first` up to `last`, and return a status."""
    lane, balance, cap = wide(0.0), nodes.balance[0], foundation.cap[0]
    top, tip = coupling.first, coupling.last
    for frame in range(first, last):
        for step in range(frame * clock.steps, (frame + 1) * clock.steps):
            shaking, cap.ground_work = input_acceleration(clock, step), 0.0
            _sample(nodes.velocity, 3 * bricks.plane, coupling.nodes, top, tip + 1, coupling.velocity)
            strain_foundation(foundation, clock, coupling.velocity, shaking, lane)
            react(foundation.springs, coupling.force)
            _scatter(coupling, nodes.pile_force)
            force, moment = load_nodes(bricks, nodes, shaking, frame if (step + 1) % clock.steps == 0 else -1)
            sway, rotation = move_foundation(foundation, clock, shaking, force, moment, lane)
            momentum, radiated, absorbed, kinetic = move_nodes(bricks, nodes, clock, sway, rotation)
            # The work on the foundation is as its own side counted it, so the balance checks the coupling.
            scale = nodes.images * clock.dt
            supply(balance, -scale * (shaking * momentum + radiated) - cap.ground_work)
            balance.absorbed += scale * absorbed
            balance.latest -= scale * absorbed
            balance.kinetic = 0.5 * nodes.images * kinetic
        seep(bricks.soil, water, frame, clock.dt * clock.steps)
        _sample(bricks.soil.contraction, bricks.tiles * WIDTH, coupling.cells, top, tip, coupling.contraction)
        status = close_frame(foundation, frame, coupling.contraction, lane)
        if not audit(balance):
            return UNSTABLE
        if status != RUNNING:
            return status
    return RUNNING
