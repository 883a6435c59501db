import gc

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

import jte_ros
from support.problems import pendulum

# With so many libraries loaded, Python's frequent collections take a twentieth of the tests' time.
gc.set_threshold(50_000)

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=60,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "fuzz", settings.get_profile("seeded"), derandomize=False, max_examples=5_000
)
settings.load_profile("seeded")


@pytest.fixture(params=["sos", "bernstein"])
def method(request):
    return request.param


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(scope="session")
def gp50():
    return jte_ros.load_robot("gp50")


@pytest.fixture(scope="session")
def swing():
    """A ball of 0.1 m on an arm of 1 m, which turns about z from the x axis."""
    return jte_ros.load_robot(pendulum())
