"""What an edit costs a rota's drafts, what they cost others, and the queries behind two pages.

python -m benchmarks.drafts
"""

from __future__ import annotations

import argparse
import random
import re
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

from sqlalchemy import event

from benchmarks.installation import Installation
from evenhand.audit.keys import Keyring
from evenhand.cli.admin import operator
from evenhand.formats.document import read_document
from evenhand.solver.dates import Days
from evenhand.store import schema
from evenhand.store.accounts import passes
from evenhand.store.database import Store
from evenhand.store.engine import open_engine
from evenhand.store.jobs import workers
from evenhand.store.problems import links, problems
from evenhand.store.rotas import drafts, duties, rotas
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.requests import absences, offers
from evenhand.store.rotas.tables import Rota
from evenhand.web.app import create_app
from evenhand.web.context import Site
from evenhand.worker import scheduler
from evenhand.worker.consumer import drain

MONDAY = date(2027, 1, 4)
MOST_UNREACHED, MOST_ABSENCE, LONGEST_WAIT = 1 / 20, 1 / 5, 2.0
_SHIFTS = {"Early": ("07:00", 8), "Late": ("14:00", 8), "Night": ("22:00", 12)}
"""When each starts, and for how many people there is one place."""


def ward(people: int, start: date = MONDAY) -> dict[str, Any]:
    chance = random.Random(1)
    items = [
        {
            "name": name,
            "effort": 8,
            "when": {"at": at, "minutes": 480, "count": people // each or 1},
        }
        for name, (at, each) in _SHIFTS.items()
    ]
    names = (f"Person {n}" for n in range(people))
    return {
        "kind": "chores",
        "items": items,
        "people": [{"name": name, "ranking": chance.sample(list(_SHIFTS), 3)} for name in names],
        "rules": [
            {"rest_hours": 11},
            {"max": 5, "days": 7},
            {"what": "Night", "max": 3, "days": 7},
        ],
        "schedule": {
            "start": f"{start}T00:00",
            "timezone": "Europe/London",
            "rrule": "FREQ=WEEKLY",
        },
    }


class Ward:
    """A rota in this process, whose first week is published."""

    def __init__(self, folder: Path, people: int) -> None:
        folder.mkdir()
        engine = open_engine(f"sqlite:///{folder}/evenhand.sqlite")
        schema.upgrade(engine)
        now = datetime(2027, 1, 2, tzinfo=UTC)
        self.folder, self.store = folder, Store(engine, Keyring(folder / "keys"), clock=lambda: now)
        self.admin = operator(self.store, "Ward")
        with self.store.writing(self.admin) as scope:
            row = problems.create(scope, problems.Frozen.of(read_document(ward(people))))
            self.id = rotas.configure(scope, row.id, rotas.Settings()).id
        self.work()

    def work(self) -> None:
        for _ in range(2):
            scheduler.tick(self.store)
            workers.heartbeat(self.store, "worker", 1)
            drain(self.store, "worker")

    def cost(self, edit: Callable[[], None]) -> float:
        """Seconds of CPU, from the edit until the drafts are up to date."""
        started = time.process_time()
        edit()
        self.work()
        return time.process_time() - started

    def draft(self, periods: int) -> None:
        with self.store.writing(self.admin) as scope:
            rotas.configure(scope, self.id, rotas.Settings(draft_periods=periods))

    def away(self, name: str, day: date) -> None:
        with self.store.writing(self.admin) as scope:
            rota, days = scope.get(Rota, self.id), Days(day, day)
            absences.change_for(scope, rota, name, lambda p: replace(p, away=(*p.away, days)))

    def held(self) -> list[NamedDuty]:
        with self.store.reading(self.admin) as scope:
            rota = scope.get(Rota, self.id)
            return duties.between(scope, rota, scope.now, scope.now + drafts.YEAR, drafts=True)

    def drafted(self) -> list[NamedDuty]:
        return [duty for duty in self.held() if duty.draft]

    def queries(self, offered: int) -> dict[str, int]:
        """Of each page, with so many offers open."""
        with self.store.writing(self.admin) as scope:
            rota = scope.get(Rota, self.id)
            names = list(problems.version(scope, rota.problem).problem.person_positions)
            people = links.issue(scope, rota.problem, names)
            week = duties.between(scope, rota, scope.now, scope.now + timedelta(9))
            for duty in [duty for duty in week if duty.person != names[0]][:offered]:
                offers.make(scope, people[duty.person or ""], duty.key)
            own = links.secret(self.store, people[names[0]])
            invitation = passes.invite(scope, "admin@example.org", "admin")
        client = create_app(Site(self.store, lambda: True, self.folder)).test_client()
        path = invitation.removeprefix(self.store.public_url)
        [token] = re.findall('name="csrf_token" value="(.*?)"', client.get(path).text)
        client.post(
            path, data={"csrf_token": token, "name": "Admin", "password": "a long password"}
        )
        statements: list[object] = []
        event.listen(self.store.engine, "before_cursor_execute", lambda *a: statements.append(a))
        counts = {}
        for page, path in {
            "The grid": f"/rotas/{self.id}/grid?view=month",
            "A member's page": f"/p/{own}",
        }.items():
            statements.clear()
            if (status := client.get(path).status_code) != 200:
                raise SystemExit(f"{page} answered {status}.")
            counts[page] = len(statements)
        return counts


def edits(folder: Path, people: int, periods: int) -> list[str]:
    """Prints a table, and returns the targets that are missed."""
    rota, missed = Ward(folder / "edits", people), []
    weeks = 0, 1, periods // 2, periods
    fill = rota.cost(lambda: rota.draft(periods))
    print("| Edit | CPU, s | Of the first fill | Drafted duties moved |\n|---|--:|--:|--:|")
    print(f"| The first fill of {periods} drafts | {fill:.2f} | 1 | |")
    for week, most in ((periods + 4, MOST_UNREACHED), *((n, MOST_ABSENCE) for n in weeks)):
        day, before = MONDAY + timedelta(weeks=week, days=2), rota.drafted()
        name = next((duty.person for duty in rota.held() if duty.day == day), None) or "Person 0"
        cost = rota.cost(partial(rota.away, name, day))
        held = {(duty.occurrence, duty.person) for duty in before}
        moved = sum((duty.occurrence, duty.person) not in held for duty in rota.drafted())
        where = (
            "beyond them all"
            if week > periods
            else f"in draft {week}"
            if week
            else "in the published week"
        )
        print(f"| A day's absence {where} | {cost:.2f} | {cost / fill:.3f} | {moved} |")
        missed += [f"An absence {where} costs over {most:.0%} of the fill."] * (cost > most * fill)
    return missed


def pages(folder: Path, people: int) -> list[str]:
    sizes = (12, 1), (people, 30)
    few, many = (Ward(folder / f"pages-{n}", n).queries(offered) for n, offered in sizes)
    columns = " | ".join(f"{n} people, {offered} offered" for n, offered in sizes)
    print(f"\n| Queries | {columns} |\n|---|--:|--:|")
    print("\n".join(f"| {page} | {few[page]} | {many[page]} |" for page in few))
    return [
        f"{page} takes more queries with more people." for page in few if many[page] > few[page]
    ]


def waits(folder: Path, people: int, periods: int) -> list[str]:
    """With real processes: as many rotas fill their drafts as the worker has slots."""
    with Installation(folder / "served", worker_slots=2) as site:
        site.serve()
        wards, other = site.client("Wards"), site.client("Flat")
        small = other.problem({"kind": "chores", "items": ["Bins", "Cook"], "people": ["A", "B"]})
        start = datetime.now(UTC).date() + timedelta(30)
        ids = [wards.problem(ward(people, start)) for _ in range(2)]
        for id_ in ids:
            wards.json("PUT", f"/rotas/{id_}", {"draft_periods": periods})
        found: list[float] = []
        while not found or any(wards.json("GET", f"/rotas/{i}/draft")["updating"] for i in ids):
            for _ in range(4):
                job = other.when(other.submit(small))
                queued, done = (
                    datetime.fromisoformat(job[f"{n}_at"]) for n in ("created", "finished")
                )
                found.append((done - queued).total_seconds())
                time.sleep(1)
    print(
        f"\nOf another organisation's {len(found)} small jobs, none took over {max(found):.2f} s."
    )
    return [f"A small job took more than {LONGEST_WAIT} s."] * (max(found) > LONGEST_WAIT)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=60)
    parser.add_argument("--drafts", type=int, default=13)
    parser.add_argument("--only", choices=("edits", "pages", "waits"))
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, size = Path(name), (options.people, options.drafts)
        parts: dict[str, Callable[[], list[str]]] = {
            "edits": lambda: edits(folder, *size),
            "pages": lambda: pages(folder, options.people),
            "waits": lambda: waits(folder, *size),
        }
        missed = [m for key, part in parts.items() if options.only in (None, key) for m in part()]
    if missed:
        raise SystemExit("\n".join(missed))


if __name__ == "__main__":
    main()
