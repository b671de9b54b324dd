"""The case that the solver benchmarks run, and their timer."""

import statistics
import time
from dataclasses import replace
from importlib.resources import files

import numpy as np

from liquepile import load_case
from liquepile.readers.motion import load_shaking

DURATION = 30.0


def benchmark_case(arguments):
    """The case named on the command line, or else the example sphere, with 30 s of its motion."""
    case = load_case(arguments[0] if arguments else files("liquepile.examples") / "sphere" / "case.toml")
    record = case.shaking.scaled(load_shaking(case))
    samples = round(DURATION / record.dt)
    return case, record.mapped(lambda _, values: np.pad(values, (0, samples))[:samples])


def one_way(record):
    """Its main component alone."""
    return replace(record, across=None, vertical=None)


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
