"""The default analysis on 20 real sites, from shallow to deepest, beside the first release and OpenSees.

Usage: python -m benchmarks.sites [--fine]

It needs the public sites beside the project, and the project's git history. --fine adds the fine mesh.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from liquepile.analyses.dynamic.mesh import build_mesh
from liquepile.case import parse_case
from validation.peers import opensees_bricks
from validation.sites import site_data

RELEASE, SITES = "b4fd99f", 20
MOTION = {"generator": "spectrum", "duration": 15, "peak_velocity": 0.5}
ROOT = Path(__file__).parents[1]
AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": ""}


def standing_cases():
    """Evenly through the sites by the length of their piles, each with a motion of its own."""
    every = sorted(site_data(), key=lambda data: data["piles"]["tip_depth"])
    chosen = np.linspace(0, len(every) - 1, SITES).round().astype(int)
    return [every[index] | {"motion": MOTION | {"seed": seed}} for seed, index in enumerate(chosen, 1)]


@contextmanager
def solver(source, environment=None):
    """A function that analyses a case's data in a process of its own, with the package in the folder `source`."""
    command = [sys.executable, "-P", str(ROOT / "benchmarks" / "site_worker.py")]
    variables = os.environ | {"PYTHONPATH": str(source)} | (environment or {})
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=variables, text=True
    ) as child:

        def solve(data, **options):
            print(json.dumps([data, options]), file=child.stdin, flush=True)
            return json.loads(child.stdout.readline())

        yield solve


def _released_sources(folder):
    archive = subprocess.run(["git", "archive", RELEASE, "src"], cwd=ROOT, capture_output=True, check=True)
    subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
    return Path(folder, "src")


def _nanoseconds(runs):
    return 1e9 * sum(run["seconds"] for run in runs) / sum(run["elements"] * run["steps"] for run in runs)


def _report(cases, runs):
    seconds = {name: np.array([run["seconds"] for run in each]) for name, each in runs.items()}
    ours = seconds["one core"].sum()
    for name, times in seconds.items():
        print(
            f"{name:10} {times.sum():6.1f} s in all, {times.sum() / ours:5.2f} times one core; "
            f"median {np.median(times):.2f} s, longest {times.max():.2f} s, {_nanoseconds(runs[name]):.1f} ns"
        )
    factors = {name: np.array([run["load_factor"] for run in each]) for name, each in runs.items()}
    for name in factors.keys() - {"release", "one core"}:
        error = 100 * (factors["one core"] / factors[name] - 1)
        print(
            f"Load factor of one core against {name}: median size {np.median(np.abs(error)):.1f} %, from "
            f"{error.min():+.1f} to {error.max():+.1f} %; {(np.abs(error) <= 3).sum()} within 3 %"
        )
    case = parse_case(cases[SITES // 2])
    mesh = build_mesh(case, paired=True)
    theirs = 1e9 * opensees_bricks.time_explicit(case, mesh).seconds / mesh.elements
    ratio = theirs / _nanoseconds(runs["one core"])
    print(f"OpenSees' explicit brick on the middle site, with no piles: {theirs:,.0f} ns, ratio {ratio:,.0f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fine", action="store_true")
    fine, cases = parser.parse_args().fine, standing_cases()
    with ExitStack() as stack:
        release = stack.enter_context(
            solver(_released_sources(stack.enter_context(tempfile.TemporaryDirectory())))
        )
        # Each has a process, so that none finds another's free field in its cache.
        one, two, older = (stack.enter_context(solver(ROOT / "src", each)) for each in (None, None, AVX2))
        ways = {
            "release": release,
            "one core": lambda data: one(data, threads=1),
            "two cores": two,
            "AVX2": lambda data: older(data, threads=1),
        }
        for solve in ways.values():  # to compile
            solve(cases[0] | {"motion": MOTION | {"seed": 0}})
        if fine:
            ways["fine mesh"] = lambda data: two(data | {"continuum": {"mesh": "fine"}})
        runs = {name: [] for name in ways}
        print("Tips (m)  layers", *(f"{name:>10}" for name in ways))
        for data in cases:  # they take turns, so that a busy spell of the machine slows them all
            for name, solve in ways.items():
                runs[name].append(solve(data))
            seconds = (f"{each[-1]['seconds']:8.2f} s" for each in runs.values())
            print(f"{data['piles']['tip_depth']:8.1f}{len(data['site']['layers']):8}", *seconds, flush=True)
    _report(cases, runs)


if __name__ == "__main__":
    main()
