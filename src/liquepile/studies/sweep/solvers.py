"""Which solver made each row of a store, and whether another may add to them."""

import numpy as np

from liquepile import analyses
from liquepile.errors import InputError
from liquepile.storage import Writer
from liquepile.studies.results.layout import SOLVER, SOLVER_COLUMN
from liquepile.studies.results.outcomes import Status
from liquepile.studies.sweep.reproducing import TOLERANCE, rerun_sample

_ROWS_TO_RERUN = 4
_MOST_DIFFERENCES = 6


def admit_solver(writer: Writer) -> None:
    """InputError unless this solver has made rows of the store, or reproduces a few of them."""
    first, version = writer.attributes["solver_version"], analyses.solver_version()
    labels = writer.read(SOLVER) if SOLVER in writer.names() else np.full(writer.size, "")
    if version not in (first, *" ".join(np.unique(labels).tolist()).split()):
        _, differences = rerun_sample(writer, _ROWS_TO_RERUN)
        if differences:
            lines = "".join(f"  {difference}\n" for difference in differences[:_MOST_DIFFERENCES])
            raise InputError(
                f"{writer.path} was begun by solver {first} (liquepile {writer.attributes['liquepile_version']}), "
                f"and solver {version} does not reproduce its results within {TOLERANCE:.0%}:\n{lines}"
                "They must not be mixed: sweep to a new store. `liquepile verify` compares more cases."
            )
    if SOLVER not in writer.names():
        writer.add_columns({SOLVER: SOLVER_COLUMN}, {})
    # Rows that ended before the store had this column are those of its first solver.
    statuses = [name for name in writer.names() if name.rpartition("_")[2] == "status"]
    ended = np.any([writer.read(name) != Status.PENDING for name in statuses], axis=0)
    (unlabelled,) = np.nonzero(ended & (labels == ""))
    writer.commit(unlabelled, {SOLVER: np.full(len(unlabelled), first, dtype=object)})
