"""What the free text of a header, or a file's name, says of the step and the unit."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from liquepile.motions.record import MAX_STEP, MIN_STEP
from liquepile.motions.units import acceleration_unit, record_unit
from liquepile.readers.records.fields import NUMBER

_LONGEST_HEADER, _LONGEST_LINE = 200, 300
_IS = r"[\s:=,;\"]*(?:(?:of|is)\s+)?"
_VALUE = r"(\d+[.,]\d+(?:e[-+]?\d+)?|\.\d+(?:e[-+]?\d+)?|\d+(?:e[-+]?\d+)?)(?![\d:/]|\.\d)"
_STEP = re.compile(
    r"(?:(?<![a-z])(?:dt|δt|delta[ _]?t?|time[ _-]?(?:step|increment|interval)|(?:equal )?spacing|spaced at"
    r"|sampl\w+[ _](?:interval|period|time|step)(?:_s)?|intervals? of|intervalo de muestreo)"
    r"|時間刻み|刻み時間|時間間隔|サンプリング(?:間隔|周期)|时间间隔|时间步长)"
    rf"\s*(?:[(\[](\w+)\.?[)\]])?{_IS}{_VALUE}\s*([a-z]*)"
)
_RATE = re.compile(
    r"(?:(?<![a-z])(?:sampl\w+[ _]?(?:rate|freq\w*)|fs(?=[\s:=\d.]+hz))|サンプリング(?:周波数|レート)|采样(?:频率|率))"
    rf"\s*(?:[(\[][\w/]+[)\]])?{_IS}{_VALUE}|(?<![\d.]){_VALUE}\s*(?:sps|samples?(?:/| per )s|hz sampl)"
)
_STEP_BEFORE_WORD = re.compile(rf"(?<![\d.,]){_VALUE}\s*(?:s(?:ec\w*)?\.? (?:interval|step)|秒(?:刻み|間隔))")
_BARE_RATE = re.compile(r"(?<![\d.,-])(50|100|125|200|250|500|1000) ?hz")
_OF_A_SENSOR = re.compile(r"filter|pass|cut|corner|[lh]p|natural|nyquist|band|フィルタ")
_OF_THE_PAST = re.compile(r"original|before|\braw\b|convert|resampl|decimat")
# What a word after a step makes of it. Any other word is the next key, and the step is in seconds.
_SECONDS = {
    "ms": 1e-3,
    "msec": 1e-3,
    "milliseconds": 1e-3,
    **dict.fromkeys(["m", "cm", "mm", "km", "hz", "min"], 0.0),
}
_SPELLING = r"(?<![a-z/])((?:[cm]?m|in|ft)/s(?:ec)?(?:\^?2|\*\*2|/s(?:ec)?)?|gals?|ガル|mg|%g|g/10|g(?:'s)?)(?![\w/^*])"
_DECLARED = re.compile(
    rf"(?:(?<![a-z])units?|単位|单位|unidades)(?: of acc\w*)?[\s:=,;(\[\"]*(?:(?:of|are|is|in)\s+\(?)?{_SPELLING}"
)
_MENTIONED = re.compile(rf"(?:[(\[,_]|\bin |acc\w* |加速度)\s*{_SPELLING}")
_OF_A_PEAK = re.compile(r"pga|pgv|peak|max|最大|scale|range")
_FRACTIONS = {"mg": "0.001 g", "%g": "0.01 g", "g/10": "0.1 g"}
_STEP_IN_NAME = re.compile(r"(?<![a-z])dt[=_-]?(0[.p]\d+)")
_UNIT_IN_NAME = re.compile(r"(?:unit[_=-]?|dt[=_-]?0[.p]\d+s?_)(gal|g)(?![a-z])|[_(](gal)[_).]")


class Statements(NamedTuple):
    """`dt` (s) and `unit` where the text declares just one. `steps` and `units` are all that it mentions."""

    dt: float | None = None
    unit: str | None = None
    steps: tuple[float, ...] = ()
    units: tuple[str, ...] = ()


def in_header(header: Sequence[str]) -> Statements:
    """The statements of lines such as "dt = 0.01 s", "Sampling rate: 100 Hz" and "Units: gal"."""
    steps, loose_steps, units, loose_units = [], [], [], []
    for line in header[:_LONGEST_HEADER]:
        text = line[:_LONGEST_LINE].lower()
        loose_steps += (found := _steps(text))
        if not _OF_A_SENSOR.search(text):
            loose_steps += [1 / int(rate) for rate in _BARE_RATE.findall(text)]
        # A peak is often quoted in another unit than the samples'.
        declared = [] if _OF_A_PEAK.search(text) else _DECLARED.findall(text)
        loose_units += [] if _OF_A_PEAK.search(text) else declared + _MENTIONED.findall(text)
        if not _OF_THE_PAST.search(text):
            steps += found
            units += declared
    keys = {acceleration_unit(spelling) for spelling in units}
    mentioned = (record_unit(_FRACTIONS.get(spelling, spelling)) for spelling in loose_units)
    return Statements(
        steps[0] if steps and len(set(loose_steps)) == 1 else None,
        keys.pop() if len(keys) == 1 else None,
        tuple(dict.fromkeys(loose_steps)),
        tuple(dict.fromkeys(unit.name for unit in mentioned if unit)),
    )


def _steps(text: str) -> list[float]:
    """The possible time steps (s) that a line declares, as such or as rates."""
    steps = [
        _float(value) * _SECONDS.get(before or after, 1.0) for before, value, after in _STEP.findall(text)
    ]
    steps += map(_float, _STEP_BEFORE_WORD.findall(text))
    # A "rate" below 1 is a step under the wrong name.
    steps += [min(rate, 1 / rate) for found in _RATE.findall(text) if (rate := _float("".join(found)))]
    return [float(f"{step:.9g}") for step in steps if MIN_STEP <= step <= MAX_STEP]


def in_file_name(name: str) -> Statements:
    """What a name such as kobe_dt0.01_g.txt mentions. Files get renamed, so it declares nothing."""
    steps = tuple(float(step.replace("p", ".")) for step in _STEP_IN_NAME.findall(name.lower()))
    return Statements(steps=steps, units=tuple(map("".join, _UNIT_IN_NAME.findall(name.lower()))))


def _float(text: str) -> float:
    return float(text.replace(",", "."))


def keyed(lines: Sequence[str], start: int, stop: int) -> dict[str, tuple[int, str]]:
    """The line and the value of each `key: value`, by its key in capitals with no blanks."""
    header: dict[str, tuple[int, str]] = {}
    for index in range(start, stop):
        key, colon, value = lines[index].partition(":")
        if colon:
            header.setdefault("".join(key.upper().split()).lstrip('#"'), (index, value.strip(' \t"')))
    return header


def figures(text: str) -> list[float]:
    """The numbers in a line of text."""
    return [float(found) for found in re.findall(NUMBER, text)]
