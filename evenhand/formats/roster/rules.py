"""A document's `rules`, read and written."""

from __future__ import annotations

from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from typing import Any

from evenhand.formats.faults import Faults, Invalid, quoted
from evenhand.formats.fields import Fields
from evenhand.formats.names import Names
from evenhand.formats.numbers import read_number, read_whole, write_number
from evenhand.solver import limits
from evenhand.solver.roster.rules import Apart, Cap, Needs, Rest, Rule, Together

_SORTS = ("rest_hours", "max", "together", "apart", "needs")


@dataclass(frozen=True)
class RuleReader:
    """The names that rules can speak of."""

    people: Names
    groups: Names
    who: Names
    what: Names
    faults: Faults

    def rule(self, place: str, value: object) -> Rule | None:
        """The rule, or None once its faults are noted."""
        before = len(self.faults.errors)
        fields = Fields(value, place, (*_SORTS, "days", "who", "what"), self.faults)
        sorts = [sort for sort in _SORTS if sort in fields]
        if len(sorts) != 1:
            if len(self.faults.errors) == before:
                self.faults.add(place, f"A rule has exactly one of {', '.join(_SORTS)}.")
            return None
        if "days" in fields and sorts != ["max"]:
            self.faults.add(fields.place_of("days"), "Only a rule with max has days.")
        who = fields.get("who", self.who.resolve, None)
        rule = replace(
            self._bare(sorts[0], fields),
            who=who,
            of_group=who in self.groups.exact,
            what=fields.get("what", self.what.resolve, None),
        )
        return rule if len(self.faults.errors) == before else None

    def _bare(self, sort: str, fields: Fields) -> Rule:
        match sort:
            case "rest_hours":
                return Rest(fields.get(sort, _read_hours, None) or 0)
            case "max":
                most = fields.need(sort, partial(read_whole, least=0), 0)
                return Cap(most, fields.need("days", _read_window, 1))
            case "needs":
                return Needs(fields.need(sort, self.groups.resolve, ""))
        before = len(self.faults.errors)
        people = fields.each(sort, self.people.resolve)
        if len(people) < 2 and len(self.faults.errors) == before:
            self.faults.add(fields.place_of(sort), "Name at least two different people.")
        if "who" in fields:
            self.faults.add(fields.place_of("who"), f"{sort} names its own people. Leave this out.")
        return Together(people) if sort == "together" else Apart(people)


def write_rule(rule: Rule) -> dict[str, Any]:
    narrowed = {key: name for key, name in (("who", rule.who), ("what", rule.what)) if name}
    match rule:
        case Rest():
            return {**narrowed, "rest_hours": write_number(rule.hours)}
        case Cap():
            return {**narrowed, "max": rule.most, "days": rule.days}
        case Together():
            return {**narrowed, "together": list(rule.people)}
        case Apart():
            return {**narrowed, "apart": list(rule.people)}
        case Needs():
            return {**narrowed, "needs": rule.group}


def _read_hours(value: object) -> int | Decimal:
    hours, most = read_number(value), 24 * limits.MAX_DAYS_OF_A_RULE
    if not 0 <= hours <= most:
        raise Invalid(f"Expected hours from 0 to {most:,}, not {quoted(value)}.")
    return hours


def _read_window(value: object) -> int:
    if (days := read_whole(value, least=1)) > limits.MAX_DAYS_OF_A_RULE:
        raise Invalid(f"A rule can span up to {limits.MAX_DAYS_OF_A_RULE} days.")
    return days
