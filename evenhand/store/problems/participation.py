"""What a participant may do and see through their link."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from typing import Any

from evenhand.audit.canonical import digest
from evenhand.formats.document import read_document
from evenhand.formats.document_out import to_document, write_ranking
from evenhand.solver.errors import BadInput
from evenhand.solver.problem import REST, Item, Person, Problem
from evenhand.solver.roster.pins import after_absence
from evenhand.solver.zones import zone
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict, NotFound
from evenhand.store.problems import participant_limits, problems
from evenhand.store.problems.identities import Identities
from evenhand.store.problems.tables import Participant, StoredProblem


def standing(scope: Scope, participant: Participant) -> tuple[StoredProblem, Problem, Person]:
    row = scope.get(StoredProblem, participant.problem_id)
    problem = problems.version(scope, row).problem
    name = Identities.of(scope.session, row.id).name_in(participant.person_id, row.version)
    if name is None:
        raise NotFound
    return row, problem, problem.people[problem.person_positions[name]]


def ranking_stamp(person: Person) -> str:
    """Tells whether a ranking has changed since a page showed it."""
    return digest(write_ranking(person.ranking))[:16]


def rank(scope: Scope, participant: Participant, tiers: list[Any], stamp: str) -> None:
    def change(problem: Problem, person: Person) -> Person:
        if stamp != ranking_stamp(person):
            raise Conflict(
                "Your ranking was changed elsewhere after you opened this page. Save again to "
                "replace it with this one."
            )
        participant_limits.check_ranking(tiers, len(problem.items))
        items = tuple(Item(item.name) for item in problem.items)
        alone = to_document(Problem(problem.kind, items, (Person(person.name),)))
        alone["people"][0]["ranking"] = tiers
        try:
            ranking = read_document(alone).people[0].ranking
        except BadInput as error:
            advice = (
                "The items may have changed while you ranked them. Check below, and save again."
            )
            raise BadInput.at("", f"{error.faults[0].message} {advice}") from None
        return replace(person, ranking=ranking or (REST,))  # Having no preference is an answer too.

    change_own(scope, participant, change, "problem.ranked")


def today(scope: Scope, problem: Problem) -> date:
    if problem.schedule is None:
        raise NotFound
    return scope.now.astimezone(zone(problem.schedule.timezone)).date()


def change_own(
    scope: Scope, participant: Participant, change: Callable[[Problem, Person], Person], action: str
) -> None:
    row, problem, person = standing(scope, participant)
    if (changed := change(problem, person)) != person:
        participant_limits.check_days(person, changed)
        people = tuple(changed if other is person else other for other in problem.people)
        edited = replace(problem, people=people, pins=after_absence(problem, person, changed))
        problems.record_answer(scope, row, participant, edited, action)
