"""The ground's drive behind a quay wall."""

import numpy as np
import pytest

from liquepile.analyses.ground import displacements, free_field, quay, quay_timing
from liquepile.analyses.ground.improvement import design_case
from liquepile.analyses.static.loads import column_ratio_of
from liquepile.codes import notices
from liquepile.motions.record import Record
from liquepile.readers.motion import load_shaking


@pytest.fixture
def behind(case):
    return case.override({"spreading": {"wall_movement": 2, "distance": 10}, "motion.duration": 10})


def shaking(case):
    return free_field.with_quiet_end(case, case.motion.scaled(load_shaking(case)))


def test_the_ground_reaches_the_codes_displacement_once_it_has_liquefied(behind):
    record = shaking(behind)
    drift, shaken = quay.drift(behind, record), free_field.shake_twice(behind, record)
    code = displacements.spreading_displacement(behind, drift.depth, column_ratio_of(shaken))
    assert np.array_equal(drift.displacement, code)
    assert code[0] > 0.5
    sound = shaken.liquefying.liquefied == 0
    assert sound[0]
    assert not drift.progress[sound].any()
    assert (drift.progress[drift.time > record.duration - 1] == 1).all()
    assert shaken.liquefying.liquefied[-1] == pytest.approx(shaken.liquefying.group.liquefied_thickness)

    level, actual = shaken.liquefying.group, shaken.actual.group
    assert drift.far.dtype == np.float32
    assert drift.far.shape == (len(drift.time), 2, len(drift.depth))
    surface = drift.far[:, :, 0] - drift.far[:, :, -1]
    assert np.array_equal(surface[:, 1], level.histories["surface_displacement_across"])
    surface[:, 0] += code[0] * drift.progress
    assert actual.histories["surface_displacement"] == pytest.approx(surface[:, 0], abs=1e-6)
    assert actual.surface_displacement == pytest.approx(np.hypot(*surface.T).max())
    assert actual.lasting_displacement == pytest.approx(np.hypot(*surface[-1]), rel=0.02)
    assert actual.profiles["lasting_displacement"][0] == pytest.approx(surface[-1, 0], rel=0.02)


@pytest.mark.parametrize(("seconds", "pulse"), [(20, 2), (20, 19.9), (20, None), (2, 1), (0.5, 0.2)])
def test_progress_is_smooth_and_complete_whenever_the_shaking_comes(seconds, pulse):
    samples = np.zeros(round(seconds / 0.01))
    if pulse:
        samples[round(pulse / 0.01)] = 1
    time = np.arange(0.002, seconds, 0.004)
    progress = quay_timing.progress(Record(samples, 0.01), time, np.ones_like(time))
    assert (progress[0], progress[-1], len(progress)) == (0, 1, len(time))
    assert (np.diff(progress) >= 0).all()
    if seconds > 5:
        assert np.diff(progress).max() / 0.004 < 0.51
        assert np.abs(np.diff(progress, 2)).max() / 0.004**2 < 0.8
        assert (progress[time > seconds - 1] == 1).all()


def test_ground_that_only_the_code_liquefies_still_moves_and_says_so(behind):
    case = behind.override({"motion.peak_velocity": 0.02, "liquefaction.seismic_coefficient": 0.4})
    with notices.collecting() as notes:
        drift = quay.drift(case, shaking(case))
    assert any("the column does not liquefy" in note for note in notes)
    assert drift.displacement[0] > 0.5
    assert 0.1 < np.interp(5, drift.time, drift.progress) < 0.9


@pytest.mark.parametrize(
    "keys", [{"site.soil_law": "bowl"}, {"spreading.wall_movement": 0}, {"motion.peak_velocity": 0.02}]
)
def test_nothing_drives_ground_that_does_not_spread(behind, keys):
    case = behind.override(keys)
    assert quay.drift(case, shaking(case)) is None


def test_the_ground_around_an_improved_zone_spreads_though_the_zone_does_not(behind):
    case = behind.override({"improvement": {"method": "cemented", "depth": 10, "margin": 3, "cohesion": 200}})
    record = shaking(case)
    assert np.array_equal(quay.drift(case, record).displacement, quay.drift(behind, record).displacement)
    assert quay.drift(design_case(case), record) is None
