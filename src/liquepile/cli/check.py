"""`liquepile check`: the hand methods."""

from pathlib import Path
from typing import Annotated

import typer

from liquepile.cli.options import CaseArgument, JsonFlag, SetOption, dynamic_models
from liquepile.cli.output import PLOT_SUFFIXES, check_output, print_json, print_table, stderr, stdout


def check(
    case: CaseArgument,
    plot: Annotated[
        Path | None,
        typer.Option(
            "--plot",
            "-o",
            metavar="FILE",
            help="Write the sheet (.html), or its figure alone (.png, .svg, .pdf).",
        ),
    ] = None,
    models: Annotated[
        str | None, typer.Option(metavar="NAMES", help="Also load the members by winkler or continuum.")
    ] = None,
    assignments: SetOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Check liquefaction, ground movement, the tank and its piping by hand methods."""
    from liquepile.analyses.check import check_case
    from liquepile.case.keys import parse_assignments
    from liquepile.readers.cases import load_any_case
    from liquepile.reports.check import site_tables, verdict_tables, working_tables

    if plot:
        check_output(plot, PLOT_SUFFIXES)
    checks = check_case(load_any_case(case, parse_assignments(assignments)), dynamic_models(models))
    if as_json:
        print_json(checks.to_dict())
    else:
        for table in site_tables(checks) + working_tables(checks) + verdict_tables(checks):
            print_table(table)
        stdout.print(*checks.parts["notes"], sep="\n")
    if plot:
        from liquepile.reports.check_plot import write_check_plot

        write_check_plot(checks, plot, title=case.name)
        stderr.print(f"Wrote {plot}")
