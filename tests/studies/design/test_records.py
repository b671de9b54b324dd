import shutil
import tomllib

import numpy as np
import pytest

import liquepile as lp
from liquepile.case import parse_case
from liquepile.errors import InputError, InputWarning
from liquepile.readers.motion import load_shaking
from liquepile.storage import Table
from liquepile.studies.design.records import with_base
from liquepile.studies.design.study import rows_of
from liquepile.studies.results.layout import create_store, match_store
from liquepile.studies.results.stored_case import case_file
from liquepile.studies.sweep.reproducing import rerun_sample

GRID, TABLE = {"method": "grid"}, {"method": "table"}
CATALOGUE = {"motion": {"catalogue": "pairs.csv"}}
READ = {"file": "a.txt", "unit": "gal", "dt": 0.01}
FORMS = {
    "catalogue": {"vary": CATALOGUE, "design": GRID},
    "list": {
        "vary": {"motion": [READ | {"across": {"file": "b.txt"}}, READ | {"across.file": "c.txt"}]},
        "design": GRID,
    },
    "files": {"vary": {"motion.across.file": ["b.txt", "c.txt"]}, "design": GRID},
    "tables": {"vary": {"motion.across": [{"file": "b.txt"}, {"file": "c.txt"}]}, "design": GRID},
    "cases": {
        "vary": {},
        "design": TABLE,
        "cases": [{"motion": {"across": {"file": "b.txt"}}}, {"motion.across.file": "c.txt"}],
    },
    "csv": {"vary": {}, "design": TABLE | {"file": "cases.csv"}},
}


@pytest.fixture
def folder(write_study):
    folder = write_study().parent
    np.savetxt(folder / "c.txt", -0.5 * np.loadtxt(folder / "b.txt")[:-5])
    (folder / "pairs.csv").write_text(
        "file,unit,dt,across.file\na.txt,gal,0.01,b.txt\na.txt,gal,0.01,c.txt\n"
    )
    (folder / "cases.csv").write_text("motion.file,motion.across.file\na.txt,b.txt\na.txt,c.txt\n")
    return folder


def records(study):
    return [study.record_of(study.case(row)) for row in rows_of(study.columns(0, study.size))]


def exported(store, number):
    return load_shaking(parse_case(tomllib.loads(case_file(store, number))))


@pytest.mark.filterwarnings("ignore:.*computed by solver")
@pytest.mark.parametrize("form", FORMS)
def test_a_store_holds_both_components_and_knows_them_by_content(write_study, folder, tmp_path, form):
    study, store = lp.load_study(write_study(**FORMS[form])), tmp_path / "a.zarr"
    assert [record.across.name for record in records(study)] == ["b.txt", "c.txt"]
    create_store(store, study, "any")
    assert str(folder) not in Table(store).attributes["study"]
    moved = shutil.move(folder, tmp_path / "moved") / "study.toml"
    for number, record in enumerate(records(study)):
        for written, held in zip(exported(store, number).components, record.components, strict=True):
            assert np.array_equal(written.acceleration, held.acceleration)
    assert records(match_store(Table(store), lp.load_study(moved))) == records(study)
    np.savetxt(moved.with_name("c.txt"), -np.loadtxt(moved.with_name("c.txt")))
    with pytest.raises(InputError, match=r"record 2, across: c\.txt"):
        match_store(Table(store), lp.load_study(moved))


def test_a_sweep_tells_apart_pairs_that_share_their_main_component(write_study, folder, client, tmp_path):
    study, store = lp.load_study(write_study(**FORMS["catalogue"], models=[])), tmp_path / "a.zarr"
    results = lp.sweep(study, store, client=client)
    assert len(set(results.free_field_surface_displacement.values)) == 2
    assert rerun_sample(Table(store), 2) == ([0, 1], [])


def test_under_the_bowl_law_a_catalogue_of_pairs_is_one_of_main_components(write_study, folder, tmp_path):
    path, bowl = write_study(**FORMS["catalogue"]), {"site.soil_law": "bowl"}
    with pytest.warns(InputWarning, match="bowl law takes the main component alone"):
        pairs = lp.load_study(path, bowl)
    mobile = lp.load_study(path)
    with pytest.warns(InputWarning, match="bowl law"):
        assert with_base(mobile, pairs.base).records == pairs.records
    (folder / "pairs.csv").write_text("file,unit,dt\na.txt,gal,0.01\na.txt,gal,0.01\n")
    create_store(tmp_path / "a.zarr", singles := lp.load_study(path, bowl), "any")
    assert records(match_store(Table(tmp_path / "a.zarr"), pairs)) == records(singles)


@pytest.mark.filterwarnings("ignore:motion.across is not used")
@pytest.mark.parametrize("varied", [{"site.soil_law": ["mobility", "bowl"]}, {"motion.directions": [2, 1]}])
def test_each_case_takes_the_components_that_it_shakes_with(write_study, folder, varied):
    study = lp.load_study(write_study(varied | CATALOGUE, design=GRID))
    assert [len(record.components) for record in records(study)] == [2, 2, 1, 1]


def test_a_listed_file_never_takes_the_other_component_of_the_base(write_study, folder):
    text = (folder / "case.toml").read_text()
    (folder / "case.toml").write_text(text + '[motion.across]\nfile = "c.txt"\n')
    assert [record.across for record in records(lp.load_study(write_study()))] == [None] * 8


@pytest.mark.filterwarnings("ignore:.*computed by solver")
@pytest.mark.parametrize("form", FORMS)
def test_a_store_holds_the_vertical_in_the_same_ways(write_study, folder, tmp_path, form):
    path, store = write_study(**FORMS[form]), tmp_path / "a.zarr"
    for file in (path, *folder.glob("*.csv")):
        file.write_text(file.read_text().replace("across", "vertical"))
    study = lp.load_study(path)
    assert [(record.across, record.vertical.name) for record in records(study)] == [
        (None, "b.txt"),
        (None, "c.txt"),
    ]
    create_store(store, study, "any")
    assert str(folder) not in Table(store).attributes["study"]
    moved = shutil.move(folder, tmp_path / "moved") / "study.toml"
    for number, record in enumerate(records(study)):
        assert np.array_equal(exported(store, number).vertical.acceleration, record.vertical.acceleration)
    assert records(match_store(Table(store), lp.load_study(moved))) == records(study)
    np.savetxt(moved.with_name("c.txt"), -np.loadtxt(moved.with_name("c.txt")))
    with pytest.raises(InputError, match=r"record 2, vertical: c\.txt"):
        match_store(Table(store), lp.load_study(moved))


@pytest.mark.parametrize("other", ["across", "vertical"])
def test_two_lists_of_files_are_not_mixed(write_study, folder, other):
    with pytest.raises(InputError, match="mixed, not paired"):
        lp.load_study(write_study({"motion.file": ["a.txt"], f"motion.{other}.file": ["b.txt"]}))


def test_a_catalogue_names_the_line_of_a_missing_component(write_study, folder):
    (folder / "c.txt").unlink()
    with pytest.raises(InputError, match=r"line 3: there is no file .*c\.txt"):
        lp.load_study(write_study(**FORMS["catalogue"]))
