"""The two load cases of a design, shaking on level ground and lateral spreading, and what each demands."""

from typing import NamedTuple

import numpy as np

from liquepile.analyses import Result
from liquepile.analyses.structure import build_structure
from liquepile.case import Case
from liquepile.case.settings import Static
from liquepile.errors import AnalysisError
from liquepile.kernels import static as solver


class Demands(NamedTuple):
    """On the worst pile, by the name of each check. Lower bounds if the foundation `collapsed`."""

    values: dict[str, float]
    collapsed: bool


def shaking_case(case: Case) -> Case:
    """On level ground, without the equipment. A `[static]` that is set up for spreading keeps only its code."""
    static = Static(code=case.static.code) if case.static.is_spreading else case.static
    return case.model_copy(update={"members": None, "piping": None, "spreading": None, "static": static})


def spreading_case(case: Case) -> Case | None:
    """Under the spreading ground, as `[static]` gives it or else by its displacement alone."""
    static = case.static
    if not static.is_spreading:
        if case.spreading is None:
            return None
        static = static.model_copy(update={"ground_displacement": "spreading", "inertia": "none"})
    return case.model_copy(update={"members": None, "piping": None, "static": static})


def demands_of(result: Result, model: str) -> Demands:
    """As a model found them."""
    values = result.groups[model].values
    return Demands(
        {name: values[name] for name in ("ductility", "shear", "push", "pull")}, bool(values["collapsed"])
    )


def demands_at(result: Result, load: float) -> Demands:
    """In the static model, with all its loads multiplied by `load`."""
    model, structure = result.static_model, build_structure(result.case)
    state = solver.unloaded(model.problem)
    status, reached = solver.push(model.problem, state, load, np.inf)
    if status == solver.NOT_CONVERGED:
        raise AnalysisError(
            f"The static model found no equilibrium beyond {reached:.3g} of its loads.", "not_converged"
        )
    push, pull = structure.axial_forces(0.0, state.unknowns[0])
    values = {
        "ductility": np.abs(state.curvature).max() / model.yield_curvature,
        "shear": np.abs(np.diff(state.moment) / np.diff(structure.depth)).max(),
        "push": push.max(),
        "pull": pull.max(),
    }
    return Demands({name: float(value) for name, value in values.items()}, status == solver.COLLAPSED)
