import json

import numpy as np
import pytest

from liquepile.analyses.ground.sand import FITTED
from liquepile.cli import main
from liquepile.examples import write_example

SAND = "site.layers.sand"


@pytest.fixture
def case_file(tmp_path):
    return str(write_example(tmp_path)[0])


@pytest.fixture
def element(case_file, capsys):
    def run(*options):
        assert main(["element", case_file, "--json", *options]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.mark.parametrize("law", ["mobility", "bowl"])
def test_a_given_strength_fails_in_twenty_cycles(element, law):
    test = element(f"--set=site.soil_law={law}", f"--set={SAND}.cyclic_strength=0.25")
    assert (test["layer"], test["depth"], test["soil_law"], test["stress_ratio"]) == ("sand", 5.5, law, 0.25)
    assert test["cycles_to_strain"] == pytest.approx(20, rel=0.03)
    assert 10 < test["cycles_to_pore_pressure"] < 21
    assert test["points"] == [
        {"stress_ratio": 0.25, "cycles": 20, "simulated_cycles": test["cycles_to_strain"]}
    ]
    counts = [each["cycles_to_strain"] or np.inf for each in test["strength_curve"]]
    assert counts == sorted(counts, reverse=True)


def test_a_derived_strength_is_that_of_first_liquefaction(element):
    test = element()
    assert test["cycles_to_pore_pressure"] == pytest.approx(20, abs=1)
    harder = element("--stress-ratio", str(1.3 * test["stress_ratio"]))
    assert harder["cycles_to_strain"] < test["cycles_to_strain"]
    assert harder["strain_per_cycle"] > test["strain_per_cycle"] > 0


def test_the_default_layer_is_the_weakest_that_can_liquefy(element):
    wet = ("--set=site.water_table=0", f"--set={SAND}.spt_n=25")
    assert element(*wet)["layer"] == "fill"
    assert element(wet[1])["layer"] == "sand"
    assert element("--set=site.water_table=100")["liquefiable"] is False
    assert element("--depth", "12")["layer"] == "clay"


def test_clay_ends_at_its_strength(element):
    test = element("--layer", "CLAY", "--set=site.layers.clay.cohesion=55")
    curves = {name: np.array(values) for name, values in test["curves"].items()}
    assert (test["parameters"]["strength"], test["cycles_to_strain"]) == (55, None)
    assert curves["shear_stress"].max() == pytest.approx(55, rel=1e-3)
    assert (curves["modulus_ratio"][0], curves["damping"][0]) == pytest.approx((1, 0), abs=1e-3)
    strain, stress = np.append(0, curves["shear_strain"]), np.append(0, curves["shear_stress"])
    masing = 2 / np.pi * (2 * np.trapezoid(stress, strain) / (stress[-1] * strain[-1]) - 1)
    # The spring with no hysteresis has bent over, and carries its share of the strength.
    assert curves["damping"][-1] == pytest.approx(masing - 2 / np.pi * FITTED.bending, rel=0.02)


def test_elastic_soil_has_no_strength(element):
    test = element("--layer", "gravel", "--set=site.layers.gravel.elastic=true")
    assert "strength" not in test["parameters"]
    assert test["curves"]["modulus_ratio"] == pytest.approx([1] * 31, rel=1e-3)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--layer", "snad"], "Did you mean 'sand'"),
        (["--depth", "0"], "depth: must be above 0"),
        (["--depth", "nan"], "depth: must be above 0"),
        (["--depth", "12", "--layer", "sand"], "12 m is in 'clay'"),
        (["--stress-ratio", "20"], "must be from 0.01 to 2"),
        (["--stress-ratio", "0.2", "--layer", "fill"], "above the water table"),
        (["--plot", "test.jpg"], "must end in"),
    ],
)
def test_bad_input_names_its_cause(case_file, capsys, options, cause):
    assert main(["element", case_file, *options]) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([f"--set={SAND}.strength_curve=[{{cycles=5,stress_ratio=0.3}}]"], "your points"),
        (["--stress-ratio", "0.01"], "not reached"),
        (["--layer", "clay"], "Damping (%)"),
    ],
)
def test_the_page_and_the_image(case_file, tmp_path, options, words):
    for name in ("test.html", "test.pdf"):
        assert main(["element", case_file, *options, "--plot", str(tmp_path / name)]) == 0
    assert words in (tmp_path / "test.html").read_text(encoding="utf-8")
    assert (tmp_path / "test.pdf").read_bytes().startswith(b"%PDF")
