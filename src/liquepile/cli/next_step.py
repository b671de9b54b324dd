"""The commands that `predict` suggests. Each is checked first, so that none is refused."""

import json
import shlex
from pathlib import Path
from typing import NamedTuple

from liquepile.analyses import preflight
from liquepile.case import Case
from liquepile.case.keys import parse_assignments
from liquepile.errors import InputError
from liquepile.readers.cases import load_case
from liquepile.surrogates.prediction import Prediction, check_confirmable


class NextStep(NamedTuple):
    """The commands, and the lines that offer them."""

    run: str | None
    confirm: str | None
    lines: list[str]


def _command(name: str, path: Path, assignments: list[str], *options: str) -> str:
    file = f"./{path}" if str(path).startswith("-") else str(path)
    return shlex.join(["liquepile", name, file, *(f"--set={item}" for item in assignments), *options])


def _run(path: Path, assignments: list[str], models: list[str]) -> str | None:
    """With the first of `models` that can take the case."""
    for model in models:
        try:
            preflight(load_case(path, parse_assignments(assignments)), [] if model == "none" else [model])
        except InputError:
            continue
        return _command("run", path, assignments, "--models", model)
    return None


def next_step(
    path: Path, assignments: list[str], model: Path | None, case: Case, prediction: Prediction
) -> NextStep:
    """How to confirm a prediction, and how to see the analysis behind it."""
    lines, confirm, models = [], None, [prediction.reference, "none"]
    try:
        check_confirmable(case)
    except InputError as error:
        lines.append(f"The 3D analysis cannot take this case: {error}")
        models = [name for name in models if name != "continuum"]
    else:
        options = ["--model", str(model)] if model else []
        confirm = _command("predict", path, assignments, *options, "--confirm")
        if not prediction.assessment.analysed:
            lines.append(f"For the verdict of the 3D analysis:\n  {confirm}")

    level = list(assignments)
    if prediction.suite:
        level.append(f"motion.seed={prediction.case.shaking.seed}")
    if case.static.is_spreading:  # which no dynamic model takes
        level = [item for item in level if not next(iter(parse_assignments([item]))).startswith("static")]
        level.append(f"static={{code={json.dumps(case.static.code)}}}")
    if run := _run(path, level, models):
        lines.append(f"For the whole analysis under {prediction.motion}, on level ground:\n  {run}")
    if prediction.spreading:
        spread = [
            *assignments,
            *[f"motion.seed={prediction.spreading.case.shaking.seed}"] * bool(prediction.suite),
        ]
        if not case.static.is_spreading:
            spread += ["static.ground_displacement=spreading", "static.inertia=none"]
        if command := _run(path, spread, ["none"]):
            lines.append(f"For the spreading load:\n  {command}")
    return NextStep(run, confirm, lines)
