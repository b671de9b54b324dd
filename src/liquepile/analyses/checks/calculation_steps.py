"""The working of one hand method: its inputs, and each formula with its value and source."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from liquepile.analyses.group import Group


class Line(NamedTuple):
    """One value. An input has no formula, and its source is a key of the case."""

    key: str
    label: str
    formula: str
    value: float
    unit: str
    source: str


@dataclass(eq=False)
class Working:
    """Filled in as the method goes."""

    title: str
    source: str
    inputs: list[Line] = field(default_factory=list)
    steps: list[Line] = field(default_factory=list)
    more: dict[str, Any] = field(default_factory=dict)
    """Curves and verdicts, as plain data."""

    def given(self, label: str, value: float, unit: str, source: str) -> float:
        """Record an input, and return it."""
        self.inputs.append(Line("", label, "", float(value), unit, source))
        return value

    def step(
        self, key: str, label: str, formula: str, value: float, unit: str = "", source: str = ""
    ) -> float:
        """Record a result, and return it."""
        self.steps.append(Line(key, label, formula, float(value), unit, source))
        return value

    @property
    def values(self) -> dict[str, float]:
        """The results by key."""
        return {line.key: line.value for line in self.steps}

    @property
    def group(self) -> Group:
        """For a store, which keeps those that are declared."""
        return Group({**self.values})

    def to_dict(self) -> dict[str, Any]:
        """Its part of `check --json`."""
        lines = {name: [line._asdict() for line in getattr(self, name)] for name in ("inputs", "steps")}
        return {**self.values, **self.more, "source": self.source, **lines}
