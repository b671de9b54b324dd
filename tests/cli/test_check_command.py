import json
import subprocess
import sys
from importlib.resources import files

import pytest

import liquepile as lp
from liquepile.cli import main
from liquepile.examples import write_example

CHECK = ["check", str(files("liquepile.examples") / "sphere/case.toml")]
CHECK += ["--set", "liquefaction.seismic_coefficient=0.384"]


def test_json(capsys):
    assert main([*CHECK, "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert {"depth", "fl", "reduction"} <= document["liquefaction"][0].keys()
    assert document["ground_movement"]["settlement"] > 0
    assert document["tank"]["period"] > 0


def test_tables_and_page_say_that_the_bowl_law_is_for_level_ground(capsys, tmp_path):
    assert main([*CHECK, "--set", "spreading.slope=1"]) == 0
    assert "are for level ground" not in capsys.readouterr().out
    bowl = ["--set", "spreading.slope=1", "--set", "site.soil_law=bowl"]
    assert main([*CHECK, *bowl, "--plot", str(tmp_path / "check.html")]) == 0
    for text in (capsys.readouterr().out, (tmp_path / "check.html").read_text(encoding="utf-8")):
        assert "Spreading at the tank" in text
        assert "are for level ground" in text


def test_a_given_coefficient_needs_no_compiler():
    script = (
        f"import sys; from liquepile.cli import main; sys.exit(main({CHECK!r}) or 'numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=False).returncode == 0


@pytest.mark.parametrize(("example", "words"), [("equipment", "K_MH W0"), ("in-ground", "Peak pressure")])
def test_the_sheet_shows_each_formula_and_a_study_stores_its_results(tmp_path, capsys, example, words):
    case, study = map(str, write_example(tmp_path, example))
    assert main(["check", case, "-o", str(tmp_path / "sheet.html")]) == 0
    assert words in capsys.readouterr().out
    assert words in (tmp_path / "sheet.html").read_text(encoding="utf-8")

    results = lp.sweep(lp.load_study(study), tmp_path / "r.zarr", workers=1, progress=False).isel(case=-1)
    last = [f"--set={key}={results[key].item()}" for key in map(str, results) if "." in key]
    assert main(["check", case, "--json", *last, *["--models=winkler"] * (example == "equipment")]) == 0
    document = json.loads(capsys.readouterr().out)
    stored = {"members": "ratio", "winkler_members": "ratio", "pushover": "strength", "piping": "horizontal"}
    for group, name in (stored if example == "equipment" else {"wall": "pressure"}).items():
        assert results[f"{group}_{name}"].item() == pytest.approx(document[group][name], rel=1e-3)


def test_pile_models_and_factors_are_refused_for_an_in_ground_tank(tmp_path, capsys):
    case, study = map(str, write_example(tmp_path, "in-ground"))
    sweep = ["sweep", study, "--dry-run", "--set=models=winkler"]
    for command in (["run", case], ["predict", case], ["check", case, "--models=winkler"], sweep):
        assert main(command) == 2
        assert "has no piles" in capsys.readouterr().err
