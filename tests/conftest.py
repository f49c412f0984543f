import os
from contextlib import ExitStack

import pytest
import structlog
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("tests.support")

from tests.support.exchange import Exchange  # noqa: E402
from tests.support.process import Served  # noqa: E402

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_settings_and_logs(monkeypatch):
    for name in list(os.environ):
        if name.startswith("PILLARSIM_"):
            monkeypatch.delenv(name)
    structlog.reset_defaults()


@pytest.fixture
def start():
    """Starts an exchange in this process, with settings as keyword arguments."""
    with ExitStack() as stack:
        yield lambda **table: stack.enter_context(Exchange.started(table))


@pytest.fixture
def exchange(start):
    """An exchange whose away market in IBM is 10.00 x 10.05."""
    running = start()
    running.quote("10.00", "10.05")
    return running


@pytest.fixture
def serve(tmp_path):
    """Starts `pillarsim serve` in an empty folder, with these settings and flags."""
    with ExitStack() as stack:
        yield lambda *args, **options: stack.enter_context(
            Served.started(tmp_path, *args, **options)
        )
