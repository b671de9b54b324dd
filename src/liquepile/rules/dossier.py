"""The rules and all their evidence as one document: the JSON of `liquepile rules`."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits  # type: ignore[import-untyped]

import liquepile
from liquepile.errors import InputError, InputWarning
from liquepile.rules import deriving, findings
from liquepile.rules.forms import Lookup, Rule, cell_count, cell_numbers
from liquepile.rules.judging import held_out, score, surrogate_held_out
from liquepile.rules.quantities import round_boundaries
from liquepile.rules.sample import Evidence, Sample
from liquepile.rules.sensitivity import drivers
from liquepile.studies.results.soil_laws import MOBILITY
from liquepile.surrogates.domain import CHECKED
from liquepile.surrogates.validation import folds_of

FORMAT = 1
_MOST_STUDIES = 5  # the largest, whose sensitivities are found


@dataclass(frozen=True)
class Terms:
    """What the committee has fixed."""

    level: float = 0.95
    table: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    """Its variables, each with its boundaries or none."""
    power_law: Sequence[str] = ()
    own: Sequence[tuple[str, Rule]] = ()

    def __post_init__(self) -> None:
        if not 0.5 <= self.level <= 0.999:
            raise InputError(f"level: must lie from 0.5 to 0.999, or 50 to 99.9 %, not {self.level:g}.")
        least = cell_count({name: edges or (0.0,) for name, edges in self.table.items()})
        if len(self.table) > deriving.MOST_VARIABLES or least > deriving.MOST_CELLS:
            raise InputError(
                f"A table has at most {deriving.MOST_VARIABLES} variables and {deriving.MOST_CELLS} cells, "
                f"not {len(self.table)} and {least}. Score a larger one as a rule of your own."
            )
        if len(self.power_law) > deriving.MOST_TERMS:
            raise InputError(
                f"A power law has at most {deriving.MOST_TERMS} terms, not {len(self.power_law)}."
            )


def _check(sample: Sample, terms: Terms) -> None:
    if len(sample) < (needed := round(1.5 * deriving.least_rows(terms.level))):
        raise InputError(
            f"A rule at the {100 * terms.level:g} % level needs at least {needed} finished cases, and there are "
            f"{len(sample)}. Raise design.size and sweep again, or lower the level."
        )
    for name in (*(name for name, edges in terms.table.items() if not edges), *terms.power_law):
        values = sample.values[name]
        if np.ptp(np.log(values)) < 0.05:
            raise InputError(f"{name} hardly varies in these results. Choose another variable.")
        if name in terms.table and not terms.table[name] and not round_boundaries(values, 1):
            raise InputError(f"No round number parts the values of {name}. Give its boundaries.")
    if deriving.derive_constant(sample, terms.level) is None:
        raise InputError(
            f"No {100 * terms.level:g} % value can be placed: {sample.failed_share:.1%} of the analyses failed and "
            f"{sample.censored.mean():.1%} gave only lower bounds, and these may be the worst cases. "
            "See `liquepile status`, or lower the level."
        )


def _described(rule: Rule, sample: Sample, level: float) -> dict[str, Any]:
    described = rule.model_dump(mode="json")
    if isinstance(rule, Lookup):
        numbers, cells = cell_numbers(rule.boundaries, sample.values), []
        for number, (bands, factor) in enumerate(zip(rule.cells, rule.factors, strict=True)):
            cases, earthquakes = (
                int(np.sum(numbers == number)),
                len(np.unique(sample.events[numbers == number])),
            )
            enough = deriving.is_enough(cases, earthquakes, level)
            note = None if factor else "hidden by bounds" if enough else "too few cases"
            cells.append(
                {"bands": bands, "factor": factor, "cases": cases, "earthquakes": earthquakes, "note": note}
            )
        described["cells"] = cells
    return described


def _judged(evidence: Evidence, terms: Terms) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    sample, level, rules = evidence.sample, terms.level, []
    folds = folds_of(sample.events)
    forms: dict[str, Callable[[Sample], Rule | None]] = {
        "constant": lambda rows: deriving.derive_constant(rows, level),
        "table": lambda rows: deriving.derive_table(rows, level, terms.table),
        "power_law": lambda rows: deriving.derive_power_law(rows, level, terms.power_law),
    }
    for form, derive in forms.items():
        if (rule := derive(sample)) is None:
            warnings.warn(
                f"These results are too few for a {form.replace('_', ' ')}.", InputWarning, stacklevel=2
            )
            continue
        fitted = score(rule.factors_for(sample.values), evidence)["unsafe_share"]
        rules.append(
            {"name": form, "own": False, **_described(rule, sample, level), "unsafe_share_as_fitted": fitted}
            | score(held_out(derive, sample, folds), evidence)
        )
    for name, own in terms.own:
        scores = score(own.factors_for(sample.values), evidence)
        rules.append({"name": name, "own": True, **_described(own, sample, level), **scores})
    others = {"uncorrected": np.ones(len(sample)), "surrogate": surrogate_held_out(evidence, level, folds)}
    baselines = [{"name": name, **score(factors, evidence)} for name, factors in others.items()]
    for entry in (*rules, *baselines):
        share, interval = entry["unsafe_share"], entry["unsafe_interval"]
        entry["verdict"] = (
            "unjudged"
            if share is None
            else "meets"
            if share <= 1 - level + 1e-12
            else "unsafe"
            if interval[0] > 1 - level
            else "doubtful"
        )
    return rules, baselines


def _sensitivities(evidence: Evidence) -> list[dict[str, Any]]:
    sample, sizes = evidence.sample, np.bincount(evidence.training.origin[:, 0])
    found = []
    for number in np.argsort(-sizes, kind="stable")[: min(_MOST_STUDIES, np.count_nonzero(sizes))]:
        rows, inputs = evidence.inputs_of(number)
        indices = drivers(inputs, np.log(sample.factor[rows]), sample.events[rows])
        found.append({"study": evidence.parts[number].name, "cases": int(rows.sum()), **indices})
    return found


def compile_dossier(evidence: Evidence, terms: Terms) -> dict[str, Any]:
    """Derive the three rules, judge them and any of the committee's own, and gather the findings."""
    sample, training = evidence.sample, evidence.training
    _check(sample, terms)
    if len(training.solver_versions) > 1:
        warnings.warn("These stores come from different versions of the solver.", InputWarning, stacklevel=2)
    with threadpool_limits(1):  # the matrices are small
        rules, baselines = _judged(evidence, terms)
        sensitivity = _sensitivities(evidence)
    ratios = evidence.column("continuum_load_factor") / evidence.column("winkler_load_factor")
    ratios = ratios[np.isfinite(ratios)]
    ranges = {name: [float(values.min()), float(values.max())] for name, values in sample.values.items()}
    return {
        "format": FORMAT,
        "code": evidence.code,
        "level": terms.level,
        "reference": training.reference,
        "soil_law": training.soil_law,
        "cases": len(sample),
        "earthquakes": sample.earthquakes,
        "lower_bounds": int(sample.censored.sum()),
        "failed": training.failed,
        "left_out": training.left_out,
        "rules": rules,
        "baselines": baselines,
        "range": ranges,
        "held_fixed": {
            name.removeprefix("descriptors_"): float(values[0])
            for name in CHECKED
            if name != MOBILITY and np.ptp(values := training.columns[name]) <= 1e-3 * abs(values[0])
        },
        "safe_map": findings.safe_map(sample, terms.level),
        "enclosed_soil": findings.enclosed_soil(evidence),
        "sensitivity": sensitivity,
        "fragility": findings.fragility(evidence),
        "continuum_over_winkler": np.quantile(ratios, [0.05, 0.5, 0.95]).tolist() if len(ratios) else None,
        "provenance": {
            "version": liquepile.__version__,
            "shipped": evidence.shipped,
            "studies": [part.name for part in evidence.parts],
            "solver_versions": training.solver_versions,
        },
    }
