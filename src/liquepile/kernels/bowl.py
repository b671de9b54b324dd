"""Pore pressure by the bowl model of Fukutake and Matsuoka, undrained."""

from liquepile.kernels.functions import exp2, log2
from liquepile.kernels.jit import inline
from liquepile.kernels.lanes import WIDTH, Lanes, dot, load, load_like, maximum, root, size, store
from liquepile.kernels.soil import (
    CONTRACTION_C,
    CONTRACTION_D,
    DEAD_ZONE,
    DILATION,
    EXPONENT,
    LEAST_SCALE,
    SOFTENING,
    TINY,
    Soil,
    drawn_back,
    parameter,
)


@inline
def contract(soil: Soil, tile: int, strain: Lanes) -> None:
    """Drag the dead zone after `strain`, and update the contraction G* / (C + D G*)."""
    at, points = tile * size(strain), tile * WIDTH
    centre = load_like(soil.centre, at, strain)
    offset = strain - centre
    drag = offset - drawn_back(offset, parameter(soil, tile, DEAD_ZONE))
    store(soil.centre, at, centre + drag)
    path = load(soil.path, points) + root(dot(drag, drag))
    store(soil.path, points, path)
    resistance = parameter(soil, tile, CONTRACTION_C) + parameter(soil, tile, CONTRACTION_D) * path
    store(soil.contraction, points, path / resistance)


@inline
def soften(soil: Soil, tile: int, strain: Lanes) -> Lanes:
    """Set and return the scale, from the contraction and the dilation A Gamma^B at constant volume."""
    power = exp2(0.5 * parameter(soil, tile, EXPONENT) * log2(dot(strain, strain) + TINY))
    volume = load(soil.contraction, tile * WIDTH) + parameter(soil, tile, DILATION) * power
    scale = exp2(-parameter(soil, tile, SOFTENING) * maximum(volume, 0.0))
    scale = maximum(scale, parameter(soil, tile, LEAST_SCALE))
    store(soil.scale, tile * WIDTH, scale)
    return scale
