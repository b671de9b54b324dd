from importlib.resources import files
from pathlib import Path

import pytest

from liquepile.readers.cases import load_any_case


@pytest.fixture
def sphere_a():
    return load_any_case(Path(__file__).parents[3] / "validation" / "cases" / "miti-a.toml")


@pytest.fixture
def equipped():
    return load_any_case(files("liquepile.examples") / "equipment" / "case.toml")


@pytest.fixture
def in_ground():
    return load_any_case(files("liquepile.examples") / "in-ground" / "case.toml")
