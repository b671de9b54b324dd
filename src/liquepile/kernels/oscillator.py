"""Linear oscillators under piecewise-linear ground acceleration, integrated exactly."""

import math

import numpy as np
from numpy.typing import NDArray

from liquepile.kernels.jit import kernel

Array = NDArray[np.float64]
# Oscillators go in blocks of a fixed size. The compiler then sees that rows never overlap, and vectorises them.
_BLOCK, _ROWS = 16, 11
_DISPLACEMENT, _VELOCITY, _PEAK = 8 * _BLOCK, 9 * _BLOCK, 10 * _BLOCK


@kernel
def _oscillate(
    acceleration: Array, dt: float, substeps: int, omega: Array, damping: float, work: Array
) -> None:
    """Fill the last row of `work`, which is zero and flat, with the peaks of one block."""
    step = dt / substeps
    # Rows: the new displacement (0 to 3) and velocity (4 to 7) from u, v, and the ground at both ends.
    for j in range(omega.size):
        w = omega[j]
        damped = w * math.sqrt(1.0 - damping * damping)
        decay = math.exp(-damping * w * step)
        sine = decay * math.sin(damped * step) / damped
        cosine = decay * math.cos(damped * step)
        uu, uv = cosine + damping * w * sine, sine
        vu, vv = -w * w * sine, cosine - damping * w * sine
        # Responses from rest to a constant unit acceleration, and to one that rises from 0 to 1.
        constant_u, constant_v = (uu - 1.0) / (w * w), -sine
        ramp_u = (2.0 * damping / w * (1.0 - uu) + uv - step) / (w * w * step)
        ramp_v = constant_u / step
        for row, weight in enumerate(
            (uu, uv, constant_u - ramp_u, ramp_u, vu, vv, constant_v - ramp_v, ramp_v)
        ):
            work[row * _BLOCK + j] = weight

    for i in range(acceleration.size - 1):
        rise = (acceleration[i + 1] - acceleration[i]) / substeps
        for k in range(substeps):
            before = acceleration[i] + k * rise
            after = before + rise
            for j in range(_BLOCK):
                u, v = work[_DISPLACEMENT + j], work[_VELOCITY + j]
                moved = work[j] * u + work[_BLOCK + j] * v
                moved += work[2 * _BLOCK + j] * before + work[3 * _BLOCK + j] * after
                speed = work[4 * _BLOCK + j] * u + work[5 * _BLOCK + j] * v
                speed += work[6 * _BLOCK + j] * before + work[7 * _BLOCK + j] * after
                work[_DISPLACEMENT + j], work[_VELOCITY + j] = moved, speed
                work[_PEAK + j] = max(work[_PEAK + j], abs(moved))


def peak_displacements(acceleration: Array, dt: float, substeps: int, omega: Array, damping: float) -> Array:
    """Peak relative displacement (m) of u'' + 2 damping omega u' + omega^2 u = -acceleration, from rest.

    The recurrence of Nigam and Jennings (1969) is exact at any step. `substeps` only sets how often in
    each step the peak is looked for. `omega` is in rad/s, and 0 <= damping < 1.
    """
    work = np.zeros((math.ceil(omega.size / _BLOCK), _ROWS * _BLOCK))
    for block, start in zip(work, range(0, omega.size, _BLOCK), strict=True):
        _oscillate(acceleration, dt, substeps, omega[start : start + _BLOCK], damping, block)
    return work[:, _PEAK:].ravel()[: omega.size]
