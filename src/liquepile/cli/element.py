"""`liquepile element`: one layer's laboratory test."""

from pathlib import Path
from typing import Annotated

import typer

from liquepile.cli.options import CaseArgument, JsonFlag, SetOption
from liquepile.cli.output import PLOT_SUFFIXES, check_output, print_json, print_table, stderr


def element(
    case: CaseArgument,
    layer: Annotated[
        str | None, typer.Option(metavar="NAME", help="Default: the weakest that can liquefy.")
    ] = None,
    stress_ratio: Annotated[
        float | None,
        typer.Option(
            metavar="R", help="Over the initial mean effective stress. Default: the cyclic strength."
        ),
    ] = None,
    depth: Annotated[
        float | None,
        typer.Option(metavar="Z", help="In m. Default: the middle of the layer's saturated part."),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write a page (.html), or the figure alone (.png, .svg, .pdf)."),
    ] = None,
    assignments: SetOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Simulate a layer's undrained cyclic simple shear test."""
    from liquepile.case.keys import parse_assignments
    from liquepile.readers.cases import load_any_case

    if plot:
        check_output(plot, PLOT_SUFFIXES)
    site = load_any_case(case, parse_assignments(assignments)).site

    from liquepile.analyses.ground.laboratory import simulate
    from liquepile.reports.element import element_tables, write_element_plot

    tested = simulate(site, layer, stress_ratio, depth)
    if as_json:
        print_json(tested.to_dict())
    else:
        for table in element_tables(tested):
            print_table(table)
    if plot:
        write_element_plot(tested, plot, title=case.name)
        stderr.print(f"Wrote {plot}")
