from dataclasses import replace

import numpy as np
import pytest

import liquepile as lp
from liquepile.analyses.structure.pile_group import build_structure
from liquepile.case import parse_case
from liquepile.codes.sections import Pipe
from liquepile.examples import example_case
from liquepile.readers.motion import load_shaking
from liquepile.reports.histories import axial_history_figure, history_figure, pile_loop_figure
from liquepile.reports.maps import section_figure
from liquepile.reports.pages import write_run_plot
from liquepile.reports.pile_figures import (
    interaction_curves,
    interaction_figure,
    lasting_figure,
    orbit_figure,
)
from liquepile.reports.tables import result_tables
from liquepile.reports.text import number

NEW = ("Orbit of the cap", "Axial force and moment", "Lasting shape", "Axial support")


@pytest.fixture
def short(case):
    return case.override({"continuum.mesh": "coarse", "motion.duration": 10})


def line(axes, label):
    (found,) = (each for each in axes.lines if each.get_label() == label)
    return np.array(found.get_data())


def titles(figure):
    return [axes.get_title("left") for axes in figure.axes]


def page_of(result, tmp_path):
    write_run_plot(result, tmp_path / "run.html", title="tank")
    return (tmp_path / "run.html").read_text(encoding="utf-8")


def test_the_curves_are_those_of_a_pipe(case):
    forces, first, plastic = interaction_curves(case)
    pipe, stress = Pipe(0.6, 0.016).corroded(0.002), case.piles.yield_stress
    assert first == pytest.approx((stress - np.abs(forces) / pipe.area) * pipe.elastic_modulus, rel=1e-6)
    assert plastic == pytest.approx([pipe.plastic_moment(stress, force) for force in forces], rel=0.02)
    assert forces[-1] == pytest.approx(0.8 * build_structure(case).section.squash_load)


def test_the_figures_show_the_reported_numbers(short):
    result = lp.analyse(short.override({"spreading.slope": 2}), ["winkler", "continuum"])
    solid = result.continuum
    orbit = orbit_figure(result).axes[1]
    assert np.hypot(*line(orbit, "peak"))[0] == pytest.approx(solid.cap_displacement)
    surface = np.hypot(*line(orbit, "surface, free field")).max()
    assert surface == pytest.approx(result.free_field.surface_displacement, rel=1e-3)

    heads = interaction_figure(result).axes[1]
    dots, trace = line(heads, "each pile"), line(heads, "most ductile pile")
    assert dots.shape == (2, 49)
    assert dots[0, solid.piles["ductility"].argmax()] == pytest.approx(trace[0].max(), rel=1e-5)

    along, across, curvature = lasting_figure(result).axes
    head = np.hypot(*(line(axes, "pile, continuum")[0, 0] for axes in (along, across)))
    assert head == pytest.approx(solid.lasting_displacement, rel=0.01)
    assert line(curvature, "pile, continuum")[0].max() == pytest.approx(solid.lasting_ductility)

    histories = history_figure(result)
    assert {"Cap displacement, across", "Tank acceleration, across"} < set(titles(histories))
    assert histories.axes[-1].get_xlim()[1] == pytest.approx(solid.histories["time"][-1], abs=0.05)
    assert titles(pile_loop_figure(result))[2:] == [
        f"Pile head, continuum, {way}" for way in ("along", "across")
    ]
    assert titles(axial_history_figure(result)) == ["Axial force, in compression"]
    rows = {row[0]: row[1:] for table in result_tables(result) for row in table.rows}
    assert rows["Lasting ductility"][2] == number(solid.lasting_ductility)
    assert rows["Downdrag (kN)"][1] == number(solid.downdrag)


def test_a_vertical_component_is_shown_with_the_heave(short):
    record = load_shaking(short)
    vertical = replace(record, across=None, acceleration=record.acceleration[::-1] / 2)
    result = lp.analyse(short, record=replace(record, vertical=vertical))
    assert [title.split(",")[0] for title in titles(axial_history_figure(result))] == [
        "Vertical acceleration",
        "Cap's vertical movement",
        "Axial force",
    ]


@pytest.mark.parametrize(
    ("keys", "shown"),
    [
        ({}, NEW),
        ({"motion.directions": 1}, NEW[1:]),
        ({"piles.head": "pinned"}, (NEW[0], *NEW[2:])),
        ({"site.soil_law": "bowl"}, ()),
    ],
)
def test_the_page_shows_and_says_only_what_was_run(short, tmp_path, keys, shown):
    page = page_of(lp.analyse(short.override(keys)), tmp_path)
    assert tuple(words for words in NEW if words in page) == shown
    assert ("shake in two horizontal directions" in page) == (NEW[0] in shown)
    assert ("The ground is level" in page) == ("keep their axial capacity" in page) == (not shown)
    assert "Warning: in" not in page


def test_a_collapse_has_no_lasting_shape_and_warns_of_the_piles_that_slipped(tmp_path):
    weak = {"piles.count": 9, "piles.wall": 0.009, "motion.peak_velocity": 1.5, "motion.duration": 10}
    result = lp.analyse(parse_case(example_case()).override(weak))
    assert result.winkler.collapsed
    assert result.winkler.pulled_out
    assert lasting_figure(result) is None
    assert line(orbit_figure(result).axes[0], "collapse").shape == (2, 1)
    assert "a pile pulls out by" in page_of(result, tmp_path).partition("<h2>")[0]


@pytest.mark.parametrize(
    ("values", "mark", "words"),
    [
        ({"plunged": True, "plunge": 0.02}, "0.0200 PLUNGES", "a pile plunges by 0.0200 m"),
        ({"pulled_out": True, "pull_out": 0.02}, "0.0200 PULLS OUT", "a pile pulls out by 0.0200 m"),
        ({"buckled": True, "buckling_ratio": 1.5}, "1.50 BUCKLES", "a pile buckles"),
        ({"downdrag_ratio": 1.5}, "1.50 EXCEEDED", "the downdrag and the dead load are 1.50 times"),
    ],
)
def test_the_table_marks_each_loss_of_support(short, values, mark, words):
    result = lp.analyse(short.override({"motion.scale": 0.3}))
    result.winkler.values.update(values)
    (table,) = (table for table in result_tables(result) if table.title == "Axial support")
    assert [row[1] for row in table.rows if " " in row[1]] == [mark]
    assert table.notes[0].startswith(f"Warning: in winkler, {words}")


@pytest.mark.parametrize(
    ("rows", "directions"),
    [((-4, 0, 4), 1), ((-4, 0, 4), 2), ((-4, -0.5, 4.5), 2)],
    ids=["quarter", "half_turn", "whole"],
)
def test_the_section_shows_the_nearest_row_on_each_mesh(short, rows, directions):
    positions = [[x * (1 if abs(y) < 1 else 0.5), y] for y in rows for x in (-5, 0, 5)]
    piles = {"positions": positions, "diameter": 1.0, "wall": 0.02, "tip_depth": 17}
    case = short.override({"piles": piles, "motion.directions": directions, "motion.scale": 0.2})
    result = lp.analyse(case, ["continuum"])
    *drawn, _ = section_figure(result).axes[0].patches
    assert sorted(patch.get_center()[0] for patch in drawn) == pytest.approx([-5, 0, 5])
    assert result.continuum.section["x"][0] == -result.continuum.section["x"][-1]
