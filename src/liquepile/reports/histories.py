"""The response against time, and the loops that it traces."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from liquepile.analyses import Result
from liquepile.analyses.ground.depths import Floats
from liquepile.analyses.ground.free_field import with_quiet_end
from liquepile.reports.style import ENCLOSED, INK, MODEL_COLOURS, MUTED, PALE, WATER, house_style
from liquepile.reports.tables import dynamic_models
from liquepile.reports.thinning import extremes

_TIME_SPANS, _LOOP_SPANS = 500, 3000
_ROUNDING = 1e-8  # m or rad: all that a symmetric cap heaves or twists
_OF_PILES = {
    "cap_displacement": ("Cap displacement", "m"),
    "cap_displacement_across": ("Cap displacement, across", "m"),
    "tank_acceleration": ("Tank acceleration", "m/s²"),
    "tank_acceleration_across": ("Tank acceleration, across", "m/s²"),
}
_AXIAL = {
    "cap_heave": ("Cap's vertical movement, downward", "m"),
    "axial_force": ("Axial force, in compression", "kN"),
    "cap_twist": ("Cap twist", "rad"),
}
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


def _kept(result: Result, names: Iterable[str]) -> list[str]:
    """Those of the histories that some pile model has."""
    models = dynamic_models(result)
    return [name for name in names if any(name in result.groups[model].histories for model in models)]


def _trace_models(axes: Axes, result: Result, name: str) -> None:
    title, units = (_OF_PILES | _AXIAL)[name]
    axes.set(title=title, ylabel=units)
    for model in dynamic_models(result):
        group, colour = result.groups[model], MODEL_COLOURS[model]
        if name in group.histories:
            time, values = group.histories["time"], group.histories[name]
            label = f"{model}, collapsed at {time[-1]:.1f} s" if group.collapsed else model
            _trace(axes, time, values, color=colour, label=label)
            if group.collapsed:
                axes.plot(time[-1], values[-1], "X", color=colour)


def _finish(panels: Sequence[Axes], result: Result) -> None:
    assert result.record is not None
    for axes in panels:
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0).set_in_layout(False)
    # Ground that spreads is followed past the record's end.
    end = with_quiet_end(result.case, result.record).duration
    panels[-1].set(xlabel="Time (s)", xlim=(0, end))


@house_style()
def history_figure(result: Result) -> Figure:
    """The ground's histories, and those of the cap and the tank if a dynamic model ran."""
    names = _kept(result, _OF_PILES)
    ground, record = result.free_field.histories, result.record
    assert record is not None
    components = [("", record, ""), *([("_across", record.across, ", across")] if record.across else [])]
    rows = len(components) + 2 + len(names)
    figure = Figure(figsize=(10, 1.75 * rows + 0.4))
    panels = figure.subplots(rows, sharex=True)
    surface, pressure, *of_piles = panels[len(components) :]
    for axes, (suffix, component, way) in zip(panels, components, strict=False):
        _trace(axes, component.time, component.acceleration, color=PALE, label="input")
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
    for axes, name in zip(of_piles, names, strict=True):
        _trace_models(axes, result, name)
    _finish(panels, result)
    return figure


@house_style()
def axial_history_figure(result: Result) -> Figure | None:
    """Any vertical input, the cap's heave and twist, and the axial force. None under the bowl law."""
    if not (result.record and _kept(result, ["axial_force"])):
        return None
    kept = [result.groups[model].histories for model in dynamic_models(result)]
    names = [name for name in _AXIAL if any(np.abs(each.get(name, 0.0)).max() > _ROUNDING for each in kept)]
    vertical = result.record.vertical
    rows = len(names) + bool(vertical)
    figure = Figure(figsize=(10, 1.75 * rows + 0.4))
    panels = list(figure.subplots(rows, sharex=True, squeeze=False)[:, 0])
    if vertical:
        _trace(panels[0], vertical.time, vertical.acceleration, color=PALE, label="input")
        panels[0].set(title="Vertical acceleration, upward", ylabel="m/s²")
    for axes, name in zip(panels[-len(names) :], names, strict=True):
        _trace_models(axes, result, name)
    _finish(panels, result)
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


def _loop_panels(count: int, rows: int = 1) -> tuple[Figure, list[Axes]]:
    """Panels on one scale, so that the loops can be compared by eye."""
    figure = Figure(figsize=(10, 3.3 * rows))
    grid = figure.add_gridspec(rows, max(-(-count // rows), 2))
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
    loops = []
    for model, kept in heads.items():
        ways = {"": ", along", "_across": ", across"} if "head_moment_across" in kept else {"": ""}
        loops += [(model, suffix, way) for suffix, way in ways.items()]
    figure, panels = _loop_panels(len(loops), rows=1 + (len(loops) > 2))
    for axes, (model, suffix, way) in zip(panels, loops, strict=True):
        curvature, moment = (heads[model][name + suffix] for name in ("head_curvature", "head_moment"))
        _loop(axes, curvature / yield_curvature, moment, MODEL_COLOURS[model])
        axes.set(title=f"Pile head, {model}{way}", xlabel="Curvature over yield curvature")
    for axes in panels[::2]:
        axes.set_ylabel("Moment (kN m)")
    return figure
