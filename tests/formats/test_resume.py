"""A sweep that the first release left half finished must resume and extend under every later one.

That release wrote `resume/half-finished.tar.xz`, with the results that it gives for all ten cases. Never change it.
"""

import json
import tarfile
from pathlib import Path

import pytest
import xarray as xr

import liquepile as lp
from liquepile.analyses import solver_version
from liquepile.storage import Writer


@pytest.fixture
def folder(tmp_path):
    with tarfile.open(Path(__file__).parent / "resume/half-finished.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path


def sweep(folder, size):
    return lp.sweep(
        lp.load_study(folder / "study.toml", {"design.size": size}), folder / "results.zarr", workers=1
    )


def test_it_resumes_and_extends_with_the_numbers_of_its_release(folder):
    before = xr.open_zarr(folder / "results.zarr").load()
    old = (before.status == 1).values
    assert old.sum() == 4
    assert (sweep(folder, 8).status == 1).all()
    sweep(folder, 10)
    after = xr.open_zarr(folder / "results.zarr").load()
    for name, values in json.loads((folder / "expected.json").read_text()).items():
        assert after[name].values == pytest.approx(values, rel=0.01), name
    xr.testing.assert_equal(after[list(before)].isel(case=slice(8)).isel(case=old), before.isel(case=old))
    makers = [before.solver_version if done else solver_version() for done in (*old, False, False)]
    assert after.solver.values.tolist() == makers


def test_it_is_refused_and_left_alone_if_its_results_do_not_reproduce(folder):
    """As the release computed them without AVX-512."""
    with Writer(folder / "results.zarr") as writer:
        rows = writer.read("status").nonzero()[0]
        writer.commit(rows, {"continuum_ductility": 0.4 * writer.read("continuum_ductility")[rows]})
    before = xr.open_zarr(folder / "results.zarr").load()
    with pytest.raises(
        lp.InputError, match=r"continuum_ductility is .* in the store(.|\n)*must not be mixed"
    ):
        sweep(folder, 10)
    xr.testing.assert_identical(xr.open_zarr(folder / "results.zarr").load(), before)
