"""A problem written as a document, which reads back as the same problem."""

from __future__ import annotations

from typing import Any

from evenhand.formats.numbers import write_number, write_share
from evenhand.solver.problem import Item, Objective, Person, Problem, Schedule, Tier


def to_document(problem: Problem) -> dict[str, Any]:
    """Plain JSON data. What is at its default is left out, and no number loses a digit."""
    return _stated(
        title=problem.title,
        kind=problem.kind.value,
        items=[_item(item) for item in problem.items],
        people=[_person(person) for person in problem.people],
        objective=problem.objective and _objective(problem.objective),
        quotas=[_stated(**vars(quota)) for quota in problem.quotas],
        seed=problem.seed,
        schedule=problem.schedule and _schedule(problem.schedule),
    )


def as_object(entry: str | dict[str, Any]) -> dict[str, Any]:
    """An entry of a written document in its long form, to which details can be added."""
    return entry if isinstance(entry, dict) else {"name": entry}


def write_ranking(ranking: tuple[Tier, ...]) -> list[str | list[str]]:
    return [tier if isinstance(tier, str) else list(tier) for tier in ranking]


def _item(item: Item) -> str | dict[str, Any]:
    details = _stated(
        count=None if item.count == 1 else item.count,
        categories=list(item.categories),
        value=None if item.value is None else write_number(item.value),
    )
    return {"name": item.name, **details} if details else item.name


def _person(person: Person) -> dict[str, Any]:
    days = {"from": person.first_day, "until": person.last_day}
    return _stated(
        name=person.name,
        share=None if person.share == 1 else write_share(person.share),
        ranking=write_ranking(person.ranking),
        cannot=list(person.cannot),
        groups=list(person.groups),
        away=[{"from": str(a.first_day), "until": str(a.last_day)} for a in person.away],
        **{key: str(day) for key, day in days.items() if day},
    )


def _objective(objective: Objective) -> dict[str, Any]:
    return _stated(
        sense=objective.sense.value,
        default=None if objective.default is None else write_number(objective.default),
        values={
            person: {item: write_number(number) for item, number in row.items()}
            for person, row in objective.values.items()
        },
    )


def _schedule(schedule: Schedule) -> dict[str, Any]:
    start = schedule.start.isoformat(timespec="seconds" if schedule.start.second else "minutes")
    return {"start": start, "timezone": schedule.timezone, "rrule": schedule.rrule}


def _stated(**fields: Any) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value not in (None, "", [], {})}
