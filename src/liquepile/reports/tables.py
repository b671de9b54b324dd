"""Results as tables of text, shared by the terminal and the pages so that both say the same."""

from collections.abc import Mapping, Sequence

from liquepile.analyses import Result
from liquepile.analyses.variables import DYNAMIC_MODELS, VARIABLES
from liquepile.errors import AnalysisError
from liquepile.reports.text import Table as Table
from liquepile.reports.text import number as number
from liquepile.surrogates.model import FACTORS, Surrogate
from liquepile.surrogates.prediction import Factor, Prediction

AT_LEAST, AT_MOST, UNKNOWN = ">= ", "<= ", "unknown"
_PILE_RESULTS = (
    "ductility",
    "head_ductility",
    "deep_ductility",
    "cap_displacement",
    "shear",
    "push",
    "pull",
    "tank_acceleration",
)
_CAPACITY_KEYS = {
    "ductility": "ductility_limit",
    "shear": "shear_capacity",
    "push": "push_capacity",
    "pull": "pull_capacity",
}
_STRAINS = ("enclosed_shear_strain", "outer_shear_strain")
_SOLVER = {
    "energy_error": ("Energy error", "{:.1e}"),
    "elements": ("Elements", "{:,}"),
    "steps": ("Steps", "{:,}"),
    "seconds": ("Seconds", "{:.2f}"),
}
_LABELS = {
    "enclosed_shear_strain": "Shear strain inside the group",
    "outer_shear_strain": "Shear strain outside the group",
}
_RATIOS = ("ductility_factor", "displacement_factor")


def words(name: str) -> str:
    """A result's name as a label."""
    return _LABELS.get(name, name.replace("_", " ").capitalize())


def result_tables(result: Result) -> list[Table]:
    """The solver's figures, the ground's response, the pile models side by side, and their factors."""
    models = pile_models(result)
    ground = [name for name, variable in VARIABLES["free_field"].items() if not variable.flag]
    piles = _table("Piles", result, models, _PILE_RESULTS)
    limit = result.case.piles.ductility_limit
    if limit is not None:
        verdicts = [_verdict(result.groups[model].values, limit) for model in models]
        piles.rows.insert(1, [f"Against the limit of {limit:g}", *verdicts])
    tables = [_table("Ground", result, ["free_field"], ground), piles] if result.record else [piles]
    tables.insert(-1, _checks_table(result, models))
    if "continuum" in models:
        tables.insert(1, _table("Ground around the piles", result, ["continuum"], _STRAINS))
    if dynamic := dynamic_models(result):
        tables.insert(0, _solver_table(result, dynamic))
        tables.append(_table("Correction factors", result, dynamic, FACTORS))
    tables += _equipment_tables(result)
    tables[-1].notes.extend([*bound_notes(result), *result.notes])
    return tables


def _table(title: str, result: Result, groups: list[str], names: Sequence[str]) -> Table:
    rows = [[_label(groups[0], name), *(_cell(result, group, name) for group in groups)] for name in names]
    return Table(title, ["", *(group.replace("_", " ") for group in groups)], rows, [])


def _equipment_tables(result: Result) -> list[Table]:
    """Their results alone. `liquepile check` shows the working."""
    members = [name for name in result.groups if name.endswith("members")]
    tables = []
    for title, groups in {"Tank members": members, "Pushover": ["pushover"], "Piping": ["piping"]}.items():
        if groups and groups[0] in result.groups:
            names = [
                name for name in VARIABLES[groups[0]] if all(name in result.groups[g].values for g in groups)
            ]
            tables.append(_table(title, result, groups, names))
    return tables


def _checks_table(result: Result, models: list[str]) -> Table:
    """Demand over capacity. A check that has no capacity says so, lest it be read as passed."""
    rows, lacking = [], []
    for name, key in _CAPACITY_KEYS.items():
        ratio = f"{name}_ratio"
        if ratio in result.static.values:
            rows.append([words(name), *(_check_cell(result, model, ratio) for model in models)])
        else:
            lacking.append(f"{name} (give piles.{key})")
    notes = [f"Not checked: {', '.join(lacking)}."] if lacking else []
    return Table("Demand over capacity", ["", *models], rows, notes)


def _check_cell(result: Result, model: str, ratio: str) -> str:
    return _cell(result, model, ratio) + (" EXCEEDED" if result.groups[model].values[ratio] > 1 else "")


def _solver_table(result: Result, models: list[str]) -> Table:
    """What each run cost and how well it kept its energy. A collapse makes none of these a bound."""
    groups = [result.groups[model].values for model in models]
    rows = [
        [label, *(form.format(values[name]) if name in values else "" for values in groups)]
        for name, (label, form) in _SOLVER.items()
        if any(name in values for values in groups)
    ]
    return Table("Solver", ["", *models], rows, [])


def dynamic_models(result: Result) -> list[str]:
    """Each dynamic model that ran."""
    return [name for name in DYNAMIC_MODELS if name in result.groups]


def pile_models(result: Result) -> list[str]:
    """The static model and each dynamic one that ran."""
    return ["static", *dynamic_models(result)]


def _cell(result: Result, model: str, name: str) -> str:
    """One result, marked where it is only a bound."""
    values = result.groups[model].values
    lower = values.get("collapsed") or (name == "load_factor" and values["censored"])
    if (model, name) == ("static", "tank_acceleration"):  # a load, not a response
        lower = False
    upper = name in _RATIOS and result.groups["static"].values["collapsed"]
    if lower and upper:
        return UNKNOWN
    return (AT_LEAST if lower else AT_MOST if upper else "") + number(values[name])


def prediction_table(prediction: Prediction) -> Table:
    """The factors with their intervals."""
    rows = [
        [
            words(name),
            number(factor.median),
            f"{number(factor.low)} to {number(factor.high)}",
            _design(factor),
        ]
        for name, factor in prediction.factors.items()
    ]
    static = prediction.static
    if static["collapsed"]:
        notes = [
            "The static model collapses below the full load, so only the load factor has a meaning. "
            "Strengthen the foundation."
        ]
    else:
        notes = [
            f"The static model gives a ductility of {number(static['ductility'])} and a cap displacement "
            f"of {number(static['cap_displacement'])} m."
        ]
    if prediction.in_domain:
        notes.append(
            f"With all loads multiplied by {_design(prediction.load_factor)}, it reaches the "
            f"{prediction.reference} ductility in 95 % of cases."
        )
    title = f"Static to {prediction.reference}"
    return Table(title, ["", "Median", "90 % interval", "Design (95 %)"], rows, notes)


def verdict_table(prediction: Prediction) -> Table:
    """The static and the corrected ductility against the limit."""
    corrected, static = prediction.corrected, prediction.static
    rows = [
        ["Static", AT_LEAST * bool(static["collapsed"]) + number(static["ductility"])],
        ["Corrected, with the median factor", number(corrected.median_ductility)],
        [
            "Corrected, with the design factor",
            "COLLAPSE" if corrected.collapsed else number(corrected.ductility),
        ],
        ["Limit", number(corrected.limit)],
        ["Verdict", prediction.verdict.upper()],
    ]
    notes = [*prediction.notes, "These are model results, not approved design values."]
    if prediction.suite:
        others = ", ".join(number(each["corrected_ductility"]) for each in prediction.suite)
        notes.insert(
            0, f"This is the worst of {len(prediction.suite)} generated motions, which give {others}."
        )
    return Table("Ductility", ["", ""], rows, notes)


def variants_table(predictions: Sequence[Prediction | AnalysisError]) -> Table:
    """One line for each prediction."""
    rows, notes = [], ["Each factor is its median, then its design value (95 %)."]
    for row, prediction in enumerate(predictions, 1):
        if isinstance(prediction, AnalysisError):
            rows.append([f"{row} FAILED", "", "", *("" for _ in FACTORS)])
            continue
        static = prediction.static
        rows.append(
            [
                f"{row}" if prediction.in_domain else f"{row} OUTSIDE",
                "COLLAPSE" if static["collapsed"] else number(static["ductility"]),
                *(f"{number(factor.median)}, {_design(factor)}" for factor in prediction.factors.values()),
            ]
        )
        rows[-1].append(prediction.verdict)
        notes += [f"Row {row}: {reason}." for reason in prediction.outside]
    return Table(
        "Row",
        ["", "Static\nductility", *(words(name).replace(" ", "\n") for name in FACTORS), "Verdict"],
        rows,
        notes,
    )


def comparison_table(prediction: Prediction, result: Result) -> Table:
    """The predicted factors beside those that the analysis of the same case gave."""
    table = prediction_table(prediction)
    analysed = [_cell(result, prediction.reference, name) for name in prediction.factors]
    rows = [[*row, text] for row, text in zip(table.rows, analysed, strict=True)]
    return table._replace(header=[*table.header, "Analysed"], rows=rows)


def validation_table(surrogate: Surrogate) -> Table:
    """How the surrogate did on earthquakes that it had not seen."""
    card = surrogate.card
    scores = [factor.scores for factor in card.factors.values()]
    rows = [
        ["Family", *(factor.family.replace("_", " ") for factor in card.factors.values())],
        ["Median error", *(_percent(score.median_error) for score in scores)],
        ["RMS log error", *(f"{score.rms_log_error:.3f}" for score in scores)],
        ["Same, for a constant", *(f"{score.constant_rms_log_error:.3f}" for score in scores)],
        ["In the 90 % interval", *(_percent(score.coverage) for score in scores)],
        ["Above the design value", *(_percent(score.unsafe) for score in scores)],
    ]
    notes = [f"Fitted to {card.rows:,} {card.reference} analyses under {card.earthquakes:,} earthquakes."]
    if any(score.lower_bounds or score.upper_bounds for score in scores):
        rows += [
            ["Undecided", *(_percent(score.undecided) for score in scores)],
            ["Lower bounds", *(f"{score.lower_bounds:,}" for score in scores)],
            ["Upper bounds", *(f"{score.upper_bounds:,}" for score in scores)],
        ]
        notes.append("Bounds are kept in the fit. Errors and the interval are scored on the exact rows.")
    if card.rough_rows:
        notes.append(f"{card.rough_rows:,} winkler analyses gave further features.")
    if card.left_out:
        counts = ", ".join(f"{count:,} {cause.replace('_', ' ')}" for cause, count in card.left_out.items())
        notes.append(f"Rows left out: {counts}.")
    return Table("Held-out earthquakes", ["", *map(words, card.factors)], rows, notes)


def _design(factor: Factor) -> str:
    return (AT_LEAST if factor.design_is_bound else "") + number(factor.design)


def _percent(share: float) -> str:
    return f"{100 * share:.1f} %"


def _label(group: str, name: str) -> str:
    units = VARIABLES[group][name].units
    return words(name) if units in ("", "1") else f"{words(name)} ({units})"


def _verdict(values: Mapping[str, float], limit: float) -> str:
    if values["collapsed"]:
        return "COLLAPSE"
    return "within" if values["ductility"] <= limit else "EXCEEDED"


def bound_notes(result: Result) -> list[str]:
    """A sentence for each model whose results are only bounds."""
    notes = []
    for model in pile_models(result):
        values = result.groups[model].values
        if values["collapsed"] and model == "static":
            notes.append("The static model collapsed below the full load, so its results are lower bounds.")
        elif values["collapsed"]:
            notes.append(f"The {model} analysis stopped at collapse, so its results are lower bounds.")
        elif values.get("censored"):
            notes.append(
                f"The static model never reached the {model} ductility, so the load factor is a lower bound."
            )
    return notes
