import io
import sqlite3
import time

import pytest
from sqlalchemy import text
from sqlalchemy.exc import DBAPIError, OperationalError

import evenhand
from evenhand import bootstrap
from evenhand.settings import Settings
from evenhand.store.backup import restore_backup, write_backup
from evenhand.store.engine import open_engine
from evenhand.store.transactions import Mode
from tests.conftest import running
from tests.proxies import PgBouncer, Relay, through
from tests.world import World

PREPARED = "SELECT count(*) FROM pg_prepared_statements"


@pytest.fixture
def url(postgres, postgres_template):
    return postgres.new_database(like=postgres_template)


@pytest.fixture
def pooler(postgres):
    with running(PgBouncer, postgres) as server:
        yield server


def ask(engine, query):
    with engine.begin() as connection:
        return connection.scalar(text(query))


def test_an_old_sqlite_is_refused_at_the_start(monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(evenhand.EvenhandError, match=r"needs SQLite 3\.35 or later"):
        bootstrap.open_store(Settings())


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_a_database_that_cannot_hold_every_name_is_refused(postgres, encoding):
    settings = Settings(database_url=postgres.new_database(encoding=encoding))
    with pytest.raises(evenhand.EvenhandError, match=f"encoding is {encoding}.*createdb"):
        bootstrap.open_store(settings)


def test_migrations_jobs_and_backups_work_through_pgbouncer(postgres, pooler, tmp_path):
    with World(tmp_path, through(pooler, postgres.new_database())) as world:
        engine = world.store.engine
        with engine.begin(), engine.begin(), engine.begin():
            pass  # Now there are several server connections to be dealt out.
        assert len({ask(engine, "SELECT pg_backend_pid()") for _ in range(3)}) > 1
        problem = world.api.problem("flat-chores")
        assert all(world.finished(problem)["fair"] for _ in range(8))
        assert ask(engine, "SHOW idle_in_transaction_session_timeout") == "20s"
        alone = Mode.NONE.on(engine)
        left = {ask(alone, "SHOW idle_in_transaction_session_timeout") for _ in range(3)}
        assert left == {"0"}, "nothing is left set for the pooler's next client"
        with (backup := tmp_path / "backup.zip").open("wb") as file:
            write_backup(world.store, file)
    restored = bootstrap.new_store(Settings(database_url=through(pooler, postgres.new_database())))
    restore_backup(restored, backup)
    assert ask(restored.engine, "SELECT count(*) FROM records") == 8


def test_statements_are_prepared_when_there_is_no_pooler(url):
    engine = open_engine(url)
    assert max(ask(engine, PREPARED) for _ in range(8)) > 0


def test_a_frozen_writer_is_cut_off_but_a_slow_backup_or_migration_is_not(url):
    store = bootstrap.new_store(Settings(database_url=url, database_seconds=1))

    class Slow(io.BytesIO):
        def write(self, data):
            time.sleep(0 if self.tell() else 1.1)
            return super().write(data)

    with pytest.raises(DBAPIError), store.engine.begin() as frozen:  # noqa: PT012
        write_backup(store, Slow())
        frozen.execute(text("SELECT 1"))
    assert ask(Mode.UNHURRIED.on(store.engine), "SELECT 1 FROM pg_sleep(1.1)") == 1


def test_a_silent_connection_is_given_up_and_replaced(postgres, url):
    with Relay(postgres.port) as relay:
        engine = open_engine(through(relay, url), seconds=1)
        with pytest.raises(OperationalError, match="no answer"), engine.begin() as connection:  # noqa: PT012
            relay.fall_silent()
            relay.recover()
            connection.execute(text("SELECT 1"))
        assert ask(engine, "SELECT 2") == 2

        relay.fall_silent()  # This time while it lies in the pool, so nobody need notice.
        relay.recover()
        time.sleep(0.3)
        assert ask(engine, "SELECT 3") == 3
        assert ask(engine, "SELECT 4") == 4
        engine.dispose()
