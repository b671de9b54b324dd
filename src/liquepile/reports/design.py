"""The figures of the service's pages, in either language."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, MaxNLocator, NullFormatter

from liquepile.analyses import Result
from liquepile.reports.language import Phrases
from liquepile.reports.profiles import draw_layers
from liquepile.reports.style import INK, MODEL_COLOURS, MUTED, SAFE, UNSAFE, house_style
from liquepile.surrogates.pile_counts import CountSearch

_MARKS = {"passes": ("o", SAFE, SAFE), "fails": ("X", UNSAFE, UNSAFE), "unknown": ("o", MUTED, "white")}


@house_style()
def pile_figure(result: Result, say: Phrases) -> Figure:
    """The pile's displacement, moment and ductility in the static model, and in 3D if that ran."""
    figure = Figure(figsize=(6.6, 3.1), layout="none")  # type: ignore[arg-type]
    # The margins are fixed, since fitting them takes longer than the answer.
    figure.subplots_adjust(0.095, 0.25, 0.98, 0.98, 0.12)
    panels = figure.subplots(1, 3, sharey=True)
    static = result.static.profiles
    panels[0].plot(static["ground_displacement"], static["depth"], ":", color=INK, label=say("figure.ground"))
    for axes, name in zip(panels, ("displacement", "moment", "ductility"), strict=True):
        draw_layers(axes, result.case, named=False)
        for model in (model for model in ("static", "continuum") if model in result.groups):
            profiles = result.groups[model].profiles
            values = np.abs(profiles[name]) if name == "moment" else profiles[name]
            axes.plot(values, profiles["depth"], color=MODEL_COLOURS[model], label=say(f"figure.{model}"))
        axes.set_xlabel(say(f"figure.{name}"))
        axes.xaxis.set_major_locator(MaxNLocator(3))
    panels[0].set(
        ylabel=say("figure.depth"), ylim=(min(result.case.site.depth, 1.15 * static["depth"][-1]), 0)
    )
    panels[0].yaxis.set_major_locator(MaxNLocator(6, integer=True))
    handles, labels = panels[0].get_legend_handles_labels()
    labels = [say("figure.water") if label == "water table" else label for label in labels]
    figure.legend(handles, labels, loc="lower center", ncols=4, borderaxespad=0)
    return figure


@house_style()
def count_figure(search: CountSearch, say: Phrases) -> Figure:
    """The governing check against the number of piles, marked by the verdict."""
    figure = Figure(figsize=(6.6, 3.1))
    axes, answers = figure.subplots(), search.answers
    ratios = {count: answer.assessment.governing.ratio for count, answer in answers.items()}
    static = [answer.static["ductility_ratio"] for answer in answers.values()]
    axes.plot(list(ratios), static, "--", linewidth=1.1, color=MUTED, label=say("figure.uncorrected"))
    axes.plot(list(ratios), list(ratios.values()), linewidth=1.1, color=INK, label=say("figure.governing"))
    axes.axhline(1, linewidth=1.1, color=UNSAFE, label=say("figure.limit"))
    for verdict, (marker, edge, face) in _MARKS.items():
        if chosen := {count: ratios[count] for count, answer in answers.items() if answer.verdict == verdict}:
            label = say(f"figure.{verdict}")
            axes.plot(
                list(chosen), list(chosen.values()), marker, color=edge, markerfacecolor=face, label=label
            )
    if fewest := search.fewest:
        axes.axvline(fewest, color=SAFE, linewidth=0.9, linestyle=":")
        axes.text(
            fewest, 1, f" {fewest}", color=SAFE, transform=axes.get_xaxis_transform(), va="top", weight="bold"
        )
    axes.set(yscale="log", xlabel=say("piles.count"), ylabel=say("figure.ratio"))
    axes.yaxis.set(
        major_locator=LogLocator(subs=(1, 2, 5)),
        major_formatter=FormatStrFormatter("%g"),
        minor_formatter=NullFormatter(),
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    figure.legend(loc="outside lower center", ncols=3)
    return figure


@house_style()
def scatter_figure(points: Mapping[str, Sequence[Any]], labels: Sequence[str], say: Phrases) -> Figure:
    """A result against an input. Values that span decades get a logarithmic axis."""
    figure = Figure(figsize=(8, 4.2))
    axes, bound = figure.subplots(), np.array(points["bound"], dtype=bool)
    x, y = np.array(points["x"]), np.array(points["y"])
    axes.plot(x[~bound], y[~bound], "o", color=SAFE, alpha=0.55, markersize=4, markeredgewidth=0)
    if bound.any():
        axes.plot(x[bound], y[bound], "^", color=UNSAFE, markersize=4, label=say("figure.bound"))
        axes.legend()
    if y.dtype.kind == "f" and len(y) and 0 < 50 * y.min() < y.max():
        axes.set_yscale("log")
        axes.yaxis.set(major_formatter=FormatStrFormatter("%g"), minor_formatter=NullFormatter())
    if x.dtype.kind == "U":
        axes.tick_params(axis="x", labelrotation=90, labelsize=7)
    axes.set(xlabel=labels[0], ylabel=labels[1])
    return figure
