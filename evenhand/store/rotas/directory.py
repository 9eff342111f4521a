"""A rota's people and items as they are today: the way between its rows' ids and their names."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime, time, tzinfo
from functools import cached_property

from evenhand.solver.problem import Person, Problem
from evenhand.solver.roster.breaches import Checker
from evenhand.solver.roster.duties import Duty, Timing
from evenhand.solver.rota import DutyStatus
from evenhand.solver.zones import zone
from evenhand.store.database import Scope
from evenhand.store.problems import problems
from evenhand.store.problems.identities import Identities
from evenhand.store.problems.tables import Sort
from evenhand.store.rotas.tables import Rota, StoredDuty


@dataclass(frozen=True)
class Directory:
    rota: Rota
    problem: Problem
    people: Identities
    items: Identities

    @classmethod
    def of(cls, scope: Scope, rota: Rota | str, problem: Problem | None = None) -> Directory:
        """Give the latest `problem` if it is at hand."""
        rota = scope.get(Rota, rota) if isinstance(rota, str) else rota
        people, items = (Identities.of(scope.session, rota.id, sort) for sort in Sort)
        return cls(rota, problem or problems.version(scope, rota.problem).problem, people, items)

    @cached_property
    def checker(self) -> Checker:
        return Checker(self.problem)

    @cached_property
    def present(self) -> dict[str, Person]:
        """By id, in the order of the document, those who have not been removed."""
        ids = self.people.ids(self.rota.problem.version)
        return {ids[person.name]: person for person in self.problem.people}

    def name(self, person_id: str | None) -> str | None:
        return self.people.latest[person_id] if person_id else None

    @cached_property
    def zone(self) -> tzinfo:
        """A rota that has ended may since have lost its schedule."""
        return zone(self.problem.schedule.timezone if self.problem.schedule else "UTC")

    def local(self, moment: datetime) -> datetime:
        """In the rota's zone, in which a time with no zone is taken to be."""
        return moment.astimezone(self.zone) if moment.tzinfo else moment.replace(tzinfo=self.zone)

    def midnight(self, day: date) -> datetime:
        return datetime.combine(day, time(), self.zone)

    def duty(self, row: StoredDuty) -> Duty:
        """A duty with a time is shown in today's zone, as a calendar that has its feed shows it."""
        duty = row.as_duty(self.items.latest[row.item_id], self.name(row.person_id))
        schedule = self.problem.schedule
        if duty.timing is Timing.CLOCK and schedule and schedule.timezone != row.period.timezone:
            return replace(duty, start=self.local(duty.start), end=self.local(duty.end))
        return duty

    def held(self, rows: Iterable[StoredDuty]) -> list[Duty]:
        """The duties as rules see them: none skipped, and a person's parts of one as one."""
        found: dict[object, Duty] = {}
        for row in rows:
            if row.status is not DutyStatus.SKIPPED:
                duty, whole = self.duty(row), (row.period_id, row.part_of, row.person_id)
                key = whole if row.part_of is not None and row.person_id else row.id
                if other := found.get(key):
                    start, end = min(duty.start, other.start), max(duty.end, other.end)
                    duty = replace(duty, start=start, end=end, effort=duty.effort + other.effort)
                found[key] = duty
        return list(found.values())

    def named(self, by_ids: Duty) -> Duty:
        return replace(by_ids, item=self.items.latest[by_ids.item], person=self.name(by_ids.person))

    def by_ids(self, named: Duty) -> Duty:
        people, items = self._ids
        return replace(named, item=items[named.item], person=named.person and people[named.person])

    def by_ids_in(self, version: int, duty: Duty) -> Duty:
        """Of a duty in the names of that version."""
        if version not in self._earlier_ids:
            self._earlier_ids[version] = self.people.ids(version), self.items.ids(version)
        people, items = self._earlier_ids[version]
        return replace(duty, item=items[duty.item], person=duty.person and people[duty.person])

    def names_since(self, version: int) -> tuple[dict[str, str], dict[str, str]]:
        """Today's name for each of that version's people, and items, that is still there."""
        people, items = (
            {name: now[id_] for name, id_ in known.ids(version).items() if id_ in now}
            for known in (self.people, self.items)
            for now in [known.names()]
        )
        return people, items

    def people_in(self, version: int) -> dict[str, str]:
        """What a version calls each id. A newcomer has their first name, unless it is taken."""
        names = self.people.names(version)
        taken = set(names.values())
        for id_, name, since, _ in self.people.namings:
            if id_ not in names:
                names[id_] = (
                    f"{name} (from version {since})" if name in taken and since > version else name
                )
        return names

    @cached_property
    def _ids(self) -> list[dict[str, str]]:
        sorts = self.people, self.items
        return [{name: id_ for id_, name in known.latest.items()} for known in sorts]

    @cached_property
    def _earlier_ids(self) -> dict[int, tuple[dict[str, str], dict[str, str]]]:
        return {}
