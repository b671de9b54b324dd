"""Motions compatible with a design spectrum."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from liquepile.codes.bedrock_spectrum import bedrock_spectrum
from liquepile.motions.generators.draws import DEFAULT_SEED, Draws
from liquepile.motions.measures import response_spectrum
from liquepile.motions.processing import bring_to_rest
from liquepile.motions.record import Array, Record

DEFAULT_DURATION = 30.0  # s

_DT = 0.01
_PERIODS = np.geomspace(5.0, 0.04, 160)
_ITERATIONS = 24
# Corrections fade out beyond the matched periods, where nothing would check their growth.
_CORRECTED_FREQUENCIES = np.concatenate(([0.1], 1 / _PERIODS, [35.0]))
_LOW_CORNER, _HIGH_CORNER = 0.13, 20.0  # Hz
_ACROSS_STREAM = 4  # after those of the stochastic families


def spectrum_compatible(
    seed: int = DEFAULT_SEED,
    duration: float = DEFAULT_DURATION,
    target: Callable[[Array], Array] = bedrock_spectrum,
    *,
    paired: bool = False,
) -> Record:
    """A motion of `duration` (s) whose 5 % spectrum follows `target` (m/s2 against period) up to 5 s.

    Noise with random phases is shaped by an envelope, and its Fourier amplitudes are corrected again and
    again by the ratio of the target to the spectrum reached. The closest trial is kept. It starts and
    ends at rest. If `paired`, the other component follows the same target from other phases.
    """
    main = _matched(seed, duration, target, f"spectrum, seed {seed}")
    if not paired:
        return main
    return replace(main, across=_matched((seed, _ACROSS_STREAM), duration, target, f"{main.name}, across"))


@lru_cache(maxsize=16)  # a prediction takes the main component alone, and then the pair
def _matched(
    seed: int | tuple[int, int], duration: float, target: Callable[[Array], Array], name: str
) -> Record:
    envelope = _envelope(round(duration / _DT) + 1)
    size = 1 << (2 * envelope.size - 1).bit_length()
    frequency = np.fft.rfftfreq(size, _DT)[1:]
    band = 1 / np.sqrt((1 + (_LOW_CORNER / frequency) ** 8) * (1 + (frequency / _HIGH_CORNER) ** 8))
    # Random vibration theory gives the first guess: power density goes as Sa^2 / f.
    phases = Draws(seed).phases(frequency.size)
    fourier = band * target(1 / frequency) / np.sqrt(frequency) * np.exp(1j * phases)
    wanted = target(_PERIODS)

    slope = np.pad(np.gradient(envelope, _DT)[1:-1], 1)

    def noise(coefficients: NDArray[np.complex128]) -> Array:
        return np.fft.irfft(np.append(0.0, coefficients), size)[: envelope.size]

    def shaped(coefficients: NDArray[np.complex128]) -> Record:
        # The envelope multiplies the velocity. On the acceleration, it would let the ground wander by metres.
        velocity = noise(coefficients / (2j * np.pi * frequency))
        acceleration = envelope * noise(coefficients) + slope * velocity
        return Record(bring_to_rest(acceleration, _DT), _DT, name)

    fourier *= np.mean(wanted / response_spectrum(shaped(fourier), _PERIODS))
    trials = []
    for _ in range(_ITERATIONS):
        record = shaped(fourier)
        ratio = wanted / response_spectrum(record, _PERIODS)
        trials.append((float(np.mean(np.log(ratio) ** 2)), record))
        fourier *= np.interp(frequency, _CORRECTED_FREQUENCIES, np.pad(ratio, 1, constant_values=1.0))
    return min(trials, key=lambda trial: trial[0])[1]


def tabulated(table: Sequence[tuple[float, float]]) -> Callable[[Array], Array]:
    """The spectrum through rows of period (s, rising) and acceleration (m/s2).

    Rows are joined by straight lines on logarithmic axes, which is exact for a branch in 1/T, and on linear
    axes from a period of zero. The spectrum is level before the first row and falls as 1/T after the last.
    """
    periods, accelerations = np.array(table, dtype=np.float64).T
    first = int(periods[0] == 0)

    def target(period: Array) -> Array:
        between = np.exp(np.interp(np.log(period), np.log(periods[first:]), np.log(accelerations[first:])))
        inside = np.where(period < periods[first], np.interp(period, periods, accelerations), between)
        return inside * np.minimum(periods[-1] / period, 1.0)

    return target


def _envelope(points: int) -> Array:
    """The envelope of Jennings, Housner and Tsai (1968), closed by a short taper.

    It rises as t^2 for 1/12 of the duration, holds until 5/12, and decays exponentially to a tenth.
    """
    time = np.linspace(0.0, 1.0, points)
    rise = np.minimum(12 * time, 1.0) ** 2
    decay = np.exp(math.log(0.1) * np.maximum(12 * time - 5, 0.0) / 7)
    closing = np.sin(0.5 * np.pi * np.minimum(20 * (1 - time), 1.0)) ** 2
    envelope: Array = rise * decay * closing
    return envelope
