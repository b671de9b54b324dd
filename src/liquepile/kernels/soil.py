"""The soil law: parallel elastic-plastic springs (Iwan) whose scale follows the bowl model's pore pressure.

It works on tiles of 16 points. A strain has one component in a column or a pile spring and five in a
brick, where its length is the engineering shear strain.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from liquepile.kernels.functions import clip, exp2, log2
from liquepile.kernels.jit import inline
from liquepile.kernels.lanes import (
    WIDTH,
    Lanes,
    Singles,
    dot,
    inverse_root,
    load,
    load_like,
    maximum,
    minimum,
    root,
    size,
    store,
    total,
    zeros,
)

SLIDERS = 9  # springs that yield; one more stays elastic
_TINY = 1e-30

# Rows of a material.
STIFFNESS = 0  # SLIDERS rows, kPa
YIELD_STRAIN = STIFFNESS + SLIDERS  # SLIDERS rows
RESIDUAL = YIELD_STRAIN + SLIDERS  # stiffness of the elastic spring, kPa
DILATION, EXPONENT, CONTRACTION_C, CONTRACTION_D, DEAD_ZONE = range(RESIDUAL + 1, RESIDUAL + 6)
SOFTENING = DEAD_ZONE + 1  # halvings of the scale for a unit volumetric strain; 0 where it cannot liquefy
LEAST_SCALE = SOFTENING + 1
FIELDS = LEAST_SCALE + 1

# A tile's memory holds its total strain, and then each slider's elastic strain.
STRAIN, SLOTS = 0, SLIDERS + 1


class Soil(NamedTuple):
    """Materials and state of many tiles of points."""

    materials: Singles  # (kinds, FIELDS, WIDTH)
    kind: NDArray[np.int32]  # the material of each tile
    memory: Singles  # (tiles, SLOTS, components, WIDTH)
    scale: Singles  # sqrt(mean effective stress over its initial value)
    increment: Singles  # of the last step
    centre: Singles  # of the dead zone in strain space
    path: Singles  # length of the strain path that has dragged the dead zone
    contraction: Singles  # the volumetric strain that this would cause if drained


def at_rest(materials: Singles, kind: NDArray[np.int32] | None = None, components: int = 1) -> Soil:
    """Unstrained soil. By default each tile has its own material."""
    kind = np.arange(len(materials), dtype=np.int32) if kind is None else kind
    tiles, points = len(kind), len(kind) * WIDTH
    scale = zeros(points)
    scale[:] = 1
    memory = zeros(tiles, SLOTS, components, WIDTH)
    # The spare tile of contraction is for the springs that read it.
    others = (zeros(length) for length in (points, points * components, points, points + WIDTH))
    return Soil(materials, kind, memory, scale, *others)


@inline
def parameter(soil: Soil, tile: int, field: int) -> Lanes:
    """One row of a tile's material."""
    return load(soil.materials, (soil.kind[tile] * FIELDS + field) * WIDTH)


@inline
def strain_of(soil: Soil, tile: int, like: Lanes) -> Lanes:
    """A tile's total shear strain."""
    return load_like(soil.memory, (tile * SLOTS + STRAIN) * size(like), like)


@inline
def _bound(strain: Lanes, radius: Lanes) -> Lanes:
    """The first half of drawing `strain` back radially to at most `radius`."""
    # At zero strain the inverse root is huge or infinite, and the minimum is still 1.
    return radius if size(strain) == WIDTH else minimum(radius * inverse_root(dot(strain, strain)), 1.0)


@inline
def _within(strain: Lanes, bound: Lanes) -> Lanes:
    """The second half."""
    return clip(strain, bound) if size(strain) == WIDTH else strain * bound


@inline
def respond(soil: Soil, tile: int, strain: Lanes, sliders: int, residual: Lanes) -> Lanes:
    """Bring a tile to a total `strain`, and return its stress in kPa.

    Only the first `sliders` can yield. `residual` is the stiffness of all the other springs.
    """
    memory, materials, step = soil.memory, soil.materials, size(strain)
    start, material = tile * SLOTS * step, soil.kind[tile] * FIELDS * WIDTH
    scale = load(soil.scale, tile * WIDTH)
    increment = strain - load_like(memory, start + STRAIN * step, strain)
    store(memory, start + STRAIN * step, strain)
    stress = residual * strain
    # Each slider is begun one turn before it is finished, which hides the wait for its inverse root.
    if sliders:
        trial = load_like(memory, start + step, strain) + increment
        bound = _bound(trial, scale * load(materials, material + YIELD_STRAIN * WIDTH))
        for i in range(1, sliders):
            following = load_like(memory, start + (1 + i) * step, strain) + increment
            next_bound = _bound(following, scale * load(materials, material + (YIELD_STRAIN + i) * WIDTH))
            elastic, trial, bound = _within(trial, bound), following, next_bound
            store(memory, start + i * step, elastic)
            stress += load(materials, material + (STIFFNESS + i - 1) * WIDTH) * elastic
        elastic = _within(trial, bound)
        store(memory, start + sliders * step, elastic)
        stress += load(materials, material + (STIFFNESS + sliders - 1) * WIDTH) * elastic
    return scale * stress


@inline
def wake(soil: Soil, tile: int, slider: int, strain: Lanes) -> None:
    """Start to follow a slider that has never yielded, and so holds the whole `strain`."""
    store(soil.memory, (tile * SLOTS + 1 + slider) * size(strain), strain)


@inline
def respond_viscously(soil: Soil, tile: int, increment: Lanes, lead: float) -> Lanes:
    """Strain a one-component tile by `increment`, and return its stress.

    The law sees the strain as it will be `lead` steps later. That is a viscosity in proportion to the
    tangent modulus, so it never carries yielded soil.
    """
    ahead = increment + lead * (increment - load(soil.increment, tile * WIDTH))
    store(soil.increment, tile * WIDTH, increment)
    return respond(soil, tile, strain_of(soil, tile, ahead) + ahead, SLIDERS, parameter(soil, tile, RESIDUAL))


@inline
def can_soften(soil: Soil, tile: int) -> bool:
    """Whether any point of a tile builds up pore pressure. The scale of the others stays at 1."""
    return total(parameter(soil, tile, SOFTENING)) > 0


@inline
def contract(soil: Soil, tile: int, strain: Lanes) -> None:
    """Drag the dead zone after `strain`, and update the contraction G* / (C + D G*)."""
    at, points = tile * size(strain), tile * WIDTH
    centre = load_like(soil.centre, at, strain)
    offset = strain - centre
    drag = offset - _within(offset, _bound(offset, parameter(soil, tile, DEAD_ZONE)))
    store(soil.centre, at, centre + drag)
    path = load(soil.path, points) + root(dot(drag, drag))
    store(soil.path, points, path)
    resistance = parameter(soil, tile, CONTRACTION_C) + parameter(soil, tile, CONTRACTION_D) * path
    store(soil.contraction, points, path / resistance)


@inline
def soften(soil: Soil, tile: int, strain: Lanes) -> Lanes:
    """Set and return the scale, from the contraction and the dilation A Gamma^B at constant volume."""
    power = exp2(0.5 * parameter(soil, tile, EXPONENT) * log2(dot(strain, strain) + _TINY))
    volume = load(soil.contraction, tile * WIDTH) + parameter(soil, tile, DILATION) * power
    scale = exp2(-parameter(soil, tile, SOFTENING) * maximum(volume, 0.0))
    scale = maximum(scale, parameter(soil, tile, LEAST_SCALE))
    store(soil.scale, tile * WIDTH, scale)
    return scale
