"""The static model's springs as a table, to check or to use in another program."""

from pathlib import Path

from liquepile.analyses.result import Result
from liquepile.studies.results.spreadsheets import write_sheets


def _rows(result: Result) -> list[list[str | float]]:
    springs = result.static.springs
    header: list[str | float] = ["member", "depth (m)", "length (m)", "reduction", "group factor"]
    for point in range(1, springs["y"].shape[1] + 1):
        header += [f"y{point} (m)", f"p{point} (kN/m)"]
    rows = [header]
    for i, arm in enumerate(springs["arm"]):
        numbers = [springs[key][i] for key in ("depth", "length", "reduction", "group_factor")]
        numbers += [value for pair in zip(springs["y"][i], springs["p"][i], strict=True) for value in pair]
        rows.append(["cap" if arm > 0 else "pile", *(float(f"{number:.7g}") for number in numbers)])
    return rows


def write_springs(result: Result, path: Path) -> None:
    """One row for each spring of one average pile, as CSV or xlsx by the extension."""
    write_sheets({"springs": _rows(result)}, path)
