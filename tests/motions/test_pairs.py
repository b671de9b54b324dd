import numpy as np
import pytest

from liquepile.codes.bedrock_spectrum import bedrock_spectrum
from liquepile.motions import measures
from liquepile.motions.generators import generate

FAMILIES = ["crustal", "near_fault", "subduction"]


@pytest.mark.parametrize("generator", [*FAMILIES, "spectrum"])
def test_the_main_component_is_the_same_with_or_without_the_other(generator):
    alone, pair = generate(generator, 3), generate(generator, 3, paired=True)
    assert alone.across is None
    assert pair.digest == alone.digest != pair.across.digest
    assert measures.velocity(pair.across)[-1] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("generator", FAMILIES)
def test_the_other_is_as_strong_long_and_independent_as_in_real_pairs(generator):
    pairs = [generate(generator, seed, paired=True) for seed in range(1, 41)]

    def ratio(measure):
        return np.exp(np.mean([np.log(measure(pair.across) / measure(pair)) for pair in pairs]))

    assert ratio(measures.arias_intensity) == pytest.approx(0.78, rel=0.12)
    assert ratio(measures.significant_duration) == pytest.approx(1.07, rel=0.12)
    assert (ratio(measures.peak_velocity) < 0.6) == (generator == "near_fault")
    assert max(abs(np.corrcoef(pair.acceleration, pair.across.acceleration)[0, 1]) for pair in pairs) < 0.48


def test_both_follow_one_design_spectrum():
    periods = np.geomspace(0.05, 5, 40)
    pair = generate("spectrum", 1, paired=True)
    ratio = measures.response_spectrum(pair.across, periods) / bedrock_spectrum(periods)
    assert ratio.mean() == pytest.approx(1, abs=0.05)
    assert abs(np.corrcoef(pair.acceleration, pair.across.acceleration)[0, 1]) < 0.3
