"""Changes to a published period. Each is logged, certified again, and told to those it affects."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from sqlalchemy import select

from formats.faults import quoted
from solver.errors import BadInput
from solver.plan import Task, make_plan
from solver.problem import Person
from solver.rota import Chore, Status, as_it_stands, presence
from store import jobs, ledgers, links, problems
from store.database import Scope
from store.errors import Conflict, NotFound
from store.problems import Frozen
from store.renames import Renames
from store.tables import Action, Amendment, Job, Participant, Period, Role, Rota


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

    before, renames = ledgers.chores(period), Renames.of(scope, period.rota_id)
    takers = available(scope, period)
    undone = _undone(period, change) if change.action is Action.UNDO else None
    after, description = _undo(period, undone) if undone else _apply(change, before, takers)
    affects = sorted({chore.person for n in after for chore in (before[n], after[n])})
    only_ticks = (undone.action if undone else change.action) is Action.DONE
    if by and not (only_ticks and affects == [renames.then(by.name, period.job.version)]):
        raise NotFound

    amendment = scope.add(
        Amendment(
            period_id=period.id,
            number=len(period.amendments) + 1,
            action=change.action,
            changes=[[n, chore.person, chore.status.value] for n, chore in after.items()],
            undoes=undone and undone.number,
            description=description,
            affects=affects,
            only_ticks=only_ticks,
            author=scope.actor.name,
            job_id=None if only_ticks else _certify_again(scope, period, period.job, after, before),
        )
    )
    scope.log("period.amended", period.id, rota=period.rota_id, change=description)
    if not only_ticks:
        subject = f"A change to {period.job.problem.name}, {period.span.start:%d %B %Y}"
        for name, participant in links.participants(scope, period.rota_id).items():
            if renames.then(name, period.job.version) in affects:
                links.notify(scope, participant, subject, description)
    scope.session.expire(period, ["amendments"])
    return amendment


def descriptions(scope: Scope, rota: Rota) -> dict[str, list[str]]:
    """What has changed in each period, by its id, other than ticks."""
    query = select(Amendment.period_id, Amendment.description).join(Period)
    own = query.where(Period.rota_id == rota.id, ~Amendment.only_ticks)
    found: dict[str, list[str]] = {}
    for period_id, description in scope.session.execute(own.order_by(Amendment.number)):
        found.setdefault(period_id, []).append(description)
    return found


def available(scope: Scope, period: Period) -> dict[str, Person]:
    """Who can take a chore over, as they are today, by the name that the period has for them."""
    if period.job is None:
        return {}
    renames, version = Renames.of(scope, period.rota_id), period.job.version
    people = problems.version(scope, period.job.problem).problem.people
    there = (person for person in people if presence(person, period.span))
    return {name: person for person in there if (name := renames.then(person.name, version))}


def _apply(
    change: Change, chores: list[Chore], takers: dict[str, Person]
) -> tuple[dict[int, Chore], str]:
    position, chore = _open_chore(chores, change.chore, "chore")
    if change.action is Action.SKIP:
        skipped = replace(chore, status=Status.SKIPPED)
        return {position: skipped}, f"{chore.item} ({chore.person}) was skipped."
    if change.action is Action.DONE:
        return {position: replace(chore, status=Status.DONE)}, f"{chore.person} did {chore.item}."

    if change.other_chore is None:
        to = next((name for name, now in takers.items() if now.name == change.to), change.to or "")
        description = f"{change.to} takes {chore.item} from {chore.person}."
        return {position: _handed(chore, to, takers, "to")}, description
    other_position, other = _open_chore(chores, change.other_chore, "other_chore")
    swapped = {
        position: _handed(chore, other.person, takers, "other_chore"),
        other_position: _handed(other, chore.person, takers, "other_chore"),
    }
    return swapped, f"{other.person} takes {chore.item}, and {chore.person} takes {other.item}."


def _handed(chore: Chore, to: str, takers: dict[str, Person], place: str) -> Chore:
    if to == chore.person:
        raise BadInput.at(place, f"{chore.item} is {to}'s already.")
    if to not in takers:
        raise BadInput.at(place, f"{quoted(to)} is not there in this period.")
    if chore.item in takers[to].cannot:
        raise BadInput.at(place, f"{to} cannot take {chore.item}.")
    return Chore(chore.item, to)


def _open_chore(chores: list[Chore], position: int | None, place: str) -> tuple[int, Chore]:
    if position is None or not 0 <= position < len(chores):
        raise BadInput.at(place, f"Give the number of a chore, from 0 to {len(chores) - 1}.")
    if (chore := chores[position]).status in (Status.DONE, Status.SKIPPED):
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
    earlier = ledgers.chores(period, before=undone.number)
    restored = {position: earlier[position] for position, _, _ in undone.changes}
    if undone.action is Action.DONE:
        # Whoever takes back a tick is saying that the chore was not done.
        restored = {n: replace(chore, status=Status.UNDONE) for n, chore in restored.items()}
    return restored, f"Undone: {undone.description}"


def _certify_again(
    scope: Scope, period: Period, job: Job, after: Mapping[int, Chore], before: list[Chore]
) -> str | None:
    chores = [after.get(position, chore) for position, chore in enumerate(before)]
    if not (amended := as_it_stands(jobs.frozen_problem(scope.session, job).problem, chores)):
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
