import pytest

from liquepile.errors import InputError, InputWarning
from liquepile.studies import load_study
from liquepile.studies.design.study import rows_of


def cases(study):
    return [study.case(row) for row in rows_of(study.columns(0, study.size))]


def test_the_published_study_loads(shared):
    study = load_study(shared / "cases" / "real-records.toml", {"design.size": 128})
    assert len({case.motion.source() for case in cases(study)}) == len(set(study.records.values())) == 27
    assert {case.piles.count for case in cases(study)} == {17, 25, 33, 41, 49}


def test_units_levels_and_whole_numbers(write_study):
    vary = {
        "piles.diameter": ["500 mm", 0.6],
        "piles.wall": {"min": "12 mm", "max": 0.016, "levels": 3},
        "piles.count": {"min": 24, "max": 25},
    }
    study = load_study(write_study(vary, design={"method": "grid"}))
    assert [(case.piles.diameter, case.piles.wall, case.piles.count) for case in cases(study)] == [
        (diameter, wall, count)
        for diameter in (0.5, 0.6)
        for wall in (0.012, 0.014, 0.016)
        for count in (24, 25)
    ]


def test_keys_need_no_quotes(write_study):
    study = load_study(write_study({"piles": {"count": [25, 49], "wall": {"min": 0.01, "max": 0.02}}}))
    assert [axis.key for axis in study.axes] == ["piles.count", "piles.wall"]


def test_overrides_reach_the_study_the_base_case_and_the_catalogue(write_study):
    overrides = {
        "design.size": 4,
        "cap.weight": 7000,
        "site.layers.sand.spt_n": 9,
        "vary.piles.count": [25],
        "motion.unit": "mm/s2",
    }
    found = [
        (case.cap.weight, case.site.layers[1].spt_n, case.piles.count, case.motion.unit)
        for case in cases(load_study(write_study(), overrides))
    ]
    assert found == [(7000, 9, 25, "mm/s2")] * 4


def test_a_catalogue_never_inherits_the_unit_of_the_base_record(write_study):
    path = write_study()
    path.with_name("motions.csv").write_text("file,dt\nb.txt,0.01\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"b\.txt.*unit"):
        load_study(path)


def test_each_processing_of_a_record_is_kept(write_study):
    study = load_study(write_study({"motion": {"catalogue": "motions.csv"}, "motion.low_cut": [0.1, 0.5]}))
    assert len(set(study.records.values())) == 4


def test_some_invalid_cases_are_a_warning(write_study):
    with pytest.warns(InputWarning, match=r"4 of 8 cases .* piles\.tip_depth"):
        load_study(write_study({"piles.tip_depth": [17, 40]}))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"modles": ["winkler"]}, "Did you mean 'models'"),
        ({"models": ["winker"]}, "Did you mean 'winkler'"),
        ({"format": 2}, "Upgrade"),
        ({"base": "none.toml"}, r"none\.toml"),
        ({"design": {"sise": 8}}, r"design\.sise.*'size'"),
        ({"design": {}}, r"design\.size: missing"),
        ({"design": {"size": 0}}, r"design\.size"),
        ({"design": {"method": "grid"}}, "spt_n.*levels"),
        ({"vary": {}}, "nothing is varied"),
        ({"vary": {"piles.cuont": [9]}}, "Did you mean 'count'"),
        ({"vary": {"site.layers.snad.spt_n": [9]}}, "Did you mean 'sand'"),
        ({"vary": {"piles.wall": {"min": 0.02, "max": 0.01}}}, "must be below max"),
        ({"vary": {"piles.wall": {"min": 0.01, "mx": 0.02}}}, "Did you mean 'max'"),
        ({"vary": {"piles.wall": 0.01}}, "list of values"),
        ({"vary": {"piles.wall": ["3 kg"]}}, r"piles\.wall.*converted"),
        ({"vary": {"piles.wall": [float("nan")]}}, "finite"),
        ({"vary": {"piles.count": [9.5]}}, "whole number"),
        ({"vary": {"cap.shape": {"min": 1, "max": 2}}}, "not a number"),
        ({"vary": {"piles.diameter": {"min": 400, "max": 800}}}, "none of the 8 cases.*mm"),
        ({"vary": {"motion.peak_velocity": [0.3], "motion.peak_acceleration": [2]}}, "replace each other"),
        ({"vary": {"motion": {"catalogue": "none.csv"}}}, r"none\.csv"),
        ({"vary": {"motion": ["a.txt"]}}, "catalogue"),
        ({"vary": {"motion.file": ["a.txt", "none.txt"]}}, r"none\.txt"),
        ({"vary": {"motion.low_cut": {"min": 0.1, "max": 0.2}}}, "list of values"),
    ],
)
def test_bad_studies_are_refused(write_study, keys, message):
    with pytest.raises(InputError, match=message):
        load_study(write_study(**keys))


def test_an_unknown_override_is_refused(write_study):
    with pytest.raises(InputError, match=r"Did you mean 'design\.size'"):
        load_study(write_study(), {"size": 4})
