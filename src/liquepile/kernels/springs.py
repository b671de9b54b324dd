"""The soil springs between the piles and the ground, in time.

Arrays hold one row of `stride` piles after another: 1 when identical piles are solved once, otherwise whole
tiles. `lane` is a zero of the matching width.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from liquepile.kernels.bowl import soften
from liquepile.kernels.clock import Clock
from liquepile.kernels.jit import inline
from liquepile.kernels.lanes import WIDTH, Lanes, Singles, load, load_like, pick, size, store, total, wide
from liquepile.kernels.mobility import dilate
from liquepile.kernels.soil import SOFTENING, Soil, can_soften, parameter, respond_viscously, strain_of

Indices = NDArray[np.int32]


class Attachment(NamedTuple):
    """Where one end of each row of springs lies among some nodes. From row to row it moves on by at most one."""

    node: Indices  # above the row
    position: Singles  # that node, counted from the node of the first row in its tile of rows
    share: Singles  # weight of the node below


class Springs(NamedTuple):
    """Rows of springs, from the top down."""

    stride: int
    soil: Soil
    pile: Attachment
    ground: Attachment  # its node is also the layer of elements that lends the row its contraction
    first_row: Indices  # on each segment of the pile
    faces: int  # how many of the first rows hold the cap's face
    arm: Singles  # their height above the pile heads
    tip_level: int  # of the ground, above the piles' tips
    tip_share: float
    images: Singles
    inverse_length: Singles  # strain for a unit stretch
    area: Singles  # force for a unit stress
    force: Singles  # on the ground
    borrowed: Singles  # the contraction that each has taken from the ground


@inline
def between(values: Singles, at: int, stride: int, share: float, lane: Lanes) -> Lanes:
    """Interpolate from the row at `at` towards the next."""
    upper = load_like(values, at, lane)
    return upper + share * (load_like(values, at + stride, lane) - upper)


@inline
def _at_node(values: Singles, end: Attachment, stride: int, at: int, step: int, lane: Lanes) -> Lanes:
    """For the tile of springs at `at`, the values at their nodes, or `step` nodes further down."""
    if size(lane) == 1:
        return pick(load(values, end.node[at] + step), load(end.position, at))
    row = at // stride
    return load(values, (end.node[row] + step - row) * stride + at)


@inline
def _velocity(values: Singles, end: Attachment, stride: int, at: int, lane: Lanes) -> Lanes:
    upper = _at_node(values, end, stride, at, 0, lane)
    return upper + load(end.share, at) * (_at_node(values, end, stride, at, 1, lane) - upper)


@inline
def stretch_springs(
    springs: Springs, clock: Clock, piles: Singles, rotation_rate: float, ground: Singles, lane: Lanes
) -> tuple[float, float]:
    """Bring the forces to this step, from the velocities. Returns the work absorbed, and that of the ground."""
    absorbed, supplied = wide(0.0), wide(0.0)
    for tile in range(len(springs.soil.kind)):
        at = tile * WIDTH
        ground_move = _velocity(ground, springs.ground, springs.stride, at, lane) * clock.dt
        pile_rate = (
            _velocity(piles, springs.pile, springs.stride, at, lane) + load(springs.arm, at) * rotation_rate
        )
        stretch = pile_rate * clock.dt - ground_move
        stress = respond_viscously(springs.soil, tile, stretch * load(springs.inverse_length, at), clock.lead)
        if springs.soil.mobile and can_soften(springs.soil, tile):  # once a frame, it would chatter
            dilate(springs.soil, tile, strain_of(springs.soil, tile, stress), stress)
        force = stress * load(springs.area, at)
        both = (force + load(springs.force, at)) * load(springs.images, at)
        store(springs.force, at, force)
        absorbed += both * stretch
        supplied -= both * ground_move
    return 0.5 * total(absorbed), 0.5 * total(supplied)


@inline
def segment_forces(springs: Springs, segment: int, pile: int, lane: Lanes) -> tuple[Lanes, Lanes]:
    """What the springs on a segment of the piles take from its upper and its lower node."""
    whole, lower = lane, lane
    for row in range(springs.first_row[np.uint32(segment)], springs.first_row[np.uint32(segment + 1)]):
        at = row if size(lane) == 1 else row * springs.stride + pile
        force = load_like(springs.force, at, lane)
        whole += force
        lower += force * load_like(springs.pile.share, at, lane)
    return whole - lower, lower


@inline
def soften_springs(springs: Springs, contraction: Singles, lane: Lanes) -> None:
    """Once a frame: each spring has the ground's contraction and its own dilation."""
    for tile in range(len(springs.soil.kind)):
        if not can_soften(springs.soil, tile):
            continue
        at, soil = tile * WIDTH, springs.soil
        lent = _at_node(contraction, springs.ground, springs.stride, at, 0, lane)
        if soil.mobile:
            lent *= parameter(soil, tile, SOFTENING)
            store(soil.contraction, at, load(soil.contraction, at) + (lent - load(springs.borrowed, at)))
            store(springs.borrowed, at, lent)
        else:
            store(soil.contraction, at, lent)
            soften(soil, tile, strain_of(soil, tile, wide(0.0)))


@inline
def react(springs: Springs, ground: Singles) -> None:
    """Add the forces of whole tiles of piles to the levels of the `ground`."""
    stride = springs.stride
    for row in range(len(springs.ground.node)):
        for pile in range(0, stride, WIDTH):
            force, at = load(springs.force, row * stride + pile), springs.ground.node[row] * stride + pile
            lower = force * load(springs.ground.share, row * stride + pile)
            store(ground, at, load(ground, at) + (force - lower))
            store(ground, at + stride, load(ground, at + stride) + lower)
