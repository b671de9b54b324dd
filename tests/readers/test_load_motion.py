import numpy as np
import pytest

from liquepile.case.motion import Motion
from liquepile.errors import InputError, InputWarning
from liquepile.motions.generators import spectrum_compatible
from liquepile.readers.motion import load_motion

WAVE = 100 * np.sin(np.linspace(0, 20 * np.pi, 1001))


def test_a_file_and_the_same_samples_inline_give_one_record(tmp_path):
    np.savetxt(tmp_path / "a.txt", WAVE)
    record = load_motion(Motion(file=tmp_path / "a.txt", unit="gal", dt=0.01, scale=3))
    assert record == load_motion(Motion(acceleration=WAVE.tolist(), unit="gal", dt=0.01))
    assert np.abs(record.acceleration).max() == pytest.approx(1, rel=0.05)


def test_the_cache_serves_every_scale_and_notices_a_changed_file(tmp_path):
    keys = {"file": tmp_path / "a.txt", "unit": "gal", "dt": 0.01}
    with pytest.raises(InputError, match="does not exist"):
        load_motion(Motion(**keys))
    np.savetxt(keys["file"], WAVE)
    first = load_motion(Motion(**keys))
    assert load_motion(Motion(**keys, peak_velocity=0.4)) is first
    np.savetxt(keys["file"], WAVE[:500])
    assert load_motion(Motion(**keys)).duration < first.duration


def test_generator_keys_reach_the_generator():
    assert load_motion(Motion(generator="spectrum", seed=0, duration=12)) == spectrum_compatible(
        0, 12, paired=True
    )
    assert load_motion(
        Motion(generator="spectrum", seed=0, duration=12, directions=1)
    ) == spectrum_compatible(0, 12)


def test_a_vertical_channel_is_warned_of_at_every_use(tmp_path):
    np.savetxt(tmp_path / "a.txt", WAVE, header="U (gal)")
    for scale in (1, 2):  # the second comes from the cache
        with pytest.warns(InputWarning, match="vertical"):
            load_motion(Motion(file=tmp_path / "a.txt", dt=0.01, scale=scale))
