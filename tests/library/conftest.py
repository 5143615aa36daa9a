import pytest

import halieus


@pytest.fixture(scope="session")
def fishery():
    return halieus.load("example:mixed-2005")
