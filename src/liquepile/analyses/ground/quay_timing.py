"""When the ground behind a quay wall moves. The code says only how far."""

import numpy as np

from liquepile.analyses.ground.depths import Floats
from liquepile.codes import notices
from liquepile.motions.record import Record

_QUICKEST, _EASING = 2.0, 1.0  # s: for the whole movement at full speed, and to reach that speed
_AT_REST = 1.1  # s at the end, over which the lasting results are taken
_NEVER_LIQUEFIES = (
    "The code's F_L says that the ground spreads, but the column does not liquefy under this motion. "
    "To be safe, the dynamic models still move the ground that far as it shakes."
)


def progress(record: Record, time: Floats, liquefied: Floats) -> Floats:
    """The share of the movement at evenly spaced times, given the thickness that has `liquefied` by each.

    It follows the Arias intensity that arrives, in proportion to that thickness.
    """
    if not liquefied.any():
        notices.note(_NEVER_LIQUEFIES)
        liquefied = np.ones_like(time)
    intensity = np.cumsum(sum(each.acceleration**2 for each in record.components))
    drive = np.diff(np.interp(time, record.time, intensity), prepend=0.0) * liquefied
    # A record with no quiet end has to hurry.
    end = max(int(np.searchsorted(time, time[-1] - _AT_REST)), 2)
    lag = time[: min(int(np.searchsorted(time, _QUICKEST + _EASING)), end - 1)]
    window = np.sin(np.pi / 2 * np.minimum(np.minimum(lag, lag[::-1]) / _EASING, 1)) ** 2
    last = end - len(window)
    drive[last] = drive[last:].sum() or float(not drive.any())
    moved = np.cumsum(np.convolve(drive[: last + 1], window))
    return np.pad(moved / moved[-1], (0, len(time) - end), constant_values=1.0)
