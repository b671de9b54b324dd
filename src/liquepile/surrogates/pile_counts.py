"""The fewest piles that pass every check, with all else as designed."""

from collections.abc import Iterator

from liquepile.case import Case
from liquepile.errors import InputError, LiquepileError
from liquepile.surrogates.model import Surrogate
from liquepile.surrogates.prediction import Prediction, predict

_STEP = 1.3  # from one count to the next, before the search closes in


def predict_with(case: Case, count: int, surrogate: Surrogate) -> Prediction | None:
    """None if that many piles do not fit, or give no answer."""
    try:
        return predict(case.override({"piles.count": count}), surrogate)
    except LiquepileError:
        return None


class CountSearch:
    """Tries counts over the surrogate's range, then halves the gap below the fewest that pass."""

    def __init__(self, case: Case, surrogate: Surrogate, confirmed: Prediction | None = None) -> None:
        """`confirmed` is the case's own answer in 3D, which stands in place of its prediction."""
        if case.piles.positions:
            raise InputError("piles.positions: the piles are placed one by one, so their number cannot vary.")
        self.case, self._surrogate, self._confirmed = case, surrogate, confirmed
        self.tried: dict[int, Prediction | None] = {}
        """None where that many piles do not fit, or give no answer."""

    def counts(self) -> Iterator[int]:
        """The next count to `attempt`, which depends on those before."""
        least, most = map(round, self._surrogate.card.ranges["descriptors_pile_count"])
        wanted = {self.case.plan.count, most, least}
        while (least := max(round(least * _STEP), least + 1)) < most:
            wanted.add(least)
        yield from sorted(wanted)
        # The most that fit under the cap may pass, though the last count tried before them does not.
        while not self.fewest and self.answers and (count := self._between(max(self.answers), above=True)):
            yield count
        while self.fewest and (count := self._between(self.fewest, above=False)):
            yield count

    def _between(self, count: int, *, above: bool) -> int | None:
        side = [other for other in self.tried if other != count and (other > count) == above]
        nearest = min(side, key=lambda other: abs(other - count), default=count)
        return (count + nearest) // 2 if abs(nearest - count) > 1 else None

    def known(self, count: int) -> Prediction | None:
        """The answer in 3D, if it is for this many piles."""
        return self._confirmed if count == self.case.plan.count else None

    def attempt(self, count: int) -> None:
        """Predict with this many piles."""
        self.tried[count] = self.known(count) or predict_with(self.case, count, self._surrogate)

    @property
    def answers(self) -> dict[int, Prediction]:
        """By rising count."""
        return {count: answer for count in sorted(self.tried) if (answer := self.tried[count])}

    @property
    def fewest(self) -> int | None:
        """The least count that passes, with no failure at any larger one that was tried."""
        verdicts = {count: answer.verdict for count, answer in self.answers.items()}
        if self._confirmed and self._confirmed.verdict == "passes":  # no prediction overrules it
            verdicts = {count: each for count, each in verdicts.items() if count <= self.case.plan.count}
        failing = max((count for count, verdict in verdicts.items() if verdict == "fails"), default=0)
        return min(
            (count for count, verdict in verdicts.items() if verdict == "passes" and count > failing),
            default=None,
        )
