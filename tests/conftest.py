import os

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "evenhand",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("EVENHAND_EXAMPLES", 100)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("evenhand")


@pytest.fixture(autouse=True)
def _no_settings_from_outside(monkeypatch, tmp_path):
    for name in [name for name in os.environ if name.startswith("EVENHAND_")]:
        if not name.startswith("EVENHAND_TEST_"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("EVENHAND_HOME", str(tmp_path / "home"))
