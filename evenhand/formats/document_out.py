"""A problem written as a document, which reads back as the same problem."""

from __future__ import annotations

from typing import Any

from evenhand.formats.amounts import write_balance
from evenhand.formats.numbers import write_number, write_share
from evenhand.formats.roster.days import write_days as write_days
from evenhand.formats.roster.days import write_names
from evenhand.formats.roster.rules import write_rule
from evenhand.solver.dates import WEEKENDS, Pin, Tally, Wish
from evenhand.solver.problem import (
    Days,
    Item,
    Number,
    Objective,
    Penalties,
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
        even=[write_tally(tally) for tally in problem.even],
        pins=[write_pin(pin) for pin in problem.pins],
        weights={
            name: write_number(weight)
            for name, weight in vars(problem.penalties).items()
            if weight != getattr(Penalties, name)
        },
        debts=[{"name": debt.name, "amount": _number(debt.amount)} for debt in problem.debts],
        each=problem.each,
    )


def as_object(entry: str | dict[str, Any]) -> dict[str, Any]:
    """An entry of a written document in its long form, to which details can be added."""
    return entry if isinstance(entry, dict) else {"name": entry}


def write_ranking(ranking: tuple[Tier, ...]) -> list[str | list[str]]:
    return [tier if isinstance(tier, str) else list(tier) for tier in ranking]


def write_when(when: When) -> dict[str, Any]:
    clock = _stated(
        at=when.at and f"{when.at:%H:%M}",
        minutes=when.minutes,
        count=when.count,
        min=when.least,
        max=when.most,
    )
    return clock if clock and when.days == Days() else write_days(when.days) | clock


def write_wish(wish: Wish) -> dict[str, Any]:
    weight = None if wish.weight == 1 else _number(wish.weight)
    return write_days(wish.days) | _stated(
        want=wish.want, what=write_names(wish.what), weight=weight
    )


def write_tally(tally: Tally) -> str | dict[str, Any]:
    if tally in (WEEKENDS, Tally(tally.name, (tally.name,))):
        return tally.name
    return _stated(
        name=tally.name, what=write_names(tally.what), on=tally.on and write_days(tally.on)
    )


def write_pin(pin: Pin) -> dict[str, Any]:
    return _stated(
        person=pin.person,
        outsider=pin.outsider,
        item=pin.item,
        date=str(pin.day),
        at=pin.at and f"{pin.at:%H:%M}",
        reason=pin.reason,
    )


def _item(item: Item) -> str | dict[str, Any]:
    whens = [write_when(when) for when in item.when]
    details = _stated(
        count=None if item.count == 1 else item.count,
        categories=list(item.categories),
        value=_number(item.value),
        effort=_number(item.effort),
        when=whens[0] if len(whens) == 1 else whens,
        to=write_names(item.to),
        note=item.note,
        **{"for": item.group},
        min=item.least,
        max=item.most,
        distinct=item.distinct or None,
        sell=item.sell or None,
        sold_for=_number(item.sold_for),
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
        wishes=[write_wish(wish) for wish in person.wishes],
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
    breaks = [write_days(days) for days in schedule.breaks]
    return _stated(start=start, timezone=schedule.timezone, rrule=schedule.rrule, breaks=breaks)


def _number(number: Number | None) -> int | float | str | None:
    return None if number is None else write_number(number)


def _stated(**fields: Any) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value not in (None, "", [], {})}
