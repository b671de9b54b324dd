import pandas as pd
import pytest
import xarray as xr

from liquepile.errors import InputError
from liquepile.studies import load_study
from liquepile.studies.results.export import export_table
from liquepile.studies.results.reading import with_own_names
from liquepile.studies.sweep.driver import sweep

NAMES = ["As1/As2", "Sand", "sand", "砂:1?"]
KEYS = [f"site.layers.{name}.spt_n" for name in NAMES]


@pytest.fixture
def case_data(case_data):
    for layer, name in zip(case_data["site"]["layers"], NAMES, strict=True):
        layer["name"] = name
    return case_data


def test_any_layer_is_swept_extended_and_exported_under_its_name(write_study, client, tmp_path):
    vary = {key: {"min": 5 + 4 * n, "max": 8 + 4 * n} for n, key in enumerate(KEYS)}
    store = tmp_path / "results.zarr"
    for size in (2, 4):
        study = load_study(write_study(vary, models=[], design={"size": size}))
        results = sweep(study, store, client=client, progress=False)
    export_table(store, tmp_path / "table.csv")
    assert (results.status == 1).all()
    for table in (results, pd.read_csv(tmp_path / "table.csv"), with_own_names(xr.open_zarr(store))):
        for key, values in study.columns(0, 4).items():
            assert table[key].values.tolist() == pytest.approx(values.tolist())


def test_two_spellings_of_one_layer_are_refused(write_study):
    both = {"site.layers.As1/As2.spt_n": 5, "site.layers.as1/as2.spt_n": 9}
    with pytest.raises(InputError, match="name the same value"):
        load_study(write_study({key: [value, 12] for key, value in both.items()}))
    with pytest.raises(InputError, match="name the same value"):
        load_study(write_study({}, cases=[both], design={"method": "table"}))
