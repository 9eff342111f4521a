"""The load benchmarks' baseline: a Celery task that writes one row, and does nothing else."""

from __future__ import annotations

import os
import time

from sqlalchemy import Column, Double, Engine, Integer, MetaData, Table, create_engine

from evenhand.settings import Settings
from evenhand.store.engine import open_engine
from evenhand.worker.broker import celery_app

TASK = QUEUE = "bare"
ROWS = Table(
    "bare_rows", MetaData(), Column("number", Integer, primary_key=True), Column("at", Double)
)


def write_row(engine: Engine, number: int) -> None:
    with engine.begin() as connection:
        connection.execute(ROWS.insert(), {"number": number, "at": time.time()})


def main() -> None:
    """A worker with Evenhand's broker, database, settings and number of processes."""
    settings = Settings.from_environment()
    app, engine = celery_app(settings.broker_url), open_engine(settings.database_url)
    if engine.dialect.name == "postgresql":
        engine = create_engine(engine.url)  # The baseline does not pay for Evenhand's safeguards.

    def task(number: int) -> None:
        write_row(engine, number)

    app.task(name=TASK)(task)
    app.set_current()
    options = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True}
    app.Worker(
        hostname=f"bare@{os.getpid()}", concurrency=settings.worker_slots, queues=[QUEUE], **options
    ).start()


if __name__ == "__main__":
    main()
