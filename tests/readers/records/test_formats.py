import contextlib
import io
import warnings

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from liquepile.errors import InputError
from liquepile.motions.measures import peak_acceleration
from liquepile.motions.record import MAX_POINTS
from liquepile.readers.records import parse_record, read_record

KNET_HEADER = {
    "Origin Time": "2001/02/03 04:05:00",
    **dict.fromkeys(["Lat.", "Long.", "Depth. (km)", "Mag.", "Station Code", "Station Lat."], "1"),
    **dict.fromkeys(["Station Long.", "Station Height(m)", "Record Time"], "1"),
    "Sampling Freq(Hz)": "100Hz",
    "Duration Time(s)": "0.04",
    "Dir.": "5",
    "Scale Factor": "100(gal)/1000",
    "Max. Acc. (gal)": "30.000",
    "Last Correction": "1",
    "Memo.": "",
}
# Each of these holds 0.1, -0.3, 0.2 and 0 m/s2 at 0.01 s.
KNET = "".join(f"{label:18}{value}\n" for label, value in KNET_HEADER.items()) + " 5100 4700 5200\n 5000\n"
JMA = (
    "SITE CODE= 123試験,35.0,135.0\n LAT.= 0\n LON.= 0\n SAMPLING RATE= 100Hz,,\n UNIT  = gal(cm/s/s)\n"
    "INITIAL TIME = 2001 02 03 04 05 00\n NS,EW,UD\n1,10,5,\n2,-30,5,\n3,20,5,\n4,0,5,\n"
)
AT2 = (
    "PEER\nQuake, 2/3/2001, Station, 090\nACCELERATION TIME SERIES IN UNITS OF G\nNPTS=  4, DT= .0100 SEC,\n"
    " .1019716E-01-.3059149E-01  .2039432E-01\n 0.0\n"
)
BARE = "10\n-30\n20\n0\n"
TIMED = "0.01 10\n0.02 -30\n0.03 20\n0.04 0\n"
LABELLED = "Time (s),Vel (cm/s),Acc (cm/s2)\n0,1,10\n0.01,1,-30\n0.02,1,20\n0.03,1,0\n"
ESM = (
    "EVENT_NAME: X\nSENSOR_DEPTH_M: 0.0\nSAMPLING_INTERVAL_S: 0.01\nNDATA: 4\nSTREAM: HNE\nUNITS: cm/s^2\n"
    "PGA_CM/S^2: -30\nDATA_TYPE: ACCELERATION\nUSER1: \n" + BARE
)
KNET_CSV = (
    "#K-NET CSV\n#SamplingFrequency(Hz)\n#100\n#DurationTime(s)\n#0.04\n#Offset\n#N-S(gal),U-D(gal)\n#1.5,0\n"
    "#Time,RelativeTime(s),N-S(gal),U-D(gal)\n"
) + "".join(f"2001/02/03 04:05:00.0{i},0.0{i},{a + 1.5},20.0\n" for i, a in enumerate([10, -30, 20, 0]))
FIELDS = "10.0000000-30.00000020.0000000 0.0000000\n"


def fortran(values, form, per_line):
    cells = [form % value for value in values]
    return "".join("".join(cells[i : i + per_line]) + "\n" for i in range(0, len(cells), per_line))


def smc(count=4, rate=100, tilt=90, data=FIELDS):
    text = "2 CORRECTED ACCELEROGRAM\n" + "*\n" * 4 + "station = A component= 65\n" + "*\n" * 5
    integers = [{12: tilt, 15: 1, 16: count}.get(i, -32768) for i in range(48)]
    return (
        text + fortran(integers, "%10d", 8) + fortran([0, rate] + [1.7e38] * 48, "%15.7E", 5) + "|\n" + data
    )


CSMIP = "".join(
    f"Corrected accelerogram  Chan  {label}\nPeak acceleration = -30.0 cm/sec/sec\n"
    f" 4 points of accel data equally spaced at .010 sec, in cm/sec2. (8f10.6)\n{FIELDS}"
    " 1 points of veloc data equally spaced at .010 sec, in cm/sec.\n  1.000000\n/&\n"
    for label in ("1:  90 Deg", "2: Up")
)
COSMOS = (
    "Corrected acceleration    (Format v01.20 with 13 text lines)\nSta Chan   1: 90 Deg\n"
    " 60 Integer-header values follow on 6 lines, Format= (10I8)\n"
    + fortran([-999] * 60, "%8d", 10)
    + " 65 Real-header values follow on 13 lines, Format= (5F15.6)\n"
    + fortran([-999] * 61 + [10, 0.04, -30, 0], "%15.6f", 5)
    + f" 4 acceleration pts, approx 0 secs, units=cm/sec2(04),Format=(8F10.6)\n{FIELDS}End-of-data\n"
)
WAVE = np.round(900 * np.sin(0.2 * np.arange(403)) * np.sin(0.013 * np.arange(403)), 2)
WRAPPED = fortran(WAVE, "%7.2f", 10)
GAL = {"unit": "gal", "dt": 0.01}


def read(text, **keys):
    return parse_record(text.encode(), "a.dat", **keys)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (KNET, {}),
        (KNET, {"component": "ew2", "unit": "cm/s2", "dt": 0.01}),
        (JMA, {"component": "E-W"}),
        (JMA, {"component": 2}),
        (AT2, {"component": "90"}),
        (AT2.replace("NPTS=  4, DT= .0100 SEC,", "4   0.0100   NPTS, DT"), {}),
        (AT2.replace("NPTS", "A remark\nAnother\nNPTS"), {}),
        (AT2 + "*** End ***\n", {}),
        (BARE, GAL),
        ("1995 Kobe\n# remark\n\n" + BARE, GAL),
        ("title\n4 0.01\n" + BARE, {"unit": "gal"}),
        (TIMED, {"unit": "gal"}),
        ("4 0.01\n" + TIMED, {"unit": "gal"}),
        ("No,NS\n1,10\n2,-30\n3,20\n4,0\n", GAL),
        ("時間(s) 加速度(gal)\n" + TIMED, {}),
        (LABELLED, {}),
        ("A title\n\n" + LABELLED.replace(",", ";").replace(".", ","), {}),
        (JMA.replace(",", ";"), {"component": "EW"}),
        ("A title\n" + KNET, {}),
        (TIMED.replace(".", ",").replace(" ", "\t"), {"unit": "gal"}),
        (TIMED.replace("3", "\uff13").replace("-", "\u2212"), {"unit": "gal"}),
        ("time,NS\ns,gal\n" + TIMED.replace(" ", ","), {}),
        ("Time (ms),NS (gal)\n0,10\n10,-30\n20,20\n30,0\n", {}),
        ("1 0.00 10\n2 0.01 -30\n3 0.02 20\n4 0.03 0\n", {"unit": "gal"}),
        ("4 0.01\n1.0D1\n-3.0D1\n2.0D1\n0.0\n", {"unit": "gal"}),
        ("5100\n4700\n5200\n5000\n", {"unit": "100(gal)/1000", "dt": 0.01}),
        ("5100\n4700\n5200\n5000\n", {"unit": "1e-1 gal", "dt": 0.01}),
        (ESM, {}),
        ("NS (gal),Time (s)\n10,0.00\n-30,0.01\n20,0.02\n0,0.03\n", {}),
        (KNET_CSV, {"component": "NS"}),
        (smc(), {"component": "65"}),
        (CSMIP, {"component": "90"}),
        (CSMIP, {"component": "ch2"}),
        (COSMOS, {}),
        (COSMOS.replace("acceleration pts", "velocity pts") + COSMOS, {}),
    ],
)
def test_every_format_gives_the_same_record(text, keys):
    record = read(text, **keys).record
    assert record.dt == 0.01
    assert record.acceleration == pytest.approx([0.1, -0.3, 0.2, 0], abs=1e-6)


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (BARE, {}, "Set motion.unit .* and motion.dt"),
        (TIMED, {}, "does not state its unit"),
        (BARE, {"unit": "g", "dt": 0.01}, "beyond any earthquake. Check motion.unit"),
        (KNET, {"unit": "g"}, "motion.unit is g, but a.dat states gal"),
        (TIMED, {"unit": "gal", "dt": 0.02}, "motion.dt is 0.02 s, but a.dat states 0.01 s"),
        (JMA, {}, r"1 \(NS\), 2 \(EW\), 3 \(UD\)"),
        (JMA, {"component": 0}, "does not pick"),
        (KNET, {"component": "NS2"}, r"It holds: 1 \(EW2\)"),
        (KNET.replace("4700", "47e0"), {}, "line 18: '47e0' is not a whole count"),
        (KNET.replace(" 5000\n", ""), {}, "line 12: the header announces 4 values, but 3"),
        (KNET.replace("/1000", "/100"), {}, "line 15: the header gives a peak"),
        (JMA.replace("100Hz", "0Hz"), {}, "line 4"),
        (JMA.replace("100Hz", "1Hz"), {"component": 1}, "time step of 1.0 s"),
        (JMA.replace("gal(cm/s/s)", "cm/s"), {}, "line 5.*not acceleration"),
        (JMA.replace("3,20,5,", "3,20"), {}, "line 10: 2 values"),
        (JMA.replace("3,20,5,", "3,,5"), {}, "line 10: 2 values"),
        (AT2.replace("ACCELERATION", "VELOCITY"), {}, "line 3.*not acceleration"),
        (AT2.replace("OF G", "OF CM/S"), {}, "line 3.*not a unit of acceleration"),
        (AT2.replace("=  4", "=  5"), {}, "announces 5 values, but 4"),
        ("Velocity record\nof a station\n" + BARE, GAL, "line 1.*not acceleration"),
        ("t (s) v (cm/s)\n" + TIMED, GAL, "line 1.*not acceleration"),
        (BARE.replace("20", "nan"), GAL, "line 3"),
        ("5 0.01\n" + BARE, GAL, "announces 5 values"),
        (TIMED + "0.07 1\n0.08 1\n", GAL, "line 5: time goes from 0.04 to 0.07"),
        ("1 2 3 4 5\n-1 2 3 4 5\n", GAL, "successive samples"),
        (ESM.replace("ACCELERATION", "VELOCITY"), {}, "line 8.*not acceleration"),
        (ESM + "1\n", {}, "announces 4 values, but 5"),
        (KNET_CSV.replace("#100", "#200"), {}, "line 3: 200 Hz"),
        (smc(count=5), {}, "announces 5 values"),
        (smc().replace("2 CORRECTED ACCELEROGRAM", "3 VELOCITY"), {}, "line 1.*not acceleration"),
        (CSMIP, {}, r"1 \(90 Deg\), 2 \(Up\)"),
        (CSMIP.replace(" 4 points", " 9 points"), {}, "line 3: the header announces 9"),
        (COSMOS.replace("acceleration pts", "velocity pts"), {}, "line 24.*not acceleration"),
        ("Velocity (m/s)\n" + BARE, {"unit": "m/s", "dt": 0.01}, "not acceleration"),
        (BARE, {"unit": "1/0 gal", "dt": 0.01}, "not a unit"),
        (BARE.replace("20", "#N/A"), GAL, "line 3: '#N/A'"),
        (BARE.replace("10", "#DIV/0!"), GAL, "line 1: '#DIV/0!'"),
        ("about 0.00,1.5\n" + TIMED.replace(" ", ","), GAL, "line 1: 'about 0.00'"),
        ("0.00,\n0.01,\n0.02,\n0.03,\n", GAL, "only rises"),
        (",1.5\n" + TIMED.replace(" ", ","), GAL, "line 1: ''"),
        ("", GAL, "no series of numbers"),
    ],
)
def test_faults_are_refused_with_their_cause(text, keys, message):
    with pytest.raises(InputError, match=message):
        read(text, **keys)


@pytest.mark.parametrize(
    "text",
    [
        WRAPPED,
        fortran(WAVE, "%8.2f", 10),
        fortran(WAVE[:400], "%.2f,", 8),
        fortran(WAVE, "%12.4E", 3),
        "".join(f"{row:72}{i:8}\n" for i, row in enumerate(fortran(WAVE, "%9.4f", 8).splitlines(), 1)),
    ],
    ids=["touching", "10F8.2", "commas", "three a row", "numbered cards"],
)
def test_rows_that_wrap_are_one_series(text):
    values = read(text, **GAL).record.acceleration
    assert values.size >= 400
    assert values == pytest.approx(WAVE[: values.size] / 100)


def test_an_array_of_like_channels_is_not_taken_for_one_series():
    text = fortran(np.outer(WAVE, np.linspace(1, 0.95, 6)).ravel(), "%9.2f", 6)
    assert read(text, component=1, **GAL).record.acceleration == pytest.approx(WAVE / 100)


def test_a_workbook_reads_as_its_text():
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in [["A title"], [], ["Time (s)", "NS (gal)"], [0, 10], [0.01, -30], [0.02, 20], [0.03, 0]]:
        book.active.append(row)
    book.save(data)
    assert parse_record(data.getvalue(), "a.xlsx").record == read(LABELLED).record


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp932"])
def test_encodings_and_line_ends_change_nothing(encoding):
    data = JMA.replace("\n", "\r\n").encode(encoding)
    assert parse_record(data, "a.dat", component=2) == read(JMA, component=2)


def test_a_velocity_unit_differentiates():
    assert read("1\n2\n0\n", unit="cm/s", dt=0.01).record.acceleration == pytest.approx([0, 1, -2])


def test_uneven_samples_keep_their_number_and_their_peak():
    pairs = fortran([0, 0, 0.004, 10, 0.013, -30, 0.03, 0], "%10.4f", 8)
    reading = read(smc(count=8, rate=1.7e38, data=pairs))
    assert reading.record.dt == pytest.approx(0.01)
    assert reading.record.acceleration == pytest.approx([0.075, -0.3, -0.3 * 7 / 17, 0])
    assert "interpolated" in reading.doubts[0]


@pytest.mark.parametrize(
    ("text", "keys", "doubt"),
    [
        (JMA, {"component": "UD"}, "vertical"),
        (CSMIP, {"component": 2}, "vertical"),
        (smc(tilt=0), {}, "vertical"),
        (ESM.replace("HNE", "HNZ"), {}, "vertical"),
        (ESM.replace(": -30", ": 60"), {}, "the header gives a peak of 0.6"),
        (KNET_CSV.replace("#0.04", "#60"), {"component": 1}, "announces 60 s"),
        ("0.1\n-0.3\n0.2\n", GAL, "implausibly low"),
        (BARE, {"unit": "m/s2", "dt": 0.01}, "implausibly high"),
    ],
)
def test_doubts(text, keys, doubt):
    (found,) = read(text, **keys).doubts
    assert doubt in found


def test_a_sound_record_raises_no_doubt():
    assert not any(
        read(text, component=1).doubts for text in (KNET, AT2, ESM, KNET_CSV, smc(), CSMIP, COSMOS)
    )


def test_borehole_channels_are_known():
    assert read(KNET.replace("Dir.              5", "Dir.              2")).borehole
    assert read(ESM.replace("DEPTH_M: 0.0", "DEPTH_M: 40")).borehole
    assert not read(KNET).borehole


def test_too_many_points_are_refused():
    with pytest.raises(InputError, match="over 2,000,000 lines"):
        read("1\n" * (2 * MAX_POINTS + 1), **GAL)


SAMPLES = {
    "knet": KNET,
    "jma": JMA,
    "at2": AT2,
    "bare": BARE,
    "timed": TIMED,
    "labelled": LABELLED,
    "esm": ESM,
    "knet_csv": KNET_CSV,
    "smc": smc(),
    "uneven": smc(8, 1.7e38, data=fortran([0, 0, 0.004, 9, 0.013, -9, 0.03, 0], "%10.4f", 8)),
    "csmip": CSMIP,
    "cosmos": COSMOS,
    "wrapped": WRAPPED,
    "sized": "4 0.01\n" + TIMED,
}
PATCHES = st.one_of(
    st.binary(max_size=4),
    st.text('0123456789.,;-eD =\n\t#(g)"', max_size=6).map(str.encode),
    st.sampled_from([b"nan", b"1e999", b"9e99", b"1e-320", b"0"]),
)


@pytest.mark.parametrize("kind", SAMPLES)
@settings(max_examples=150, derandomize=True, database=None, deadline=None)
@given(st.lists(st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 2, 5, 30, 9999]), PATCHES), max_size=3))
def test_a_damaged_file_gives_a_record_or_an_input_error(kind, edits):
    data = SAMPLES[kind].encode()
    for share, length, patch in edits:
        place = int(share * len(data))
        data = data[:place] + patch + data[place + length :]
    keys = GAL if kind in ("bare", "timed", "wrapped", "sized") else {}
    with contextlib.suppress(InputError), warnings.catch_warnings(action="error"):
        warnings.filterwarnings("ignore", ".*a row with no value")
        assert peak_acceleration(parse_record(data, "a.dat", component=1, **keys).record) <= 50


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("knet/MYG0041103111446.UD", "line 592"),
        ("peer_at2/RSN1633_MANJIL_ABBAR--L.VT2", "line 3: 'VELOCITY"),
        ("peer_at2/RSN1633_MANJIL_ABBAR--L.DT2", "line 3: 'DISPLACEMENT"),
    ],
)
def test_real_bad_files_are_refused(shared, file, message):
    with pytest.raises(InputError, match=message):
        read_record(shared / "data/records" / file)


def test_a_gap_in_one_column_may_be_a_lost_sample():
    with pytest.warns(UserWarning, match="line 3: a row with no value"):
        parse_record(b"10\n-30\n\n20\n0\n", "a.txt", unit="gal", dt=0.01)
