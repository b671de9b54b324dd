import math
from types import SimpleNamespace

import pytest

from liquepile import analyses
from liquepile.analyses.variables import result_variables
from liquepile.errors import AnalysisError
from liquepile.studies import load_study
from liquepile.studies.results.outcomes import Status
from liquepile.studies.sweep.worker import Job, run_row


@pytest.fixture
def run(write_study, monkeypatch):
    def run(analyse):
        job = Job(load_study(write_study()), analyses.solver_version())
        monkeypatch.setattr(analyses, "analyse", analyse)
        return run_row(job, (0, (7.0, "b.txt")))

    return run


@pytest.mark.parametrize(
    ("error", "status"),
    [(AnalysisError("no equilibrium", "not_converged"), Status.NOT_CONVERGED), (KeyError("x"), Status.ERROR)],
)
def test_a_failure_keeps_its_cause(run, error, status):
    def fail(*args, **kwargs):
        raise error

    outcome = run(fail)
    assert (outcome.status, outcome.event, outcome.values) == (status, "新潟", {})
    assert str(error) in outcome.cause


@pytest.mark.parametrize("value", [math.nan, math.inf])
def test_a_number_that_is_not_finite_is_never_done(run, value):
    scalars = dict.fromkeys(result_variables(["winkler"]), 1.0) | {"winkler_ductility": value}
    outcome = run(lambda *args, **kwargs: SimpleNamespace(scalars=lambda: scalars))
    assert (outcome.status, outcome.values) == (Status.UNSTABLE, {})
    assert "winkler_ductility" in outcome.cause
