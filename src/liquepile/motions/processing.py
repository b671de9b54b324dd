"""Baseline correction, low-cut filter and trimming: from a record as read to one fit for analysis."""

import math
from dataclasses import replace

import numpy as np

from liquepile.errors import InputError
from liquepile.motions.measures import integrate
from liquepile.motions.record import Array, Record

LOW_CUT = 0.05  # Hz
_FILTER_ORDER = 4
_LEAD_IN, _FADE_OUT = 1.0, 3.0  # s

# What a trimmed end may hold: a share of the integral of the square, and a share of the peak. Velocity is
# watched as well as acceleration, because a near-fault pulse or a surface wave hardly shows in the latter.
_QUIET_START = {"acceleration": (0.001, 0.05), "velocity": (0.002, 0.05)}
_QUIET_END = {"acceleration": (0.02, 0.15), "velocity": (0.1, 0.3)}


def process(record: Record, *, baseline: bool = True, low_cut: float = LOW_CUT, trim: bool = True) -> Record:
    """The record without its offset and drift, its content below `low_cut` (Hz) and its quiet ends.

    With `baseline`, the result starts and ends at rest, at the place where it started. Two components are cut
    at the same times, which keep the shaking of both. The vertical is cut there too, and has no say.
    """
    dt = record.dt
    if np.ptp(record.acceleration) == 0:
        raise InputError(f"{record.name or 'The record'} holds no shaking: all its values are the same.")
    parts = {"": record} | record.others  # the horizontals come first
    series = [each.acceleration - (each.acceleration.mean() if baseline else 0) for each in parts.values()]
    first, last = 0, record.acceleration.size - 1
    if low_cut > 0:
        padding = math.ceil(max(1.5 * _FILTER_ORDER / low_cut, _FADE_OUT) / dt)
        series = [_low_cut(each, dt, low_cut, padding) for each in series]
        first, last = first + padding, last + padding
    elif baseline:
        series = [bring_to_rest(each, dt) for each in series]
    histories = [(each, integrate(each, dt)) for each in series]
    if trim:
        spans = [
            _shaking(acceleration[first : last + 1], velocity[first : last + 1])
            for (acceleration, velocity), given in zip(histories, record.components, strict=False)
            if np.ptp(given.acceleration) > 0
        ]
        first, last = first + min(span[0] for span in spans), first + max(span[1] for span in spans)
    series = [_fade(acceleration, velocity, dt, first, last) for acceleration, velocity in histories]
    faded = dict(zip(parts, series, strict=True))
    return record.mapped(lambda key, _: bring_to_rest(faded[key], dt) if baseline else faded[key])


def paired(
    main: Record, across: Record | None = None, vertical: Record | None = None, *, baseline: bool = True
) -> Record:
    """Components from one start and at the step of `main`, cut or lengthened by rest to the longer horizontal.

    With `baseline`, rest is the component's own offset, so that removing that leaves no step.
    """
    size = max(each.acceleration.size for each in (main, across) if each)

    def fitted(each: Record) -> Record:
        values = each.acceleration[:size]
        return Record(
            np.pad(values, (0, size - values.size), "mean" if baseline else "constant"), main.dt, each.name
        )

    return replace(fitted(main), across=across and fitted(across), vertical=vertical and fitted(vertical))


def bring_to_rest(acceleration: Array, dt: float) -> Array:
    """Take out the slowest two sine waves that leave no final velocity and no final displacement.

    Both are zero at the ends, so the correction adds no jolt.
    """
    phase = np.linspace(0.0, np.pi, acceleration.size)
    waves = np.array([np.sin(phase), np.sin(2 * phase)])

    def final_state(values: Array) -> tuple[float, float]:
        velocity = integrate(values, dt)
        return float(velocity[-1]), float(np.trapezoid(velocity, dx=dt))

    effects = np.array([final_state(wave) for wave in waves]).T
    amounts = np.linalg.lstsq(effects, np.array(final_state(acceleration)))[0]
    corrected: Array = acceleration - amounts[0] * waves[0] - amounts[1] * waves[1]
    return corrected


def _low_cut(acceleration: Array, dt: float, corner: float, padding: int) -> Array:
    """The output of a Butterworth filter run both ways (no phase shift), with `padding` samples at each end.

    The filter spreads motion beyond both ends, and velocity integrates without drift only if that is kept.
    """
    padded = np.pad(acceleration, padding)
    size = 1 << (padded.size - 1).bit_length()
    power = (np.fft.rfftfreq(size, dt) / corner) ** (2 * _FILTER_ORDER)
    filtered = np.fft.irfft(np.fft.rfft(padded, size) * power / (1 + power), size)
    return filtered[: padded.size]


def _shaking(acceleration: Array, velocity: Array) -> tuple[int, int]:
    """The first and last samples that must be kept."""
    series = {"acceleration": acceleration, "velocity": velocity}
    leading = min(_quiet_samples(values, *_QUIET_START[name]) for name, values in series.items())
    trailing = min(_quiet_samples(values[::-1], *_QUIET_END[name]) for name, values in series.items())
    return leading, acceleration.size - 1 - trailing


def _quiet_samples(values: Array, energy_share: float, peak_share: float) -> int:
    energy, size = np.cumsum(values**2), np.abs(values)
    return int(np.argmax((energy >= energy_share * energy[-1]) | (size >= peak_share * size.max())))


def _fade(acceleration: Array, velocity: Array, dt: float, first: int, last: int) -> Array:
    """Samples `first` to `last` as they are, with a taper outside each end that has room for one.

    The taper multiplies the velocity, a = (w v)'. Tapering the acceleration would offset all later velocity.
    """
    before, after = round(_LEAD_IN / dt), round(_FADE_OUT / dt)
    window, slope = np.ones(acceleration.size), np.zeros(acceleration.size)
    start, stop = 0, acceleration.size
    if first >= before:
        start = first - before
        window[start : first + 1], slope[start : first + 1] = _half_cosine(before, dt)
    if last + after < stop:
        stop = last + after + 1
        rising, rate = _half_cosine(after, dt)
        window[last:stop], slope[last:stop] = rising[::-1], -rate[::-1]
    return (window * acceleration + slope * velocity)[start:stop]


def _half_cosine(steps: int, dt: float) -> tuple[Array, Array]:
    """A smooth rise from 0 to 1, and its rate (1/s)."""
    phase = np.linspace(0.0, np.pi, steps + 1)
    return 0.5 * (1 - np.cos(phase)), 0.5 * np.pi / (steps * dt) * np.sin(phase)
