import numpy as np
import pytest

from liquepile.rules.quantities import QUANTITIES


@pytest.fixture(scope="session")
def planted(synthetic):
    """Results whose load factor is `rule(results)` times noise with a 95 % point of exactly 1."""

    def make(rule, rows=3000, earthquakes=100, between=0.03, within=0.08, seed=0):
        results, random = synthetic(rows, earthquakes, seed), np.random.default_rng(seed + 1)
        for quantity in QUANTITIES.values():
            results[quantity.stored] = ("case", np.exp(random.uniform(-0.7, 0.7, rows)))
        results["descriptors_pile_count"] = ("case", random.integers(10, 100, rows).astype(float))
        results["descriptors_liquefiable_thickness"] = ("case", random.uniform(2, 12, rows))
        results["descriptors_static_code"] = ("case", np.zeros(rows))
        noise = random.normal(0, between, earthquakes)[np.arange(rows) % earthquakes]
        noise += random.normal(0, within, rows) - 1.645 * np.hypot(between, within)
        results["winkler_load_factor"] = rule(results) * np.exp(noise) * results["status"]
        return results

    return make
