"""The case that the solver benchmarks run, and their timer."""

import statistics
import time
from importlib.resources import files

import numpy as np

from liquepile import load_case
from liquepile.motions.record import Record
from liquepile.readers.motion import load_motion

DURATION = 30.0


def benchmark_case(arguments):
    """The case named on the command line, or else the example sphere, with 30 s of its motion."""
    case = load_case(arguments[0] if arguments else files("liquepile.examples") / "sphere" / "case.toml")
    record = case.motion.scaled(load_motion(case.motion))
    samples = round(DURATION / record.dt)
    return case, Record(np.pad(record.acceleration, (0, samples))[:samples], record.dt, record.name)


def fresh(case):
    """Copies of a case on slightly different ground, so that none reuses another's free field."""
    return iter([case.override({"site.water_table": case.site.water_table + 1e-6 * n}) for n in range(1, 40)])


def median_seconds(function, repeats):
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        function()
        times.append(time.perf_counter() - started)
    return statistics.median(times)
