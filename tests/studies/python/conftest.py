from pathlib import Path

import pint
import pytest

RELEASED = Path(__file__).parents[2] / "release/0.1.0"


@pytest.fixture(scope="session")
def Q():
    """Makes quantities in a registry that is not the product's."""
    return pint.UnitRegistry().Quantity


@pytest.fixture(scope="session")
def released():
    """Holds the folders sector, ring and study, which must not be written in."""
    return RELEASED
