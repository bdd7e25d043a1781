import pytest
from hypothesis import settings

from tests.support.servers import influxdb, mosquitto, victoria_metrics
from tests.support.web import http_server, webhook

__all__ = ["http_server", "influxdb", "mosquitto", "victoria_metrics", "webhook"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def _cache_outside_the_home_folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield
