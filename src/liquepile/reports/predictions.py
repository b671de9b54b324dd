"""A surrogate's predictions and its validation, as tables of text."""

from collections.abc import Sequence

from liquepile.analyses import Result
from liquepile.errors import AnalysisError
from liquepile.reports.tables import AT_LEAST, result_cell, words
from liquepile.reports.text import Table, number
from liquepile.surrogates.model import FACTORS, Surrogate
from liquepile.surrogates.prediction import Factor, Prediction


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
            f"{prediction.reference} ductility in 95 % of the training study's cases."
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
    if prediction.is_lenient:
        notes.insert(
            0, "The uncorrected static check FAILS: this pass rests on a factor below 1. Confirm it in 3D."
        )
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
    analysed = [result_cell(result, prediction.reference, name) for name in prediction.factors]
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
