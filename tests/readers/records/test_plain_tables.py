"""What the headers, names and side columns of plain tables say."""

import io

import numpy as np
import openpyxl
import pytest

from liquepile.errors import InputError
from liquepile.readers.records import parse_record

BARE = "10\n-30\n20\n0\n"
ROWS = ["0.00,10", "0.01,-30", "0.02,20", "0.03,0"]
GAL = {"unit": "gal", "dt": 0.01}


def read(text, name="a.dat", **keys):
    return parse_record(text.encode(), name, **keys)


def beside(heading, *cells):
    rows = zip(ROWS, [*cells, "", "", "", ""], strict=False)
    return f"Time (s),Acc (gal),{heading}\n" + "".join(f"{row},{cell}\n" for row, cell in rows)


@pytest.mark.parametrize(
    "text",
    [
        "dt = 0.01 s\nUnits: gal\n" + BARE,
        "# DT=0.01 N=4, in units of cm/s/s\n" + BARE,
        "Sampling rate (Hz): 100\nLow-pass 50 Hz\nAcc (gal)\n" + BARE,
        "Time step,10 ms\nUnit,gal\n" + BARE,
        "時間刻み：0.01秒\n単位：gal\n" + BARE,
        "Unit: gal\nPeak (g): 0.03\n100 samples/sec\n" + BARE,
        beside("Remarks", "first", "", "see 2", "3"),
        beside("Remarks", "only the first row"),
        beside("Remarks"),
        beside("備考", "a", "b").replace("(gal)", "\uff08gal\uff09"),
        beside("Sa (g),Period (s)", *(f"0.3,0.{i}" for i in range(1, 5))),
        beside("Period (s),Sa (g)", "0.1,0.3", "0.2,0.4"),
        beside(",Period (s),Sa (g)", *(f",0.{i},0.3" for i in range(1, 5))),
        beside(",,", ",PGA,30", ",Points,4"),
        "Station,Time (s),Acc (gal)\n" + "".join(f"KJM,{row}\n" for row in ROWS),
        "Period,PSA (g),,Time (s),Acc (gal)\n"
        + "".join(f"0.{i + 1},0.3,,{row}\n" for i, row in enumerate(ROWS)),
        "Stamp,Acc (gal)\n" + "".join(f"2001-02-03T04:05:0{row}\n" for row in ROWS),
        "time,acc,unit\n" + "".join(f"{row},gal\n" for row in ROWS),
        "t (s);a (gal)\n" + "\n".join(ROWS).replace(",", ";"),
        "t (s);a (gal);\n" + ";\n".join(ROWS).replace(",", "; ").replace(".", ","),
    ],
)
def test_the_file_alone_gives_the_record(text):
    reading = read(text)
    assert (reading.record.dt, reading.doubts) == (0.01, ())
    assert reading.record.acceleration == pytest.approx([0.1, -0.3, 0.2, 0])


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("dt = 0.02\n" + BARE, GAL, "states 0.02 s"),
        ("Sampling frequency: 200 Hz\n" + BARE, GAL, "states 0.005 s"),
        ("Units: m/s2\n" + BARE, GAL, "states m/s2"),
        ("Original sampling rate: 200 Hz\n" + BARE, {"unit": "gal"}, "does not state its time step"),
        ("Period (s),Sa (g)\n0.1,0.3\n0.2,0.5\n0.3,0.4\n", {}, "shows a spectrum"),
        ("comp,acc\nNS,1\nNS,-2\nUD,3\nUD,1\n", GAL, "stacks several series"),
        (beside("Remarks", "a", "b").replace("-30", "lost"), {}, "line 3: 'lost'"),
        (beside("Remarks", "a", "b").replace("0.00", "NaN"), {}, "line 2: 'NaN'"),
        (beside("EW (gal)", "1", "2"), {}, "line 4: 2 values"),
        ("0,00;10\n0,01;-3.5\n0,02;20\n", GAL, "decimals or thousands"),
        ("0.00;10\n0.01;1e\n0.02;20\n", GAL, "line 2: '1e'"),
    ],
)
def test_faults_are_refused_with_their_cause(text, keys, message):
    with pytest.raises(InputError, match=message):
        read(text, **keys)


@pytest.mark.parametrize(
    ("text", "name", "doubt"),
    [
        ("Kobe, 200 Hz\n" + BARE, "a", "says 0.005 s"),
        ("dt = 0.02\nt,a\n" + "\n".join(ROWS), "a", "says 0.02 s"),
        (BARE, "kobe_dt0.02.txt", "says 0.02 s"),
        (BARE, "kobe_dt0.01_g.txt", "says g"),
        ("acc_g\n" + BARE, "a", "says g"),
        ("Acc (mg)\n" + BARE, "a", "says 0.001 g"),
        ("Strain (%)\n" + BARE, "a", "says %"),
        *((f"{label}\n{BARE}", "a", "vertical") for label in ["U", "Acc (UD)", "accZ", "az", "竖向", "HNU"]),
        ("Kobe, vertical component\nacc\n" + BARE, "a", "vertical"),
        ("Component: Z\nacc\n" + BARE, "a", "vertical"),
        ("time,acc,comp\n" + "".join(f"{row},UD\n" for row in ROWS), "a", "vertical"),
        ("PEER\nKobe vertical\nACCELERATION\nNPTS= 4, DT= .01\n" + BARE, "a", "vertical"),
        *(
            (BARE, name, "vertical")
            for name in ["NIS-UP.txt", "kobe_ud.csv", "A.HNZ.txt", "ELCDWN.acc", "B.UD2"]
        ),
    ],
)
def test_doubts(text, name, doubt):
    (found,) = read(text, name, **GAL).doubts
    assert doubt in found


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (BARE, "scaled_up_v2.txt"),
        (BARE, "study.V2"),
        (BARE, "kobe_dt0.01_gal.txt"),
        ("Port Island vertical array\nacc\n" + BARE, "a"),
        ("U.S. Geological Survey\n" + BARE, "a"),
        ("The vertical channel is in another file\nNS\n" + BARE, "a"),
    ],
)
def test_no_false_doubts(text, name):
    assert read(text, name, **GAL).doubts == ()


def test_of_three_unnamed_channels_the_last_and_the_stillest_may_be_vertical():
    phase = 0.1 * np.arange(200)
    rows = np.column_stack([phase / 10, 90 * np.sin(5 * phase), 80 * np.sin(phase), 70 * np.cos(phase)])
    text = "\n".join(" ".join(f"{value:.2f}" for value in row) for row in rows)
    warned = ["vertical" in "".join(read(text, unit="gal", component=i).doubts) for i in (1, 2, 3)]
    assert warned == [True, False, True]


def test_records_side_by_side_keep_their_own_steps():
    text = "Time,A (gal),Time,B (gal)\n" + "".join(
        f"{row},{0.02 * i},{i % 2}\n" for i, row in enumerate(ROWS)
    )
    assert [read(text, component=name).record.dt for name in "AB"] == [0.01, 0.02]


def test_a_cover_sheet_is_passed_over_and_a_sheet_may_be_named_for_its_direction():
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Exported in", 2001])
    sheet = book.create_sheet("UD")
    for row in [["Acc (gal)"], *([[10], [-30]] * 15)]:
        sheet.append(row)
    book.save(data)
    reading = parse_record(data.getvalue(), "a.xlsx", dt=0.01)
    assert reading.record.acceleration == pytest.approx([0.1, -0.3] * 15)
    assert "vertical" in reading.doubts[0]
