"""A series as a file gives it, and the checks that turn it into a record."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from liquepile.errors import InputError
from liquepile.motions.record import MAX_ACCELERATION, MAX_POINTS, MAX_STEP, MIN_STEP, Array, Record
from liquepile.motions.units import IN_SI, UNIT_CHOICES, Unit, record_unit
from liquepile.readers.records.directions import is_horizontal, is_vertical

DEEPEST_VAULT = 5.0  # m. A sensor below this is in a borehole
_BOREHOLE = re.compile(r"\b(?:n-?s|e-?w|u-?d)1\b|borehole|downhole|地中")
# Peaks (m/s2) beyond which to warn. The band is narrower for a unit that was typed, as it may be a slip.
_PLAUSIBLE_STATED, _PLAUSIBLE_GIVEN = (0.01, 30.0), (0.1, 15.0)


@dataclass(frozen=True)
class Channel:
    """Values in the file's own unit. `unit` (a key of IN_SI) and `dt` (s) are None if not stated.

    `upright` and `buried` are set where a header says what the name does not. `stated_peak` is the header's,
    in `unit`, and `notes` are the reader's own warnings. `steps` and `units` are those that the file mentions
    too loosely to enforce. `aliases` also pick the channel, and a `fault` refuses it once it is picked.
    `clue` is a reason to suspect a vertical channel, and `level_clue` a horizontal one.
    """

    name: str
    values: Array
    unit: str | None = None
    dt: float | None = None
    upright: bool = False
    buried: bool = False
    stated_peak: float | None = None
    notes: tuple[str, ...] = ()
    steps: tuple[float, ...] = ()
    units: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    clue: str | None = None
    level_clue: str | None = None
    seismometer: bool = False
    fault: str | None = None

    @property
    def vertical(self) -> bool:
        """Whether the file shows this to be a vertical channel."""
        return self.upright or is_vertical(self.name)

    @property
    def borehole(self) -> bool:
        """Whether the file shows that the sensor is down a borehole."""
        return self.buried or bool(_BOREHOLE.search(self.name.lower()))

    def to_record(self, source: str, unit: str | None, dt: float | None) -> Record:
        """The record in m/s2, with the user's `unit` and `dt` filling in what `source` leaves out."""
        if self.fault:
            raise InputError(f"{source}: {self.fault}")
        if self.values.size > MAX_POINTS:
            raise InputError(f"{source} has over {MAX_POINTS:,} points. Cut out the earthquake.")
        missing = []
        if unit is None and self.unit is None:
            missing.append(("unit", f"motion.unit or --unit ({UNIT_CHOICES})"))
        if dt is None and self.dt is None:
            missing.append(("time step", "motion.dt or --dt (in s)"))
        if missing:
            what, keys = zip(*missing, strict=True)
            raise InputError(f"{source} does not state its {' or '.join(what)}. Set {' and '.join(keys)}.")
        agreed, dt = self._agreed_unit(source, unit), self._agreed_step(source, dt)
        values = self.values
        if values.size and agreed.velocity:
            # The mean acceleration of each step: a central difference would blunt the peaks.
            values = np.diff(values, prepend=values[0]) / dt
        elif values.size and agreed.scaled and (values == np.rint(values)).all():
            values = values - values.mean()  # a digitiser's zero is arbitrary
        peak = float(np.abs(values).max(initial=0.0)) * agreed.factor
        if peak > MAX_ACCELERATION:
            remedy = "Check the file" if self.unit else "Check motion.unit or --unit"
            raise InputError(
                f"{source} read in {agreed.name} peaks at {peak:.4g} m/s2, beyond any earthquake. {remedy}."
            )
        return Record(values * agreed.factor, dt, source)

    def doubts(self, record: Record, unit: str | None = None, *, upright: bool = False) -> tuple[str, ...]:
        """What deserves a second look in `record`, made from this channel with the user's `unit`.

        It is `upright` if it is to be the vertical component.
        """
        notes = [*self.notes, *self._disagreements(record.dt, unit)]
        if upright:
            if not self.vertical and is_horizontal(self.name):
                notes.append(f"{self.name} is a horizontal channel, but it is given as the vertical one.")
            elif not self.vertical and self.level_clue:
                notes.append(f"{self.level_clue}, but it is given as the vertical one.")
        elif self.vertical:
            notes.append("this is a vertical channel, not a horizontal one. It belongs in motion.vertical.")
        elif self.clue:
            notes.append(f"{self.clue}. If so, it belongs in motion.vertical, and not among the horizontals.")
        peak = float(np.abs(record.acceleration).max())
        least, most = _PLAUSIBLE_STATED if self.unit else _PLAUSIBLE_GIVEN
        if not least <= peak <= most:
            notes.append(
                f"the peak of {peak:.3g} m/s2 is implausibly {'low' if peak < least else 'high'} "
                f"for a design earthquake. Check the {'record' if self.unit else 'unit'}."
            )
        if self.unit and self.stated_peak:
            stated = abs(self.stated_peak) * IN_SI[self.unit]
            if abs(peak - stated) > 0.02 * peak + 2e-5:
                notes.append(
                    f"the header gives a peak of {stated:.4g} m/s2, but the data reach {peak:.4g} m/s2. "
                    "The file may be edited or damaged."
                )
        return tuple(f"{record.name}: {note}" for note in notes)

    def _disagreements(self, dt: float, unit: str | None) -> Iterator[str]:
        if self.steps and not any(math.isclose(dt, step, rel_tol=1e-3) for step in self.steps):
            steps = " or ".join(f"{step:g}" for step in self.steps)
            yield f"it was read at a step of {dt:g} s, but its header or name says {steps} s. Check the step."
        if self.unit or not (given := record_unit(unit or "")):
            return
        # A scale for counts turns them into the unit that is mentioned.
        if self.units and not {given.name, given.name.split()[-1]} & set(self.units):
            units = " or ".join(self.units)
            yield f"it was read in {given.name}, but its header or name says {units}. Check the unit."
        if self.seismometer and not given.velocity:
            yield f"{self.name} is the code of a seismometer, which records velocity. Check the unit."

    def _agreed_unit(self, source: str, given: str | None) -> Unit:
        unit = record_unit((self.unit or "") if given is None else given)
        if unit is None:
            raise InputError(f"motion.unit {given!r} is not a unit of acceleration. Use {UNIT_CHOICES}.")
        if self.unit not in (None, unit.name):
            raise InputError(
                f"motion.unit is {given}, but {source} states {self.unit}. "
                f"Leave the unit out, or set it to {self.unit}."
            )
        return unit

    def _agreed_step(self, source: str, given: float | None) -> float:
        step = given if self.dt is None else self.dt
        if step is None or not MIN_STEP <= step <= MAX_STEP:
            origin = "motion.dt is" if self.dt is None else f"{source} has a time step of"
            raise InputError(f"{origin} {step} s. A record needs {MIN_STEP:g} to {MAX_STEP:g} s.")
        if given is not None and not math.isclose(given, step, rel_tol=1e-3):
            raise InputError(
                f"motion.dt is {given:g} s, but {source} states {step:g} s. "
                f"Leave the step out, or set it to {step:g}."
            )
        return step
