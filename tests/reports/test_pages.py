import re
from copy import deepcopy

import pytest

import liquepile as lp
from liquepile.reports.pages import write_run_plot
from liquepile.reports.profiles import profile_figure
from liquepile.reports.tables import result_tables
from liquepile.reports.text import number


@pytest.fixture
def result(case):
    return lp.analyse(case.override({"site.layers.silt.name": "<i>$x^$ シルト", "motion.scale": 0.3}))


@pytest.mark.parametrize(
    ("value", "text"), [(0, "0"), (0.012345, "0.0123"), (1.2, "1.20"), (-56.78, "-56.8"), (12345.6, "12,346")]
)
def test_numbers_keep_three_figures(value, text):
    assert number(value) == text


@pytest.mark.filterwarnings("error")
def test_the_page_is_self_contained_and_escapes_the_users_text(result, tmp_path):
    write_run_plot(result, tmp_path / "run.html", title="<b>tank</b>")
    page = (tmp_path / "run.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;tank" in page
    assert "&lt;i&gt;$x^$ シルト" in page
    assert not re.search(r'<b>|<i>|<script|<link|src=|href="(?!#|data:)', page)
    assert "lateral spreading" in page


@pytest.mark.parametrize(("suffix", "start"), [(".png", b"\x89PNG"), (".svg", b"<?xml"), (".PDF", b"%PDF")])
def test_the_extension_chooses_the_image_format(case, tmp_path, suffix, start):
    write_run_plot(lp.analyse(case, []), tmp_path / f"run{suffix}", title="")
    assert (tmp_path / f"run{suffix}").read_bytes().startswith(start)


def test_the_curves_peak_at_the_reported_ductility(result):
    curvature = profile_figure(result).axes[2]
    peaks = [max(line.get_xdata()) for line in curvature.lines if len(line.get_xdata()) > 2]
    assert peaks == pytest.approx([result.static.ductility, result.winkler.ductility])


@pytest.mark.parametrize(
    ("flags", "load", "ratio", "verdicts"),
    [
        ([], "", "", ["within", "within"]),
        ([("winkler", "censored")], ">= ", "", ["within", "within"]),
        ([("winkler", "collapsed")], ">= ", ">= ", ["within", "COLLAPSE"]),
        ([("static", "collapsed")], "", "<= ", ["COLLAPSE", "within"]),
        ([("static", "collapsed"), ("winkler", "collapsed")], ">= ", "unknown", ["COLLAPSE", "COLLAPSE"]),
    ],
)
def test_bounds_are_shown_as_bounds(result, flags, load, ratio, verdicts):
    result = deepcopy(result)
    for group, flag in flags:
        result.groups[group].values[flag] = True
    *_, piles, _, table = result_tables(result)
    marks = {row[0]: row[1].rstrip("0123456789.") for row in table.rows}
    assert (marks["Load factor"], marks["Ductility factor"], piles.rows[1][1:]) == (load, ratio, verdicts)
    assert sum("bound" in note for note in table.notes) == len(flags)
