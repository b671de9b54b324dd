import io
import sys
from pathlib import Path

import numpy as np
import pytest

from liquepile.errors import InputError
from liquepile.motions.measures import peak_acceleration
from liquepile.readers.records import parse_record
from liquepile.readers.records.seismic import format_of

SAC = (Path(__file__).parent / "samples/record.sac").read_bytes()
WAVE = np.sin(0.1 * np.arange(3000)).astype(np.float32)


@pytest.fixture
def obspy():
    return pytest.importorskip("obspy")


def written(obspy, kind, *headers):
    traces = [obspy.Trace(WAVE, {"delta": 0.005, "station": "A", **header}) for header in headers]
    file = io.BytesIO()
    obspy.Stream(traces).write(file, format=kind)
    return file.getvalue()


@pytest.mark.usefixtures("obspy")
def test_sac_gives_its_step_but_not_its_unit():
    record = parse_record(SAC, "a", unit="m/s2").record
    assert (record.acceleration.size, record.dt, peak_acceleration(record)) == (200, 0.01, pytest.approx(1.8))
    with pytest.raises(InputError, match="does not state its unit"):
        parse_record(SAC, "a")
    with pytest.raises(InputError, match=r"states 0\.01 s"):
        parse_record(SAC, "a", unit="m/s2", dt=0.02)
    with pytest.raises(InputError, match="opens as SAC, but ObsPy cannot read it"):
        parse_record(SAC[:-40], "a", unit="m/s2")


@pytest.mark.parametrize(("kind", "name"), [("SAC", "SAC"), ("SACXY", "SAC text"), ("MSEED", "miniSEED")])
def test_each_format_gives_its_record(obspy, kind, name):
    reading = parse_record(written(obspy, kind, {"channel": "HNE"}), "a", unit="m/s2")
    assert (reading.format, reading.component, reading.record.dt, reading.doubts) == (name, "HNE", 0.005, ())
    assert reading.record.acceleration == pytest.approx(WAVE, abs=1e-6)


@pytest.mark.parametrize(
    ("kind", "header", "doubt"),
    [
        ("MSEED", {"channel": "HNZ"}, "vertical"),
        ("SAC", {"channel": "HN1", "sac": {"cmpinc": 0}}, "vertical"),
        ("MSEED", {"channel": "HHE"}, "records velocity"),
    ],
)
def test_doubts(obspy, kind, header, doubt):
    (found,) = parse_record(written(obspy, kind, header), "a", unit="m/s2").doubts
    assert doubt in found


def test_a_gap_refuses_only_its_channel(obspy):
    late = {"channel": "HNE", "starttime": obspy.UTCDateTime(100)}
    data = written(obspy, "MSEED", {"channel": "HNE"}, late, {"channel": "HNN"})
    assert parse_record(data, "a", unit="m/s2", component="HNN").record.acceleration.size == WAVE.size
    with pytest.raises(InputError, match="gaps or overlaps"):
        parse_record(data, "a", unit="m/s2", component="HNE")


def test_miniseed_cut_short_is_warned_of(obspy):
    data = written(obspy, "MSEED", {"channel": "HNE"})
    assert "may be damaged" in parse_record(data[:9000], "a", unit="m/s2").doubts[0]


def test_declared_velocity_is_refused(obspy):
    with pytest.raises(InputError, match="declares velocity"):
        parse_record(written(obspy, "SAC", {"sac": {"idep": 7}}), "a", unit="m/s2")


@pytest.mark.parametrize(
    ("data", "kind"), [(SAC, "SAC"), (b"000001D A    00HNEXX" + bytes(492), "miniSEED")], ids=range(2)
)
def test_without_obspy_the_refusal_names_the_format_and_the_extra(monkeypatch, data, kind):
    monkeypatch.setitem(sys.modules, "obspy", None)
    with pytest.raises(InputError, match=rf"is a {kind} file.*liquepile\[obspy\]"):
        parse_record(data, "a", unit="m/s2")


def test_a_full_seed_volume_may_open_with_its_index():
    assert format_of(b"000001V 0110021001") == "miniSEED"
