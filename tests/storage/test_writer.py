import json
import os
import socket
import warnings
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import zarr

from liquepile.errors import InputError
from liquepile.storage import Column, Table, Writer, create_table


def inputs(start, stop):
    rows = np.arange(start, stop)
    return {"a.b": rows / 2, "label": np.array(["even", "奇数"], dtype=object)[rows % 2]}


def create(path, inputs=inputs):
    columns = {
        "a.b": Column("float64", {"units": "m"}),
        "label": Column("str", {}),
        "result": Column("float64", {}, "status"),
        "status": Column("int8", {}),
    }
    series = {"wave": (np.array([1.0, -2.0]), {"dt": 0.01})}
    create_table(path, size=10, columns=columns, inputs=inputs, attributes={"note": "x"}, series=series)
    return path


@pytest.fixture
def store(tmp_path):
    return create(tmp_path / "table.zarr")


def commit(writer, rows):
    rows = np.array(rows)
    writer.commit(rows, {"result": rows * 10.0}, {"status": np.ones(len(rows), np.int8)})


def open_unaided(store):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return xr.open_zarr(store).load()


def test_xarray_reads_it_unaided_while_it_is_written(store):
    with Writer(store) as writer:
        commit(writer, [7, 2])
        writer.write_log({"cases": 2})
        data = open_unaided(store)
    assert data.status.values.tolist() == [0, 0, 1, 0, 0, 0, 0, 1, 0, 0]
    assert data.result.dropna("case").to_series().to_dict() == {2: 20.0, 7: 70.0}
    assert data.label.values[1] == "奇数"
    assert data["a.b"].attrs["units"] == "m"
    values, details = Table(store).read_series("wave")
    assert (values.tolist(), details) == ([1.0, -2.0], {"dt": 0.01})
    assert Table(store).read_log() == {"cases": 2}


def test_a_second_writer_is_refused(store):
    with Writer(store):
        assert Table(store).has_writer()
        with (
            pytest.raises(
                InputError, match=rf"host {socket.gethostname()}, process {os.getpid()}, started 2"
            ),
            Writer(store),
        ):
            pass
    assert not Table(store).has_writer()


@pytest.mark.parametrize("writes", range(13))
def test_an_extension_cut_short_at_any_write_is_repaired(store, monkeypatch, writes):
    original, count = Path.replace, iter(range(1000))

    def failing(*args):
        if next(count) >= writes:
            raise OSError("cut short")
        return original(*args)

    with Writer(store) as writer, monkeypatch.context() as patch:
        commit(writer, [9])
        patch.setattr(Path, "replace", failing)
        with pytest.raises(OSError, match="cut short"):
            writer.extend(5000, inputs)
    assert open_unaided(store).sizes == {"case": 10}
    with Writer(store) as writer:
        assert open_unaided(store).sizes == {"case": writer.size}
        writer.extend(6000, inputs)
    data = open_unaided(store)
    np.testing.assert_array_equal(data["a.b"], np.arange(6000) / 2)
    assert data.result.dropna("case").to_series().to_dict() == {9: 90.0}


def test_a_failed_creation_leaves_nothing(tmp_path):
    with pytest.raises(ZeroDivisionError):
        create(tmp_path / "table.zarr", lambda start, stop: 1 / 0)
    assert list(tmp_path.iterdir()) == []


def test_the_leavings_of_a_killed_writer_are_cleared(store):
    draft, partial = store.with_name(".table.zarr.0123abcd.partial"), store / "result" / "0.12ab.partial"
    draft.mkdir()
    partial.touch()
    with Writer(store):
        assert not draft.exists()
        assert not partial.exists()


def test_a_flipped_bit_is_an_error_and_never_a_number(store):
    chunk = store / "a.b" / "c" / "0"
    data = bytearray(chunk.read_bytes())
    data[len(data) // 2] ^= 1
    chunk.write_bytes(data)
    with pytest.raises(InputError, match=r"'a\.b' is damaged"):
        Table(store).read("a.b")


def test_other_folders_are_left_alone(tmp_path):
    zarr.create_group(tmp_path / "theirs.zarr")
    with pytest.raises(InputError, match="not a liquepile store"):
        Writer(tmp_path / "theirs.zarr")
    with pytest.raises(InputError, match="cannot create"):
        create(tmp_path / "theirs.zarr")
    assert [file.name for file in tmp_path.rglob("*")] == ["theirs.zarr", "zarr.json"]


def test_a_newer_format_is_refused(store):
    root = json.loads((store / "zarr.json").read_text(encoding="utf-8"))
    root["attributes"]["format_version"] = 2
    (store / "zarr.json").write_text(json.dumps(root), encoding="utf-8")
    with pytest.raises(InputError, match="Upgrade"):
        Table(store)


def test_long_texts_stay_in_their_rows(store):
    """Early releases of NumPy 2 garble strings that are too long to lie in the array itself."""
    rows = np.array([7, 2, 4])
    texts = np.array([f"{row} " + "long " * row**2 for row in rows], dtype=object)
    with Writer(store) as writer:
        writer.commit(rows, {"label": texts})
        writer.commit(rows, {"label": np.ma.array(texts, mask=[True, False, True])})
        assert writer.read_rows("label", rows).tolist() == texts.tolist()
    labels = xr.Dataset({"label": ("case", Table(store).read("label"))})
    assert labels.isel(case=rows).label.values.tolist() == texts.tolist()
    xr.testing.assert_identical(labels.isel(case=rows), labels.copy(deep=True).isel(case=rows))
