import numpy as np
import pytest
from sklearn.linear_model import QuantileRegressor

from liquepile.rules.deriving import (
    derive_constant,
    derive_power_law,
    derive_table,
    quantile_regression,
)
from liquepile.rules.judging import held_out
from liquepile.rules.sample import collect
from liquepile.surrogates.validation import folds_of


def steps(results):
    many, thick = results["descriptors_pile_count"] >= 50, results["descriptors_liquefiable_thickness"] >= 6
    return 1.18 + 0.5 * many + 0.3 * thick


def test_a_planted_constant_is_recovered_and_rounded_up(planted):
    assert derive_constant(collect([planted(lambda _: 1.42)]).sample, 0.95).factor == 1.45


def test_a_planted_table_is_recovered(planted):
    table = derive_table(collect([planted(steps)]).sample, 0.95, {})
    assert table.boundaries == {"pile_count": (50,), "liquefiable_thickness": (6,)}
    assert table.factors == pytest.approx([1.2, 1.5, 1.7, 2.0], abs=0.051)


def test_a_planted_power_law_is_recovered(planted):
    def law(results):
        return 1.3 * (results["descriptors_pile_count"] / 50) ** 0.25 * results["static_ductility"] ** -0.15

    results = planted(law)
    evidence = collect([results])
    found = derive_power_law(evidence.sample, 0.95)
    exponents = {term.variable: term.exponent for term in found.terms}
    assert exponents == pytest.approx({"pile_count": 0.25, "static_ductility": -0.15}, abs=0.021)
    ratios = found.factors_for(evidence.sample.values) / law(results).values[evidence.training.origin[:, 1]]
    assert 0.98 < ratios.mean() < 1.05  # up to one step of rounding


def test_the_quantile_regression_agrees_with_the_linear_programme():
    random = np.random.default_rng(0)
    features = random.normal(size=(600, 3))
    target = features @ [0.2, -0.1, 0] + random.normal(size=600) * 0.1 * np.exp(0.3 * features[:, 2])
    exact = QuantileRegressor(quantile=0.95, alpha=0).fit(features, target)
    assert quantile_regression(features, target, 0.95)[0] == pytest.approx(exact.coef_, abs=0.005)


def test_fixed_variables_and_boundaries_are_kept_and_a_thin_cell_gets_no_number(planted):
    sample = collect([planted(steps, rows=1000)]).sample
    table = derive_table(sample, 0.95, {"pile_count": (50.0, 99.0), "tank_period": ()})
    assert list(table.boundaries) == ["pile_count", "tank_period"]
    assert table.boundaries["pile_count"] == (50, 99)
    assert [factor is None for factor in table.factors] == [
        cell["pile_count"] == (99, None) for cell in table.cells
    ]


def test_a_table_never_has_more_than_twelve_cells_or_three_variables(planted):
    def smooth(results):
        names = (
            "descriptors_pile_count",
            "static_ductility",
            "descriptors_cap_depth",
            "descriptors_tank_period",
        )
        return 0.2 * np.prod([results[name] ** 0.5 for name in names], axis=0)

    table = derive_table(collect([planted(smooth, rows=6000)]).sample, 0.95, {})
    assert 8 <= len(table.factors) <= 12
    assert len(table.boundaries) <= 3


def test_lower_bounds_do_not_pull_the_rule_down(planted):
    results = planted(lambda _: 2.0, within=0.3)
    whole = derive_constant(collect([results]).sample, 0.95).factor
    bounds = np.where(np.arange(3000) % 3 == 0, 1.2, np.inf)
    results["winkler_censored"] = results["winkler_load_factor"] > bounds
    results["winkler_load_factor"] = np.minimum(results["winkler_load_factor"], bounds)
    assert np.quantile(results["winkler_load_factor"], 0.95) < 0.95 * whole
    assert derive_constant(collect([results]).sample, 0.95).factor == pytest.approx(whole, abs=0.051)


def test_failed_analyses_raise_the_rule(planted):
    results = planted(lambda _: 2.0, within=0.3)
    whole = derive_constant(collect([results]).sample, 0.95).factor
    results["status"][::31] = 3
    assert derive_constant(collect([results]).sample, 0.95).factor > 1.08 * whole


def test_an_earthquake_has_no_part_in_its_own_rule(planted):
    results = planted(lambda _: 1.0, rows=500, earthquakes=5)
    results["winkler_load_factor"][::5] *= 3
    sample = collect([results]).sample
    factors = held_out(lambda rows: derive_constant(rows, 0.95), sample, folds_of(sample.events))
    assert factors[sample.factor > 1.5].max() < 1.5 < factors[sample.factor < 1.5].min()


def test_one_fixed_variable_stays_alone_and_a_small_store_gets_no_empty_cells(planted):
    sample = collect([planted(steps, rows=1000)]).sample
    assert list(derive_table(sample, 0.95, {"pile_count": ()}).boundaries) == ["pile_count"]
    assert derive_table(sample[np.arange(0, 1000, 16)], 0.95, {}) is None
    assert all(derive_table(sample[np.arange(0, 1000, 8)], 0.95, {}).factors)
