"""The dynamic beam-spring model: a foundation whose springs are driven by the free-field column."""

from liquepile.kernels.clock import RUNNING, Clock, input_acceleration
from liquepile.kernels.column import Column, move_column, strain_column, update_pore_pressure
from liquepile.kernels.foundation import Foundation, close_frame, move_foundation, strain_foundation
from liquepile.kernels.jit import kernel
from liquepile.kernels.lanes import narrow


@kernel
def shake_winkler(column: Column, foundation: Foundation, clock: Clock, first: int, last: int) -> int:
    """Run the frames from `first` up to `last`, and return a status.

    The column runs again beside the piles: that costs less than storing its history.
    """
    lane = narrow(0.0)
    for frame in range(first, last):
        for step in range(frame * clock.steps, (frame + 1) * clock.steps):
            shaking = input_acceleration(clock, step)
            strain_foundation(foundation, clock, column.velocity, shaking, lane)
            strain_column(column, clock)
            move_column(column, clock, step)
            move_foundation(foundation, clock, shaking, 0.0, 0.0, lane)
        update_pore_pressure(column, clock, frame)
        status = close_frame(foundation, frame, column.soil.contraction, lane)
        if status != RUNNING:
            return status
    return RUNNING
