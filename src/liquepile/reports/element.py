"""A layer's simulated laboratory test, as tables and a figure."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from liquepile.analyses.ground.depths import Floats
from liquepile.analyses.ground.laboratory import LIQUEFIED, MOST_CYCLES, ElementTest
from liquepile.reports.pages import write_page
from liquepile.reports.style import INK, MUTED, SAFE, UNSAFE, house_style, save_image
from liquepile.reports.text import Table, number
from liquepile.reports.thinning import extremes

_PARAMETERS = {
    "vertical_stress": "Vertical effective stress (kPa)",
    "mean_stress": "Mean effective stress (kPa)",
    "vs": "Vs (m/s)",
    "modulus": "G0 (kPa)",
    "reference_strain": "Reference strain",
    "max_damping": "Damping at large strain",
    "friction_angle": "Friction angle (degrees)",
    "cohesion": "Cohesion (kPa)",
    "strength": "Shear strength (kPa)",
    "relative_density": "Relative density (%)",
    "cyclic_strength": "Cyclic strength R_L",
    "permeability": "Permeability (m/s)",
}
_PRESSURE, _STRAIN = f"pore pressure ratio {LIQUEFIED:g}", "7.5 % double amplitude"
_SPANS = 3000


def _cycles(count: float | None) -> str:
    return "not reached" if count is None else f"{count:.1f}"


def _heading(element: ElementTest) -> str:
    return f"'{element.layer}' at {element.depth:.3g} m, {element.soil_law} law"


def element_tables(element: ElementTest) -> list[Table]:
    """The parameters, and then the test and the strength curve, or else the modulus and damping."""
    rows = [
        [_PARAMETERS[name], f"{value:.1e}" if name == "permeability" else number(value)]
        for name, value in element.parameters.items()
    ]
    tables = [Table(_heading(element), ["", ""], rows, [])]
    if curves := element.curves:
        columns = (100 * curves["shear_strain"], curves["modulus_ratio"], 100 * curves["damping"])
        rows = [
            [f"{strain:.2g}", f"{ratio:.3f}", f"{damping:.1f}", number(stress)]
            for strain, ratio, damping, stress in zip(*columns, curves["shear_stress"], strict=True)
        ]
        tables.append(Table("Strain (%)", ["", "G / G0", "Damping (%)", "Stress (kPa)"], rows[::3], []))
    if test := element.test:
        gain = test.strain_per_cycle
        rows = [
            ["Stress ratio", number(test.stress_ratio)],
            [f"Cycles to {_PRESSURE}", _cycles(test.cycles_to_pore_pressure)],
            [f"Cycles to {_STRAIN}", _cycles(test.cycles_to_strain)],
            ["Double amplitude gained in a cycle (%)", "not seen" if gain is None else number(100 * gain)],
        ]
        tables.append(Table("Undrained cyclic simple shear", ["", ""], rows, []))
        rows = [
            [number(each.stress_ratio), _cycles(each.cycles_to_pore_pressure), _cycles(each.cycles_to_strain)]
            for each in element.strength_curve
        ]
        notes = [f"A test ends at 10 % double amplitude, or after {MOST_CYCLES:g} cycles."]
        header = ["", f"Cycles to\nratio {LIQUEFIED:g}", "Cycles to\n7.5 %"]
        tables.append(Table("Strength curve, by stress ratio", header, rows, notes))
    if element.points:
        rows = [
            [number(p.stress_ratio), _cycles(p.cycles), _cycles(p.simulated_cycles)] for p in element.points
        ]
        tables.append(Table("Your points, by stress ratio", ["", "Given cycles", "Simulated"], rows, []))
    tables[-1].notes.extend(element.notes)
    return tables


def _line(axes: Axes, x: Floats, y: Floats) -> None:
    kept = extremes(x, y, spans=_SPANS)
    axes.plot(x[kept], y[kept], color=INK, linewidth=0.7)


def _plain_logarithms(axes: Axes) -> None:
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())


def _draw_strength(axes: Axes, element: ElementTest) -> None:
    assert element.test is not None
    ratios = [each.stress_ratio for each in element.strength_curve]
    for name, label, colour, style in (
        ("cycles_to_strain", _STRAIN, INK, "-"),
        ("cycles_to_pore_pressure", _PRESSURE, SAFE, "--"),
    ):
        counts = np.array([getattr(each, name) for each in element.strength_curve], dtype=float)
        axes.plot(counts, ratios, style, color=colour, label=label)
    axes.axhline(element.test.stress_ratio, color=MUTED, linewidth=0.7, linestyle=":", label="this test")
    if element.points:
        given, cycles, _ = zip(*element.points, strict=True)
        axes.plot(cycles, given, "o", color=UNSAFE, label="your points", clip_on=False)
    _plain_logarithms(axes)
    axes.set(title="Strength curve", xlabel="Cycles", ylabel="Stress ratio", xlim=(0.8, MOST_CYCLES))
    axes.set_ylim(bottom=0)
    axes.legend()


def _draw_test(figure: Figure, element: ElementTest, histories: dict[str, Floats]) -> None:
    (loops, path), (pressure, strength) = figure.subplots(2, 2)
    stress, ratio = histories["shear_stress"], histories["pore_pressure_ratio"]
    _line(loops, 100 * histories["shear_strain"], stress)
    loops.set(title="Loops", xlabel="Shear strain (%)", ylabel="Shear stress (kPa)")
    _line(path, element.parameters["mean_stress"] * (1 - ratio), stress)
    path.set(title="Stress path", xlabel="Mean effective stress (kPa)", ylabel="Shear stress (kPa)")
    path.set_xlim(left=0)
    _line(pressure, histories["cycles"], ratio)
    pressure.axhline(LIQUEFIED, color=SAFE, linewidth=0.7, linestyle="--")
    pressure.set(title="Excess pore pressure ratio", xlabel="Cycles")
    pressure.set_ylim(min(ratio.min(), 0) - 0.03, 1.03)
    _draw_strength(strength, element)


def _draw_curves(figure: Figure, element: ElementTest, curves: dict[str, Floats]) -> None:
    panels = figure.subplots(1, 3)
    strength = element.parameters.get("strength")
    for axes, title, values, least_top in (
        (panels[0], "G / G0", curves["modulus_ratio"], 1.0),
        (panels[1], "Damping (%)", 100 * curves["damping"], 5.0),
        (panels[2], "Shear stress (kPa)", curves["shear_stress"], strength or 0.0),
    ):
        axes.plot(100 * curves["shear_strain"], values, color=INK)
        _plain_logarithms(axes)
        axes.set(title=title, xlabel="Shear strain (%)", ylim=(0, 1.05 * max(values.max(), least_top)))
    if strength:
        panels[2].axhline(strength, color=UNSAFE, linewidth=0.9, linestyle="--", label="strength")
        panels[2].legend(loc="lower right")


@house_style()
def element_figure(element: ElementTest) -> Figure:
    """The loops, stress path, pore pressure and strength curve, or else the curves against strain."""
    figure = Figure(figsize=(10, 7 if element.test else 3.5))
    if element.test and element.histories:
        figure.suptitle(f"{_heading(element)}, stress ratio {element.test.stress_ratio:.3g}")
        _draw_test(figure, element, element.histories)
    elif element.curves:
        figure.suptitle(_heading(element))
        _draw_curves(figure, element, element.curves)
    return figure


def write_element_plot(element: ElementTest, path: Path, title: str) -> None:
    """Write a page, or the figure alone when the extension names an image format."""
    figure = element_figure(element)
    if path.suffix.lower() in (".html", ".htm"):
        write_page(path, "element.html", title=title, figure=figure, tables=element_tables(element))
    else:
        save_image(figure, path)
