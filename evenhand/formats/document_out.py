"""A problem written as a document, which reads back as the same problem."""

from __future__ import annotations

from typing import Any

from evenhand.formats.amounts import write_balance
from evenhand.formats.numbers import write_number, write_share
from evenhand.formats.roster.rules import write_rule
from evenhand.solver.problem import (
    Days,
    Item,
    Number,
    Objective,
    Person,
    Problem,
    Schedule,
    Tier,
    When,
)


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
        schedule=problem.schedule and write_schedule(problem.schedule),
        rules=[write_rule(rule) for rule in problem.rules],
        effort_unit=problem.effort_unit and problem.effort_unit.value,
        cash=_number(problem.cash),
        currency=problem.currency,
        unwanted=problem.unwanted and problem.unwanted.value,
    )


def as_object(entry: str | dict[str, Any]) -> dict[str, Any]:
    """An entry of a written document in its long form, to which details can be added."""
    return entry if isinstance(entry, dict) else {"name": entry}


def write_ranking(ranking: tuple[Tier, ...]) -> list[str | list[str]]:
    return [tier if isinstance(tier, str) else list(tier) for tier in ranking]


def write_days(days: Days) -> dict[str, Any]:
    bounds = {"from": days.first_day, "until": days.last_day}
    return {
        **({} if days.dates is None else {"dates": list(map(str, days.dates))}),
        **_stated(rrule=days.rrule, **{key: day and str(day) for key, day in bounds.items()}),
        **({"except": list(map(str, days.excepted))} if days.excepted else {}),
    } or {"rrule": "FREQ=DAILY"}


def write_when(when: When) -> dict[str, Any]:
    clock = _stated(at=when.at and f"{when.at:%H:%M}", minutes=when.minutes, count=when.count)
    return clock if clock and when.days == Days() else write_days(when.days) | clock


def _item(item: Item) -> str | dict[str, Any]:
    whens = [write_when(when) for when in item.when]
    details = _stated(
        count=None if item.count == 1 else item.count,
        categories=list(item.categories),
        value=_number(item.value),
        effort=_number(item.effort),
        when=whens[0] if len(whens) == 1 else whens,
        to=item.to[0] if len(item.to) == 1 else list(item.to),
        note=item.note,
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
        away=[write_days(days) for days in person.away],
        **{key: str(day) for key, day in days.items() if day},
        unavailable=[write_days(days) for days in person.unavailable],
        carried=write_balance(person.carried) if person.carried else None,
        max_payment=_number(person.max_payment),
    )


def _objective(objective: Objective) -> dict[str, Any]:
    return _stated(
        sense=objective.sense.value,
        default=_number(objective.default),
        values={
            person: {item: write_number(number) for item, number in row.items()}
            for person, row in objective.values.items()
        },
    )


def write_schedule(schedule: Schedule) -> dict[str, Any]:
    start = schedule.start.isoformat(timespec="seconds" if schedule.start.second else "minutes")
    return {"start": start, "timezone": schedule.timezone, "rrule": schedule.rrule}


def _number(number: Number | None) -> int | float | str | None:
    return None if number is None else write_number(number)


def _stated(**fields: Any) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value not in (None, "", [], {})}
