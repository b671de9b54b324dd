"""A sweep on two workers against a plain loop in one process: time, rate and peak memory.

    python benchmarks/sweep.py STUDY [--size N]

The sweep is timed as a user meets it, from the start of the command to its end. The loop is timed without
imports, compiling or reading, and stores nothing.
"""

import argparse
import contextlib
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from liquepile import analyses
from liquepile.studies import load_study
from liquepile.studies.design.study import rows_of
from liquepile.studies.sweep.worker import Job, run_row

WORKERS = 2


def time_loop(study):
    job = Job(study, analyses.solver_version())
    rows = list(enumerate(rows_of(study.columns(0, study.size))))
    run_row(job, rows[0])
    start = time.perf_counter()
    for row in rows:
        run_row(job, row)
    return time.perf_counter() - start


def time_sweep(arguments):
    """The seconds, the command's report, and each process's largest sampled resident memory in MB."""
    command = [sys.executable, "-m", "liquepile", "sweep", *arguments, "--workers", str(WORKERS), "--json"]
    peaks = {}
    with tempfile.TemporaryFile() as report:
        start = time.perf_counter()
        with psutil.Popen(command, stdout=report) as driver:
            while driver.returncode is None:
                with contextlib.suppress(psutil.NoSuchProcess):
                    for process in [driver, *driver.children(recursive=True)]:
                        name = "driver" if process is driver else f"child {process.pid}"
                        peaks[name] = max(peaks.get(name, 0), process.memory_info().rss / 1e6)
                with contextlib.suppress(psutil.TimeoutExpired):
                    driver.wait(0.25)
        seconds = time.perf_counter() - start
        if driver.returncode:
            raise subprocess.CalledProcessError(driver.returncode, command)
        report.seek(0)
        return seconds, json.load(report), peaks


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("study")
    parser.add_argument("--size", type=int, help="number of cases, in place of the study's")
    options = parser.parse_args()
    overrides = {"design.size": options.size} if options.size else {}
    study = load_study(options.study, overrides)

    loop = time_loop(study)
    with tempfile.TemporaryDirectory() as folder:
        settings = [f"--set={key}={value}" for key, value in overrides.items()]
        seconds, report, peaks = time_sweep(
            [options.study, "-o", str(Path(folder, "results.zarr")), *settings]
        )

    print(
        f"{study.size} cases: {report['done']} done, {report['invalid']} invalid, {report['failed']} failed"
    )
    print(f"one process  {loop:7.1f} s  {study.size / loop:6.1f} cases/s")
    print(f"{WORKERS} workers    {seconds:7.1f} s  {study.size / seconds:6.1f} cases/s")
    print(f"rate over {WORKERS} times the one-process rate: {loop / (WORKERS * seconds):.0%}")
    if report["cases_per_second"]:
        print(f"the same after start-up: {report['cases_per_second'] * loop / (WORKERS * study.size):.0%}")
    print("peak memory: " + ", ".join(f"{name} {peak:.0f} MB" for name, peak in peaks.items()))


if __name__ == "__main__":
    main()
