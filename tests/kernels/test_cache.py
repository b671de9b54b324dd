"""The compile cache, with a small kernel that stands in for the solver."""

import sys
import tempfile

import pytest

from liquepile.kernels import cache
from liquepile.kernels.jit import kernel


def double(x):
    return 2 * x


def compiled():
    """Call a fresh copy of the kernel, and say whether it had to be compiled."""
    function = kernel(double)
    assert function(1.5) == 3
    return bool(function.stats.cache_misses)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("LIQUEPILE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    yield tmp_path / "cache"
    cache._build.cache_clear()


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-9],
        lambda data: data[:999] + bytes([data[999] ^ 1]) + data[1000:],
    ],
)
def test_a_damaged_file_heals(folder, damage):
    assert [compiled(), compiled()] == [True, False]
    (file,) = folder.rglob("*.kernel")
    file.write_bytes(damage(file.read_bytes()))
    assert [compiled(), compiled()] == [True, False]


@pytest.mark.parametrize("writable", [True, False])
def test_an_edit_to_any_kernel_compiles_again_wherever_the_cache_is(folder, monkeypatch, writable):
    if not writable:
        folder.touch()  # permissions would not stop root
    assert [compiled(), compiled()] == [True, False]
    monkeypatch.setattr(cache, "_SOURCES", "edited")
    cache._build.cache_clear()
    assert [compiled(), compiled()] == [True, False]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions")
def test_a_spare_folder_that_others_can_write_is_not_used(folder):
    folder.touch()
    compiled()
    (spare,) = folder.parent.glob("liquepile-kernels-*")
    spare.chmod(0o777)
    assert compiled()
