"""The shipped surrogate's speed, beside the analysis that it stands for: python -m benchmarks.predict [CASE]"""

import sys

import numpy as np

import liquepile as lp
from benchmarks.common import benchmark_case, fresh, median_seconds
from liquepile.surrogates.reference import reference_results

ROWS = 1_000_000


def main():
    case, surrogate, results = benchmark_case(sys.argv[1:])[0], lp.load_surrogate(), reference_results()
    done = results["status"].values == 1
    columns = {name: np.resize(results[name].values[done], ROWS) for name in surrogate.inputs}
    seconds = median_seconds(lambda: surrogate.logarithms(columns), 1)
    print(
        f"{ROWS:,} rows of stored variables, all three factors: {seconds:.1f} s, or {1e3 * seconds / ROWS:.4f} ms a row"
    )
    lp.predict(case)
    lp.analyse(case, ["continuum"])
    cases = fresh(case)
    ours = median_seconds(lambda: lp.predict(next(cases)), 11)
    real = median_seconds(lambda: lp.analyse(case, ["continuum"]), 1)
    print(f"from a case: {1e3 * ours:.0f} ms; continuum takes {real / ours:.0f} times as long")
    print(f"fitting the reference study: {median_seconds(lambda: lp.fit(results), 1):.0f} s")


if __name__ == "__main__":
    main()
