import numpy as np
import pytest
import tomli_w
from scipy.spatial import ConvexHull

from liquepile.case import layout, parse_case, units
from liquepile.case.keys import describe_key, parse_assignments
from liquepile.errors import InputError
from liquepile.readers.cases import load_case


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"piles.diamter": 0.6}, "piles.diamter: unknown key. Did you mean 'diameter'"),
        ({"site.layers.sand.sptn": 5}, "site.layers.sand.sptn: unknown key. Did you mean 'spt_n'"),
        ({"site.layers.snad.spt_n": 5}, "no layer 'snad'. Did you mean 'sand'"),
        ({"piles.diameter": 600}, 'piles.diameter: 600 m is out of range.*write 0.6 or "600 mm"'),
        ({"piles.yield_stress": 235}, '"235 MPa"'),
        ({"piles.diameter": "600 kg"}, "piles.diameter: 'kg' cannot be converted to m"),
        ({"piles.diameter": "9**9**9 m"}, "piles.diameter"),
        ({"piles.diameter": "0,6"}, "decimal point"),
        ({"piles.diameter": float("nan")}, "finite"),
        ({"piles.diameter": True}, "must be a number"),
        ({"piles.count": 400}, "piles.count: 400 piles of 0.6 m do not fit.*cap.width"),
        ({"piles.count": 2.5}, "piles.count"),
        ({"piles.spacing": 3}, "piles.spacing: the piles reach outside"),
        ({"piles.tip_depth": 30}, "piles.tip_depth: 30 m is below the soil profile"),
        ({"piles.wall": 0.002}, "piles.corrosion"),
        ({"site.layers.sand.soil": "peat"}, "site.layers.sand.soil: must be 'sand', 'gravel' or 'clay'"),
        ({"site.layers.silt.cohesion": 0}, "site.layers.silt: has no strength"),
        ({"site.layers.silt.name": "sand"}, "two layers are named 'sand'"),
        ({"tank.seismic_weight": 9999}, "tank.seismic_weight"),
        ({"piles.count.x": 1}, "no keys of its own"),
        ({"format": 2}, "upgrade liquepile"),
    ],
)
def test_bad_input_names_the_key_and_the_remedy(case, overrides, message):
    with pytest.raises(InputError, match=message):
        case.override(overrides)


def test_units_give_the_same_case(case):
    typed = {
        "piles.diameter": "600 mm",
        "piles.yield_stress": "235 N/mm2",
        "site.layers.sand.density": "2000 kg/m3",
    }
    assert case.override(typed) == case
    assert hash(case.override(typed)) == hash(case)
    assert case.override({"tank.weight": "600 tf"}).tank.weight == pytest.approx(5883.99)
    assert case.override({"motion.peak_acceleration": "580 gal"}).motion.peak_acceleration == 5.8
    assert case.override({"tank.damping": "5 %"}).tank.damping == 0.05


def test_a_case_survives_its_own_dump(case):
    assert parse_case(case.model_dump(mode="json", exclude_none=True)) == case


def test_keys_are_described(case):
    assert describe_key(case, "site.layers.sand.vs")[:2] == ("float", "m/s")
    assert describe_key(case, "piles.count").kind == "int"
    assert describe_key(case, "piles.head").kind == "str"
    assert describe_key(case, "site.strength_cap").kind == "bool"


def test_assignments_are_toml_or_text():
    assert parse_assignments(["a=1", "b=rings", "c=[1, 2]", "d=600 mm"]) == {
        "a": 1,
        "b": "rings",
        "c": [1, 2],
        "d": "600 mm",
    }


def test_paths_are_relative_to_the_file_or_the_working_folder(case_data, tmp_path, monkeypatch):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub/case.toml").write_text(tomli_w.dumps(case_data | {"motion": {"file": "a.txt"}}), "utf-8")
    monkeypatch.chdir(tmp_path)
    assert load_case("sub/case.toml").motion.file == str(tmp_path / "sub/a.txt")
    assert load_case("sub/case.toml", {"motion.file": "b.txt"}).motion.file == str(tmp_path / "b.txt")


@pytest.mark.parametrize("shape", ["circle", "square"])
@pytest.mark.parametrize("layout", ["rings", "grid"])
def test_any_count_is_laid_out_symmetrically(case_data, layout, shape):
    case_data["cap"] = {"shape": shape, "depth": 2}
    for count in [*range(1, 70), 156, 399, 400]:
        case_data["piles"] |= {"count": count, "layout": layout, "spacing": 1.5}
        points = parse_case(case_data).plan.positions
        assert len(points) == count
        distances = np.linalg.norm(points[:, None] - points, axis=2) + 1.5 * np.eye(count)
        assert distances.min() == pytest.approx(1.5)
        for mirror in [(1, -1)] if count == 3 else [(1, -1), (-1, 1)]:
            assert np.linalg.norm(points[:, None] * mirror - points, axis=2).min(axis=1).max() < 1e-9


def test_a_grid_is_its_own_equivalent(case_data):
    del case_data["piles"]["count"]
    case_data["piles"]["positions"] = [[x, y] for x in (-4.5, -1.5, 1.5, 4.5) for y in (-3, 0, 3)]
    plan = parse_case(case_data).plan
    assert (plan.count, plan.spacing, plan.leading_share) == pytest.approx((12, 3.0, 0.25))


def test_the_sphere_stands_on_rings_of_8_16_and_24(case):
    assert np.unique(np.hypot(*case.plan.positions.T).round(6), return_counts=True)[1].tolist() == [
        1,
        8,
        16,
        24,
    ]


def test_a_socket_and_a_pressure_follow_the_site_and_the_cap(case):
    case = case.override({"piles.socket": 2, "tank.pressure": 40, "tank.seismic_weight": None})
    assert (case.piles.tip_depth, case.tank.weight) == pytest.approx((17, 40 * np.pi * 7.3**2))
    moved = case.override({"site.layers.sand.thickness": 5.5, "cap.width": 20})
    assert (moved.piles.tip_depth, moved.tank.weight) == pytest.approx((14, 4000 * np.pi))
    assert parse_case(moved.model_dump(mode="json")) == moved
    assert moved.override({"piles.tip_depth": 12}).piles.socket is None
    with pytest.raises(InputError, match="give only one"):
        case.override({"piles.socket": 2, "piles.tip_depth": 12})


def test_the_common_conversions_are_pints():
    assert {pair: units._factor(*pair) for pair in units.COMMON} == pytest.approx(units.COMMON)


@pytest.mark.parametrize("count", [3, 4, 17, 49, 400])
def test_the_hull_is_scipys(count):
    for points in (layout._rings(count), np.random.default_rng(count).integers(0, 90, (count, 2)) / 2):
        assert layout._hull_area(points) == pytest.approx(ConvexHull(points).volume)
