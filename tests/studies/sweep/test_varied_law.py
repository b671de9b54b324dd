import pytest

import liquepile as lp
from liquepile.studies.results.reading import summarise


@pytest.mark.parametrize(
    ("key", "values", "flags", "floors", "laws"),
    [
        ("site.soil_law", ["mobility", "bowl"], [1, 0], [0.005, 0.05], ["bowl", "mobility"]),
        ("site.strength_cap", [False, True], [0, 0], [0.05, 0.05], ["bowl"]),
    ],
)
def test_each_row_records_its_law(write_study, tmp_path, client, key, values, flags, floors, laws):
    study = lp.load_study(write_study({key: values}, design={"method": "grid"}))
    for _ in range(2):  # and it resumes
        results = lp.sweep(study, tmp_path / "store", client=client)
    assert results["descriptors_mobility"].values.tolist() == flags
    assert results["descriptors_stress_floor"].values.tolist() == floors
    assert summarise(tmp_path / "store")["soil_laws"] == laws
