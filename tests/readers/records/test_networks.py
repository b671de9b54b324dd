"""The national networks' formats. The samples are invented, with peaks of 1.8, 1.5 and (vertical) 0.9 m/s2."""

import contextlib
import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from liquepile.errors import InputError
from liquepile.motions.measures import peak_acceleration
from liquepile.readers.records import parse_record, read_record

SAMPLES = Path(__file__).parent / "samples"
NAMES = ("cwa_vertical_first.dat", "afad.txt", "geonet.V2A", "renadic.v1", "bhrc.V1", "unam_asa.012")
CWA, AFAD, GEONET, RENADIC, BHRC, ASA = ((SAMPLES / name).read_text() for name in NAMES)
CARDS = (SAMPLES / "title_peak_dt_n_format.dat").read_text()


def read(text, **keys):
    return parse_record(text.encode(), "a.dat", **keys)


def with_samples(text, header_lines, rows):
    return "\n".join([*text.split("\n")[:header_lines], *rows, ""])


def asa_with(*lines):
    return ASA.replace("UNIDADES", "\n".join([*lines, "UNIDADES"]))


@pytest.mark.parametrize(
    ("text", "keys", "kind", "component"),
    [
        (CWA, {"component": "N"}, "CWA", "N"),
        (CWA, {"component": "NS"}, "CWA", "N"),
        (CWA, {"component": "column 3", "unit": "gal"}, "CWA", "N"),
        ("#Earthquake Information\n#Depth(km): 9\n\n" * 6 + CWA, {"component": 2}, "CWA", "N"),
        (
            CWA.replace("gal.", "gal. DCoffset(corr)\n#AmplitudeMAX. N: 170~ -180"),
            {"component": 2},
            "CWA",
            "N",
        ),
        (AFAD, {"component": "NS"}, "AFAD", "N-S"),
        (
            "PLACE : X\n" * 12 + AFAD.replace("\n       N-S", "\nCopyright\n N-S"),
            {"component": 1},
            "AFAD",
            "N-S",
        ),
        (GEONET, {"component": 1}, "GeoNet", "N20E"),
        (RENADIC, {}, "CSMIP or RENADIC V1", "EW"),
        (RENADIC.replace("0.184 G", "0.5 G, AT -5.0 SEC"), {}, "CSMIP or RENADIC V1", "EW"),
        (BHRC, {}, "BHRC V1", "L"),
        (BHRC.replace(" L1", " V2") + BHRC.replace(" L1", " T3"), {"component": "T3"}, "BHRC V1", "T"),
        (ASA, {"component": 3}, "UNAM ASA", "N00E"),
        (
            asa_with(
                "ORIENTACION C7-C12 (rumbo;orientacion) :",
                "NUM. TOTAL DE MUESTRAS, C1-C6 : /198/198/198",
                "ACEL. MAX.(Gal), C1-C6 : /90/-150/180",
                "ACEL. MAX., C1-C6, EN LA MUESTRA : /9/9/9",
            ),
            {"component": "N00E"},
            "UNAM ASA",
            "N00E",
        ),
        (CARDS, {"unit": "gal"}, "title, peak, step, count and format", "Invented_Site(EW)"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else None,
)
def test_each_format_gives_its_record(text, keys, kind, component):
    reading = read(text, **keys)
    assert (reading.format, reading.component, reading.doubts) == (kind, component, ())
    assert (reading.record.acceleration.size, reading.record.dt) == (200, 0.01)
    assert peak_acceleration(reading.record) == pytest.approx(1.8, abs=5e-4)  # the coarsest has 0.001 g/10


@pytest.mark.parametrize(
    ("file", "keys", "size", "dt", "peak"),
    [
        ("spectrum_beside_history.xlsx", {"component": 1}, 200, 0.01, 1.8),
        ("remarks_column.csv", {}, 100, 0.02, 1.5),
    ],
)
def test_spreadsheets_with_side_columns(file, keys, size, dt, peak):
    record = read_record(SAMPLES / file, **keys).record
    assert (record.acceleration.size, record.dt, peak_acceleration(record)) == (size, dt, pytest.approx(peak))


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (CWA, {"component": 1}),
        (AFAD, {"component": 3}),
        (GEONET, {"component": 3}),
        (RENADIC.replace(": EW", ": V "), {}),
        (BHRC.replace(" L1", " V2"), {}),
        (ASA, {"component": 1}),
        (CARDS.replace("(EW)", "(UD)"), {"unit": "gal"}),
    ],
    ids=range(7),
)
def test_vertical_channels_are_warned_of(text, keys):
    (doubt,) = read(text, **keys).doubts
    assert "this is a vertical channel" in doubt


@pytest.mark.parametrize("text", [CWA, AFAD, GEONET, RENADIC, BHRC, ASA, CARDS], ids=range(7))
def test_a_step_or_a_unit_never_overrides_the_header(text):
    with pytest.raises(InputError, match=r"motion.dt is 0.02 s, but a.dat states 0.01 s"):
        read(text, component=1, dt=0.02, unit="gal" if text is CARDS else None)
    with pytest.raises(InputError, match=r"unit is ft/s2, but .* states"):
        read("Unit: gal\n" + text if text is CARDS else text, component=1, unit="ft/s2")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CWA.replace("(Hz): 100", "(Hz): 200"), "line 3: 200 Hz"),
        (CWA.replace("gal.", "count"), "line 4: 'count' is not a unit"),
        (AFAD.replace(": 200", ": 300"), "line 3: the header announces 300 values, but 200"),
        (with_samples(GEONET, 30, []), "announces 200 values, but 40"),
        (GEONET.replace("at 0.010 sec intervals", ""), "GeoNet header states no even time step"),
        (with_samples(RENADIC, 30, []), "announces 400 values, but 30"),
        (with_samples(BHRC, 30, []), "announces 200 values, but 30"),
        ("Uncorrected accelerogram\n1\n2\n", "opens as Volume 1"),
        (asa_with("NUM. TOTAL DE MUESTRAS, C1-C6 : /300/300/300"), "announces 300 values"),
        (ASA.replace("/100/100/100", "/200/200/200"), "line 5: the interval is not"),
        (CARDS.replace("\n200\n", "\n201\n"), "line 4: the header announces 201"),
    ],
    ids=range(11),
)
def test_faults_are_refused_with_their_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text, component=1)


def test_raw_geonet_has_no_velocity_and_its_fields_may_touch():
    raw = GEONET.replace("Corrected", "Uncorrected").replace("points   200", "points     3")
    raw = raw.replace(
        "Instrument corrected data at 0.010 sec intervals",
        "Raw readings in units of 0.10 mm/s/s at intervals of 0.005 s",
    )
    reading = read(with_samples(raw, 26, ["  1000.0-18000.0123456.0"]))
    assert reading.record.dt == 0.005
    assert reading.record.acceleration == pytest.approx([0.1, -1.8, 12.3456])


def test_volume_1_in_touching_pairs_uneven_pairs_and_even_samples():
    short = RENADIC.replace("=    200", "=      3")
    late = read(with_samples(short, 27, [" 99.990  1.000100.000-10.000100.010  2.000"])).record
    assert (late.dt, late.acceleration) == (0.01, pytest.approx(9.80665 * np.array([0.1, -1, 0.2])))
    film = read(with_samples(short, 27, ["  0.000  1.000  0.002  2.000  0.020  0.000"]))
    assert "interpolated" in film.doubts[0]
    rows = [
        " 3 Accelerogram points at 200 pts/sec in units of g . Format: (8f9.6)",
        "  .100000-1.000000  .200000",
    ]
    even = read(with_samples(short, 27, rows)).record
    assert (even.dt, even.acceleration) == (0.005, pytest.approx(late.acceleration))


def test_bhrc_prefers_its_rate_to_its_rounded_duration():
    text = BHRC.replace("2.000", "1.997").split("\n")
    text[21] = "  .100000E+03  .000000E+00  .000000E+00  .000000E+00  .000000E+00  .00"
    assert read("\n".join(text)).record.dt == 0.01


@pytest.mark.parametrize("text", [CWA, AFAD, GEONET, RENADIC, BHRC, ASA, CARDS], ids=range(7))
@settings(max_examples=100, derandomize=True, database=None, deadline=None)
@given(
    st.integers(0, 2000),
    st.sampled_from([0, 1, 3, 80, 99999]),
    st.text("0123456789.,;-e /:\n#(", max_size=4) | st.sampled_from(["nan", "1e999", "0"]),
)
def test_a_damaged_file_gives_a_record_or_an_input_error(text, place, length, patch):
    with contextlib.suppress(InputError), warnings.catch_warnings(action="error"):
        warnings.filterwarnings("ignore", ".*a row with no value")
        assert (
            peak_acceleration(read(text[:place] + patch + text[place + length :], component=1).record) <= 50
        )
