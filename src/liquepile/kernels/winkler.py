"""The dynamic beam-spring model: a foundation whose springs are driven by the free-field column."""

from typing import NamedTuple

from liquepile.kernels.beam import Floats
from liquepile.kernels.cap import accelerate_cap
from liquepile.kernels.clock import RUNNING, Clock
from liquepile.kernels.column import Column, move_column, strain_column, update_pore_pressure
from liquepile.kernels.foundation import Foundation, close_frame, move_foundation, strain_foundation
from liquepile.kernels.jit import kernel
from liquepile.kernels.lanes import WIDTH, Singles, load_rows, store_rows, zero_like


class Field(NamedTuple):
    """What the springs see of the column. The first two have a row for each direction."""

    velocity: Singles
    drift: Singles  # the lasting displacement behind a quay wall, which adds to the column's own
    progress: Floats  # the share of it, at the start of each frame and at the end
    contraction: Singles  # the column's, as one row


@kernel
def shake_winkler(
    column: Column, field: Field, foundation: Foundation, clock: Clock, first: int, last: int
) -> int:
    """Run the frames from `first` up to `last`, and return a status.

    The column runs again beside the piles: that costs less than storing its history.
    """
    like = zero_like(column.directions)
    for frame in range(first, last):
        rate = (field.progress[frame + 1] - field.progress[frame]) / (clock.steps * clock.dt)
        for step in range(frame * clock.steps, (frame + 1) * clock.steps):
            for at in range(0, len(column.soil.kind) * WIDTH, WIDTH):
                drift = load_rows(field.drift, at, like) * rate
                store_rows(field.velocity, at, load_rows(column.velocity, at, like) + drift)
            strain_foundation(foundation, clock, field.velocity, step)
            strain_column(column, clock)
            move_column(column, clock, step)
            accelerate_cap(foundation.cap, len(foundation.directions))
            move_foundation(foundation, clock)
        update_pore_pressure(column, clock, frame)
        status = close_frame(foundation, frame, field.contraction)
        if status != RUNNING:
            return status
    return RUNNING
