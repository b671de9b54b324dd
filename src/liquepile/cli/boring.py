"""`liquepile boring`: a boring log as a `[site]` block."""

import sys
import warnings
from pathlib import Path
from typing import Annotated

import typer

from liquepile.cli.options import JsonFlag
from liquepile.cli.output import print_json
from liquepile.errors import InputError, InputWarning


def boring(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="MLIT XML, AGS3, AGS4, or an SPT table (CSV, xlsx).", readable=False
        ),
    ],
    hole: Annotated[str | None, typer.Option(metavar="ID", help="The hole, in a file with several.")] = None,
    as_json: JsonFlag = False,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ROLE=HEADING",
            help="Name a column of an SPT table, such as n=Blows or hole=2. Repeat it for each.",
        ),
    ] = None,
) -> None:
    """Read a boring log and print a [site] block."""
    from liquepile.readers.borings import read_boring
    from liquepile.readers.borings.profile import make_profile

    columns = {}
    for pair in column or []:
        role, equals, heading = pair.partition("=")
        if not equals:
            raise InputError(f"--column {pair}: give ROLE=HEADING, such as --column n=Blows.")
        columns[role] = heading
    profile = make_profile(read_boring(file, hole, columns))
    for gap in profile.gaps:
        warnings.warn(f"{file}: {gap}", InputWarning, stacklevel=1)
    if as_json:
        print_json(profile.to_dict())
    else:
        sys.stdout.write(profile.to_toml())
