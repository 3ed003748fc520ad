import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real roads, counts, weather and model files, which the project does not ship."""
    folder = os.environ.get("ROADDUST_TEST_DATA")
    if not folder:
        pytest.skip("ROADDUST_TEST_DATA is not set")
    return Path(folder).resolve()
