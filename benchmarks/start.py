"""What a user waits for, beside a Python that only imports numba: python -m benchmarks.start"""

import os
import subprocess
import sys
import tempfile

from benchmarks.common import median_seconds

EVERY_MODEL = ("--models", "winkler,continuum", "--set", "continuum.mesh=coarse")


def main():
    with tempfile.TemporaryDirectory() as folder:

        def seconds(repeats, *arguments, cache="warm"):
            place = {"cwd": folder, "env": os.environ | {"LIQUEPILE_CACHE": cache}}
            command = [sys.executable, *arguments]
            return median_seconds(
                lambda: subprocess.run(command, check=True, capture_output=True, **place), repeats
            )

        peer = seconds(5, "-c", "import numba")
        times = {
            "demo from cold": seconds(1, "-m", "liquepile", "demo", "demo", cache="cold"),
            "predict from cold": seconds(1, "-m", "liquepile", "predict", "demo/case.toml", cache="first"),
            "run of every model from cold": seconds(
                1, "-m", "liquepile", "run", "demo/case.toml", *EVERY_MODEL
            ),
            "--help": seconds(9, "-m", "liquepile", "--help"),
            "predict": seconds(7, "-m", "liquepile", "predict", "demo/case.toml"),
        }
    print(f"importing numba: {peer:.2f} s")
    for name, time in times.items():
        print(f"{name}: {time:.2f} s, {time / peer:.1f} times that")


if __name__ == "__main__":
    main()
