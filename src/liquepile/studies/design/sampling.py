"""Building a sample of a study's cases, to learn what is invalid before any runs."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from liquepile.analyses import preflight
from liquepile.case import AnyCase, Case
from liquepile.errors import InputError
from liquepile.readers.motion import shaking_of
from liquepile.studies.design.axes import Design
from liquepile.studies.design.protocol import DEVIATIONS
from liquepile.studies.design.study import Study, rows_of

LARGEST_SAMPLE = 2048


def sample(study: Study) -> Iterator[tuple[tuple[object, ...], AnyCase | InputError]]:
    """Up to `LARGEST_SAMPLE` rows in a random order, each with its case or the reason why it is invalid."""
    design = study.design
    if design.method in ("sobol", "latin_hypercube") and design.size > LARGEST_SAMPLE:
        # These are as well spread as the rest, and far cheaper to draw.
        study = dataclasses.replace(
            study, design=Design("sobol", LARGEST_SAMPLE, design.seed, design.crossed)
        )
    rows = np.random.default_rng(0).choice(study.size, min(study.size, LARGEST_SAMPLE), replace=False)
    columns = study.columns_at(rows)
    if study.protocol:  # The motion of the row before stands in for the governing one.
        deviations = columns[DEVIATIONS]
        columns = study.columns_at(rows - (deviations == 1) - 2 * (deviations == -1))
        columns[DEVIATIONS] = deviations
    for values in rows_of(columns):
        try:
            case = study.case(values)
            if isinstance(case, Case):
                preflight(case, study.models)
            if case.motion and (motion := shaking_of(case)).is_recorded:
                motion.scaled(study.records[motion.source()])
        except InputError as error:
            yield values, error
        else:
            yield values, case
