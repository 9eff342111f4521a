"""Changes to a published period. Each is logged, certified again, and told to those it affects."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from sqlalchemy.orm import joinedload

from evenhand.formats.faults import quoted
from evenhand.solver.errors import BadInput
from evenhand.solver.phrases import listed
from evenhand.solver.plan import Task, make_plan
from evenhand.solver.problem import Person
from evenhand.solver.rota import Chore, Status, as_it_stands, presence
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict, NotFound
from evenhand.store.jobs import jobs
from evenhand.store.jobs.tables import Job
from evenhand.store.problems import links, problems
from evenhand.store.problems.problems import Frozen
from evenhand.store.problems.renames import Renames
from evenhand.store.problems.tables import Participant
from evenhand.store.rotas import chores
from evenhand.store.rotas.tables import Action, Amendment, Period, Rota


@dataclass(frozen=True)
class Change:
    action: Action
    chore: int | None = None
    """A position in the period's chores."""
    to: str | None = None
    """For a swap: who takes the chore over."""
    other_chore: int | None = None
    """For a swap: the chore that is given in exchange, whose holder takes this one."""
    amendment: int | None = None
    """For an undo: the number of the amendment."""


def amend(scope: Scope, period_id: str, change: Change, by: Participant | None = None) -> Amendment:
    """An organiser may make any change; a participant may only tick or untick their own chore."""
    period = scope.get(Period, period_id)
    if by is None:
        scope.require(Role.ORGANISER)
    elif period.rota_id != by.problem_id:
        raise NotFound
    if not period.published or period.job is None:
        raise Conflict("Only a published period can be amended.")

    renames, version = Renames.of(scope, period.rota_id), period.job.version
    before, called = chores.of_period(period), partial(renames.today, version=version)
    undone = _undone(period, change) if change.action is Action.UNDO else None
    takers = available(scope, period) if change.action is Action.SWAP else {}
    after, description = _undo(period, undone) if undone else _apply(change, before, takers, called)
    amendment = _drafted(period, change.action, after, description, undone)
    if by and not (amendment.only_ticks and amendment.affects == [renames.then(by.name, version)]):
        raise NotFound
    return _enacted(scope, period, period.job, amendment)


def call_off(scope: Scope, period: Period, why: str) -> None:
    """Skip all that is still to do in a published period."""
    still_open = ((n, c) for n, c in enumerate(chores.of_period(period)) if c.status.open)
    skipped = {position: replace(chore, status=Status.SKIPPED) for position, chore in still_open}
    if skipped and period.job:
        _enacted(scope, period, period.job, _drafted(period, Action.SKIP, skipped, why))


def require_unchanged(period: Period, seen: int) -> None:
    """A swap names its chores by position, so one from a stale page could undo another."""
    if len(period.changes) != seen:
        raise Conflict(
            "This period has changed since that page was shown. Check it, and try again."
        )


def changes_by_period(scope: Scope, rota: Rota) -> dict[str, list[Amendment]]:
    """Each period's `changes` by its id, without the cost of loading every tick."""
    query = scope.select(Amendment).join(Period).options(joinedload(Amendment.job))
    own = query.where(Period.rota_id == rota.id, ~Amendment.only_ticks)
    found: dict[str, list[Amendment]] = {}
    for amendment in scope.session.scalars(own.order_by(Amendment.number)):
        found.setdefault(amendment.period_id, []).append(amendment)
    return found


def since(scope: Scope, job: Job) -> list[Amendment]:
    """The changes to a period after this job allocated it, or certified it again."""
    if (period := scope.find(Period, job.period_id or "")) is None:
        return []
    certified = [period.job_id, *(amendment.job_id for amendment in period.changes)]
    return period.changes[certified.index(job.id) :] if job.id in certified else []


def available(scope: Scope, period: Period) -> dict[str, Person]:
    """Who can take a chore over, as they are today, by the name that the period has for them.

    What they cannot take has the period's names too.
    """
    if period.job is None:
        return {}
    people, items = Renames.of(scope, period.rota_id), Renames.of(scope, period.rota_id, "items")
    version, found = period.job.version, {}
    for person in problems.version(scope, period.job.problem).problem.people:
        if presence(person, period.span) and (name := people.then(person.name, version)):
            barred = filter(None, (items.then(item, version) for item in person.cannot))
            found[name] = replace(person, cannot=tuple(barred))
    return found


def _drafted(
    period: Period,
    action: Action,
    after: Mapping[int, Chore],
    description: str,
    undone: Amendment | None = None,
) -> Amendment:
    before = chores.of_period(period)
    return Amendment(
        period_id=period.id,
        number=len(period.amendments) + 1,
        action=action,
        changes=[[n, chore.person, chore.status.value] for n, chore in after.items()],
        undoes=undone and undone.number,
        description=description,
        affects=sorted({chore.person for n in after for chore in (before[n], after[n])}),
        only_ticks=(undone.action if undone else action) is Action.DONE,
    )


def _enacted(scope: Scope, period: Period, job: Job, amendment: Amendment) -> Amendment:
    if not amendment.only_ticks:
        changes = (change for a in (*period.amendments, amendment) for change in a.changes)
        amendment.job_id = _certify_again(scope, period, job, chores.amended(period, changes))
        renames = Renames.of(scope, period.rota_id)
        subject = f"A change to {job.problem.name}, {period.span.start:%d %B %Y}"
        for name, participant in links.participants(scope, period.rota_id).items():
            if renames.then(name, job.version) in amendment.affects:
                links.notify(scope, participant, subject, amendment.description)
    amendment.author = scope.actor.name
    scope.add(amendment)
    scope.log("period.amended", period.id, rota=period.rota_id, change=amendment.description)
    scope.session.expire(period, ["amendments"])
    return amendment


def _apply(
    change: Change, before: list[Chore], takers: dict[str, Person], called: Callable[[str], str]
) -> tuple[dict[int, Chore], str]:
    """The chores that change, and a sentence in which people are `called` by their latest names."""

    def handed(chore: Chore, to: str, place: str) -> Chore:
        if to == chore.person:
            raise BadInput.at(place, f"{chore.item} is {called(to)}'s already.")
        if to not in takers:
            there = listed([person.name for person in takers.values()])
            raise BadInput.at(place, f"{quoted(called(to))} is not among those there: {there}.")
        if chore.item in takers[to].cannot:
            raise BadInput.at(place, f"{called(to)} cannot take {chore.item}.")
        return Chore(chore.item, to)

    position, chore = _open_chore(before, change.chore, "chore")
    item, holder = chore.item, called(chore.person)
    if change.action is Action.SKIP:
        return {position: replace(chore, status=Status.SKIPPED)}, f"{item} ({holder}) was skipped."
    if change.action is Action.DONE:
        return {position: replace(chore, status=Status.DONE)}, f"{holder} did {item}."

    if change.other_chore is None:
        if not change.to:
            raise BadInput.at("to", "Say who takes the chore over, or give an other_chore.")
        to = next((name for name, now in takers.items() if now.name == change.to), change.to)
        return {position: handed(chore, to, "to")}, f"{called(to)} takes {item} from {holder}."
    other_position, other = _open_chore(before, change.other_chore, "other_chore")
    swapped = {
        position: handed(chore, other.person, "other_chore"),
        other_position: handed(other, chore.person, "other_chore"),
    }
    return swapped, f"{called(other.person)} takes {item}, and {holder} takes {other.item}."


def _open_chore(before: list[Chore], position: int | None, place: str) -> tuple[int, Chore]:
    if position is None or not 0 <= position < len(before):
        raise BadInput.at(place, f"Give the number of a chore, from 0 to {len(before) - 1}.")
    if not (chore := before[position]).status.open:
        raise Conflict(f"{chore.item} is marked {chore.status}. Undo that first.")
    return position, chore


def undoable(period: Period) -> list[Amendment]:
    """The amendments in force that no later one builds on."""
    undone = {amendment.undoes for amendment in period.amendments}
    found, touched = [], set[int]()
    for amendment in reversed(period.amendments):
        if amendment.undoes is None and amendment.number not in undone:
            positions = {position for position, _, _ in amendment.changes}
            if touched.isdisjoint(positions):
                found.append(amendment)
            touched |= positions
    return found


def _undone(period: Period, change: Change) -> Amendment:
    for amendment in undoable(period):
        if amendment.number == change.amendment:
            return amendment
    raise Conflict("That amendment is not in force, or a later one to the same chore is.")


def _undo(period: Period, undone: Amendment) -> tuple[dict[int, Chore], str]:
    earlier = chores.of_period(period, before=undone.number)
    restored = {position: earlier[position] for position, _, _ in undone.changes}
    if undone.action is Action.DONE:
        # Whoever takes back a tick is saying that the chore was not done.
        restored = {n: replace(chore, status=Status.UNDONE) for n, chore in restored.items()}
    return restored, f"Undone: {undone.description}"


def _certify_again(scope: Scope, period: Period, job: Job, after: list[Chore]) -> str | None:
    if not (amended := as_it_stands(jobs.frozen_problem(scope.session, job).problem, after)):
        return None
    problem, owners = amended
    return jobs.enqueue(
        scope,
        job.problem,
        make_plan(problem, Task.CHECK),
        jobs.next_turn(scope),
        version=job.version,
        given={"owners": owners},
        document=Frozen.of(problem).document,
        period_id=period.id,
    ).id
