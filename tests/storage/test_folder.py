import errno
import itertools
import os
from pathlib import Path

import numpy as np
import pytest

from liquepile.errors import InputError
from liquepile.storage import Column, Table, Writer, create_table, folder, patience

RESULT = Column("float64", {}, "status")


def create(path):
    columns = {"result": RESULT, "status": Column("int8", {})}
    series = {"wave": (np.array([1.0, -2.0]), {})}
    create_table(path, size=3, columns=columns, inputs=lambda *_: {}, attributes={}, series=series)
    return path


def refuse(monkeypatch, names, pattern):
    """Have each of these functions of `os` refuse, as Windows does, whenever `pattern` says so."""

    def refusing(function, turns):
        def call(*arguments, **options):
            if next(turns):
                raise PermissionError(errno.EACCES, "Access is denied")
            return function(*arguments, **options)

        return call

    for name in names:
        monkeypatch.setattr(os, name, refusing(getattr(os, name), itertools.cycle(pattern)))


def test_refused_renames_and_removals_are_repeated(tmp_path, monkeypatch):
    (store := tmp_path / "table.zarr").mkdir()
    refuse(monkeypatch, ["replace", "rename", "link", "unlink", "rmdir"], [True, True, False])
    create(store)
    (store / "status" / "99.partial").touch()
    with Writer(store) as writer:
        writer.commit(np.array([1]), {"result": np.array([2.0])}, {"status": np.array([1])})
        writer.extend(5, lambda *_: {})
        writer.add_columns({"more": RESULT}, {})
    monkeypatch.undo()
    np.testing.assert_array_equal(Table(store).read("result"), [np.nan, 2, np.nan, np.nan, np.nan])
    assert {file.name for file in (store / "status").iterdir()} <= {"c", "zarr.json", "writer.lock"}


def test_a_refusal_that_lasts_is_an_error(tmp_path, monkeypatch):
    monkeypatch.setattr(patience, "SECONDS", 0.02)
    refuse(monkeypatch, ["rename"], [True])
    with pytest.raises(InputError, match="Access is denied"):
        create(tmp_path / "table.zarr")
    assert not list(tmp_path.iterdir())


def test_a_new_store_is_synced_before_it_appears_and_its_parents_after(tmp_path, monkeypatch):
    store, synced = tmp_path / "new" / "table.zarr", {False: set(), True: set()}
    monkeypatch.setattr(folder, "_fsync", lambda path, mode: synced[store.exists()].add(path.stat().st_ino))
    create(store)
    assert synced[False] == {path.stat().st_ino for path in (store, *store.rglob("*"))}
    assert synced[True] == {path.stat().st_ino for path in (store.parent, tmp_path)}


def test_half_added_columns_go_and_the_users_files_among_them_stay(tmp_path, monkeypatch):
    store, replace = create(tmp_path / "table.zarr"), Path.replace

    def killed(draft, target):
        if target == store / "zarr.json":
            raise KeyboardInterrupt
        return replace(draft, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt), Writer(store) as writer:
        patch.setattr(Path, "replace", killed)
        writer.add_columns({"more": RESULT, "more_status": Column("int8", {})}, {})
    (store / "more" / "notes.txt").touch()
    with Writer(store):
        assert not (store / "more_status").exists()
        assert [file.name for file in (store / "more").iterdir()] == ["notes.txt"]


def without_locks(monkeypatch, code):
    def flock(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", flock)


@pytest.mark.filterwarnings("ignore:.*flock")
@pytest.mark.parametrize("copied", [False, True])
def test_a_disk_with_no_locks_still_admits_one_writer(tmp_path, monkeypatch, copied):
    store = create(tmp_path / "table.zarr")
    if copied:  # From a disk that has locks, with the empty file that they leave.
        (store / "status" / "writer.lock").touch()
    without_locks(monkeypatch, errno.ENOSYS)
    assert not Table(store).has_writer()
    with Writer(store):
        assert Table(store).has_writer()
        with pytest.raises(InputError, match=r"another sweep.*delete .*writer\.lock"), Writer(store):
            pass
    with Writer(store) as writer:
        assert writer.size == 3


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_disk_that_refuses_locks_is_not_taken_for_another_sweep(tmp_path, monkeypatch, code):
    store = create(tmp_path / "table.zarr")
    without_locks(monkeypatch, code)
    assert not Table(store).has_writer()
    with pytest.raises(InputError, match="refuses locks"), Writer(store):
        pass
