"""The report of `sweep --dry-run`."""

from contextlib import suppress
from typing import TYPE_CHECKING

from liquepile.cli.output import print_json, stdout
from liquepile.errors import InputError

if TYPE_CHECKING:
    from liquepile.studies.design.study import Study

_MOST_CAUSES = 10


def print_dry_run(study: "Study", store: str | None, workers: int | None, as_json: bool) -> None:
    from rich.filesize import decimal

    from liquepile.cluster.connection import default_workers
    from liquepile.storage import Table
    from liquepile.studies.results.soil_laws import under_stored_law
    from liquepile.studies.sweep.dry_run import dry_run
    from liquepile.studies.sweep.progress import duration

    if workers is not None and workers < 1:
        raise InputError(f"workers must be at least 1, not {workers}.")
    if store is not None:
        with suppress(InputError):  # there need be no store yet
            study = under_stored_law(Table(store), study)
    report = dry_run(study, workers or default_workers())
    if as_json:
        print_json(report)
        return
    total, checked, invalid, causes = (report[key] for key in ("total", "checked", "invalid", "causes"))
    if report["sampled"]:
        estimate = f", so about {total * invalid / checked:,.0f} in all" if invalid else ""
        stdout.print(f"{total:,} cases. In a sample of {checked:,}, {invalid:,} are invalid{estimate}.")
    else:
        stdout.print(f"{total:,} cases. All were checked, and {invalid:,} are invalid.")
    for cause in causes[:_MOST_CAUSES]:
        example = (
            f"{k} = {v:.4g}" if isinstance(v, float) else f"{k} = {v}" for k, v in cause["example"].items()
        )
        stdout.print(f"  {cause['count']:,} like: {cause['cause']}\n    with {', '.join(example)}")
    if len(causes) > _MOST_CAUSES:
        stdout.print(f"  and {len(causes) - _MOST_CAUSES} more causes, which --json lists.")
    for failure in dict.fromkeys(report["failures"]):
        stdout.print(f"A trial run failed: {failure}")
    if report["runs"]:
        stdout.print(
            f"Time: about {duration(report['seconds'])} on {report['workers']} workers, at "
            f"{report['seconds_per_case']:.2g} s a case (the mean of {report['runs']} run here)."
        )
        stdout.print(f"Disk: about {decimal(report['bytes'])} before compression.")
