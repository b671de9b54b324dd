"""A shear column of soil, by central differences. Node 0 is the surface; element j lies below node j.

It shakes in one horizontal direction or two. Arrays marked * have a row for each.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from liquepile.kernels.bowl import contract, soften
from liquepile.kernels.clock import RUNNING, UNSTABLE, Clock, audit, input_acceleration, supply
from liquepile.kernels.jit import inline, kernel
from liquepile.kernels.lanes import (
    WIDTH,
    Singles,
    absolute,
    dot,
    load,
    load_rows,
    maximum,
    minimum,
    root,
    store,
    store_rows,
    total,
    where_positive,
    wide,
    zero_like,
)
from liquepile.kernels.mobility import dilate
from liquepile.kernels.soil import Soil, can_soften, respond_viscously, strain_of
from liquepile.kernels.water import Water, seep

HISTORIES = ("surface_acceleration", "surface_displacement", "shear_strain", "shear_stress", "scale")
LIQUEFIED = 0.8  # pore pressure ratio


class Column(NamedTuple):
    """A column for a unit area. Arrays have a spare tile at the end."""

    directions: tuple[int, ...]  # (0,) or (0, 1): its type tells the compiler how many
    soil: Soil
    water: Water
    inverse_thickness: Singles
    mass: Singles
    mobility: Singles  # change of velocity for a unit force: dt / (mass + dt dashpot / 2); 0 if fixed
    dashpot: Singles
    velocity: Singles  # *
    stress: Singles  # * less the static shear; with one tile of zeros in front, for the free surface
    static_stress: Singles  # * which balances gravity on a slope
    balance: NDArray[Any]


class ColumnRecord(NamedTuple):
    """What is kept of a free-field run."""

    displacement: Singles  # * now
    peak_strain: Singles  # of the resultant
    peak_stress: Singles  # in the main direction
    shape: Singles  # the displacements in the main direction when `gauge` was largest
    least_scale: Singles
    gauge: Singles  # weights on the nodes that measure the displacement across the piles
    base: int  # its node
    probe: int  # the element whose history is kept
    histories: NDArray[np.float64]  # (frames, directions, HISTORIES)
    thickness: Singles
    liquefied: NDArray[np.float64]  # (frames): the thickness that has liquefied so far
    motion: Singles  # (frames, directions, nodes): the displacements in as many of the last frames as fit


@inline
def strain_column(column: Column, clock: Clock) -> None:
    """Bring the stresses to this step."""
    work, like, soil = wide(0.0), zero_like(column.directions), column.soil
    for tile in range(len(soil.kind)):
        at = tile * WIDTH
        slip = (load_rows(column.velocity, at, like) - load_rows(column.velocity, at + 1, like)) * clock.dt
        stress = respond_viscously(soil, tile, slip * load(column.inverse_thickness, at), clock.lead)
        if soil.mobile and can_soften(soil, tile):  # once a frame, its lag would set thin elements ringing
            dilate(soil, tile, strain_of(soil, tile, like), stress)
        stress = stress - load_rows(column.static_stress, at, like)
        work += dot(stress + load_rows(column.stress, at + WIDTH, like), slip)
        store_rows(column.stress, at + WIDTH, stress)
    column.balance[0].absorbed += 0.5 * total(work)


@inline
def move_column(column: Column, clock: Clock, step: int) -> None:
    """Advance the velocities by one step."""
    supplied, kinetic = wide(0.0), wide(0.0)
    for direction in range(len(column.directions)):
        shaking, row = input_acceleration(clock, step, direction), direction * column.velocity.shape[1]
        power, radiated = wide(0.0), wide(0.0)
        for at in range(0, len(column.soil.kind) * WIDTH, WIDTH):
            mass, dashpot, before = (
                load(column.mass, at),
                load(column.dashpot, at),
                load(column.velocity, row + at),
            )
            force = (
                load(column.stress, row + at + WIDTH - 1)
                - load(column.stress, row + at + WIDTH)
                - mass * shaking
            )
            after = before + load(column.mobility, at) * (force - dashpot * before)
            store(column.velocity, row + at, after)
            now = 0.5 * (before + after)
            power -= mass * now
            radiated += dashpot * now * now
            kinetic += mass * now * now
        supplied += power * shaking - radiated
    balance = column.balance[0]
    supply(balance, total(supplied) * clock.dt)
    balance.kinetic = 0.5 * total(kinetic)


@inline
def update_pore_pressure(column: Column, clock: Clock, frame: int) -> None:
    """Once a frame."""
    like, soil = zero_like(column.directions), column.soil
    for tile in range(len(soil.kind)):
        if not soil.mobile and can_soften(soil, tile):
            strain = strain_of(soil, tile, like)
            contract(soil, tile, strain)
            soften(soil, tile, strain)
    seep(soil, column.water, frame, clock.dt * clock.steps)


@inline
def _keep(column: Column, record: ColumnRecord, frame: int) -> None:
    points, like = len(column.soil.kind) * WIDTH, zero_like(column.directions)
    across, largest, liquefied = wide(0.0), wide(0.0), wide(0.0)
    for at in range(0, points, WIDTH):
        strain = strain_of(column.soil, at // WIDTH, like)
        store(record.peak_strain, at, maximum(load(record.peak_strain, at), root(dot(strain, strain))))
        stress = absolute(load(column.stress, at + WIDTH) + load(column.static_stress, at))
        store(record.peak_stress, at, maximum(load(record.peak_stress, at), stress))
        least = minimum(load(record.least_scale, at), load(column.soil.scale, at))
        store(record.least_scale, at, least)
        liquefied += where_positive(1.0 - LIQUEFIED - least * least, load(record.thickness, at), 0.0)
        across += load(record.gauge, at) * load(record.displacement, at)
        largest += load(record.gauge, at) * load(record.shape, at)
    if abs(total(across)) > abs(total(largest)):
        for at in range(0, points, WIDTH):
            store(record.shape, at, load(record.displacement, at))
    record.liquefied[frame] = total(liquefied)
    probe, row = record.probe, frame - (len(record.histories) - len(record.motion))
    for direction in range(len(column.directions)):
        history, displacement = record.histories[frame, direction], record.displacement[direction]
        history[1] = displacement[0] - displacement[record.base]
        history[2] = (displacement[probe] - displacement[probe + 1]) * column.inverse_thickness[probe]
        history[3] = column.stress[direction, probe + WIDTH] + column.static_stress[direction, probe]
        history[4] = column.soil.scale[probe]
        if row >= 0:
            for node in range(record.motion.shape[2]):
                record.motion[row, direction, node] = displacement[node]


@kernel
def shake_column(column: Column, record: ColumnRecord, clock: Clock, first: int, last: int) -> int:
    """Run the frames from `first` up to `last`, and return a status."""
    like = zero_like(column.directions)
    for frame in range(first, last):
        for step in range(frame * clock.steps, (frame + 1) * clock.steps):
            for at in range(0, len(column.soil.kind) * WIDTH, WIDTH):
                moved = (
                    load_rows(record.displacement, at, like) + load_rows(column.velocity, at, like) * clock.dt
                )
                store_rows(record.displacement, at, moved)
            strain_column(column, clock)
            for direction in range(len(column.directions)):  # the surface's mean acceleration over the frame
                record.histories[frame, direction, 0] -= column.stress[direction, WIDTH] / (
                    column.mass[0] * clock.steps
                )
            move_column(column, clock, step)
        update_pore_pressure(column, clock, frame)
        _keep(column, record, frame)
        if not audit(column.balance[0]):
            return UNSTABLE
    return RUNNING
