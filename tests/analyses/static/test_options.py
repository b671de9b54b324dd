import csv
import tomllib

import numpy as np
import pytest
from openpyxl import load_workbook
from typer.testing import CliRunner

from liquepile import analyse, load_case
from liquepile.analyses.ground import displacements
from liquepile.analyses.run import preflight
from liquepile.cli import app
from liquepile.errors import InputError
from liquepile.examples import write_example

QUAY = {"spreading": {"wall": "gravity", "wall_height": 10, "distance": 20}}


@pytest.fixture
def files(tmp_path):
    return write_example(tmp_path, "khk-static")


@pytest.fixture
def khk(files):
    return load_case(files[0])


def static(case, keys=None, **settings):
    return analyse(case.override((keys or {}) | {f"static.{k}": v for k, v in settings.items()}), []).static


@pytest.fixture
def published(files, khk):
    cases = tomllib.loads(files[1].read_text(encoding="utf-8"))["cases"]
    return {int(keys.pop("name").split()[1]): static(khk, keys) for keys in cases}


def test_events_come_in_the_published_order(published):
    first, later, last, runaway = (published[number] for number in (21, 22, 23, 24))
    assert first.ductility < 1
    assert later.head_ductility > 1 > later.deep_ductility
    assert min(last.head_ductility, last.deep_ductility) > 1
    assert (
        runaway.collapsed or runaway.cap_displacement - last.cap_displacement > 0.45 * first.cap_displacement
    )
    sway = {number: result.cap_displacement for number, result in published.items()}
    assert sway[1] > sway[2] > sway[3]
    assert sway[1] > sway[4]
    # Case 11 moves more than case 12, against the publication: see docs/static.md.
    assert max(sway[12], sway[13]) < sway[14] < sway[1]


def test_the_seismic_coefficient_gives_the_inertia(khk):
    factors = {"importance": 0.8, "region": 0.8}
    unset = dict.fromkeys(("tank_acceleration", "cap_acceleration", "seismic_coefficient"))
    result = static(khk, seismic_factors=factors, magnification=2.4, **unset)
    assert [result.cap_acceleration, result.tank_acceleration] == pytest.approx(
        [3.766, 0.922 * 9.807], rel=1e-3
    )


@pytest.mark.parametrize("code", ["jra", "aij", "api"])
def test_the_springs_balance_the_inertia(khk, code):
    result = static(khk, code=code, ground_displacement="none", inertia="opposed", inertia_scale=0.5)
    springs, pile = result.springs, result.profiles
    moved = np.interp(springs["depth"], pile["depth"], pile["displacement"])
    curves = zip(moved, springs["y"], springs["p"], strict=True)
    p = [np.sign(u) * np.interp(abs(u), np.append(0, y), np.append(0, p)) for u, y, p in curves]
    # The cap's slight rocking is left out.
    assert 49 * springs["length"] @ p == pytest.approx(-0.5 * (4424 * 5.8 + 6716 * 2.9) / 9.80665, rel=0.05)


def test_a_layer_overrides_the_case(khk):
    keys = {"site.layers.silt.reduction": 0.5, "site.layers.sand.group_factor": 1.0}
    springs = static(khk, keys, code="aij", reduction=0.1, reduction_scale=1.2, group_factor=0.4).springs
    rows = np.searchsorted(springs["depth"], [5, 12, 16])
    assert springs["reduction"][rows] == pytest.approx([0.12, 0.6, 1])
    assert springs["group_factor"][rows] == pytest.approx([1, 0.4, 0.4])


def test_a_table_of_the_codes_own_curve_gives_the_same_result(files, khk, tmp_path):
    # Matlock's static curve is the same at every depth of the silt.
    coded = static(khk, {"site.layers.silt.group_factor": 1.0}, code="api", api_curves="static")
    row = np.searchsorted(coded.springs["depth"], 12)
    points = zip(coded.springs["y"][row], coded.springs["p"][row], strict=True)
    table = tmp_path / "py.csv"
    table.write_text(
        "y (mm),p (kN/m)\n0,0\n" + "".join(f"{1e3 * y},{p}\n" for y, p in points), encoding="utf-8"
    )
    own = load_case(files[0], {"site.layers.silt.py_curve": str(table)})
    assert static(own, code="api", api_curves="static").ductility == pytest.approx(coded.ductility, rel=1e-6)
    assert static(own).ductility != pytest.approx(static(khk).ductility, rel=1e-3)


def test_a_profile_from_a_file(files, khk, tmp_path):
    table = tmp_path / "ground.csv"
    table.write_text("depth (m),displacement (cm)\n0,60\n1.5,60\n10,0\n", encoding="utf-8")
    assert load_case(files[0], {"static.displacement_profile": str(table)}) == khk


def test_no_load_gives_zeros_and_no_factor(khk, case):
    assert static(khk, inertia="none", ground_displacement="none").ductility == 0
    for ground in ({"static.ground_displacement": "none"}, {"static.displacement_profile": [[0, 0], [5, 0]]}):
        with pytest.raises(InputError, match="no correction factor"):
            analyse(case.override(ground | {"static.inertia": "none"}))


def test_the_piles_carry_the_whole_flow_pressure(khk):
    case = khk.override(QUAY | {"static.ground_displacement": "flow_pressure", "piles.wall": 0.03})
    result = analyse(case).static
    depth = np.arange(0.005, 10, 0.01)
    width = np.where(depth < 2, 14.6, np.ptp(case.plan.positions[:, 1]) + 0.6)
    total = 0.01 * displacements.flow_pressure(case, depth, None) @ width / 49
    assert not result.springs["p"][result.springs["depth"] < 10].any()
    assert result.tank_acceleration == result.inertia_ductility == 0
    springs, pile = result.springs, result.profiles
    moved = np.interp(springs["depth"], pile["depth"], pile["displacement"])
    p = springs["p"][:, 0] * np.clip(moved / springs["y"][:, 0], -1, 1)
    assert total > 10
    assert springs["length"] @ p == pytest.approx(total, rel=0.01)


@pytest.mark.parametrize("source", ["spreading", "cyclic_strain"])
def test_hand_methods_move_the_ground(khk, source):
    result = static(khk, QUAY, ground_displacement=source)
    assert result.ground_displacement > result.profiles["ground_displacement"][20] > 0
    assert (result.tank_acceleration == 0) == (source == "spreading")


def test_dynamic_models_refuse_spreading_under_the_bowl_law(case):
    case = case.override({"site.soil_law": "bowl"})
    with pytest.raises(InputError, match="level ground"):
        preflight(case.override(QUAY | {"static.ground_displacement": "spreading"}), ["winkler"])


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"static.displacement_profile": None}, "static.ground_displacement"),
        ({"static.tank_acceleration": None}, "static.magnification"),
        ({"static.seismic_coefficient": None, "static.cap_acceleration": None}, "static.cap_acceleration"),
        ({"static.seismic_coefficient": None}, "seismic_coefficient"),
        ({"static.ground_displacement": "spreading"}, "spreading: missing"),
        ({"static.displacement_profile": [[2, 0.1], [1, 0]]}, "each depth"),
        ({"site.layers.sand.py_curve": [[0, 5], [0.1, 9]]}, "py_curve"),
    ],
)
def test_what_is_missing_is_named(khk, keys, named):
    with pytest.raises(InputError, match=named):
        preflight(khk.override(keys))


def test_the_springs_are_exported(files, tmp_path):
    for name in ("springs.csv", "springs.xlsx"):
        ran = CliRunner().invoke(app, ["run", str(files[0]), "--springs", str(tmp_path / name)])
        assert ran.exit_code == 0, ran.output
    header, *rows = csv.reader((tmp_path / "springs.csv").read_text(encoding="utf-8").splitlines())
    assert header[-2:] == ["y1 (m)", "p1 (kN/m)"]
    assert sum(float(row[2]) for row in rows if row[0] == "pile") == pytest.approx(15)
    assert list(load_workbook(tmp_path / "springs.xlsx")["springs"].values)[-1][1:] == tuple(
        map(float, rows[-1][1:])
    )
