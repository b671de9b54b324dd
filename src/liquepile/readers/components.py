"""The components of a motion beside the main one, and whether they belong with it."""

import json
import math
import re
from collections.abc import Iterator

import numpy as np

from liquepile.case.motion import Motion
from liquepile.errors import InputError
from liquepile.motions.processing import paired
from liquepile.motions.record import Record
from liquepile.readers.records import Reading, read_beside
from liquepile.readers.records.channel import Channel

_UNLIKE_LENGTH = 0.1  # of the longer
_UNLIKE_PEAK = 5.0  # times; the closest two units, g and m/s2, are 9.8 apart
_WEAKEST = {"across": 1 / _UNLIKE_PEAK, "vertical": 0.1}  # soft ground amplifies only the horizontals
_ALIKE = 0.99  # correlation
_MAIN_KEY = re.compile(r"motion\.(unit|dt|component)\b(?: or --\1)?")
_IF_STILL = {"across": " If the ground shakes one way, use motion.directions = 1.", "vertical": ""}
_IF_REPEATED = {
    "across": "so the ground shakes along one slanted line. Give the other horizontal channel",
    "vertical": "which is horizontal. Give the vertical channel",
}


def with_others(main: Reading, motion: Motion) -> Reading:
    """The unprocessed `main` joined by its other components, with the doubts about all."""
    first, doubts = main.record, list(main.doubts)
    others: dict[str, Record] = {}
    for key in motion.others:
        other = read_other(first, motion, key)
        second = other.record
        # A looser match would let the two drift apart over a long record.
        if not math.isclose(first.dt, second.dt, rel_tol=1e-4):
            raise InputError(
                f"motion.{key}: {second.name} has a time step of {second.dt:g} s, but {first.name} has "
                f"{first.dt:g} s. The components share one clock: give those of one recording."
            )
        earlier = {"the main component": first} | {f"motion.{name}": each for name, each in others.items()}
        found = [*other.doubts, *_doubts(main, other, key)]
        found += [
            f"{second.name} repeats {name}, {_IF_REPEATED[key]}."
            for name, each in earlier.items()
            if _repeats(each, second)
        ]
        doubts += [f"motion.{key}: {doubt}" for doubt in found]
        others[key] = second
    record = paired(first, **others, baseline=motion.baseline)
    return main._replace(record=record, doubts=tuple(doubts), other=None if motion.across else main.other)


def line_for(component: str, key: str = "across") -> str:
    """The line of a `[motion]` that takes this channel of the same file as the component `key`."""
    plain = re.fullmatch(r"[1-9][0-9]*", component)
    return f"{key} = {{ component = {component if plain else json.dumps(component, ensure_ascii=False)} }}"


def read_other(main: Record, motion: Motion, key: str) -> Reading:
    """The component `key` as it is given, with its errors under its own keys."""
    given, section = motion.others[key], f"motion.{key}"
    unit = given.unit or motion.unit
    try:
        if given.acceleration is None:
            return read_beside(
                str(given.file or motion.file),
                main,
                unit=unit,
                dt=given.dt,
                component=given.component,
                usual=motion.component,
                upright=key == "vertical",
            )
        samples = Channel("", np.array(given.acceleration))
        record = samples.to_record(f"{section}.acceleration", unit or "m/s2", given.dt or main.dt)
    except InputError as error:
        text = _MAIN_KEY.sub(rf"{section}.\1", str(error))
        if unit and not given.unit and text.startswith(f"{section}.unit is"):
            text = text.replace(f"{section}.unit", "motion.unit").replace(
                "Leave the unit out, or set it", f"Set {section}.unit"
            )
        raise InputError(text if text.startswith(section) else f"{section}: {text}") from None
    return Reading(record, "", "", False, ())


def _doubts(main: Reading, other: Reading, key: str) -> Iterator[str]:
    first, second = main.record, other.record
    if abs(first.duration - second.duration) > _UNLIKE_LENGTH * max(first.duration, second.duration):
        cut = key == "vertical" and second.duration > first.duration
        yield (
            f"{second.name} lasts {second.duration:.4g} s, but {first.name} {first.duration:.4g} s. They are "
            f"taken to start together, and {'to end with the horizontals' if cut else 'the shorter to end in rest'}"
            ". Check that they are of one recording."
        )
    if main.format and other.format and main.borehole != other.borehole:
        yield f"only one of {first.name} and {second.name} is a borehole channel. Give those of one sensor."
    ranges = float(np.ptp(first.acceleration)), float(np.ptp(second.acceleration))
    if ranges[1] == 0:
        yield f"{second.name} holds no shaking.{_IF_STILL[key]}"
    elif ranges[0] and not _WEAKEST[key] <= ranges[1] / ranges[0] <= _UNLIKE_PEAK:
        yield (
            f"{second.name} is {ranges[1] / ranges[0]:.3g} times as strong as {first.name}. "
            "Check its unit, and that both are of one recording."
        )


def _repeats(first: Record, second: Record) -> bool:
    size = min(first.acceleration.size, second.acceleration.size)
    shared = [each.acceleration[:size] for each in (first, second)]
    return all(map(np.ptp, shared)) and bool(np.abs(np.corrcoef(shared)).min() > _ALIKE)
