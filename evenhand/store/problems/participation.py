"""What a participant may do and see through their link."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from typing import Any
from zoneinfo import ZoneInfo

from evenhand.audit.canonical import digest
from evenhand.formats.document import read_document
from evenhand.formats.document_out import to_document, write_ranking
from evenhand.solver.errors import BadInput
from evenhand.solver.problem import REST, Absence, Person, Problem
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict, NotFound
from evenhand.store.jobs.tables import Job, StoredDraw
from evenhand.store.problems import problems
from evenhand.store.problems.identities import Identities
from evenhand.store.problems.tables import Participant, StoredProblem

MAX_ABSENCES = 200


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
        alone = to_document(Problem(problem.kind, problem.items, (Person(person.name),)))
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


def add_absence(scope: Scope, participant: Participant, absence: Absence) -> None:
    def change(problem: Problem, person: Person) -> Person:
        if absence.last_day < absence.first_day:
            raise BadInput.at("until", "The last day cannot be before the first.")
        if absence.first_day < today(scope, problem):
            raise BadInput.at("from", "Days that have passed can be changed only by the organiser.")
        if len(person.away) >= MAX_ABSENCES:
            raise BadInput.at("from", f"The limit is {MAX_ABSENCES} absences.")
        return replace(person, away=tuple(dict.fromkeys([*person.away, absence])))

    change_own(scope, participant, change, "problem.absence_added")


def remove_absence(scope: Scope, participant: Participant, absence: Absence) -> None:
    def change(problem: Problem, person: Person) -> Person:
        if absence not in person.away or absence.first_day < today(scope, problem):
            raise Conflict("Only an absence that has not yet begun can be taken back.")
        return replace(person, away=tuple(other for other in person.away if other != absence))

    change_own(scope, participant, change, "problem.absence_removed")


def today(scope: Scope, problem: Problem) -> date:
    if problem.schedule is None:
        raise NotFound
    return scope.now.astimezone(ZoneInfo(problem.schedule.timezone)).date()


def change_own(
    scope: Scope, participant: Participant, change: Callable[[Problem, Person], Person], action: str
) -> None:
    row, problem, person = standing(scope, participant)
    if (changed := change(problem, person)) != person:
        people = tuple(changed if other is person else other for other in problem.people)
        problems.record_answer(scope, row, participant, replace(problem, people=people), action)


def visible_job(scope: Scope, participant: Participant, job_id: str) -> Job:
    """A published result, or a committed draw: those are never hidden."""
    job = scope.get(Job, job_id)
    shown = job.published_at or scope.find(StoredDraw, job.id)
    if job.problem_id != participant.problem_id or not shown:
        raise NotFound
    return job


def name_in(scope: Scope, participant: Participant, job: Job) -> str:
    """What the job's problem calls the participant, or nothing if they were not in it."""
    people = Identities.of(scope.session, participant.problem_id)
    return people.name_in(participant.person_id, job.version) or ""
