"""SPT results as people write them: `12`, `>50`, `50/10 cm`, `4-6-9`, `N=50 (9,12/50 for 245mm)`."""

import re
from collections.abc import Sequence

from liquepile.readers.borings.drive import SEAT, Drive, says_result
from liquepile.readers.borings.log import DRIVE, REFUSAL
from liquepile.readers.text import fold

Step = tuple[float | None, float | None]
"""The blows and the penetration of one increment."""

QUARTER = 0.075
_METRES = {"mm": 0.001, "cm": 0.01, "m": 1.0, "in": 0.0254, '"': 0.0254}
_UNIT = r'(?:mm|cm|m\b|in|")'
_LENGTH = r"\d{1,4}(?:\.\d+)?"
_FRACTION = re.compile(
    rf"(?<![\d./])(\d{{1,3}})\*? ?(?:blows?|bls|回|击|擊)? ?(?:/|for|in) ?({_LENGTH})(?![\d/]) ?({_UNIT})?"
)
_STATED = re.compile(r"\bn ?= ?(\d{1,3})(?![\d.]|\*? ?(?:/|for|blows))")
_ALONE = re.compile(r"(-?\d{1,9}(?:\.\d*)?) ?(?:blows|回|击|擊|\*)?")
_AT_LEAST = re.compile(r"(?:n ?=? ?)?(?:[>≥≧]=? ?(\d{1,3})|(\d{1,3}) ?(?:\+|<|以上|超))")
_STEP = re.compile(rf"(\d{{1,3}}|wo[hr])(?: ?(?:for|/) ?({_LENGTH}) ?({_UNIT})?)?")


def read_result(text: str, unit: str = "") -> Drive | None:
    """What a result says, or None if it is not understood. `unit` is that of a bare penetration."""
    text = " ".join(fold(text[:300]).replace("''", '"').replace("”", '"').replace("′′", '"').split())
    bracket = re.search(r"\(([^()]*)\)", text)
    outside = re.sub(r"\([^()]*\)", "", text).strip()
    stated = _STATED.search(text)
    rest = _STATED.sub("", outside).strip(" ,;:")
    listed = _sequence(bracket[1] if bracket else rest, unit)
    drive = (listed or Drive())._replace(words=text)
    if stated:
        drive = drive._replace(n=float(stated[1]))
    if bound := _AT_LEAST.fullmatch(rest):
        return drive._replace(n=float(bound[1] or bound[2]))
    if alone := _ALONE.fullmatch(rest):
        # Programs print "0 (,/,,,)" for a test with nothing entered.
        if bracket and not float(alone[1]) and re.fullmatch("[, ]*/[, ]*", bracket[1]):
            return Drive()
        drive = drive._replace(n=float(alone[1])) if drive.blows != float(alone[1]) else drive
        rest = ""
    if listed and not bracket:
        return drive
    if fractions := _FRACTION.findall(rest) or ([] if listed else _FRACTION.findall(text)):
        count, size, own = fractions[-1]
        blows, length = float(count), _length(count, size, own, unit)
        # Two fractions are the seating drive and the test drive.
        seat = float(fractions[0][0]) if len(fractions) > 1 else drive.seat_blows
        stopped = blows > 0 and not length
        return drive._replace(blows=blows, penetration=length, seat_blows=seat, stopped=stopped)
    return drive if listed or stated or alone or says_result(text) else None


def shows_refusal(remark: str, unit: str = "") -> bool:
    """Whether a remark holds a count that only a refusal gives, such as "50 blows for 20 mm"."""
    for part in re.split(r"[;\n]|\. ", fold(remark[:1000])):
        for blows, length, own in _FRACTION.findall(part):
            least = REFUSAL if "seat" in part or not own else REFUSAL / 2
            if float(blows) >= least and _length(blows, length, own, unit) <= DRIVE * float(blows) / REFUSAL:
                return True
    return False


def from_steps(seating: Sequence[Step], testing: Sequence[Step], full: float) -> Drive:
    """The drive of these increments, each `full` m long unless it says otherwise."""
    seat_blows, seat_length = _total(seating, full, SEAT)
    blows, length = _total(testing, full, DRIVE)
    # A zero among recorded penetrations is a measurement; zeros throughout only fill the fields.
    stopped = bool(blows and length == 0 and any(length for _, length in seating))
    return Drive(None, blows, length, seat_blows, seat_length, stopped=stopped)


def _total(steps: Sequence[Step], full: float, whole: float) -> Step:
    if all(blows is None for blows, _ in steps):
        return None, None
    blows = sum(blows or 0 for blows, _ in steps)
    last = max((i for i, (count, length) in enumerate(steps) if count or length), default=None)
    if last is None:
        return 0.0, 0.0 if any(length == 0 for _, length in steps) else None
    # An increment that another follows was completed, unless it is blank: one blow can cross several.
    before = sum(length or (0 if count is None else full) for count, length in steps[:last])
    final = steps[last][1]
    if not final and all(count is not None for count, _ in steps) and round(len(steps) * full, 3) >= whole:
        if final is None and blows < REFUSAL:
            return blows, whole
        if last == len(steps) - 1 and not any(length for _, length in steps):
            return blows, whole if blows < REFUSAL else None
    return blows, None if final is None else before + final


def _length(blows: str, length: str, own: str, usual: str) -> float:
    value = float(length)
    # Nobody counts 25 blows over much more than 30 cm.
    guess = "mm" if value > 100 or (value > 35 and float(blows) >= REFUSAL / 2) else "cm"
    return value * _METRES[own or usual or guess]


def _sequence(text: str, unit: str) -> Drive | None:
    """The drive of a list of increments: British quarters, or three of 15 cm."""
    text = re.sub(rf"(?<=\d) ?/ ?(?={_LENGTH} ?{_UNIT})", " for ", text.strip())
    if re.fullmatch(r"\d+/\d+/\d+", text):
        text = text.replace("/", "-")
    seating, slash, testing = text.partition("/")
    american = not re.search(",", text) or (text.count(",") == 2 and not re.search(r"/.*,", text))
    if slash and ("for" in text or not american):
        first, second = _steps(seating, unit), _steps(testing, unit)
        if first is None or second is None or not (first or second):
            return None
        full = QUARTER
    else:
        steps = _steps(text, unit)
        if not steps or len(steps) < 2 or (len(steps) == 2 and steps[1][1] is None):
            return None
        full = SEAT if len(steps) <= 3 or ("," not in text and len(steps) == 4) else QUARTER
        first, second = (steps[:1], steps[1:3]) if full == SEAT else (steps[:2], steps[2:])
    if len(second) > 1 and (second[-1][1] or 0) > full + 0.005:  # the length is that of the whole drive
        second = [(sum(blows or 0 for blows, _ in second), second[-1][1])]
    drive = from_steps(first, second, full)
    return drive._replace(stopped=any(blows and length == 0 for blows, length in [*first, *second]))


def _steps(text: str, unit: str) -> list[Step] | None:
    steps: list[Step] = []
    for part in filter(None, (part.strip() for part in re.split("[,+-]", text))):
        if not (step := _STEP.fullmatch(part)):
            return None
        blows = step[1] if step[1].isdigit() else "0"
        steps.append((float(blows), _length(blows, step[2], step[3], unit) if step[2] else None))
    return steps
