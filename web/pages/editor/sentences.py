"""What a chore, a person or a rule comes to, in words."""

from __future__ import annotations

from contextlib import suppress
from datetime import date
from functools import partial
from typing import Any

from evenhand.formats.amounts import read_effort
from evenhand.formats.faults import Faults, Invalid
from evenhand.formats.fields import Fields
from evenhand.formats.names import Names, read_name
from evenhand.formats.numbers import read_whole
from evenhand.formats.roster.days import first_and_last, read_days, read_whens
from evenhand.formats.roster.rules import RuleReader
from evenhand.solver.errors import BadInput
from evenhand.solver.phrases import amount, counted, listed
from evenhand.solver.problem import Days, EffortUnit, Item, Person, When
from evenhand.solver.roster.duties import effort_of
from evenhand.web.pages.editor.days import length
from evenhand.web.pages.editor.patterns import Pattern
from evenhand.web.pages.editor.rows import Row
from evenhand.web.pages.editor.tables import TABLES, as_list


def days_phrase(days: Days) -> str:
    first, last = days.first_day, days.last_day
    if days.dates is not None:
        said = [f"on {listed([_day(day) for day in days.dates], 4)}" if days.dates else "never"]
    elif days.rrule:
        pattern = Pattern.of(days.rrule)
        said = [pattern.phrase() if pattern else "by a rule that came from a file"]
    else:
        said = [] if first and last else ["every day"]
    if first and last:
        said.append(f"on {_day(first)}" if first == last else f"from {_day(first)} to {_day(last)}")
    elif bound := first or last:
        said.append(f"{'from' if first else 'until'} {_day(bound)}")
    if days.excepted:
        said.append(f"but not on {listed([_day(day) for day in days.excepted], 4)}")
    return " ".join(said)


def item_sentence(item: Item, unit: EffortUnit | None) -> str:
    """`Every second Sunday at 10:00 for 2 h, 2 people. Counts as 90 points.`"""
    said = [_when(when, item.count) for when in item.when]
    said = said or [f"at any time, {'once' if item.count == 1 else f'{item.count} times'} a period"]
    if item.effort is not None:
        said.append(f"counts as {amount(effort_of(item), unit or EffortUnit.MINUTES)}")
    if item.to:
        said.append(f"in turn: {', '.join(item.to)}" if item.to[1:] else f"always {item.to[0]}")
    return _sentences(said)


def person_sentence(person: Person) -> str:
    """Whatever sets them apart, but for their share and their ranking."""
    stated = (
        ("joins on", person.first_day and _day(person.first_day)),
        ("last day", person.last_day and _day(person.last_day)),
        ("in", person.groups and listed(person.groups)),
        ("cannot take", person.cannot and listed(person.cannot, 4)),
        *(("not free", days_phrase(days)) for days in person.unavailable),
        *(("away", days_phrase(days)) for days in person.away),
    )
    return _sentences([f"{lead} {what}" for lead, what in stated if what])


def row_sentence(table: str, row: Row, unit: str) -> str:
    """For a row that is still being typed. The names in it are taken on trust."""
    faults = Faults()
    with suppress(BadInput):
        entry = TABLES[table].entry(row, "", faults)
        fields = Fields(entry, "", tuple(entry), faults)
        if table == "items":
            said = item_sentence(_item(fields), next((u for u in EffortUnit if u == unit), None))
        elif table == "people":
            share = row.text("share") not in ("", "1") and f"Share of {row.text('share')}. "
            said = (share or "") + person_sentence(_person(fields))
        else:
            said = _rule_sentence(entry, faults)
        faults.raise_any()
        return said
    return "Not complete yet."


def _item(fields: Fields) -> Item:
    return Item(
        name="",
        count=fields.get("count", partial(read_whole, least=1), 1),
        effort=fields.get("effort", read_effort, None),
        when=read_whens(fields),
        to=fields.each("to", read_name),
    )


def _person(fields: Fields) -> Person:
    away, unavailable = (
        tuple(read_days(*entry, fields.faults) for entry in fields.entries(name))
        for name in ("away", "unavailable")
    )
    first, last = first_and_last(fields)
    return Person(
        name="",
        cannot=fields.each("cannot", read_name),
        groups=fields.each("groups", read_name),
        away=away,
        unavailable=unavailable,
        first_day=first,
        last_day=last,
    )


def _rule_sentence(entry: dict[str, Any], faults: Faults) -> str:
    known = Names("name")
    for name in (name for value in entry.values() for name in as_list(value)):
        with suppress(Invalid):
            known.declare(name)
    rule = RuleReader(known, known, known, known, faults).rule("", entry)
    return rule.sentence() if rule else ""


def _when(when: When, count: int) -> str:
    said = days_phrase(when.days)
    said += f" at {when.at:%H:%M}" if when.at else ""
    said += f" for {length(when.minutes)}" if when.minutes else ""
    people = when.count or count
    return said + (f", {counted(people, 'person', 'people')}" if people > 1 else "")


def _day(day: date) -> str:
    return f"{day.day} {day:%b %Y}"


def _sentences(parts: list[str]) -> str:
    return " ".join(f"{part[0].upper()}{part[1:]}." for part in parts)
