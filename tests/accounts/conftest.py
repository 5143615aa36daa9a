import pytest
from django.core.cache import cache

from tests.web.conftest import ann, api, api_as, bob, fishery, work  # noqa: F401


@pytest.fixture(autouse=True)
def no_counts_from_other_tests():
    cache.clear()
