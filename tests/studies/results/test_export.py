import csv
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from liquepile.storage import Writer
from liquepile.studies import load_study
from liquepile.studies.results import layout
from liquepile.studies.results.export import export_table
from liquepile.studies.results.outcomes import Outcome, Status
from liquepile.studies.results.spreadsheets import write_sheets


@pytest.fixture
def store(write_study, tmp_path):
    """Row 0 is done, row 1 failed, and a killed sweep has left row 2 half written."""
    path = tmp_path / "results.zarr"
    layout.create_store(path, load_study(write_study()), "solver")
    outcomes = {
        0: Outcome(Status.DONE, event="=1+1", values={"winkler_ductility": 1 / 3}),
        1: Outcome(Status.UNSTABLE, "It blew up,\nbadly.", "新潟"),
    }
    with Writer(path) as writer:
        layout.write_outcomes(writer, ["winkler"], outcomes)
        writer.commit(np.array([2]), {"winkler_ductility": np.array([5.0])})
    return path


@pytest.mark.parametrize(
    ("suffix", "read"), [("csv", pd.read_csv), ("xlsx", pd.read_excel), ("parquet", pd.read_parquet)]
)
def test_every_format_holds_the_same_table(store, suffix, read):
    path = store.with_suffix(f".{suffix}")
    assert export_table(store, path) == 8
    frame = read(path)
    assert list(frame)[:5] == ["case", "status", "site.layers.sand.spt_n", "motion", "event"]
    assert frame.status.tolist() == ["done", "unstable", *["pending"] * 6]
    assert frame.winkler_ductility.dropna().to_dict() == {0: pytest.approx(1 / 3, rel=1e-15)}
    assert (frame.event[1], frame.cause[1]) == ("新潟", "It blew up,\nbadly.")
    assert frame["site.layers.sand.spt_n"].between(4, 14).all()


def test_text_never_becomes_a_formula(store):
    export_table(store, store.with_suffix(".xlsx"))
    cell = openpyxl.load_workbook(store.with_suffix(".xlsx"))["results"]["E2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    export_table(store, store.with_suffix(".csv"))
    assert pd.read_csv(store.with_suffix(".csv")).event[0] == "'=1+1"


def test_every_form_of_a_formulas_sign_is_guarded(tmp_path):
    risky = [f"{sign}1+1" for sign in (*"=+-@＝＋－＠﹦﹢﹣﹫−\t\r\n", " =", "\u3000＝")]
    plain = ["砂＝1", "a-b", " a", "ー"]
    sheets = {"only": [risky, plain, [-1.5]]}
    write_sheets(sheets, tmp_path / "table.csv")
    with (tmp_path / "table.csv").open(encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file)) == [[f"'{text}" for text in risky], plain, ["-1.5"]]
    write_sheets(sheets, tmp_path / "table.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "table.xlsx")["only"][1]
    assert {(cell.data_type, cell.quotePrefix) for cell in cells} == {("s", True)}
    assert cells[4].value == "＝1+1"


def test_an_export_outlasts_a_refused_rename(store, monkeypatch):
    replace, refusals = Path.replace, [PermissionError(13, "Access is denied")] * 3

    def refusing(*paths):
        if refusals:
            raise refusals.pop()
        return replace(*paths)

    monkeypatch.setattr(Path, "replace", refusing)
    export_table(store, store.with_suffix(".csv"))
    assert len(pd.read_csv(store.with_suffix(".csv"))) == 8
