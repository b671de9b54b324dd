import csv
import json
import warnings

import numpy as np
import pytest

from liquepile.case.motion import Motion
from liquepile.cli import main
from liquepile.errors import InputWarning
from liquepile.readers.motion import load_motion

# What the public files leave unsaid.
OPTIONS = {
    "JRA_II-I-1_seismic_acc_waveform.csv": ["--unit", "gal", "--dt", "0.01"],
    "sample-MYG0041103111446.NS.csv": ["--unit", "3920/6182761 gal", "--dt", "0.01"],
    "Accel_02_weak_motion_(unit_gal).txt": ["--unit", "gal"],
    "ChiChi.txt": ["--unit", "g"],
    "test_motion_dt0p01.txt": ["--unit", "m/s2"],
    "SortedEQFile_(120111).txt": ["--unit", "g"],
    "No.57.csv": ["--unit", "g"],
    "FukushimaNS.txt": ["--unit", "g"],
    "wl_xyz": ["--unit", "m/s"],
}
POSITIONS = {"No.57.csv": ["NS", "EW", "UD"], "wl_xyz": ["col2", "col3", "col4"]}


def write_record(folder, label):
    path = folder / "a.csv"
    time = np.arange(401) * 0.01
    rows = np.column_stack((time, 100 * np.cos(4 * np.pi * time)))
    np.savetxt(path, rows, fmt="%.5f", delimiter=",", header=f"Time (s),{label} (gal)")
    return path


def test_every_public_record_has_its_known_length_step_and_peak(shared, capsys):
    with (shared / "data/expected.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert len(rows) >= 80
    for row in rows:
        path = shared / "data" / row["file"]
        options = ["--unit", "g", "--dt", row["dt"]] if path.name.endswith("_g.txt") else []
        options += OPTIONS.get(path.name, [])
        if path.name in POSITIONS:
            options += ["--component", str(1 + POSITIONS[path.name].index(row["component"].split()[0]))]
        elif not options and sum(other["file"] == row["file"] for other in rows) > 1:
            options += ["--component", row["component"]]
        status = main(["motion", str(path), *options, "--json"])
        output = capsys.readouterr()
        assert status == 0, output.err
        assert "the header gives a peak" not in output.err
        found = json.loads(output.out)
        assert found["points"] == int(row["npts"]), row
        assert row["dt"] == "uneven" or found["dt"] == float(row["dt"]), row
        assert found["peak_acceleration"] == pytest.approx(float(row["pga_m_s2"]), rel=1e-5), row


def test_measures_and_a_page(tmp_path, capsys):
    assert (
        main(["motion", str(write_record(tmp_path, "NS")), "--json", "--plot", str(tmp_path / "a.html")]) == 0
    )
    output = capsys.readouterr()
    found = json.loads(output.out)
    assert (found["points"], found["dt"], found["peak_acceleration"]) == (401, 0.01, 1)
    assert found["peak_velocity"] == pytest.approx(1 / (4 * np.pi), rel=0.01)
    spectrum = found["spectrum"]
    assert spectrum["period"][np.argmax(spectrum["acceleration"])] == 0.5
    assert "Warning" not in output.err
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "<svg" in page and "SI value" in page and "Limits of" not in page


def test_a_vertical_channel_is_warned_of(tmp_path, capsys):
    assert main(["motion", str(write_record(tmp_path, "UD"))]) == 0
    assert capsys.readouterr().err.count("vertical channel") == 1


def test_a_borehole_channel_is_warned_of_only_as_an_outcrop_motion(tmp_path):
    path = write_record(tmp_path, "NS1")
    with warnings.catch_warnings(action="error"):
        load_motion(Motion(file=path, input="within"))
    with pytest.warns(InputWarning, match="borehole"):  # though it now comes from the cache
        load_motion(Motion(file=path))


@pytest.mark.parametrize(
    ("header", "sizes", "line"),
    [
        ("UD,NS,EW", (30, 100, 70), 'across = { component = "EW" }'),
        ("NS1,EW1,UD1,NS2,EW2,UD2", (100, 70, 30, 200, 200, 50), 'across = { component = "NS1" }'),
        ("", (70, 100, 30), "across = { component = 1 }"),
        ("", (10, 100), None),
        ("base,surface", (70, 100), None),
        ("NS,UD,EW", (70, 100, 70), None),
    ],
)
def test_the_other_horizontal_of_a_file_is_offered(tmp_path, capsys, header, sizes, line):
    time = np.arange(401) * 0.01
    rows = np.column_stack([size * np.sin((4 + i / 2) * np.pi * time) for i, size in enumerate(sizes)])
    np.savetxt(tmp_path / "a.csv", rows, fmt="%.5f", delimiter=",", header=header, comments="")
    command = ["motion", str(tmp_path / "a.csv"), "--unit", "gal", "--dt", "0.01", "--component", "2"]
    assert main([*command, "--json"]) == 0
    across, vertical = map(json.loads(capsys.readouterr().out).get, ("across", "vertical"))
    marked = {"UD,NS,EW": "UD", "NS1,EW1,UD1,NS2,EW2,UD2": "UD1"}.get(header)
    assert (vertical and vertical["line"]) == (marked and f'vertical = {{ component = "{marked}" }}')
    assert (across and across["line"]) == line
    if line:
        assert main(command) == 0
        assert f"[motion]: {line}" in capsys.readouterr().out
