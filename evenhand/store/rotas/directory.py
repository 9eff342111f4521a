"""A rota's people and items as they are today: the way between its rows' ids and their names."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from evenhand.solver.problem import Person, Problem
from evenhand.solver.roster.breaches import Checker
from evenhand.solver.roster.duties import Duty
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
    def of(cls, scope: Scope, rota: Rota | str) -> Directory:
        rota = scope.get(Rota, rota) if isinstance(rota, str) else rota
        people, items = (Identities.of(scope.session, rota.id, sort) for sort in Sort)
        return cls(rota, problems.version(scope, rota.problem).problem, people, items)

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

    def duty(self, row: StoredDuty) -> Duty:
        return row.as_duty(self.items.latest[row.item_id], self.name(row.person_id))

    def named(self, by_ids: Duty) -> Duty:
        return replace(by_ids, item=self.items.latest[by_ids.item], person=self.name(by_ids.person))

    def by_ids(self, named: Duty) -> Duty:
        people, items = self._ids
        return replace(named, item=items[named.item], person=named.person and people[named.person])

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
