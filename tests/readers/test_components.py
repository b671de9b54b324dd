import pickle
import re
import warnings
from dataclasses import replace

import numpy as np
import pytest
import tomli_w

from liquepile.case import parse_case
from liquepile.case.base import validate
from liquepile.case.motion import Motion
from liquepile.errors import InputError, InputWarning
from liquepile.motions import measures
from liquepile.readers.cases import load_case
from liquepile.readers.motion import load_motion, load_shaking

pytestmark = pytest.mark.filterwarnings("error::liquepile.errors.InputWarning")

TIME = 0.01 * np.arange(4000)
AS_IT_IS = {"baseline": False, "low_cut": 0, "trim": False}


def burst(centre, frequency, peak=100.0):
    return peak * np.exp(-(((TIME - centre) / 1.5) ** 2)) * np.cos(2 * np.pi * frequency * (TIME - centre))


NORTH, EAST, UP = burst(12, 2), burst(24, 3, 70), burst(12, 9, 30)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("north.txt", NORTH)
    np.savetxt("east.txt", EAST)
    columns = np.column_stack((TIME, NORTH, EAST, UP))
    np.savetxt("all.csv", columns, delimiter=",", header="Time (s),NS (gal),EW (gal),UD (gal)", comments="")
    return tmp_path


def motion(**keys):
    return validate(Motion, {"file": "north.txt", "unit": "gal", "dt": 0.01} | keys)


@pytest.mark.parametrize(
    "keys",
    [
        {"across": {"file": "east.txt"}},
        {"across": {"acceleration": EAST.tolist()}},
        {"across": {"acceleration": (EAST / 100).tolist(), "unit": "m/s2"}},
        {"across": {"file": "all.csv", "component": 2}},
        {"file": "all.csv", "component": "NS", "across": {"component": "EW"}},
        {"file": "all.csv", "component": "NS", "dt": None, "across": {"file": "east.txt"}},
        {"file": None, "acceleration": NORTH.tolist(), "across": {"file": "east.txt"}},
    ],
)
def test_what_it_leaves_out_is_as_for_the_main_component(keys):
    record = load_motion(motion(**keys, **AS_IT_IS))
    assert record.acceleration == pytest.approx(NORTH / 100)
    assert record.across.acceleration == pytest.approx(EAST / 100)


def test_trimming_keeps_the_shaking_of_both_on_one_clock():
    record = load_motion(motion(across={"file": "east.txt"}))
    north, east = (each.time[each.acceleration.argmax()] for each in record.components)
    assert east - north == pytest.approx(12)
    assert measures.peak_acceleration(record.across) == pytest.approx(0.7, rel=1e-3)
    assert load_motion(motion()).duration < 12 < record.duration < 25
    swapped = load_motion(motion(file="east.txt", across={"file": "north.txt"}))
    assert (swapped.digest, swapped.across.digest) == (record.across.digest, record.digest)


def test_the_main_component_sets_one_scale_for_both():
    keys = motion(file="east.txt", across={"file": "north.txt"}, peak_acceleration=1.4, scale=-1)
    record = keys.scaled(load_motion(keys))
    assert [each.acceleration.min() for each in record.components] == pytest.approx([-1.4, -2], rel=1e-3)
    with pytest.raises(InputError, match="beyond any earthquake"):
        keys.model_copy(update={"peak_acceleration": 40}).scaled(load_motion(keys))


@pytest.mark.parametrize("short", ["north.txt", "east.txt"])
def test_the_shorter_ends_in_rest_even_with_an_offset(short):
    whole = load_motion(motion(across={"file": "east.txt"}))
    np.savetxt(short, np.loadtxt(short)[:-200] + 40)
    for padded, full in zip(
        load_motion(motion(across={"file": "east.txt"})).components, whole.components, strict=True
    ):
        assert padded.acceleration == pytest.approx(full.acceleration, abs=1e-6)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"across": {"file": "east.txt", "dt": 0.02}}, "0.02 s, but north.txt has 0.01 s"),
        ({"across": {"file": "none.txt"}}, r"motion.across: .*does not exist"),
        ({"across": {"file": "all.csv"}}, "Set motion.across.component to one"),
        ({"across": {"file": "all.csv", "component": "Q"}}, "^motion.across.component 'Q'"),
        (
            {
                "unit": "m/s2",
                "file": None,
                "acceleration": [0, 1],
                "across": {"file": "all.csv", "component": 2},
            },
            "Set motion.across.unit to gal",
        ),
        ({"across": {}}, "across: give its file"),
        ({"across": "east.txt"}, "must be a table, such as"),
        ({"across": {"fle": "east.txt"}}, "Did you mean 'file'"),
        ({"across": {"file": "east.txt", "acceleration": [0, 1]}}, "not both"),
        ({"file": None, "acceleration": [0, 1], "across": {"component": 2}}, "no file to pick from"),
        ({"file": None, "generator": "crustal", "across": {"file": "east.txt"}}, "makes both components"),
    ],
)
def test_what_cannot_be_a_pair_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        load_motion(motion(**keys))


@pytest.mark.parametrize(
    ("across", "message"),
    [
        ({"file": "north.txt"}, "repeats the main component"),
        ({"file": "all.csv", "component": "UD"}, "vertical channel"),
        ({"acceleration": EAST[:3000].tolist()}, "lasts 29.99 s, but north.txt 39.99 s"),
        ({"acceleration": (EAST / 9.8).tolist()}, "Check its unit"),
        ({"acceleration": [0.0] * 4000}, "holds no shaking"),
    ],
)
def test_a_doubtful_pair_is_warned_of(across, message):
    with pytest.warns(InputWarning, match=message):
        assert load_motion(motion(across=across)).across


def test_one_direction_and_the_bowl_law_take_the_main_component_as_if_alone(case_data):
    alone, pair = load_motion(motion()), motion(across={"file": "east.txt"})
    case = parse_case(case_data | {"motion": pair})
    assert load_shaking(case).across
    for key, value, cause in (("motion.directions", 1, "directions is 1"), ("site.soil_law", "bowl", "bowl")):
        with pytest.warns(InputWarning, match=f"across is not used.*{cause}"):
            assert load_shaking(case.override({key: value})) == alone


def test_paths_start_from_the_case_and_a_new_source_drops_the_old_pair(case_data, folder):
    path = folder / "cases" / "case.toml"
    path.parent.mkdir()
    case_data["motion"] = {"file": "../north.txt", "across": {"file": "../east.txt", "unit": "gal"}}
    path.write_text(tomli_w.dumps(case_data))
    assert load_case(path).motion.across.file == str(folder / "east.txt")
    assert load_case(path, {"motion.across.file": "b.txt"}).motion.across.file == str(folder / "b.txt")
    both = load_case(path, {"motion.across.file": "b.txt", "motion.file": "a.txt"}).motion
    assert both.across.model_dump(exclude_none=True) == {"file": str(folder / "b.txt")}
    inline = load_case(path, {"motion.across.acceleration": [0, 1]}).motion
    assert inline.across.model_dump(exclude_none=True) == {"acceleration": (0, 1)}
    for source in ({"motion.file": "a.txt"}, {"motion.generator": "crustal"}):
        assert load_case(path, source).motion.across is None


def test_the_cache_notices_a_change_of_the_other_file():
    first = load_motion(motion(across={"file": "east.txt"}, **AS_IT_IS))
    np.savetxt("east.txt", -EAST)
    assert load_motion(motion(across={"file": "east.txt"}, **AS_IT_IS)) != first


def test_a_case_that_takes_half_of_a_file_is_told_of_the_rest(case_data):
    case = parse_case(case_data | {"motion": {"file": "all.csv", "component": "NS"}})
    with pytest.warns(InputWarning, match='add across = { component = "EW" } to') as caught:
        load_shaking(case)
    assert len(caught) == 1
    for keys in ({"motion.directions": 1}, {"site.soil_law": "bowl"}, {"motion.across.component": "EW"}):
        with warnings.catch_warnings(record=True) as caught:
            load_shaking(case.override(keys))
        assert not caught


@pytest.mark.parametrize(
    "keys",
    [
        {"vertical": {"acceleration": UP.tolist()}},
        {"vertical": {"acceleration": UP.tolist()}, "directions": 1},
        {"vertical": {"file": "all.csv"}, "across": {"file": "east.txt"}},
        {"file": "all.csv", "component": "NS", "vertical": {"file": "all.csv"}, "directions": 1},
        {"file": "all.csv", "component": "NS", "vertical": {"component": "UD"}, "across": {"component": 2}},
        {"file": None, "acceleration": NORTH.tolist(), "vertical": {"file": "all.csv", "component": 3}},
    ],
)
def test_the_vertical_is_given_like_the_other_horizontal(keys):
    record = load_motion(motion(**keys, **AS_IT_IS))
    assert record.vertical.acceleration == pytest.approx(UP / 100)
    assert len(record.components) == 1 + ("across" in keys)
    assert pickle.loads(pickle.dumps(record)) == record != replace(record, vertical=None)


@pytest.mark.parametrize("size", [3700, 4000, 4300])
def test_the_vertical_keeps_time_with_the_horizontals_and_leaves_them_alone(size):
    late = UP + burst(34, 7, 30)
    given = np.pad(late, (0, 300))[:size]
    record = load_motion(motion(vertical={"acceleration": given.tolist()}))
    assert replace(record, vertical=None) == load_motion(motion())
    assert record.duration < 20
    assert record.vertical.acceleration.argmax() == record.acceleration.argmax()


def test_a_negative_scale_keeps_up_as_up():
    given = motion(across={"file": "east.txt"}, vertical={"file": "all.csv"}, peak_acceleration=2, scale=-1.5)
    record = given.scaled(load_motion(given.model_copy(update=AS_IT_IS)))
    for found, expected in ((record, -NORTH), (record.across, -EAST), (record.vertical, UP)):
        assert found.acceleration == pytest.approx(0.03 * expected)


def test_scaling_cannot_take_the_vertical_beyond_any_earthquake():
    given = motion(vertical={"acceleration": (10 * UP).tolist()}, scale=20)
    with pytest.raises(InputError, match="beyond any earthquake"):
        given.scaled(load_motion(given))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"vertical": {"file": "all.csv", "component": "EW"}},
            "motion.vertical: .*EW.* is a horizontal channel",
        ),
        ({"vertical": {"file": "station.EW"}}, "name suggests a horizontal channel"),
        ({"across": {"file": "all.csv", "component": "UD"}}, "motion.across: .*belongs in motion.vertical"),
        ({"file": "all.csv", "component": "UD"}, "belongs in motion.vertical"),
        ({"vertical": {"file": "north.txt"}}, "repeats the main component"),
        ({"vertical": {"file": "east.txt"}, "across": {"file": "east.txt"}}, "repeats motion.across"),
        ({"vertical": {"acceleration": UP[:2000].tolist()}}, "lasts 19.99 s.*end in rest"),
        ({"vertical": {"acceleration": np.pad(UP, (0, 999)).tolist()}}, "end with the horizontals"),
        ({"vertical": {"acceleration": (UP / 9.8).tolist()}}, "times as strong"),
    ],
)
def test_a_doubtful_vertical_is_warned_of(keys, message):
    np.savetxt("station.EW", EAST)
    with pytest.warns(InputWarning) as caught:
        load_motion(motion(**keys))
    assert any(re.search(message, str(each.message)) for each in caught)


def test_components_of_all_zeros_are_taken():
    still = {"acceleration": [0.0] * len(TIME)}
    with pytest.warns(InputWarning, match="holds no shaking"):
        record = load_motion(motion(across=still, vertical=still))
    assert np.array_equal(record.acceleration, load_motion(motion()).acceleration)
    assert not any(each.acceleration.any() for each in (record.across, record.vertical))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"vertical": {"acceleration": UP.tolist(), "dt": 0.02}}, "motion.vertical: .*time step of 0.02"),
        ({"vertical": {"file": "all.csv", "component": "Q"}}, "motion.vertical.component 'Q'"),
        ({"vertical": "up.txt"}, "must be a table.*UD"),
        (
            {"file": None, "generator": "crustal", "vertical": {"file": "all.csv"}},
            "a generated motion has none",
        ),
        ({"file": None, "acceleration": [0, 1], "vertical": {"component": "UD"}}, "Add motion.vertical.file"),
    ],
)
def test_a_wrong_vertical_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        load_motion(motion(**keys))


def test_the_vertical_goes_with_its_source_and_not_with_the_bowl_law(case_data, folder, monkeypatch):
    given = {"file": "north.txt", "unit": "gal", "dt": 0.01, "vertical": {"file": "all.csv"}}
    (folder / "case.toml").write_text(tomli_w.dumps(case_data | {"motion": given}))
    monkeypatch.chdir(folder.parent)
    case = load_case(folder / "case.toml")
    assert load_shaking(case).vertical.name.startswith("all.csv")
    assert case.override({"motion.file": "east.txt"}).motion.vertical is None
    assert case.override({"motion.vertical.acceleration": [0, 1]}).motion.vertical.file is None
    with pytest.warns(InputWarning, match="motion.vertical is not used: the bowl law"):
        assert load_shaking(case.override({"site.soil_law": "bowl"})).vertical is None
