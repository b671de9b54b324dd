"""How a case can end."""

from collections.abc import Iterable, Mapping
from enum import IntEnum
from typing import Any, NamedTuple

from liquepile.analyses.variables import VARIABLES, Variable


class Status(IntEnum):
    """Stored in every store: never renumber."""

    PENDING = 0
    DONE = 1
    INVALID = 2
    UNSTABLE = 3
    NOT_CONVERGED = 4
    ERROR = 5
    CRASHED = 6
    TIMEOUT = 7


class Outcome(NamedTuple):
    """One row's results. A case is done when every model is, and otherwise has a `cause`.

    `values` holds the results of the models that are done. A model not in `models` shares the case's status.
    """

    status: Status
    cause: str = ""
    event: str = ""
    record: str = ""
    values: Mapping[str, float] = {}
    models: Mapping[str, Status] = {}
    curves: Mapping[str, Any] = {}


def result_variables(groups: Iterable[str] = VARIABLES) -> dict[str, Variable]:
    """The results of these groups, or of all, by their names in a store."""
    return {f"{group}_{name}": variable for group in groups for name, variable in VARIABLES[group].items()}
