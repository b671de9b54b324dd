"""The choice of a family, and errors and coverage on earthquakes that took no part in the fit."""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np
from sklearn.model_selection import GroupKFold

from liquepile.surrogates.estimators import FAMILIES, Estimator, evaluate
from liquepile.surrogates.intervals import Flags, Floats, Labels, Margins, Residuals, calibrate, event_weights
from liquepile.surrogates.model import HeldOut, Scores
from liquepile.surrogates.regression import imputed, regress
from liquepile.surrogates.training import Target

FOLDS = 5


class Task(NamedTuple):
    """One factor to learn. The estimators predict what it differs by from `baseline`."""

    features: Floats
    target: Target
    baseline: Floats
    events: Labels
    severity: Floats
    failed_share: float
    seed: int

    def fitted(self, families: list[str], rows: Flags) -> list[Estimator]:
        """An estimator of each family, from some of the rows."""
        features, values = self.features[rows], (self.target.values - self.baseline)[rows]
        filled = imputed(features, values, self.target.bound[rows] > 0, self.seed)
        return [regress(family, features, filled, self.seed) for family in families]

    def predicted_without(self, families: list[str], held: Flags) -> Floats:
        """(families, held rows), from fits to the other rows."""
        estimators = self.fitted(families, ~held)
        return self.baseline[held] + np.array(
            [evaluate(estimator, self.features[held]) for estimator in estimators]
        )


class Validated(NamedTuple):
    """The best family and its record."""

    family: str
    candidates: dict[str, float]
    margins: Margins
    scores: Scores
    held_out: HeldOut


def folds_of(events: Labels) -> Labels:
    """Each row's fold. The rows of an earthquake share one."""
    folds = np.empty(len(events), dtype=np.intp)
    splitter = GroupKFold(min(FOLDS, len(np.unique(events))))
    for fold, (_, rows) in enumerate(splitter.split(events, groups=events)):
        folds[rows] = fold
    return folds


def validate(task: Task) -> Validated:
    """Choose a family, calibrate its margins, and score it by nested cross-validation.

    Each fold of earthquakes is scored by a fit to the other folds, with margins from a cross-validation
    among those other folds alone.
    """
    (values, bound), events, severity = task.target, task.events, task.severity
    censored, exact = bound > 0, bound == 0
    over_exact, over_all = _averager(events, exact), _averager(events, np.ones_like(exact))
    folds = folds_of(events)
    count = int(folds.max()) + 1

    trials = np.empty((len(FAMILIES), len(values)))
    for fold in range(count):
        trials[:, folds == fold] = task.predicted_without(list(FAMILIES), folds == fold)
    # A prediction below a lower bound is wrong by at least that much.
    misses = np.where(censored, np.maximum(values - trials, 0), values - trials)
    candidates = {family: over_all(miss**2) ** 0.5 for family, miss in zip(FAMILIES, misses, strict=True)}
    family = min(candidates, key=candidates.__getitem__)
    predicted = trials[list(FAMILIES).index(family)]

    # Row i of `inner` predicts each other fold without fold i. One fit serves both folds of a pair.
    inner = np.full((count, len(values)), np.nan)
    for pair in combinations(range(count), 2):
        held = np.isin(folds, pair)
        inner[np.where(folds[held] == pair[0], pair[1], pair[0]), held] = task.predicted_without(
            [family], held
        )[0]

    constant, low, high = np.empty((3, len(values)))
    for fold in range(count):
        held = folds == fold
        constant[held] = np.average(values[~held], weights=event_weights(events[~held]))
        residuals = Residuals((values - inner[fold])[~held], censored[~held], events[~held], severity[~held])
        low[held], high[held] = calibrate(residuals, task.failed_share).at(severity[held])

    errors = values - predicted
    relative = np.abs(np.expm1(-errors[exact]))
    scores = Scores(
        median_error=np.quantile(relative, 0.5, weights=event_weights(events[exact]), method="inverted_cdf"),
        rms_log_error=over_exact(errors**2) ** 0.5,
        constant_rms_log_error=over_exact((values - constant) ** 2) ** 0.5,
        coverage=over_exact((low <= errors) & (errors <= high)),
        unsafe=over_all(errors > high),
        undecided=over_all(censored & (errors <= high)),
        lower_bounds=int(censored.sum()),
        upper_bounds=int((bound < 0).sum()),
    )
    margins = calibrate(Residuals(errors, censored, events, severity), task.failed_share)
    return Validated(family, candidates, margins, scores, HeldOut(predicted, predicted + high, values, bound))


def _averager(events: Labels, rows: Flags) -> Callable[[Floats | Flags], float]:
    """The mean over some rows, with each earthquake counting alike."""
    weights = event_weights(events[rows])
    return lambda values: float(weights @ values[rows])
