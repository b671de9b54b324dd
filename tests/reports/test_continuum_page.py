import numpy as np
import pytest

import liquepile as lp
from liquepile.reports.histories import pile_loop_figure
from liquepile.reports.maps import plan_figure
from liquepile.reports.pages import write_run_plot
from liquepile.reports.tables import result_tables
from liquepile.reports.text import number
from liquepile.reports.thinning import extremes


@pytest.fixture
def short(case):
    return case.override({"continuum.mesh": "coarse", "motion.duration": 10})


@pytest.mark.parametrize("size", [2, 99, 100, 101, 100_003])
def test_thinning_keeps_the_ends_and_the_peaks(size):
    x, y = np.random.default_rng(size).normal(size=(2, size))
    kept = extremes(x, y, spans=100)
    assert {0, size - 1, x.argmax(), x.argmin(), y.argmax(), y.argmin()} <= set(kept)
    assert len(kept) <= 402
    assert kept[-1] == size - 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("models", [[], ["winkler"], ["continuum"]])
def test_the_page_has_only_the_sections_of_the_models_that_ran(short, tmp_path, models):
    write_run_plot(lp.analyse(short, models), tmp_path / "run.html", title="tank")
    page = (tmp_path / "run.html").read_text(encoding="utf-8")
    for text in ("Section of the ground", "Plan of the piles", "inside the group", "Elements"):
        assert (text in page) == ("continuum" in models)
    assert ("Pile head, " in page) == ("Energy error" in page) == bool(models)
    assert "Soil, free field" in page


def test_figures_and_tables_show_the_reported_numbers(short):
    result = lp.analyse(short.override({"site.soil_law": "bowl"}), ["winkler", "continuum"])
    solid = result.continuum
    assert plan_figure(result).axes[0].collections[0].get_array().max() == pytest.approx(solid.head_ductility)
    loop = pile_loop_figure(result).axes[0].lines[-1]
    assert np.abs(loop.get_xdata()).max() == pytest.approx(result.winkler.head_ductility, rel=0.01)
    rows = {row[0]: row[1:] for table in result_tables(result) for row in table.rows}
    assert rows["Elements"] == ["", f"{solid.elements:,}"]
    assert rows["Shear strain inside the group"] == [number(solid.enclosed_shear_strain)]
