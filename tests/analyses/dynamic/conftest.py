import numpy as np
import pytest

from liquepile.case import parse_case
from liquepile.motions.record import Record


@pytest.fixture
def small(case_data):
    """Nine piles in sand that softens and does not flow, so that rounding moves nothing."""
    del case_data["piles"]["count"]
    case_data["site"]["layers"][1]["spt_n"] = 16
    case_data["site"]["layers"][2] |= {"thickness": 2, "spt_n": 8, "cohesion": 60}
    case_data["site"]["layers"][3]["thickness"] = 5
    grid = [[x, y] for x in (-3, 0, 3) for y in (-2, 0, 2)]
    case_data["piles"] |= {"positions": grid, "tip_depth": 15, "wall": 0.011}
    case_data["cap"] = {"shape": "square", "width": 8, "depth": 1}
    case_data["tank"] |= {"weight": 4000, "seismic_weight": 4000, "height": 5}
    case_data["motion"] = {"acceleration": [0, 1, 0], "dt": 0.01}  # the tests bring their own records
    return parse_case(case_data | {"continuum": {"mesh": "coarse"}})


@pytest.fixture(scope="session")
def burst():
    """A record of 4 s from the peak of each component. One of None is left out."""
    time = np.arange(0, 4, 0.01)

    def make(along, across=None, vertical=None):
        def wave(peak, frequency):
            return (
                peak * np.sin(np.pi * np.minimum(time / 2.5, 1)) ** 2 * np.sin(2 * np.pi * frequency * time)
            )

        others = [
            None if peak is None else Record(wave(peak, f), 0.01)
            for peak, f in ((across, 2.4), (vertical, 4.0))
        ]
        return Record(wave(along, 1.6), 0.01, "burst", *others)

    return make
