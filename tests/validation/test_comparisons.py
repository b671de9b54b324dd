"""Every comparison that has a tolerance, against the stored answers."""

import importlib

import pytest

from validation.__main__ import names
from validation.common import MissingDataError

# These have no tolerance, or follow flowing sand so far that another processor's rounding changes the verdict.
REPORTED_ONLY = ("e_defense", "khk_tanks", "sensitivity", "convergence", "wilson")


@pytest.mark.parametrize("name", [name for name in names() if name not in REPORTED_ONLY])
def test_tolerances_are_met_but_for_the_misses_that_the_page_shows(name):
    module = importlib.import_module(f"validation.comparisons.{name}")
    try:
        rows = module.compare().rows
    except MissingDataError:
        pytest.skip("the public data is not beside the project")
    assert rows
    assert [row.quantity for row in rows if row.missed] == list(getattr(module, "KNOWN_MISSES", ()))
