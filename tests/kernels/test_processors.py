"""The kernels must give the same answers whatever processor they are compiled for."""

import json
import os
import platform
import subprocess
import sys

import pytest

import liquepile as lp
from liquepile.analyses import known_answers, run
from liquepile.analyses.variables import DYNAMIC_MODELS
from liquepile.cli import main
from liquepile.examples import write_example
from liquepile.studies.sweep import worker

PROGRAM = """
import json, sys
import numpy as np
from liquepile import analyse
from liquepile.case import parse_case
from liquepile.kernels import jit, lanes

@jit.numba.njit(**jit._OPTIONS)
def roots(values):
    lanes.store(values, 0, lanes.inverse_root(lanes.load(values, 0)))

tiny = lanes.padded([0, 1e-45, 1e-40, 1.2e-38, 1e-30, 4, 1e30], 16)
roots(tiny)
results = [analyse(parse_case(case), ["winkler", "continuum"]).scalars() for case in json.load(sys.stdin)]
print(json.dumps([tiny[:7].tolist(), results]))
"""


@pytest.fixture(scope="module")
def cases(tmp_path_factory, random_case):
    strong = {"site.layers.sand.spt_n": 14, "motion.peak_velocity": 0.5, "motion.seed": 6}
    example = lp.load_case(
        write_example(tmp_path_factory.mktemp("init"))[0], strong | {"site.soil_law": "bowl"}
    )
    mobile = example.override(
        {"site.soil_law": "mobility", "continuum.mesh": "coarse", "motion.duration": 10}
    )
    # Seed 1 is chaotic: one part in a million of its motion moves its pull by 16 % on any processor.
    return [
        example,
        mobile,
        *(random_case(seed).override({"continuum.mesh": "coarse"}) for seed in (0, 2, 3, 5)),
    ]


@pytest.mark.parametrize("processor", ["haswell", "generic"])
def test_every_model_gives_the_same_answers_on_another_processor(cases, processor):
    if processor == "haswell" and platform.machine() not in ("x86_64", "AMD64"):
        pytest.skip("AVX2 needs an x86 processor")
    process = subprocess.run(
        [sys.executable, "-c", PROGRAM],
        input=json.dumps([case.to_dict() for case in cases]),
        env=os.environ | {"NUMBA_CPU_NAME": processor, "NUMBA_CPU_FEATURES": ""},
        capture_output=True,
        text=True,
    )
    assert process.returncode == 0, process.stderr
    roots, results = json.loads(process.stdout)
    assert min(roots[:4]) > 1e18
    assert roots[4:] == pytest.approx([1e15, 0.5, 1e-15], rel=1e-4, abs=0)
    for case, there in zip(cases, results, strict=True):
        here = lp.analyse(case, DYNAMIC_MODELS).scalars()
        here = {name: value for name, value in here.items() if not name.endswith(("seconds", "energy_error"))}
        assert {name: there[name] for name in here} == pytest.approx(here, rel=0.01)
    assert results[0]["continuum_ductility"] == pytest.approx(3.28, abs=0.01)


@pytest.fixture
def faulty(monkeypatch):
    """The 3D model comes out 2 % low, as if it had been compiled wrongly."""
    answers = known_answers.ANSWERS["mobility"]["continuum"]
    monkeypatch.setitem(answers, "ductility", 1.02 * answers["ductility"])
    run._warm_up.cache_clear()
    worker._prepare.cache_clear()


def test_a_solver_that_misses_the_known_answers_refuses_to_work(faulty, tmp_path, capsys):
    case, study = write_example(tmp_path)
    assert main(["run", str(case), "--models", "continuum", "--json"]) == 1
    out, err = capsys.readouterr()
    assert not out
    assert "self-check" in err
    assert "continuum.ductility" in err
    job = worker.Job(lp.load_study(study, {"models": ["continuum"]}), lp.analyses.solver_version())
    with pytest.raises(lp.LiquepileError, match="self-check"):
        worker.prepare(job)
