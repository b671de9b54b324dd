"""Undrained cyclic simple shear of the soil law, at a constant stress amplitude or along given strains."""

from typing import NamedTuple

from liquepile.kernels.bowl import contract, soften
from liquepile.kernels.jit import inline, kernel
from liquepile.kernels.lanes import (
    WIDTH,
    Lanes,
    Singles,
    absolute,
    load,
    maximum,
    minimum,
    size,
    stack,
    store,
    total,
    where_positive,
    wide,
)
from liquepile.kernels.mobility import dilate
from liquepile.kernels.soil import DILATANCY, TINY, Soil, parameter, respond_viscously, strain_of

FAILURE_STRAIN = 0.075  # double amplitude
TRACED = ("cycles", "shear_strain", "shear_stress", "scale")
_STEPS = 24  # in a half cycle, before the steps shrink towards its peak
_TRIGGERED = 0.8  # compaction: the pore pressure ratio is then 0.96 as the stress passes zero


class Loading(NamedTuple):
    """For each point. One with no amplitude is skipped."""

    amplitude: Singles  # of the stress
    first_strain: Singles  # roughly that at the first peak
    by_strain: Singles  # 1 if it ends at `failure_strain`, and 0 if the pore pressure ends it
    failure_strain: float
    most: float  # cycles


@inline
def _strain(soil: Soil, tile: int, increment: Lanes) -> tuple[Lanes, Lanes]:
    stress = respond_viscously(soil, tile, increment, 0.0)
    strain = strain_of(soil, tile, stress)
    if soil.mobile:
        dilate(soil, tile, strain, stress)
    else:
        contract(soil, tile, strain)
        soften(soil, tile, strain)
    return strain, stress


@kernel
def count_cycles(soil: Soil, loading: Loading, cycles: Singles, trace: Singles) -> None:
    """Fill `cycles` with the cycles that each point takes to fail.

    The count is interpolated between half cycles, so it varies smoothly with the parameters.
    `trace` (tiles, steps, TRACED, WIDTH) keeps as many steps as it has room for.
    """
    most = loading.most
    for tile in range(len(soil.kind)):
        at, row = tile * WIDTH, 0
        target, by_strain = load(loading.amplitude, at), load(loading.by_strain, at)
        running = where_positive(target, wide(1.0), 0.0)
        direction, count, result = wide(1.0), wide(0.0), wide(most)
        turn, last, swing, gap = wide(0.0), wide(0.0), wide(0.0), wide(1.0)
        pace, failure = (
            load(loading.first_strain, at),
            where_positive(by_strain, wide(loading.failure_strain), _TRIGGERED),
        )
        gentle = 0.2 / (parameter(soil, tile, DILATANCY) + TINY)
        while total(running) > 0:
            # Slowing near the peak keeps the overshoot of stress under 0.2 %, however steeply it dilates.
            near = maximum(gap, 0.003)
            step = maximum(pace, swing) * minimum(near, 1 / _STEPS)
            step = minimum(step, gentle * minimum(near * load(soil.scale, at), 0.05))
            strain, stress = _strain(soil, tile, direction * step * running)
            if row < trace.shape[1]:
                kept = stack((count, strain, stress, load(soil.scale, at)))
                store(trace, (tile * trace.shape[1] + row) * size(kept), kept)
                row += 1
            gap = 1.0 - direction * stress / target
            swing = absolute(strain - turn)
            # A half cycle ends at its peak stress, or when the strain has run far past failure.
            ended = running * where_positive(minimum(gap, 2 * loading.failure_strain - swing), wide(0.0), 1.0)
            damage = where_positive(
                by_strain,
                swing,
                maximum(load(soil.contraction, at), swing * (_TRIGGERED / loading.failure_strain)),
            )
            failed = ended * where_positive(damage - failure, wide(1.0), 0.0)
            part = (failure - last) / (damage - last)
            result = where_positive(failed, minimum(count + 0.5 * part, most), result)
            count += 0.5 * ended
            running = where_positive(most - count, running - failed, 0.0)
            direction = where_positive(ended, -direction, direction)
            turn = where_positive(ended, strain, turn)
            last = where_positive(ended, damage, last)
            pace = where_positive(ended, swing, pace)
            gap = where_positive(ended + 1.0 - running, 1.0, gap)
        store(cycles, at, result)


@kernel
def follow_strain(soil: Soil, strains: Singles, stresses: Singles, scales: Singles) -> None:
    """Take each point through its `strains`. The arrays are (steps, points)."""
    for at in range(0, strains.size, WIDTH):
        tile = at // WIDTH % len(soil.kind)
        strain = load(strains, at)
        store(stresses, at, _strain(soil, tile, strain - strain_of(soil, tile, strain))[1])
        store(scales, at, load(soil.scale, tile * WIDTH))
