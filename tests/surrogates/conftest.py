import pytest

from liquepile.surrogates.fitting import fit


@pytest.fixture(scope="session")
def surrogate(synthetic):
    return fit(synthetic())
