import numpy as np
import pytest

from liquepile.errors import InputError
from liquepile.rules.own import read_rule

VALUES = {"pile_count": np.array([10, 30, 30.0]), "peak_velocity": np.array([0.2, 0.2, 0.8])}
TABLE = 'form = "table"\nfactors = {}\n[boundaries]\npile_count = [30]\npeak_velocity = [0.3, 0.6]\n'
CELLS = "pile_count_from,pile_count_below,peak_velocity_from (cm/s),peak_velocity_below,factor\n"


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.toml", 'form = "constant"\nfactor = 1.5', [1.5, 1.5, 1.5]),
        ("a.toml", TABLE.format("[[1, 2, 3], [4, 5, 6]]"), [1, 4, 6]),
        (
            "a.toml",
            'form = "power_law"\ncoefficient = 2\nterms = [{variable = "piles.count", reference = 10, exponent = -1}]',
            [2, 2 / 3, 2 / 3],
        ),
        ("a.csv", CELLS + ",30,,,1.1\n30,,,0.5,1.2\n30,,50,,1.3\n", [1.1, 1.2, 1.3]),
        ("a.csv", CELLS + "0,30,,,1.1\n30,,50,,1.3\n", [1.1, np.nan, 1.3]),
    ],
)
def test_each_form_gives_its_factors(tmp_path, name, text, expected):
    (tmp_path / name).write_text(text)
    assert read_rule(tmp_path / name)[1].factors_for(VALUES) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.toml", 'form = "constant"\nfactor = "__import__(\'os\').getcwd()"', "factor"),
        ("a.toml", 'form = "constant"\nfactor = "1 + 1"', "factor"),
        ("a.toml", "factor = 1", "form is missing"),
        ("a.toml", 'format = 2\nform = "constant"\nfactor = 1', "newer"),
        ("a.toml", TABLE.format("[[1, 2], [3, 4], [5, 6]]"), "3 by 2, but the boundaries make 2 by 3"),
        ("a.toml", TABLE.format("[1, 2]"), "6 cells"),
        ("a.toml", TABLE.format("[1, 2, 3, 4, 5, 6]").replace("0.3", "0.9"), "must rise"),
        ("a.toml", TABLE.format("[1, 2, 3, 4, 5, 6]").replace("pile_count", "pile_cont"), "'pile_count'"),
        ("a.csv", CELLS + ",30,,,1.1\n20,,,,1.2\n", "line 3: this cell overlaps that of line 2"),
        ("a.csv", CELLS + "40,30,,,1.1\n", "less than"),
        ("a.csv", CELLS + ",30,,,=1+1\n", "line 2, factor"),
        ("a.csv", "piles_from,factor\n3,1\n", "pile_count_from"),
    ],
)
def test_a_bad_rule_is_refused_with_its_cause(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=cause):
        read_rule(tmp_path / name)
