import pytest


@pytest.fixture
def few_working_bits(monkeypatch):
    """A fault that leaves a ball undecided is then an error soon, and not after half a million bits."""
    monkeypatch.setattr("refimpl.numerics.precision.MAX_WORKING_BITS", 3000)
