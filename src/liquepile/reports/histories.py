"""The response against time, and the loops that it traces."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from liquepile.analyses import Result
from liquepile.analyses.ground.depths import Floats
from liquepile.reports.style import ENCLOSED, INK, MODEL_COLOURS, MUTED, WATER, house_style
from liquepile.reports.tables import dynamic_models
from liquepile.reports.thinning import extremes

_TIME_SPANS, _LOOP_SPANS = 500, 3000
_SETTLING = {
    "free_field": ("free field", INK),
    "continuum": ("continuum, outside the group", MODEL_COLOURS["continuum"]),
}


def _soil_probes(result: Result) -> list[tuple[str, str, Mapping[str, Floats], str]]:
    """Each place where the soil's history is kept: its label, colour, histories and their names' prefix."""
    probes: list[tuple[str, str, Mapping[str, Floats], str]] = [
        ("free field", INK, result.free_field.histories, "")
    ]
    if group := result.groups.get("continuum"):
        probes.append(("outside the group", MODEL_COLOURS["continuum"], group.histories, "outer_"))
        probes.append(("inside the group", ENCLOSED, group.histories, "enclosed_"))
    return probes


def _trace(axes: Axes, time: Floats, values: Floats, **style: Any) -> None:
    kept = extremes(values, spans=_TIME_SPANS)
    axes.plot(time[kept], values[kept], linewidth=0.9, **style)


@house_style()
def history_figure(result: Result) -> Figure:
    """The ground's histories, and those of the cap and the tank if a dynamic model ran."""
    models = dynamic_models(result)
    ground, record = result.free_field.histories, result.record
    assert record is not None
    components = [("", record, ""), *([("_across", record.across, ", across")] if record.across else [])]
    rows = len(components) + (4 if models else 2)
    figure = Figure(figsize=(10, 1.75 * rows + 0.4))
    panels = figure.subplots(rows, sharex=True)
    surface, pressure, *of_piles = panels[len(components) :]
    for axes, (suffix, component, way) in zip(panels, components, strict=False):
        _trace(axes, component.time, component.acceleration, color="#9aa5b1", label="input")
        _trace(
            axes,
            ground["time"],
            ground[f"surface_acceleration{suffix}"],
            color=INK,
            label="surface, free field",
        )
        axes.set(title=f"Ground acceleration{way}", ylabel="m/s²")
        moved, colour = ground[f"surface_displacement{suffix}"], WATER if suffix else INK
        _trace(surface, ground["time"], moved, color=colour, label=f"free field{way}")
    surface.set(title="Surface displacement", ylabel="m")
    for label, colour, kept, prefix in _soil_probes(result):
        _trace(pressure, kept["time"], kept[f"{prefix}pore_pressure_ratio"], color=colour, label=label)
    pressure.set(title="Excess pore pressure ratio", ylim=(min(pressure.dataLim.y0, 0) - 0.03, 1.03))
    for axes, name, title, units in zip(
        of_piles,
        ("cap_displacement", "tank_acceleration"),
        ("Cap displacement", "Tank acceleration"),
        ("m", "m/s²"),
        strict=False,
    ):
        axes.set(title=title, ylabel=units)
        for model in models:
            group, colour = result.groups[model], MODEL_COLOURS[model]
            time, values = group.histories["time"], group.histories[name]
            label = f"{model}, collapsed at {time[-1]:.1f} s" if group.collapsed else model
            _trace(axes, time, values, color=colour, label=label)
            if group.collapsed:
                axes.plot(time[-1], values[-1], "X", color=colour)
    for axes in panels:
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0).set_in_layout(False)
    panels[-1].set(xlabel="Time (s)", xlim=(0, record.duration))
    return figure


@house_style()
def settlement_figure(result: Result) -> Figure | None:
    """Settlement against the time after the shaking. None if nothing is left to settle."""
    groups = {name: g for name, g in result.groups.items() if len(g.afterwards.get("time", ())) > 2}
    if not groups:
        return None
    figure = Figure(figsize=(10, 2.8))
    axes = figure.subplots()
    for name, group in groups.items():
        time, settlement = group.afterwards["time"][1:], group.afterwards["settlement"][1:]
        label, colour = _SETTLING[name]
        axes.plot(time, settlement, color=colour, label=label)
        if (drained := group.drainage_time) >= time[0]:
            axes.plot(drained, np.interp(np.log(drained), np.log(time), settlement), "o", color=colour)
    axes.set(xscale="log", xlabel="Time after the shaking (s)", ylabel="Settlement (m)")
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_ylim(axes.get_ylim()[1], 0)
    axes.legend()
    return figure


def _loop(axes: Axes, x: Floats, y: Floats, colour: str) -> None:
    kept = extremes(x, y, spans=_LOOP_SPANS)
    axes.axhline(0, color=MUTED, linewidth=0.4)
    axes.axvline(0, color=MUTED, linewidth=0.4)
    axes.plot(x[kept], y[kept], color=colour, linewidth=0.7)
    axes.locator_params(nbins=5)


def _loop_panels(count: int) -> tuple[Figure, list[Axes]]:
    """Panels on one scale, so that the loops can be compared by eye."""
    figure = Figure(figsize=(10, 3.3))
    grid = figure.add_gridspec(1, max(count, 2))
    first = figure.add_subplot(grid[0])
    return figure, [
        first,
        *(figure.add_subplot(grid[i], sharex=first, sharey=first) for i in range(1, count)),
    ]


@house_style()
def soil_loop_figure(result: Result) -> Figure:
    """Shear stress against strain in the weakest soil."""
    loops = [
        (label, colour, kept[f"{prefix}shear_strain"], kept[f"{prefix}shear_stress"])
        for label, colour, kept, prefix in _soil_probes(result)
    ]
    if "shear_strain_across" in (free := result.free_field.histories):
        loops.insert(1, ("across", WATER, free["shear_strain_across"], free["shear_stress_across"]))
    figure, panels = _loop_panels(len(loops))
    for axes, (label, colour, strain, stress) in zip(panels, loops, strict=True):
        _loop(axes, 100 * strain, stress, colour)
        axes.set(title=f"Soil, {label}", xlabel="Shear strain (%)")
    panels[0].set_ylabel("Shear stress (kPa)")
    return figure


@house_style()
def pile_loop_figure(result: Result) -> Figure | None:
    """Moment against curvature at the head of the most ductile pile. None if no head was bent."""
    heads = {model: result.groups[model].histories for model in dynamic_models(result)}
    if not any(np.any(kept["head_moment"]) for kept in heads.values()):
        return None
    described = result.descriptors
    yield_curvature = described.yield_moment / described.bending_stiffness
    figure, panels = _loop_panels(len(heads))
    for axes, (model, kept) in zip(panels, heads.items(), strict=True):
        _loop(axes, kept["head_curvature"] / yield_curvature, kept["head_moment"], MODEL_COLOURS[model])
        axes.set(title=f"Pile head, {model}", xlabel="Curvature over yield curvature")
    panels[0].set_ylabel("Moment (kN m)")
    return figure
