import json
import shutil
import unicodedata
from pathlib import PureWindowsPath

import numpy as np
import pytest
import xarray as xr
import zarr
from hypothesis import given
from hypothesis import strategies as st

from liquepile.storage import Column, Table, Writer, create_table, writer
from liquepile.storage.names import choose_folders, own_name

COMPOSED = "site.layers.ガラ.spt_n"
DECOMPOSED = unicodedata.normalize("NFD", COMPOSED)
ORDINARY = ["piles.count", COMPOSED, "site.layers.fine sand (5%).spt_n", "site.layers.Sand.spt_n"]
AWKWARD = [
    *(
        f"site.layers.{name}.spt_n"
        for name in ("As1/As2", "As1\\As2", "As1_As2?", "a:b", "sand", "a\0b", "砂" * 100)
    ),
    *(DECOMPOSED, "nul.txt", "COM1", "dot.", "space ", "..", "__x", "zarr.json", "log", "Status", "/"),
]


def inputs_of(names):
    return lambda start, stop: {name: np.arange(start, stop) + n / 100 for n, name in enumerate(names)}


def create(path, names):
    columns = dict.fromkeys(names, Column("float64", {"units": "m"})) | {"status": Column("int8", {})}
    series = {"wave": (np.array([1.0, -2.0]), {"dt": 0.01})}
    create_table(path, size=3, columns=columns, inputs=inputs_of(names), attributes={}, series=series)
    return path


def assert_whole(store, names, size):
    table, unaided = Table(store), xr.open_zarr(store)
    assert table.names() == sorted([*names, "case", "status"])
    variables = {own_name(name, values.attrs): values for name, values in unaided.items()}
    for name, values in inputs_of(names)(0, size).items():
        np.testing.assert_array_equal(table.read(name), values)
        np.testing.assert_array_equal(variables[name], values)
        assert table.attributes_of(name) == {"units": "m", "stored_with": "inputs"}
    assert table.read_series("wave")[0].tolist() == [1, -2]


def erase_the_list(store):
    root = json.loads((store / "zarr.json").read_bytes())
    del root["consolidated_metadata"]
    (store / "zarr.json").write_text(json.dumps(root), encoding="utf-8")


@pytest.mark.parametrize("listed", [True, False])
def test_any_name_is_stored_and_extended(tmp_path, listed):
    names = ORDINARY + AWKWARD
    store = create(tmp_path / "table.zarr", names)
    assert set(xr.open_zarr(store)) & set(names) == set(ORDINARY)
    assert_whole(store, names, 3)
    if not listed:
        erase_the_list(store)
    with Writer(store) as table:
        table.extend(5000, inputs_of(names))
    assert_whole(store, names, 5000)


@given(
    st.lists(
        st.text(max_size=300) | st.text("aAıIéÉe\u0301ßẞ./ ", max_size=3) | st.sampled_from(AWKWARD),
        unique=True,
    )
)
def test_folders_suit_every_system(names):
    folders = list(choose_folders(names, []).values())
    for alike in (str.upper, str.lower, str.casefold):
        assert len({unicodedata.normalize("NFD", alike(folder)) for folder in folders}) == len(names)
    for folder in folders:
        assert 0 < len(unicodedata.normalize("NFD", folder).encode()) <= 255
        assert not set(folder) & {*'<>:"/\\|?*', *map(chr, range(32))}
        assert folder[-1] not in ". "
        assert not PureWindowsPath(folder).is_reserved()


@pytest.mark.parametrize("listed", [True, False])
def test_a_folder_that_a_copy_has_decomposed_is_read_and_put_right(tmp_path, listed):
    store = create(tmp_path / "table.zarr", [COMPOSED])
    (store / COMPOSED).rename(store / DECOMPOSED)
    if not listed:
        erase_the_list(store)
    assert Table(store).read(COMPOSED).tolist() == [0, 1, 2]
    with Writer(store) as table:
        assert not table.damage(slice(0, 3))
        table.extend(5, inputs_of([COMPOSED]))
    assert_whole(store, [COMPOSED], 5)


def test_an_older_store_keeps_its_folders_unless_zarr_cannot_find_them(tmp_path, monkeypatch):
    names = ["a.b:c.d", "a.B.d", "a.b.d", COMPOSED, DECOMPOSED, "a.As1/As2.d", "a.As1\\As2.d"]
    with monkeypatch.context() as patch:
        patch.setattr(writer, "choose_folders", lambda names, taken: {name: name for name in names})
        store = create(tmp_path / "table.zarr", names)
    assert set(names) <= set(Table(store).names())
    with Writer(store) as table:
        table.extend(5, inputs_of(names))
    assert_whole(store, names, 5)
    assert set(xr.open_zarr(store)) & set(names) == set(names[:5])


def test_recovery_leaves_what_it_did_not_write(tmp_path):
    store = create(tmp_path / "table.zarr", ["a.b", "c/d"])
    shutil.copytree(store / "a.b", store / "a.b copy")
    zarr.create_array(store / "mine", data=np.arange(2))
    (store / "notes").mkdir()
    for file in ("notes/1.partial", "a.b/download.partial"):
        (store / file).touch()
    before = set(store.rglob("*"))
    with Writer(store):
        assert before <= set(store.rglob("*"))
    assert_whole(store, ["a.b", "c/d"], 3)
