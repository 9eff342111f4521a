"""The rotas of 0.1.0 as rows, for revision 0003.

0.1.0 stored each period's chores as a list, and worked the ledger out afresh from names and the
latest absences. That reckoning is repeated here, once, so that the postings come to the balances
that it showed. Nothing here may use today's models: they will change, and this must not.
"""

from __future__ import annotations

import json
import secrets
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction
from typing import Any

import sqlalchemy as sa

from evenhand.solver.zones import zone

_TABLES = "problems problem_versions namings jobs rotas periods amendments duties attendees"


def convert(connection: sa.Connection) -> None:
    metadata = sa.MetaData()
    metadata.reflect(connection, only=[*_TABLES.split(), "postings", "accounts"])
    for rota in connection.execute(sa.select(metadata.tables["rotas"])).all():
        _Rota(connection, metadata.tables, rota).convert()


class _Names:
    """The people, or the items, of one problem."""

    def __init__(self, namings: Sequence[sa.Row[Any]]) -> None:
        self._namings = sorted(namings, key=lambda naming: naming.since)
        self._last = {naming.id: naming for naming in self._namings}

    def id(self, name: str, version: int) -> str:
        """Of whoever had the name in that version or, for a newcomer, first had it afterwards."""
        bearers = [naming for naming in self._namings if naming.name == name]
        return next((n for n in bearers if (n.until or version + 1) > version), bearers[-1]).id

    def account(self, id_: str) -> str:
        """Whose balance 0.1.0 counted them in: a newcomer took over a removed namesake's."""
        last = self._last[id_]
        later = (n for n in self._namings if last.until and n.since >= last.until)
        heir = next((naming for naming in later if naming.name == last.name), None)
        renamed = heir and any(n.id == heir.id and n.since < heir.since for n in self._namings)
        return self.account(heir.id) if heir and not renamed else id_

    def current_name(self, id_: str) -> str | None:
        return None if self._last[id_].until else self._last[id_].name


class _Rota:
    def __init__(self, connection: sa.Connection, tables: Mapping[str, sa.Table], row: Any) -> None:
        self.connection, self.tables, self.row = connection, tables, row
        namings = self.rows("namings", problem_id=row.id)
        self.people = _Names([naming for naming in namings if naming.sort == "people"])
        self.items = _Names([naming for naming in namings if naming.sort == "items"])
        self.documents: dict[int, dict[str, Any]] = {}
        self.latest = self.people_in(self.rows("problems", id=row.id)[0].version)
        self.accounts: defaultdict[tuple[str, str], Fraction] = defaultdict(Fraction)
        self.made = 0

    def rows(self, table: str, **values: object) -> Sequence[sa.Row[Any]]:
        return self.connection.execute(sa.select(self.tables[table]).filter_by(**values)).all()

    def insert(self, table: str, rows: list[dict[str, Any]]) -> None:
        if rows:
            self.connection.execute(sa.insert(self.tables[table]), rows)

    def update(self, table: str, id_: str, **values: object) -> None:
        self.connection.execute(sa.update(self.tables[table]).filter_by(id=id_).values(values))

    def people_in(self, version: int) -> dict[str, Any]:
        if version not in self.documents:
            [stored] = self.rows("problem_versions", problem_id=self.row.id, number=version)
            people = json.loads(zlib.decompress(stored.document))["people"]
            self.documents[version] = {
                person["name"]: {key: person[key] for key in person if key != "ranking"}
                for person in people
            }
        return self.documents[version]

    def owned(self, period: Any) -> dict[str, Any]:
        """The columns that every new row of a period has. Ids sort by the time of their making."""
        self.made += 1
        made = int(period.created_at.replace(tzinfo=UTC).timestamp() * 10**6) + self.made
        return {
            "id": f"{made:014x}{secrets.token_hex(9)}",
            "organisation_id": period.organisation_id,
            "created_at": period.created_at,
            "rota_id": period.rota_id,
            "period_id": period.id,
        }

    def convert(self) -> None:
        periods = self.rows("periods", rota_id=self.row.id, state="allocated")
        for period in sorted(periods, key=lambda period: period.start):
            [job] = self.rows("jobs", id=period.job_id)
            duties = self.duties(period, job.version)
            self.insert("duties", duties)
            self.insert("attendees", list(self.attendees(period, job.version)))
            if job.published_at:
                self.post(period, job.version, duties)
        shared = {"rota_id": self.row.id, "weekend": False}
        self.insert("accounts", [shared | _tally(*key, n) for key, n in self.accounts.items()])

    def duties(self, period: Any, version: int) -> list[dict[str, Any]]:
        """As they stand after the period's amendments, which are given ids on the way."""
        amendments = sorted(self.rows("amendments", period_id=period.id), key=lambda a: a.number)
        copies, duties = Counter[str](), list[dict[str, Any]]()
        for position, (item, person) in enumerate(period.chores):
            holder = self.people.id(person, version)
            duties.append(
                self.owned(period)
                | {"position": position, "item_id": self.items.id(item, version)}
                | {"copy": copies[item], "effort": "1", "gift": False, "cause": None}
                | {"start": period.start, "end": period.end, "timing": "period"}
                | {"allocated_to": holder, "person_id": holder, "status": "planned"}
                | {"revision": len(amendments)}  # As feeds have had it.
                | {"changed_at": max(row.created_at for row in (period, *amendments))}
            )
            copies[item] += 1
        for amendment in amendments:
            changes: list[list[Any]] = [
                [n, self.people.id(who, version), now] for n, who, now in amendment.changes
            ]
            affects = sorted({self.people.id(name, version) for name in amendment.affects})
            self.update("amendments", amendment.id, changes=changes, affects=affects)
            for place, holder, status in changes:
                duties[place] |= {"person_id": holder, "status": status}
        return duties

    def attendees(self, period: Any, version: int) -> Iterator[dict[str, Any]]:
        days = _days(period)
        for name, (share, _) in period.attendance.items():
            id_ = self.people.id(name, version)
            planned = _away(self.people_in(version)[name], days)
            away = sorted({*planned, *self.told(id_, days)})
            person = {"period_id": period.id, "person_id": id_, "share": share}
            yield person | {"planned": planned, "away": away, "backdated": []}

    def told(self, id_: str, days: Sequence[str]) -> list[str]:
        """The days away that the latest version has for this person."""
        return _away(self.latest.get(self.people.current_name(id_) or "", {}), days)

    def post(self, period: Any, version: int, duties: list[dict[str, Any]]) -> None:
        days = _days(period)

        def there(account: str) -> Fraction:
            return 1 - Fraction(len(self.told(account, days)), len(days))

        planned, actual = {}, {}
        for name, (share, present) in period.attendance.items():
            account = self.people.account(self.people.id(name, version))
            planned[account] = Fraction(share) * Fraction(present)
            actual[account] = Fraction(share) * min(Fraction(present), there(account))
        weights = actual if any(actual.values()) else planned
        whole = sum(weights.values())

        done, totals = Counter[tuple[str, str]](), Counter[str]()
        for duty in duties:
            account, item = (
                self.people.account(duty["person_id"]),
                self.items.account(duty["item_id"]),
            )
            if duty["status"] == "done" or (duty["status"] == "planned" and there(account)):
                done[account, item] += 1
                totals[item] += 1
        entries = [("done", *key, Fraction(copies)) for key, copies in done.items()] + [
            ("due", account, item, -weight / whole * copies)
            for account, weight in weights.items()
            for item, copies in totals.items()
            if weight
        ]
        net: defaultdict[str, Fraction] = defaultdict(Fraction)
        for _, account, item, amount in entries:
            self.accounts[account, item] += amount
            net[account] += amount
        said = {"weekend": False, "cause": "As it stood in Evenhand 0.1.0.", "author": "upgrade"}
        rows = [
            self.owned(period) | said | {"kind": kind} | _tally(who, item, copies)
            for kind, who, item, copies in entries
        ]
        self.insert("postings", rows)
        self.update("periods", period.id, net={id_: str(total) for id_, total in net.items()})


def _tally(person_id: str, item_id: str, copies: Fraction) -> dict[str, Any]:
    return {
        "person_id": person_id,
        "item_id": item_id,
        "copies": str(copies),
        "effort": str(copies),
    }


def _days(period: Any) -> list[str]:
    def local(moment: datetime) -> date:
        return moment.replace(tzinfo=UTC).astimezone(zone(period.timezone)).date()

    first = local(period.start)
    return [str(first + timedelta(n)) for n in range(max((local(period.end) - first).days, 1))]


def _away(person: Mapping[str, Any], days: Sequence[str]) -> list[str]:
    return [
        day
        for day in days
        if not person.get("from", day) <= day <= person.get("until", day)
        or any(away["from"] <= day <= away["until"] for away in person.get("away", ()))
    ]
