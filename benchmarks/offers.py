"""Offers in a large rota against a small one: the write lock's time, and a member's page.

python -m benchmarks.offers
"""

from __future__ import annotations

import statistics
import tempfile
import time
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from sqlalchemy import event

from evenhand.audit.keys import Keyring
from evenhand.cli.admin import operator
from evenhand.formats.document import read_document
from evenhand.store import schema
from evenhand.store.database import Store
from evenhand.store.engine import open_engine
from evenhand.store.jobs import workers
from evenhand.store.problems import links, problems
from evenhand.store.rotas import duties, rotas
from evenhand.store.rotas.requests import offers
from evenhand.store.rotas.tables import Rota
from evenhand.web.app import create_app
from evenhand.web.context import Site
from evenhand.worker import scheduler
from evenhand.worker.consumer import drain

CASES = (30, 3, 0), (60, 30, 13), (300, 30, 0)
"""People, offers and drafts. The first is the baseline."""
MOST = 5
"""How many times the baseline's an offer may hold the lock for, with ten times the people."""

_NOW = datetime(2027, 1, 2, tzinfo=UTC)


@dataclass(frozen=True)
class Figures:
    lock_ms: float
    page_ms: float
    page_queries: int


def _document(people: int) -> dict[str, object]:
    shifts = {"Day": "07:00", "Night": "19:00"}
    return {
        "kind": "chores",
        "items": [
            {"name": name, "when": {"at": at, "minutes": 720, "count": people // 15}}
            for name, at in shifts.items()
        ],
        "people": [f"Person {n}" for n in range(people)],
        "rules": [{"rest_hours": 11}, {"max": 5, "days": 7}],
        "schedule": {"start": "2027-01-04T00:00", "timezone": "UTC", "rrule": "FREQ=WEEKLY"},
    }


def measure(folder: Path, people: int, offered: int, drafts: int) -> Figures:
    """In CPU time, which with SQLite is all of the work. Everyone has an address."""
    engine = open_engine(f"sqlite:///{folder}/{people}.sqlite")
    schema.upgrade(engine)
    store = Store(engine, Keyring(folder / "keys"), sends_mail=True, clock=lambda: _NOW)
    admin, problem = operator(store, "Ward"), read_document(_document(people))
    with store.writing(admin) as scope:
        row = problems.create(scope, problems.Frozen.of(problem))
        rotas.configure(scope, row.id, rotas.Settings(draft_periods=drafts))
        everyone = links.issue(scope, row, problem.person_positions)
        links.set_addresses(scope, {one: f"{one.id}@example.org" for one in everyone.values()})
    for _ in range(3):
        scheduler.tick(store)
        workers.heartbeat(store, "worker", 1)
        drain(store, "worker")
    with store.reading(admin) as scope:
        rota = scope.get(Rota, row.id)
        held = duties.between(scope, rota, _NOW, _NOW + timedelta(weeks=4), drafts=True)

    locks = []
    for duty in held[:: len(held) // offered][:offered]:
        giver, started = everyone[str(duty.person)], time.process_time()
        with store.writing(links.actor_of(giver)) as scope:
            offers.make(scope, giver, duty.key)
        locks.append(time.process_time() - started)

    client, queries = create_app(Site(store, lambda: True, folder)).test_client(), []
    path = f"/p/{links.secret(store, everyone['Person 0'])}"
    client.get(path)
    event.listen(engine, "before_cursor_execute", lambda *_: queries.append(1))
    started = time.process_time()
    if (status := client.get(path).status_code) != 200:
        raise SystemExit(f"A member's page answered {status}.")
    page = time.process_time() - started
    return Figures(statistics.median(locks) * 1000, page * 1000, len(queries))


def main() -> None:
    print("| People | Offers | Drafts | An offer's lock, ms | A member's page, ms | Its queries |")
    print("|--:|--:|--:|--:|--:|--:|")
    found = []
    with tempfile.TemporaryDirectory() as folder:
        for case in CASES:
            found.append(one := measure(Path(folder), *case))
            figures = f"{one.lock_ms:.0f} | {one.page_ms:.0f} | {one.page_queries}"
            print(f"| {' | '.join(map(str, case))} | {figures} |")
    small, *_, large = found
    if large.page_queries > small.page_queries:
        raise SystemExit("A member's page takes more queries with more people and offers.")
    if large.lock_ms > MOST * small.lock_ms:
        raise SystemExit(f"An offer holds the lock over {MOST} times as long in the large rota.")


if __name__ == "__main__":
    main()
