"""A shear column of soil, by central differences. Node 0 is the surface; element j lies below node j."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from liquepile.kernels.clock import RUNNING, UNSTABLE, Clock, audit, input_acceleration, supply
from liquepile.kernels.jit import inline, kernel
from liquepile.kernels.lanes import WIDTH, Singles, absolute, load, maximum, minimum, store, total, wide
from liquepile.kernels.soil import Soil, can_soften, contract, respond_viscously, soften, strain_of

HISTORIES = ("surface_acceleration", "surface_displacement", "shear_strain", "shear_stress", "scale")


class Column(NamedTuple):
    """A column for a unit area. Arrays have a spare tile at the end."""

    soil: Soil
    inverse_thickness: Singles
    mass: Singles
    mobility: Singles  # change of velocity for a unit force: dt / (mass + dt dashpot / 2); 0 if fixed
    dashpot: Singles
    velocity: Singles
    stress: Singles  # with one tile of zeros in front, for the free surface
    balance: NDArray[Any]


class ColumnRecord(NamedTuple):
    """What is kept of a free-field run."""

    displacement: Singles  # now
    peak_strain: Singles
    peak_stress: Singles
    shape: Singles  # the displacements when `gauge` was largest
    least_scale: Singles
    gauge: Singles  # weights on the nodes that measure the displacement across the piles
    base: int  # its node
    probe: int  # the element whose history is kept
    histories: NDArray[np.float64]  # (frames, HISTORIES)


@inline
def strain_column(column: Column, clock: Clock) -> None:
    """Bring the stresses to this step."""
    work = wide(0.0)
    for tile in range(len(column.soil.kind)):
        at = tile * WIDTH
        slip = (load(column.velocity, at) - load(column.velocity, at + 1)) * clock.dt
        stress = respond_viscously(column.soil, tile, slip * load(column.inverse_thickness, at), clock.lead)
        work += (stress + load(column.stress, at + WIDTH)) * slip
        store(column.stress, at + WIDTH, stress)
    column.balance[0].absorbed += 0.5 * total(work)


@inline
def move_column(column: Column, clock: Clock, shaking: float) -> None:
    """Advance the velocities by one step."""
    power, radiated, kinetic = wide(0.0), wide(0.0), wide(0.0)
    for at in range(0, len(column.soil.kind) * WIDTH, WIDTH):
        mass, dashpot, before = load(column.mass, at), load(column.dashpot, at), load(column.velocity, at)
        force = load(column.stress, at + WIDTH - 1) - load(column.stress, at + WIDTH) - mass * shaking
        after = before + load(column.mobility, at) * (force - dashpot * before)
        store(column.velocity, at, after)
        now = 0.5 * (before + after)
        power -= mass * now
        radiated += dashpot * now * now
        kinetic += mass * now * now
    balance = column.balance[0]
    supply(balance, total(power * shaking - radiated) * clock.dt)
    balance.kinetic = 0.5 * total(kinetic)


@inline
def update_pore_pressure(column: Column) -> None:
    """Once a frame."""
    for tile in range(len(column.soil.kind)):
        if can_soften(column.soil, tile):
            strain = strain_of(column.soil, tile, wide(0.0))
            contract(column.soil, tile, strain)
            soften(column.soil, tile, strain)


@inline
def _keep(column: Column, record: ColumnRecord, frame: int, surface_acceleration: float) -> None:
    points = len(column.soil.kind) * WIDTH
    history = record.histories[frame]
    history[0] = surface_acceleration
    across, largest = wide(0.0), wide(0.0)
    for at in range(0, points, WIDTH):
        strain = absolute(strain_of(column.soil, at // WIDTH, across))
        store(record.peak_strain, at, maximum(load(record.peak_strain, at), strain))
        stress = absolute(load(column.stress, at + WIDTH))
        store(record.peak_stress, at, maximum(load(record.peak_stress, at), stress))
        store(record.least_scale, at, minimum(load(record.least_scale, at), load(column.soil.scale, at)))
        across += load(record.gauge, at) * load(record.displacement, at)
        largest += load(record.gauge, at) * load(record.shape, at)
    if abs(total(across)) > abs(total(largest)):
        for at in range(0, points, WIDTH):
            store(record.shape, at, load(record.displacement, at))
    probe, displacement = record.probe, record.displacement
    history[1] = displacement[0] - displacement[record.base]
    history[2] = (displacement[probe] - displacement[probe + 1]) * column.inverse_thickness[probe]
    history[3] = column.stress[probe + WIDTH]
    history[4] = column.soil.scale[probe]


@kernel
def shake_column(column: Column, record: ColumnRecord, clock: Clock, first: int, last: int) -> int:
    """Run the frames from `first` up to `last`, and return a status."""
    for frame in range(first, last):
        surface = 0.0  # its mean acceleration over the frame
        for step in range(frame * clock.steps, (frame + 1) * clock.steps):
            shaking = input_acceleration(clock, step)
            for at in range(0, len(column.soil.kind) * WIDTH, WIDTH):
                store(
                    record.displacement,
                    at,
                    load(record.displacement, at) + load(column.velocity, at) * clock.dt,
                )
            strain_column(column, clock)
            surface -= column.stress[WIDTH] / (column.mass[0] * clock.steps)
            move_column(column, clock, shaking)
        update_pore_pressure(column)
        _keep(column, record, frame, surface)
        if not audit(column.balance[0]):
            return UNSTABLE
    return RUNNING
