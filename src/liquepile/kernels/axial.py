"""Each pile's axial spring, which slips at the capacity that the pore pressure leaves, and what its force does.

A whole tile of beams has a spring for each. Two beams stand for a whole group of springs: the first has the
least strength and the most load of any pile, and the second the mean of the others.
"""

from typing import NamedTuple

from liquepile.kernels.cap import ACROSS, HEAVE, ROTATION, Cap
from liquepile.kernels.jit import inline
from liquepile.kernels.lanes import (
    WIDTH,
    Lanes,
    Singles,
    floor,
    load,
    maximum,
    minimum,
    most,
    narrow,
    pick,
    size,
    store,
    total,
    wide,
)
from liquepile.kernels.piles import Piles
from liquepile.kernels.soil import LEAST_SCALE, parameter
from liquepile.kernels.springs import Springs, next_piles

HARDENING = 0.02  # stiffness of a spring that slips, over its first
UNLOADED_KNOT, MOST_KNOTS = (
    7,
    6.4,
)  # of the table of strengths: where the force is nil, and how far it is read


class Axial(NamedTuple):
    """Compression is positive. With no `length`, the cap's own linear springs stand in."""

    length: int  # how many springs, in whole tiles. Spare ones repeat the last, with no images
    stiffness: float
    images: Singles
    offsets: Singles  # (2, length) from the cap's centre
    dead_load: Singles
    least_push: float  # capacities that nothing lowers
    least_pull: float
    pushing: Singles  # capacity at rest, of the length of pile at each soil spring
    pulling: Singles
    per_knot: float  # knots of `strengths` for a unit force
    strengths: Singles  # (rows of `Piles.yield_curvature`, WIDTH), against the force
    push_limit: Singles
    pull_limit: Singles
    slip: Singles
    force: Singles
    extremes: Singles  # (4, length): the least and the most force, and then slip
    compaction: Singles  # the most that each soil spring has borrowed


@inline
def press_piles(axial: Axial, cap: Cap, directions: int) -> None:
    """Bring the forces to this step, and add them to the cap's resistance."""
    count, compliance = axial.length, 1 / axial.stiffness
    heave, along, across = wide(0.0), wide(0.0), wide(0.0)
    for at in range(0, count, WIDTH):
        x, y, dead = load(axial.offsets, at), load(axial.offsets, count + at), load(axial.dead_load, at)
        sunk = cap.position[HEAVE] + x * cap.position[ROTATION] + y * cap.position[ACROSS + ROTATION]
        slip = maximum(load(axial.slip, at), sunk - (load(axial.push_limit, at) - dead) * compliance)
        slip = minimum(slip, sunk + (load(axial.pull_limit, at) + dead) * compliance)
        store(axial.slip, at, slip)
        added = (sunk - (1 - HARDENING) * slip) * axial.stiffness
        store(axial.force, at, dead + added)
        store(axial.extremes, at, minimum(load(axial.extremes, at), dead + added))
        store(axial.extremes, count + at, maximum(load(axial.extremes, count + at), dead + added))
        added *= load(axial.images, at)
        heave, along, across = heave + added, along + added * x, across + added * y
    cap.resistance[HEAVE] += total(heave)
    cap.resistance[ROTATION] += total(along)
    if directions > 1:
        cap.resistance[ACROSS + ROTATION] += total(across)


@inline
def _weaken_soil(axial: Axial, springs: Springs, lane: Lanes) -> None:
    """Friction and bearing fall with the ground's effective stress. What dilation adds is too brief to count."""
    for at in range(0, axial.length, WIDTH):
        store(axial.push_limit, at, wide(0.0))
        store(axial.pull_limit, at, wide(0.0))
    pile = 0
    for tile in range(len(springs.soil.kind)):
        at = tile * WIDTH
        compaction = load(springs.borrowed, at)
        store(axial.compaction, at, maximum(load(axial.compaction, at), compaction))
        scale = minimum(maximum(1.0 - compaction, parameter(springs.soil, tile, LEAST_SCALE)), 1.0)
        store(axial.push_limit, pile, load(axial.push_limit, pile) + scale * scale * load(axial.pushing, at))
        store(axial.pull_limit, pile, load(axial.pull_limit, pile) + scale * scale * load(axial.pulling, at))
        pile = next_piles(pile, springs.stride, lane)
    push, pull = total(load(axial.push_limit, 0)) / size(lane), total(load(axial.pull_limit, 0)) / size(lane)
    for at in range(0, axial.length, WIDTH):
        own = size(lane) == WIDTH
        store(
            axial.push_limit, at, maximum(load(axial.push_limit, at) if own else wide(push), axial.least_push)
        )
        store(
            axial.pull_limit, at, maximum(load(axial.pull_limit, at) if own else wide(pull), axial.least_pull)
        )


@inline
def _strength(axial: Axial, row: int, at: int) -> Lanes:
    knots = minimum(maximum(load(axial.force, at) * axial.per_knot, -MOST_KNOTS), MOST_KNOTS) + UNLOADED_KNOT
    knot, table = floor(knots), load(axial.strengths, row * WIDTH)
    below = pick(table, knot)
    return below + (knots - knot) * (pick(table, knot + 1.0) - below)


@inline
def _worst_and_rest(target: Singles, at: int, count: float, worst: float, whole: float) -> None:
    rest = (whole - worst) / (count - 1) if count > 1 else worst
    for pile in range(0, WIDTH, 2):
        store(target, at + pile, narrow(worst))
        store(target, at + pile + 1, narrow(rest))


@inline
def follow_forces(axial: Axial, piles: Piles, springs: Springs, lane: Lanes) -> None:
    """Once a frame: set the springs' capacities, and give each beam its load and the strength that goes with it."""
    _weaken_soil(axial, springs, lane)
    count, period = axial.length, piles.yield_curvature.shape[1]
    for at in range(0, count, WIDTH):
        slip = load(axial.slip, at)
        store(axial.extremes, 2 * count + at, minimum(load(axial.extremes, 2 * count + at), slip))
        store(axial.extremes, 3 * count + at, maximum(load(axial.extremes, 3 * count + at), slip))
    if size(lane) == WIDTH:
        for at in range(0, count, WIDTH):
            store(piles.axial_force, at, load(axial.force, at))
            for row in range(len(axial.strengths)):
                store(piles.yield_curvature, row * period + at, _strength(axial, row, at))
        return
    for row in range(len(axial.strengths)):
        least, whole = wide(1e30), wide(0.0)
        for at in range(0, count, WIDTH):
            strength = _strength(axial, row, at)
            least, whole = minimum(least, strength), whole + strength * load(axial.images, at)
        _worst_and_rest(piles.yield_curvature, row * period, piles.total, -most(-least), total(whole))
    heaviest, whole = wide(-1e30), wide(0.0)
    for at in range(0, count, WIDTH):
        force = load(axial.force, at)
        heaviest, whole = maximum(heaviest, force), whole + force * load(axial.images, at)
    _worst_and_rest(piles.axial_force, 0, piles.total, most(heaviest), total(whole))
