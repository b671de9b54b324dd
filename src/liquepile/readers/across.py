"""The other horizontal component of a motion, and whether it belongs with the main one."""

import json
import math
import re
from collections.abc import Iterator

import numpy as np

from liquepile.case.motion import Across, Motion
from liquepile.errors import InputError
from liquepile.motions.processing import paired
from liquepile.motions.record import Record
from liquepile.readers.records import Reading, read_beside
from liquepile.readers.records.channel import Channel

_UNLIKE_LENGTH = 0.1  # of the longer
_UNLIKE_PEAK = 5.0  # times; the closest two units, g and m/s2, are 9.8 apart
_ALIKE = 0.99  # correlation
_MAIN_KEY = re.compile(r"motion\.(unit|dt|component)\b(?: or --\1)?")


def with_across(main: Reading, motion: Motion, across: Across) -> Reading:
    """The unprocessed `main` joined by its other component, with the doubts about both."""
    other = read_across(main.record, motion, across)
    first, second = main.record, other.record
    # A looser match would let the two drift apart over a long record.
    if not math.isclose(first.dt, second.dt, rel_tol=1e-4):
        raise InputError(
            f"motion.across: {second.name} has a time step of {second.dt:g} s, but {first.name} has "
            f"{first.dt:g} s. The two components share one clock: give those of one recording."
        )
    record = paired(first, second, baseline=motion.baseline)
    doubts = (*other.doubts, *(f"motion.across: {doubt}" for doubt in _doubts(main, other)))
    return main._replace(record=record, doubts=main.doubts + doubts, other=None)


def line_for(component: str) -> str:
    """The line of a `[motion]` that takes this channel of the same file as the other component."""
    plain = re.fullmatch(r"[1-9][0-9]*", component)
    return f"across = {{ component = {component if plain else json.dumps(component, ensure_ascii=False)} }}"


def read_across(main: Record, motion: Motion, across: Across) -> Reading:
    """The other component as it is given, with its errors under its own keys."""
    unit = across.unit or motion.unit
    try:
        if across.acceleration is None:
            file = str(across.file or motion.file)
            return read_beside(
                file, main, unit=unit, dt=across.dt, component=across.component, usual=motion.component
            )
        samples = Channel("", np.array(across.acceleration))
        record = samples.to_record("motion.across.acceleration", unit or "m/s2", across.dt or main.dt)
    except InputError as error:
        text = _MAIN_KEY.sub(r"motion.across.\1", str(error))
        if unit and not across.unit and text.startswith("motion.across.unit is"):
            text = text.replace("motion.across.unit", "motion.unit").replace(
                "Leave the unit out, or set it", "Set motion.across.unit"
            )
        raise InputError(text if text.startswith("motion.across") else f"motion.across: {text}") from None
    return Reading(record, "", "", False, ())


def _doubts(main: Reading, other: Reading) -> Iterator[str]:
    first, second = main.record, other.record
    if abs(first.duration - second.duration) > _UNLIKE_LENGTH * max(first.duration, second.duration):
        yield (
            f"{second.name} lasts {second.duration:.4g} s, but {first.name} {first.duration:.4g} s. They are "
            "taken to start together, and the shorter to end in rest. Check that they are of one recording."
        )
    if main.format and other.format and main.borehole != other.borehole:
        yield f"only one of {first.name} and {second.name} is a borehole channel. Give those of one sensor."
    ranges = float(np.ptp(first.acceleration)), float(np.ptp(second.acceleration))
    if ranges[1] == 0:
        yield f"{second.name} holds no shaking. If the ground shakes one way, use motion.directions = 1."
    elif ranges[0] and max(ranges) > _UNLIKE_PEAK * min(ranges):
        yield (
            f"{second.name} is {ranges[1] / ranges[0]:.3g} times as strong as {first.name}. "
            "Check its unit, and that both are of one recording."
        )
    shared = [
        each.acceleration[: min(first.acceleration.size, second.acceleration.size)]
        for each in (first, second)
    ]
    if all(map(np.ptp, shared)) and np.abs(np.corrcoef(shared)).min() > _ALIKE:
        yield (
            f"{second.name} repeats the main component, so the ground shakes along one slanted line. "
            "Give the other horizontal channel."
        )
