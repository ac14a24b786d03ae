import pytest
from hypothesis import HealthCheck, settings

from helpers import PRESETS, ROUTES

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(params=PRESETS)
def preset(request):
    return request.param


@pytest.fixture(params=ROUTES)
def route(request):
    """A function from a NetworkX graph and options to communities, through one entry point."""
    if request.param == "igraph":
        pytest.importorskip("igraph")
    return ROUTES[request.param]
