"""How long one organisation waits while another's participant stores all that the limits allow.

python -m benchmarks.isolation

It runs `evenhand serve` on SQLite, where every organisation shares one write lock.
"""

from __future__ import annotations

import json
import statistics
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, timedelta
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

import requests

from benchmarks.installation import Client, Installation
from benchmarks.problems import SMALL
from benchmarks.servers import wait_for
from evenhand.solver.problem import Person
from evenhand.store.problems import participant_limits as limits
from evenhand.store.problems.participation import ranking_stamp

MOST_SECONDS = 0.5

_TODAY = datetime.now(UTC).date()
_WARD = {
    "kind": "chores",
    "items": [
        {"name": name, "effort": 12, "count": 2, "when": {"at": at, "minutes": 720}}
        for name, at in (("Day", "08:00"), ("Night", "20:00"))
    ],
    "people": [f"Nurse {n}" for n in range(12)],
    "rules": [{"rest_hours": 11}, {"max": 5, "days": 7}],
    "schedule": {
        "start": f"{_TODAY + timedelta(1)}T00:00",
        "timezone": "UTC",
        "rrule": "FREQ=WEEKLY",
    },
}
# The dearest to count: it fires seldom, and each of the 14 kinds of year is expanded day by day.
_COUNTED = "FREQ=DAILY;BYMONTHDAY=13;BYDAY=FR;COUNT={}"
# The dearest to expand: any window takes all the days of its year.
_WHOLE_YEARS = "FREQ=YEARLY;BYDAY=MO,TU,WE,TH,FR,SA,SU;BYSETPOS={}"


class Participant:
    def __init__(self, client: Client) -> None:
        self._client, self._rota = client, client.problem(_WARD)
        client.json("PUT", f"/rotas/{self._rota}", {"lead_hours": 72, "draft_periods": 2})
        wait_for(lambda: len(client.json("GET", f"/rotas/{self._rota}/draft")["periods"]) == 2)
        links = client.json("PUT", f"/problems/{self._rota}/participants")["items"]
        self._name, self._link = links[0]["name"], links[0]["link"]

    def post(self, path: str, form: dict[str, Any]) -> int:
        return requests.post(self._link + path, form, allow_redirects=False).status_code

    def unavailable(self, **fields: object) -> int:
        return self.post("/unavailable", {f"unavailable[0].{k}": v for k, v in fields.items()})

    def repeats(self) -> Iterator[int]:
        """One more is counted than may be, and room is left for a set of dates."""
        rules = [_COUNTED.format(40_000 + n) for n in range(limits.MAX_COUNTED_REPEATS + 1)]
        rules += [_WHOLE_YEARS.format(n) for n in range(1, limits.MAX_REPEATS - len(rules) + 1)]
        for rule in rules:
            yield self.unavailable(repeat="kept", rrule=rule, **{"from": "1900-01-01"})

    def dates(self) -> Iterator[int]:
        for number in (100_000, limits.MAX_DATES + 1, limits.MAX_DATES // 2):
            yield self.unavailable(repeat="dates", dates=[_day(n * 9) for n in range(number)])

    def wishes(self) -> Iterator[int]:
        """These count as dates, so they fill the other half of that limit."""
        days = [_day(n) for n in range(1, limits.MAX_DATES // 2 + 30)]
        for month, within in groupby(days, key=lambda day: f"{day:%Y-%m}"):
            yield self.post(f"/wishes?month={month}", dict.fromkeys(map(str, within), "no"))

    def absences(self) -> Iterator[int]:
        for n in range(201):
            yield self.post("/absences", {"from": _day(30 + n), "until": date.max})

    def rankings(self) -> Iterator[int]:
        stamp = ranking_stamp(Person(self._name))
        for size in (100, limits.MAX_RANKING_BYTES // 20, limits.MAX_RANKING_BYTES // 10):
            tiers = json.dumps([["x"]] * size)
            yield self.post("/ranking", {"ranking": tiers, "stamp": stamp})

    def offers(self) -> Iterator[int]:
        """An offer looks for takers, which expands everyone's days."""
        [period, *_] = self._client.json("GET", f"/rotas/{self._rota}/periods")["items"]
        for duty in period["duties"][:14]:
            yield self.post(
                f"/duties/{duty['id']}/{'offers' if duty['person'] == self._name else 'claim'}", {}
            )

    def pages(self) -> Iterator[int]:
        for path in ("", "/ranking", "/wishes") * 4:
            yield requests.get(self._link + path).status_code


def _day(ahead: int) -> date:
    return _TODAY + timedelta(ahead)


def _timed(request: Callable[[], object]) -> float:
    time.sleep(0.02)
    started = time.perf_counter()
    request()
    return time.perf_counter() - started


def _row(what: str, answers: Counter[int], waits: list[float], baseline: float) -> str:
    said = ", ".join(f"{number} × {status}" for status, number in sorted(answers.items()))
    times = f"{statistics.median(waits) * 1000:.0f} | {max(waits) * 1000:.0f}"
    return f"| {what} | {said} | {times} | {max(waits) / baseline:.1f} |"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Installation(Path(folder)) as site:
        site.serve()
        participant = Participant(site.client("Ward"))
        write = partial(site.client("Co-op").problem, SMALL)
        quiet = [_timed(write) for _ in range(50)][10:]
        baseline, worst = statistics.median(quiet), 0.0
        print("| Sent | Answers | Median, ms | Slowest, ms | Slowest ÷ quiet median |")
        print("|---|---|--:|--:|--:|", _row("nothing", Counter(), quiet, baseline), sep="\n")
        for what in ("repeats", "dates", "wishes", "absences", "rankings", "offers", "pages"):
            with ThreadPoolExecutor(1) as thread:
                answers = thread.submit(Counter[int], getattr(participant, what)())
                waits = [_timed(write)]
                while not answers.done():
                    waits.append(_timed(write))
            print(_row(what, answers.result(), waits, baseline))
            if max(answers.result()) >= 500:
                raise SystemExit(f"The server failed:\n{site.log.read_text()[-3000:]}")
            worst = max(worst, max(waits) - baseline)
    print(f"\nAt worst, the other organisation's write was slowed by {worst:.2f} s.")
    if worst >= MOST_SECONDS:
        raise SystemExit(f"That is not less than {MOST_SECONDS} s.")


if __name__ == "__main__":
    main()
