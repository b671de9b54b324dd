"""Correction factors for a case, and what they mean for its piles."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

from liquepile import analyses
from liquepile.case import Case
from liquepile.case.settings import Static
from liquepile.errors import InputWarning
from liquepile.motions.record import Record
from liquepile.readers.motion import load_motion
from liquepile.surrogates.domain import outside, unusual
from liquepile.surrogates.model import FACTORS, Surrogate, load_surrogate

SUITE = 7  # generated motions that stand for a design spectrum
_ON_AVERAGE = "The 95 % is an average over many designs. Confirm a narrow pass with the continuum model."
_SPREADING = "lateral spreading: the factors, and the static result shown with them, are for level ground"


@dataclass(frozen=True)
class Factor:
    """A median, its 90 % interval, and the value that 95 % of analyses stay below."""

    median: float
    low: float
    high: float
    design: float
    design_is_bound: bool  # too many training rows were lower bounds to place the 95 % point


@dataclass(frozen=True)
class Corrected:
    """The static model with all its loads multiplied by the load factor."""

    ductility: float
    """At the design value of the factor. A lower bound if the model `collapsed` on the way."""
    median_ductility: float
    collapsed: bool
    limit: float


@dataclass(frozen=True)
class Prediction:
    """What turns the static result into the one of the `reference` model."""

    outside: tuple[str, ...]
    reference: str
    load_factor: Factor
    ductility_factor: Factor
    displacement_factor: Factor
    static: Mapping[str, float]
    corrected: Corrected
    motion: str
    """The motion that these numbers are for. Of a suite, the one that governs."""
    case: Case = field(repr=False)
    """The case with that motion, on level ground: what to analyse to check this prediction."""
    suite: tuple[Mapping[str, Any], ...] = ()
    """For a design spectrum with no seed, a summary under each generated motion."""
    notes: tuple[str, ...] = ()

    @property
    def in_domain(self) -> bool:
        """Whether the case lies within the training data. If not, the intervals do not hold."""
        return not self.outside

    @property
    def verdict(self) -> Literal["passes", "fails", "unknown"]:
        """The corrected ductility against its limit. Unknown wherever the design value cannot be trusted."""
        if self.outside:
            return "unknown"
        if self.corrected.collapsed or self.corrected.ductility > self.corrected.limit:
            return "fails"
        return "unknown" if self.load_factor.design_is_bound else "passes"

    @property
    def is_lenient(self) -> bool:
        """Whether it passes only because the factor lowers the loads."""
        fails = self.static["collapsed"] or self.static["ductility"] > self.corrected.limit
        return bool(fails) and self.verdict == "passes"

    @property
    def factors(self) -> dict[str, Factor]:
        """The three factors by name."""
        return {name: getattr(self, name) for name in FACTORS}

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `liquepile predict`."""
        parts = {key: list(part) if isinstance(part, tuple) else part for key, part in asdict(self).items()}
        del parts["case"]
        return {"in_domain": self.in_domain, "verdict": self.verdict, **parts}


def screen(case: Case, surrogate: Surrogate, record: Record | None = None) -> analyses.Result:
    """Run the cheap models whose results the surrogate takes."""
    return analyses.analyse(case, surrogate.card.screening, record=record or load_motion(case.shaking))


def _predict_one(case: Case, surrogate: Surrogate) -> Prediction:
    card, result = surrogate.card, screen(case, surrogate)
    values = result.scalars()
    factors = {}
    for name, logarithms in surrogate.logarithms(values).items():
        median, low, high = (math.exp(part[0]) for part in logarithms)
        factors[name] = Factor(median, low, high, high, card.factors[name].margins.high_is_bound)
    # The screening model's collapse makes its features bounds, and few training rows are like that.
    collapses = [f"the {model} model collapses" for model in card.screening if result.groups[model].collapsed]
    (design, collapsed), (median, _) = (
        result.static_model.ductility_at(load)
        for load in (factors["load_factor"].design, factors["load_factor"].median)
    )
    assert result.record is not None
    return Prediction(
        outside=(*(outside(card.ranges, values) or unusual(card.combinations, values)), *collapses),
        reference=card.reference,
        static=dict(result.static.values),
        corrected=Corrected(
            design, median, collapsed, result.static.ductility / result.static.ductility_ratio
        ),
        motion=result.record.name,
        case=case,
        suite=(),
        notes=(*result.notes, _ON_AVERAGE) if card.shipped else result.notes,
        **factors,
    )


def _predict_suite(case: Case, surrogate: Surrogate) -> Prediction:
    answers = [_predict_one(case.override({"motion.seed": seed}), surrogate) for seed in range(1, SUITE + 1)]
    suite = tuple(
        {
            "motion": answer.motion,
            "static_ductility": answer.static["ductility"],
            "load_factor": answer.load_factor.design,
            "corrected_ductility": answer.corrected.ductility,
            "verdict": answer.verdict,
        }
        for answer in answers
    )
    governing = max(answers, key=lambda answer: (answer.corrected.collapsed, answer.corrected.ductility))
    reasons = governing.outside or next((answer.outside for answer in answers if answer.outside), ())
    return replace(governing, suite=suite, outside=reasons)


def predict(case: Case, surrogate: Surrogate | None = None) -> Prediction:
    """Predict a case's correction factors, with the shipped surrogate unless another is given.

    A design spectrum with no `motion.seed` is answered over several generated motions, by the worst of them.
    """
    if surrogate is None:
        surrogate = load_surrogate()
    if not surrogate.card.shipped and analyses.solver_version() not in surrogate.card.solver_versions:
        warnings.warn(
            "The model was fitted to results from another version of the solver, whose numbers may differ. "
            "Sweep and fit again to be sure.",
            InputWarning,
            stacklevel=2,
        )
    case = case.model_copy(update={"members": None, "piping": None})  # no factor rests on them
    if case.spreading or case.static.is_spreading:
        static = Static(code=case.static.code) if case.static.is_spreading else case.static
        level = predict(case.model_copy(update={"spreading": None, "static": static}), surrogate)
        return replace(level, outside=(_SPREADING, *level.outside))
    motion = case.shaking
    return (_predict_suite if motion.generator == "spectrum" and motion.seed is None else _predict_one)(
        case, surrogate
    )
