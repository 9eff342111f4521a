import os

import pytest
from hypothesis import HealthCheck, settings

from benchmarks.servers import NotInstalled, Postgres, Redis
from tests.world import World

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


def unavailable(reason):
    """Skip for want of a program, unless this is a run in which everything has to be there."""
    (pytest.fail if os.environ.get("EVENHAND_TEST_NO_SKIPS") else pytest.skip)(str(reason))


def _running(server, **options):
    try:
        started = server(**options)
    except NotInstalled as reason:
        unavailable(reason)
    with started:
        yield started


@pytest.fixture(scope="session")
def postgres():
    yield from _running(Postgres, durable=False)


@pytest.fixture
def own_postgres():
    yield from _running(Postgres)


@pytest.fixture
def redis():
    yield from _running(Redis)


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/evenhand.sqlite"
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture
def world(database_url, tmp_path):
    """The whole product in this process, on each database, with a clock that tests can set."""
    with World(tmp_path, database_url) as made:
        yield made


@pytest.fixture
def small_world(tmp_path):
    """The same on SQLite alone, for tests in which the database plays no part."""
    with World(tmp_path) as made:
        yield made


@pytest.fixture(params=["embedded", "postgresql and redis"])
def setup(request):
    """The settings of each of the two set-ups."""
    if request.param == "embedded":
        return {}
    url = request.getfixturevalue("postgres").new_database()
    return {"database_url": url, "broker_url": request.getfixturevalue("redis").url}


def pytest_terminal_summary(terminalreporter):
    """The figures that fault tests measured."""
    for report in terminalreporter.stats.get("passed", []):
        for name, value in report.user_properties if os.environ.get("EVENHAND_TEST_SOAK") else ():
            terminalreporter.write_line(f"{report.nodeid.split('::')[-1]}: {name} {value}")
