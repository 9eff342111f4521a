import gc
import os
import shutil
from contextlib import contextmanager

import pytest
from argon2 import PasswordHasher, profiles
from hypothesis import HealthCheck, settings
from sqlalchemy import Engine, event

from benchmarks.servers import NotInstalled, Postgres, Redis
from evenhand.store import schema, sqlite
from evenhand.store.accounts import members
from evenhand.store.engine import open_engine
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

# By default a tenth of the run goes on searching a large, lasting heap for cycles.
gc.set_threshold(50_000, 20, 20)


@pytest.fixture(autouse=True)
def _no_settings_from_outside(monkeypatch, tmp_path):
    for name in [name for name in os.environ if name.startswith("EVENHAND_")]:
        if not name.startswith("EVENHAND_TEST_"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("EVENHAND_HOME", str(tmp_path / "home"))


class _CompiledStatements(dict):
    """SQLAlchemy's keys begin with the engine's own dialect. Here any of that name will do."""

    def get(self, key):
        return super().get((key[0].name, *key[1:]))

    def __setitem__(self, key, compiled):
        super().__setitem__((key[0].name, *key[1:]), compiled)


@pytest.fixture(scope="session", autouse=True)
def _shortcuts():
    """Cheap passwords, no waiting for the disk, and no statement compiled twice."""
    statements = _CompiledStatements()
    event.listen(Engine, "engine_connect", lambda c: c.execution_options(compiled_cache=statements))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(members, "_hasher", PasswordHasher.from_parameters(profiles.CHEAPEST))
        patch.setattr(sqlite, "_PRAGMAS", (*sqlite._PRAGMAS, "synchronous=OFF"))
        # For the processes that tests start.
        patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
        patch.setenv("OPENBLAS_NUM_THREADS", "1")
        yield


def unavailable(reason):
    """Skip for want of a program, unless this is a run in which everything has to be there."""
    (pytest.fail if os.environ.get("EVENHAND_TEST_NO_SKIPS") else pytest.skip)(str(reason))


@contextmanager
def running(server, *arguments, **options):
    try:
        made = server(*arguments, **options)
    except NotInstalled as reason:
        unavailable(reason)
    with made:
        yield made


@pytest.fixture(scope="session")
def postgres():
    with running(Postgres, durable=False) as server:
        yield server


@pytest.fixture
def own_postgres():
    with running(Postgres) as server:
        yield server


@pytest.fixture
def redis():
    with running(Redis) as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/evenhand.sqlite"
    return request.getfixturevalue("postgres").new_database()


def _migrated(url):
    schema.upgrade(engine := open_engine(url))
    engine.dispose()
    return url


@pytest.fixture(scope="session")
def sqlite_template(tmp_path_factory):
    file = tmp_path_factory.mktemp("template") / "evenhand.sqlite"
    _migrated(f"sqlite:///{file}")
    return file


@pytest.fixture(scope="session")
def postgres_template(postgres):
    return _migrated(postgres.new_database())


@pytest.fixture(params=["sqlite", "postgresql"])
def migrated_url(request, tmp_path):
    """Like `database_url`, but with the schema, which is quicker to copy than to make."""
    fixture = request.getfixturevalue
    if request.param == "sqlite":
        return f"sqlite:///{shutil.copy(fixture('sqlite_template'), tmp_path)}"
    return fixture("postgres").new_database(like=fixture("postgres_template"))


@pytest.fixture
def world(migrated_url, tmp_path):
    """The whole product in this process, on each database, with a clock that tests can set."""
    with World(tmp_path, migrated_url) as made:
        yield made


@pytest.fixture
def small_world(sqlite_template, tmp_path):
    """The same on SQLite alone, for tests in which the database plays no part."""
    shutil.copy(sqlite_template, tmp_path)
    with World(tmp_path) as made:
        yield made


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The long tests first, so that no core waits for one at the end.

    Tests that share something slow to make go to one process, so that it is made once.
    """
    items.sort(key=lambda item: item.path.parent.name not in ("browser", "system"))
    for item in items:
        if folder := {"audit", "browser"} & {item.path.parent.name}:
            item.add_marker(pytest.mark.xdist_group(*folder))
        elif "installation" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group(item.path.stem))


def pytest_collection_finish():
    gc.freeze()


def pytest_sessionfinish():
    gc.freeze()  # Otherwise ten seconds go on searching the heap before it is thrown away.


def pytest_terminal_summary(terminalreporter):
    """The figures that fault tests measured."""
    for report in terminalreporter.stats.get("passed", []):
        for name, value in report.user_properties if os.environ.get("EVENHAND_TEST_SOAK") else ():
            terminalreporter.write_line(f"{report.nodeid.split('::')[-1]}: {name} {value}")
