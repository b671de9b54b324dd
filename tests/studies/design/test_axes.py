import itertools
from collections import Counter

import numpy as np
import pytest

from liquepile.studies.design.axes import Choice, Design, Range
from liquepile.studies.design.study import rows_of

AXES = (Range("x", 2.0, 6.0), Range("n", 3, 6, whole=True), Choice("c", ("a", "b")))


def rows(design, axes=AXES, start=0):
    return list(rows_of(design.columns(axes, np.arange(start, design.size))))


def test_a_sobol_design_is_the_start_of_a_larger_one():
    large = rows(Design("sobol", 100, seed=3))
    assert rows(Design("sobol", 37, seed=3)) == large[:37]
    assert rows(Design("sobol", 100, seed=3), start=37) == large[37:]
    assert rows(Design("sobol", 100, seed=4)) != large


@pytest.mark.parametrize("method", ["sobol", "latin_hypercube"])
def test_every_stratum_is_filled_equally(method):
    columns = Design(method, 64).columns(AXES, np.arange(64))
    assert sorted(np.floor((columns["x"] - 2) / 4 * 64)) == list(range(64))
    assert Counter(columns["n"].tolist()) == dict.fromkeys([3, 4, 5, 6], 16)
    assert Counter(columns["c"]) == {"a": 32, "b": 32}


def test_a_latin_hypercube_is_the_same_in_pieces():
    design = Design("latin_hypercube", 50)
    assert rows(design, start=20) == rows(design)[20:]


def test_a_grid_holds_every_combination_once():
    assert rows(Design("grid", 8), AXES[1:]) == list(itertools.product([3, 4, 5, 6], "ab"))
