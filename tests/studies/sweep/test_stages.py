import numpy as np
import pytest

from liquepile.analyses.ground import profile
from liquepile.errors import InputError, InputWarning
from liquepile.examples import write_example
from liquepile.storage import Writer
from liquepile.studies import load_study, open_results
from liquepile.studies.results import layout
from liquepile.studies.results.outcomes import Outcome, Status
from liquepile.studies.sweep.driver import fill_store, sweep
from liquepile.studies.sweep.dry_run import dry_run
from liquepile.studies.sweep.pending import prepare_store
from liquepile.studies.sweep.stages import stages


@pytest.fixture
def study(write_study):
    vary = {"motion": {"catalogue": "motions.csv"}}
    return load_study(write_study(vary, design={"method": "grid"}, protocol={"g0_deviation": 0.2}))


def done(ductility, collapsed=0):
    values = {"winkler_ductility": ductility, "winkler_collapsed": collapsed}
    return Outcome(Status.DONE, values=values, models={"winkler": Status.DONE})


def next_rows(writer, study):
    return {row.number: row.values for row in next(stages(writer, study))[0]}


def test_the_protocol_shifts_g0_and_reverses_the_motion(study):
    case = study.case(("b.txt", -1, -1))
    assert case.motion.scale == -1
    for layer, mean in zip(case.site.layers, study.base.site.layers, strict=True):
        assert (layer.vs / profile._describe(mean)["vs"]) ** 2 == pytest.approx(0.8)


def test_the_governing_motion_follows_a_failure_and_its_retry(study, tmp_path):
    layout.create_store(tmp_path / "s", study, "1")
    with Writer(tmp_path / "s") as writer:
        layout.write_outcomes(writer, study.models, {0: done(1), 1: done(5), 2: done(2)})
        assert next_rows(writer, study) == {3: ("b.txt", -1, 0)}
        layout.write_outcomes(writer, study.models, {3: Outcome(Status.CRASHED, "killed")})
        with pytest.raises(InputError, match="No motion governs"):
            study.case(next_rows(writer, study)[4])
        layout.write_outcomes(writer, study.models, dict.fromkeys([4, 5], Outcome(Status.INVALID, "none")))
        prepare_store(writer, study, retry_failed=True)
        layout.write_outcomes(writer, study.models, {3: done(3, collapsed=1)})
    with Writer(tmp_path / "s") as writer:
        assert next_rows(writer, study) == {4: ("b.txt", -1, 1), 5: ("b.txt", -1, -1)}


def test_a_sweep_runs_both_stages(study, client, tmp_path):
    assert fill_store(study, tmp_path / "s", client=client, progress=False) == 6
    results = open_results(tmp_path / "s")
    assert (results.status == Status.DONE).all()
    worst = results.winkler_ductility.values[:4].argmax()
    for key in ("motion", "polarity"):
        assert results[key].values[4:].tolist() == [results[key].values[worst]] * 2
    periods = results.descriptors_site_period.values
    np.testing.assert_allclose(periods[4:], periods[0] / np.sqrt([1.2, 0.8]), rtol=0.01)
    assert fill_store(study, tmp_path / "s", client=client, progress=False) == 0


def test_a_table_grows_only_at_its_end(write_study, client, tmp_path):
    path = write_study({}, design={"method": "table", "file": "cases.csv"}, models=[])

    def load(rows):
        path.with_name("cases.csv").write_text(f"name,piles.count\n{rows}", encoding="utf-8")
        return load_study(path)

    sweep(load("x,\ny,16"), tmp_path / "s", client=client, progress=False)
    assert fill_store(load("x,\ny,16\nz,25"), tmp_path / "s", client=client, progress=False) == 1
    np.testing.assert_array_equal(open_results(tmp_path / "s")["piles.count"], [np.nan, 16, 25])
    with pytest.raises(InputError, match=r"piles\.count of 'x': empty in the store, 9"):
        fill_store(load("x,9\ny,16\nz,25"), tmp_path / "s", client=client)


def test_a_dry_run_groups_the_invalid_cases(write_study):
    with pytest.warns(InputWarning):
        study = load_study(
            write_study({"piles.tip_depth": [12, 80, 90]}, design={"method": "grid"}, models=[])
        )
    report = dry_run(study, workers=2)
    assert [report[key] for key in ("total", "sampled", "invalid", "runs")] == [3, False, 2, 1]
    (cause,) = report["causes"]
    assert "below the soil profile" in cause["cause"]
    assert report["seconds"] == report["seconds_per_case"] > 0


def test_a_dry_run_measures_an_in_ground_tank(tmp_path):
    study = load_study(write_example(tmp_path, "in-ground")[1])
    report = dry_run(study, workers=2)
    assert (report["invalid"], report["failures"]) == (0, [])
    assert report["seconds"] > 0


def test_a_result_that_cannot_collapse_may_govern(client, tmp_path):
    path = write_example(tmp_path, "in-ground")[1]
    with path.open("a", encoding="utf-8") as file:
        file.write("\n[protocol]\ng0_deviation = 0.2\n")
    results = sweep(load_study(path), tmp_path / "s", client=client, progress=False)
    assert (results.status == Status.DONE).all()
    assert (results.polarity != 0).all()
