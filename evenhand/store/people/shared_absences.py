"""An absence is entered once, and copied into the document of each of the person's rotas.

So every rota's record still stands alone. Only absences that name their days are copied: "every
Friday" is an arrangement with one rota. Taking out an absence takes out its copies, while an
organiser who takes out a copy changes that rota alone.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from sqlalchemy import select

from evenhand.solver.problem import Days, Problem
from evenhand.store.database import Actor, Scope, Store
from evenhand.store.problems import individuals, problems
from evenhand.store.problems.events import Revised
from evenhand.store.problems.identities import Identities
from evenhand.store.problems.tables import Participant, Sort, StoredProblem
from evenhand.store.rotas.tables import Rota, RotaState


@dataclass(frozen=True)
class _Change:
    added: Sequence[Days]
    removed: Sequence[Days]


def follow(scope: Scope, revised: Revised) -> None:
    """Carry the absences that a new version adds or takes out to each person's other rotas."""
    before = _away(revised.old, revised.old_ids[Sort.PEOPLE])
    after = _away(revised.new, revised.ids[Sort.PEOPLE])
    changed = [id_ for id_, sets in after.items() if before.get(id_, sets) != sets]
    if not changed:
        return
    query = scope.select(Participant).where(
        Participant.person_id.in_(changed),
        Participant.problem_id == revised.row.id,
        Participant.individual_id.is_not(None),
    )
    sources = scope.session.scalars(query).all()
    groups = individuals.grouped(scope, (str(one.individual_id) for one in sources))
    changes: dict[Participant, _Change] = {}
    for source in sources:
        was, now = before[source.person_id], after[source.person_id]
        change = _Change(
            _own(source, (days for days in now if days not in was)),
            _own(source, (days for days in was if days not in now)),
        )
        left = set(map(individuals.absence_key, now))
        source.copied_absences = [key for key in source.copied_absences or () if key in left]
        changes |= {one: change for one in groups[str(source.individual_id)] if one is not source}
    _apply(scope, changes)


def regrouped(scope: Scope, participants: Sequence[Participant]) -> None:
    """For those who have been joined or parted: copy, or take back, what is not over yet."""
    away: dict[str, Sequence[Days]] = {}
    for problem_id in {one.problem_id for one in participants}:
        problem = problems.version(scope, scope.get(StoredProblem, problem_id)).problem
        away |= _away(problem, Identities.of(scope.session, problem_id).ids())
    entered = defaultdict[str, list[Days]](list)
    for one in dict.fromkeys(participants):
        own = _own(one, away[one.person_id])
        entered[one.individual_id or one.id] += [d for d in own if _last(d) >= scope.now.date()]
    anyones = {days for sets in entered.values() for days in sets}
    changes = {}
    for one in participants:
        theirs = entered[one.individual_id or one.id]
        others = [days for days in away[one.person_id] if days in anyones and days not in theirs]
        changes[one] = _Change(theirs, others)
    _apply(scope, changes)


def catch_up(store: Store) -> None:
    """An upgrade joins people, but cannot write documents, so their absences are copied here."""
    new = Participant.individual_id.is_not(None), Participant.copied_absences.is_(None)
    with store.session() as session:
        waiting = session.scalars(select(Participant.organisation_id).where(*new).distinct()).all()
    for organisation in waiting:
        with store.writing(Actor.system(organisation, "scheduler")) as scope:
            found = scope.session.scalars(scope.select(Participant).where(*new)).all()
            for one in found:
                one.copied_absences = []
            groups = individuals.grouped(scope, (str(one.individual_id) for one in found))
            regrouped(scope, [one for group in groups.values() if group[1:] for one in group])


def _apply(scope: Scope, changes: Mapping[Participant, _Change]) -> None:
    """With one new version of each problem, however many of its people it is about."""
    by_problem = defaultdict[str, list[Participant]](list)
    for one, change in changes.items():
        if change.added or change.removed:
            by_problem[one.problem_id].append(one)
    for problem_id, concerned in by_problem.items():
        row, rota = scope.get(StoredProblem, problem_id), scope.find(Rota, problem_id)
        problem = problems.version(scope, row).problem
        if problem.schedule is None or (rota and rota.state is RotaState.ENDED):
            continue
        people, names = list(problem.people), Identities.of(scope.session, row.id).names()
        for one in concerned:
            person = people[position := problem.person_positions[names[one.person_id]]]
            people[position] = replace(person, away=_changed(one, person.away, changes[one]))
        if tuple(people) != problem.people:
            new = replace(problem, people=tuple(people))
            problems.record_answer(scope, row, concerned[0], new, "problem.absence_copied")


def _changed(participant: Participant, away: Sequence[Days], change: _Change) -> tuple[Days, ...]:
    """Their absences afterwards. The new ones are noted as copies."""
    copies = participant.copied_absences or []
    kept = [
        days
        for days in away
        if days not in change.removed or individuals.absence_key(days) not in copies
    ]
    new = [days for days in dict.fromkeys(change.added) if days not in kept]
    participant.copied_absences = [*copies, *map(individuals.absence_key, new)]
    return (*kept, *new)


def _away(problem: Problem, ids: Mapping[str, str]) -> dict[str, Sequence[Days]]:
    return {ids[person.name]: person.away for person in problem.people}


def _own(participant: Participant, sets: Iterable[Days]) -> list[Days]:
    """Those that name their days, and were entered in this participant's own problem."""
    dated = (d for d in sets if not d.rrule and (d.dates or (d.first_day and d.last_day)))
    return [
        days
        for days in dated
        if individuals.absence_key(days) not in (participant.copied_absences or ())
    ]


def _last(days: Days) -> date:
    return days.last_day or max(days.dates or ())
