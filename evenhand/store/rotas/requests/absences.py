"""The days on which a person says that they are away, or cannot take a duty.

Each change is a new version of the problem, which `edits` carries into the ledger, and
`store.people` to the person's other rotas.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

from sqlalchemy import select

from evenhand.solver.errors import BadInput
from evenhand.solver.problem import Days, Person, Problem
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict, NotFound
from evenhand.store.events import emit
from evenhand.store.problems import individuals, links, participation, problems
from evenhand.store.problems.identities import Identities
from evenhand.store.problems.problems import Frozen
from evenhand.store.problems.tables import Participant, StoredProblem
from evenhand.store.rotas.events import OrganiserNeeded
from evenhand.store.rotas.tables import AbsenceRequest, Rota, RotaState

MAX_ABSENCES, MAX_WAITING, MAX_UNAVAILABLE = 200, 10, 50
_CHANGED = "Your days away have changed since that page was shown. Check them again."


@dataclass(frozen=True)
class WaitingAbsence:
    id: str
    person_id: str
    name: str
    first_day: date
    last_day: date


def add(scope: Scope, participant: Participant, days: Days) -> bool:
    """Whether it is in force, or else waits for an organiser's approval.

    It waits if it covers past days, or if any of the person's rotas asks for that.
    """
    _, problem, person = participation.standing(scope, participant)
    if days.first_day is None or days.last_day is None:
        raise BadInput.at("until" if days.first_day else "from", "Give the first and the last day.")
    if days.last_day < days.first_day:
        raise BadInput.at("until", "The last day cannot be before the first.")
    if days in person.away:
        return True
    if len(person.away) >= MAX_ABSENCES:
        raise BadInput.at("from", f"The limit is {MAX_ABSENCES} absences.")
    past = days.first_day < participation.today(scope, problem)
    if asking := _approver(scope, participant, past=past):
        _request(scope, asking, days.first_day, days.last_day)
        return False
    if past:
        raise BadInput.at(
            "from", "The rota has not started, so days that have passed do not count."
        )
    participation.change_own(
        scope, participant, lambda _, p: _away(p, days), "problem.absence_added"
    )
    return True


def remove(scope: Scope, participant: Participant, days: Days) -> None:
    """Take back an absence that has not begun, or one that still waits for approval."""
    for request in _own_requests(scope, participant):
        if _days(request) == days:
            scope.session.delete(request)
            return _log(scope, request, "absence.withdrawn")
    _, problem, person = participation.standing(scope, participant)
    if days not in person.away:
        raise Conflict(_CHANGED)
    if (days.first_day or date.min) < participation.today(scope, problem):
        raise Conflict("This absence has begun, so it cannot be taken back. End it instead.")
    return _replace(scope, participant, days, None, "problem.absence_removed")


def shorten(scope: Scope, participant: Participant, days: Days, back_on: date) -> None:
    """End an absence early, whether or not it has begun. Days that have passed stay as they are."""
    _, problem, person = participation.standing(scope, participant)
    if days not in person.away or days.first_day is None or days.last_day is None:
        raise Conflict(_CHANGED)
    if back_on < participation.today(scope, problem):
        raise BadInput.at("back_on", "Choose today or a later day. The past stays as it was.")
    if back_on > days.last_day:
        raise BadInput.at("back_on", "That is no earlier. To stay away longer, add more days.")
    left = replace(days, last_day=back_on - timedelta(1)) if back_on > days.first_day else None
    _replace(scope, participant, days, left, "problem.absence_shortened")


def _replace(
    scope: Scope, participant: Participant, old: Days, new: Days | None, action: str
) -> None:
    """In all of the person's rotas, whichever of them it was entered in."""

    def change(_: Problem, person: Person) -> Person:
        sets = (new if days == old else days for days in person.away)
        return replace(person, away=tuple(dict.fromkeys(filter(None, sets))))

    # First where it was entered, so that what is left of it is still that rota's own.
    key, theirs = individuals.absence_key(old), individuals.everywhere(scope, participant)
    for one in sorted(theirs, key=lambda one: key in (one.copied_absences or ())):
        participation.change_own(scope, one, change, action)


def _approver(scope: Scope, participant: Participant, *, past: bool) -> Participant | None:
    """The person in the rota whose organiser has to approve, if one does."""
    everywhere = individuals.everywhere(scope, participant)
    for one in sorted(everywhere, key=lambda one: one.id != participant.id):
        rota = scope.find(Rota, one.problem_id)
        if rota and (past or (rota.approve_absences and rota.state is not RotaState.ENDED)):
            return one
    return None


def _request(scope: Scope, participant: Participant, first_day: date, last_day: date) -> None:
    asked = _requests(scope, participant.problem_id, participant.person_id)
    if any(_days(request) == Days(first_day, last_day) for request in asked):
        return
    if len(asked) >= MAX_WAITING:
        raise BadInput.at("from", "Wait until the organiser has answered your earlier requests.")
    row, problem, person = participation.standing(scope, participant)
    request = AbsenceRequest(problem_id=row.id, person_id=participant.person_id)
    request.first_day, request.last_day = first_day, last_day
    _log(scope, scope.add(request), "absence.requested")
    past = first_day < participation.today(scope, problem)
    says = "says that they were away" if past else "asks to be away"
    news = f"{person.name} {says} {_said(request)}. It counts once you approve."
    emit(scope, OrganiserNeeded(row.id, f"An absence from {row.name} needs your approval", news))


def set_unavailable(scope: Scope, participant: Participant, sets: Sequence[Days]) -> None:
    """Replace the days on which they can take no duty. They still owe their share."""

    def change(problem: Problem, person: Person) -> Person:
        if problem.schedule is None:
            raise NotFound
        if len(sets) > max(MAX_UNAVAILABLE, len(person.unavailable)):
            raise BadInput.at("unavailable", f"The limit is {MAX_UNAVAILABLE} sets of days.")
        return replace(person, unavailable=tuple(dict.fromkeys(sets)))

    participation.change_own(scope, participant, change, "problem.availability_changed")


def change_for(scope: Scope, rota: Rota, name: str, change: Callable[[Person], Person]) -> Person:
    """An organiser's change to one person's days. It may reach into the past."""
    scope.require(Role.ORGANISER)
    problem, person = person_in(scope, rota, name)
    changed = change(person)
    people = tuple(changed if other is person else other for other in problem.people)
    problems.revise(
        scope, rota.id, Frozen.of(replace(problem, people=people)), rota.problem.version
    )
    return changed


def person_in(scope: Scope, rota: Rota, name: str) -> tuple[Problem, Person]:
    problem = problems.version(scope, rota.problem).problem
    if name not in problem.person_positions:
        raise NotFound("Nobody in this rota has that name.")
    return problem, problem.people[problem.person_positions[name]]


def waiting_of(scope: Scope, participant: Participant) -> list[Days]:
    """Their own that wait for approval, in any of their rotas."""
    return [_days(request) for request in _own_requests(scope, participant)]


def waiting(scope: Scope, rota: Rota) -> list[WaitingAbsence]:
    names = Identities.of(scope.session, rota.id).names()
    return [
        WaitingAbsence(row.id, row.person_id, names[row.person_id], row.first_day, row.last_day)
        for row in _requests(scope, rota.id, None)
        if row.person_id in names
    ]


def decide(scope: Scope, request_id: str, approve: bool) -> None:
    request = scope.get(AbsenceRequest, request_id)
    scope.require(Role.ORGANISER)
    row = scope.get(StoredProblem, request.problem_id)
    if (name := Identities.of(scope.session, row.id).name_in(request.person_id)) is None:
        raise NotFound
    if approve:
        change_for(scope, scope.get(Rota, row.id), name, lambda p: _away(p, _days(request)))
    scope.session.delete(request)
    _log(scope, request, "absence.approved" if approve else "absence.rejected")
    if participant := links.participants(scope, row.id).get(name):
        answer = "approved" if approve else "did not approve"
        news = f"The organiser {answer} your absence {_said(request)}."
        links.notify(scope, participant, f"Your absence from {row.name}", news)


def _away(person: Person, days: Days) -> Person:
    return replace(person, away=tuple(dict.fromkeys([*person.away, days])))


def _days(request: AbsenceRequest) -> Days:
    return Days(request.first_day, request.last_day)


def _said(request: AbsenceRequest) -> str:
    return f"from {request.first_day:%d %B %Y} to {request.last_day:%d %B %Y}"


def _requests(scope: Scope, problem_id: str, person_id: str | None) -> Sequence[AbsenceRequest]:
    query = select(AbsenceRequest).where(AbsenceRequest.problem_id == problem_id)
    own = query.where(AbsenceRequest.person_id == person_id) if person_id else query
    return scope.session.scalars(own.order_by(AbsenceRequest.id)).all()


def _own_requests(scope: Scope, participant: Participant) -> Sequence[AbsenceRequest]:
    ids = [one.person_id for one in individuals.everywhere(scope, participant)]
    query = scope.select(AbsenceRequest).where(AbsenceRequest.person_id.in_(ids))
    return scope.session.scalars(query.order_by(AbsenceRequest.first_day)).all()


def _log(scope: Scope, request: AbsenceRequest, action: str) -> None:
    days = f"{request.first_day} to {request.last_day}"
    scope.log(action, request.problem_id, person=request.person_id, days=days)
