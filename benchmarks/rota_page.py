"""The pages of a five-year rota against those of a one-month rota, in one process.

python -m benchmarks.rota_page
"""

from __future__ import annotations

import argparse
import re
import statistics
import tempfile
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from pathlib import Path

from evenhand.audit.keys import Keyring
from evenhand.cli.admin import operator
from evenhand.formats.document import read_document
from evenhand.store import schema
from evenhand.store.accounts import passes
from evenhand.store.database import Store
from evenhand.store.engine import open_engine
from evenhand.store.jobs import workers
from evenhand.store.problems import links, problems
from evenhand.store.rotas import amendments, rotas
from evenhand.store.rotas.amendments import Change
from evenhand.store.rotas.tables import Action
from evenhand.web.app import create_app
from evenhand.web.context import Site
from evenhand.worker import scheduler
from evenhand.worker.consumer import drain

MONTH, FIVE_YEARS, MOST = 4, 261, 2

_PEOPLE = [f"Person {n}" for n in range(1, 9)]
_DOCUMENT = {
    "title": "House",
    "kind": "chores",
    "items": [{"name": f"Chore {n}", "count": 1 + n % 2} for n in range(1, 9)],
    "people": _PEOPLE,
    "schedule": {"start": "2027-01-04T09:00", "timezone": "Europe/London", "rrule": "FREQ=WEEKLY"},
}


def lived_in(folder: Path, weeks: int) -> dict[str, Callable[[], None]]:
    """Run a rota, with two ticks and a skip each week. Returns a way to load each page."""
    now = datetime(2027, 1, 5, tzinfo=UTC) - timedelta(weeks=1)
    folder.mkdir()
    engine = open_engine(f"sqlite:///{folder}/evenhand.sqlite")
    schema.upgrade(engine)
    store = Store(engine, Keyring(folder / "keys"), clock=lambda: now)
    admin = operator(store, "Co-op")
    with store.writing(admin) as scope:
        row = problems.create(scope, problems.Frozen.of(read_document(_DOCUMENT)))
        rota = rotas.configure(scope, row.id, rotas.Settings())
        link = links.secret(store, links.issue(scope, row, _PEOPLE)[_PEOPLE[0]])
    for _ in range(weeks):
        now += timedelta(weeks=1)
        for _ in range(2):
            scheduler.tick(store)
            workers.heartbeat(store, "worker", 1)
            drain(store, "worker")
        with store.writing(admin) as scope:
            [period] = rotas.history(scope, rota, now)
            for chore, action in enumerate((Action.DONE, Action.DONE, Action.SKIP)):
                amendments.amend(scope, period.id, Change(action, chore))

    client = create_app(Site(store, lambda: True, folder)).test_client()
    with store.writing(admin) as scope:
        invitation = passes.invite(scope, "admin@example.org", "admin").removeprefix(
            store.public_url
        )
    [token] = re.findall('name="csrf_token" value="(.*?)"', client.get(invitation).text)
    client.post(
        invitation, data={"csrf_token": token, "name": "Admin", "password": "a long password"}
    )

    def loader(path: str) -> Callable[[], None]:
        def load() -> None:
            if (status := client.get(path).status_code) != 200:
                raise SystemExit(f"{path} answered {status}.")

        return load

    own = f"/rotas/{rota.id}"
    paths = {"Rota": own, "Balances": f"{own}/certificate", "A person's own page": f"/p/{link}"}
    return {page: loader(path) for page, path in paths.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=30)
    repeats, worst = parser.parse_args().repeats, 0.0
    with tempfile.TemporaryDirectory() as folder:
        young, old = (lived_in(Path(folder, str(weeks)), weeks) for weeks in (MONTH, FIVE_YEARS))
        print("| Page | One month, ms | Five years, ms | Ratio |\n|---|--:|--:|--:|")
        for page in young:
            rounds = [(_timed(young[page]), _timed(old[page])) for _ in range(repeats)]
            month, years = map(statistics.median, zip(*rounds, strict=True))
            print(f"| {page} | {month:.1f} | {years:.1f} | {years / month:.2f} |")
            worst = max(worst, years / month)
    if worst > MOST:
        raise SystemExit(f"A page takes more than {MOST} times as long after five years.")


def _timed(load: Callable[[], None]) -> float:
    """Milliseconds of CPU time, which with SQLite is all of the work."""
    started = time.process_time()
    load()
    return (time.process_time() - started) * 1000


if __name__ == "__main__":
    main()
