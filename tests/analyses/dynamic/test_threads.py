"""One analysis on two threads."""

import threading

import numpy as np
import pytest

from liquepile import analyse
from liquepile.analyses.dynamic import threads
from liquepile.analyses.ground import stepping
from liquepile.kernels.team import FOLLOWER

COLLAPSING = {"spreading": {"wall_movement": 12.0, "distance": 0}}


@pytest.fixture
def roles(monkeypatch):
    """Those that the kernel was run in. It takes two threads however busy the machine is, in many short pieces."""
    seen, kernel = [], threads.shake_continuum

    def spy(*arguments):
        seen.append(arguments[-3].role)
        return kernel(*arguments)

    monkeypatch.setattr(threads, "shake_continuum", spy)
    monkeypatch.setattr(threads, "cores", lambda: 2)
    monkeypatch.setattr(stepping, "_CHUNK", 2e5)
    return seen


@pytest.mark.parametrize("least_share", [0, 2], ids=["always", "by turns"])
@pytest.mark.parametrize(
    "keys",
    [
        {"spreading": {"wall_movement": 1.0, "distance": 5}},
        {"site.soil_law": "bowl"},
        COLLAPSING,
    ],
    ids=["quay wall", "bowl", "collapse"],
)
@pytest.mark.filterwarnings("ignore::liquepile.InputWarning")
def test_two_threads_give_the_same_answer_to_the_last_bit(
    small, burst, roles, monkeypatch, keys, least_share
):
    monkeypatch.setattr(threads, "_LEAST_SHARE", least_share)
    case, record = small.override({"site.layers.sand.spt_n": 6} | keys), burst(5.0, 3.0)
    one = analyse(case, ["continuum"], record=record, threads=1).continuum
    assert FOLLOWER not in roles
    two = analyse(case, ["continuum"], record=record).continuum
    assert FOLLOWER in roles
    assert one.collapsed == (keys is COLLAPSING)
    assert two.values | {"seconds": 0} == one.values | {"seconds": 0}
    for part in ("histories", "profiles", "piles", "section"):
        np.testing.assert_equal(getattr(two, part), getattr(one, part))


def test_an_interrupted_run_leaves_no_thread(small, burst, roles):
    def interrupt(model, done):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        analyse(small, ["continuum"], record=burst(1.0, 1.0), progress=interrupt)
    assert FOLLOWER in roles
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("continuum")]
