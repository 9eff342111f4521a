"""A document's `rules`, read, written and described from what each kind declares."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from evenhand.formats.amounts import read_weight
from evenhand.formats.faults import Faults, Invalid, quoted
from evenhand.formats.fields import Fields, one_of
from evenhand.formats.names import Names
from evenhand.formats.numbers import read_number, read_whole, write_number
from evenhand.formats.roster.days import read_days, write_days, write_names
from evenhand.solver.problem import Number
from evenhand.solver.roster.rules import KINDS
from evenhand.solver.roster.rules.base import Parameter, ParameterType, Rule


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
        known = tuple(dict.fromkeys(name for kind in KINDS for name in _fields_of(kind)))
        fields = Fields(value, place, known, self.faults)
        kinds = _kinds_of(fields)
        if len(kinds) != 1:
            if len(self.faults.errors) == before:
                markers = ", ".join(" or ".join(kind.MARKERS) for kind in KINDS)
                self.faults.add(place, f"A rule has exactly one of {markers}.")
            return None
        kind = kinds[0]
        for name in (name for name in known if name in fields and name not in _fields_of(kind)):
            message = f"A rule with {kind.MARKERS[0]} has no {name}. Leave this out."
            self.faults.add(fields.place_of(name), message)
        stated = self._arguments(kind, fields)
        if len(self.faults.errors) > before:
            return None
        rule = kind(**stated, groups=frozenset(stated.get("who", ()) & self.groups.exact.keys()))
        for key, message in rule.faults():
            self.faults.add(fields.place_of(key), message)
        return rule if len(self.faults.errors) == before else None

    def _arguments(self, kind: type[Rule], fields: Fields) -> dict[str, Any]:
        objects, stated = {"": fields}, {}
        for outer, inner in _fields_of(kind).items():
            if inner:
                objects[outer] = Fields(
                    fields.raw(outer), fields.place_of(outer), inner, self.faults
                )
        for parameter in kind.parameters():
            outer, _, name = parameter.key.rpartition(".")
            if name in objects[outer]:
                stated[parameter.attribute] = self._read(parameter, objects[outer], name)
            elif parameter.required:
                self.faults.add(objects[outer].place_of(name), "This is missing.")
        return stated

    def _read(self, parameter: Parameter, fields: Fields, name: str) -> Any:
        match parameter.type:
            case ParameterType.PEOPLE:
                return fields.each(name, self.people.resolve)
            case ParameterType.WHO:
                return fields.one_or_more(name, self.who.resolve)
            case ParameterType.WHAT:
                return fields.one_or_more(name, self.what.resolve)
            case ParameterType.GROUP:
                return fields.get(name, self.groups.resolve, None)
            case ParameterType.DAYS:
                return read_days(fields.place_of(name), fields.raw(name), self.faults)
            case ParameterType.CHOICE:
                return fields.get(name, one_of(type(parameter.choices[0])), None)
            case ParameterType.WEIGHT:
                return fields.get(name, read_weight, None)
        return fields.get(name, partial(_read_amount, parameter), None)


def write_rule(rule: Rule) -> dict[str, Any]:
    """What is at its default is left out."""
    written: dict[str, Any] = {}
    for parameter in rule.parameters():
        if (value := getattr(rule, parameter.attribute)) != parameter.default:
            outer, _, name = parameter.key.rpartition(".")
            (written.setdefault(outer, {}) if outer else written)[name] = _write(parameter, value)
    return written


def rule_schema(days: Mapping[str, Any]) -> dict[str, Any]:
    """The JSON schema of a rule, given that of a set of days."""
    names = {"type": ["string", "array"], "items": {"type": "string"}}
    number = {"type": ["number", "string"]}
    types = {
        ParameterType.WHOLE: {"type": "integer", "minimum": 0},
        ParameterType.NUMBER: number,
        ParameterType.WEIGHT: number | {"description": "Makes the rule soft."},
        ParameterType.DAYS: days,
        ParameterType.GROUP: {"type": "string", "description": "A group."},
        ParameterType.PEOPLE: {"type": "array", "items": {"type": "string"}},
        ParameterType.WHO: names | {"description": "People or groups."},
        ParameterType.WHAT: names | {"description": "Items or categories."},
    }

    def empty() -> dict[str, Any]:
        return {"type": "object", "additionalProperties": False, "properties": {}}

    schema = empty()
    for parameter in (parameter for kind in KINDS for parameter in kind.parameters()):
        outer, _, name = parameter.key.rpartition(".")
        home = schema["properties"].setdefault(outer, empty()) if outer else schema
        choices = {"enum": [choice.value for choice in parameter.choices]}
        home["properties"].setdefault(name, types.get(parameter.type, choices))
    return schema


def _fields_of(kind: type[Rule]) -> dict[str, tuple[str, ...]]:
    """Each field that a rule of this kind can have, with the fields inside it."""
    found: dict[str, tuple[str, ...]] = {}
    for outer, *inner in (parameter.key.split(".") for parameter in kind.parameters()):
        found[outer] = (*found.get(outer, ()), *inner)
    return found


def _kinds_of(fields: Fields) -> list[type[Rule]]:
    """`min` marks a limit, unless it stands beside `needs`, which has a `min` of its own."""
    marked = {kind: own for kind in KINDS if (own := {m for m in kind.MARKERS if m in fields})}
    return [
        kind
        for kind, own in marked.items()
        if not any(own <= _fields_of(other).keys() for other in marked if other is not kind)
    ]


def _read_amount(parameter: Parameter, value: object) -> Number:
    whole = parameter.type is ParameterType.WHOLE
    number = read_whole(value, least=parameter.least) if whole else read_number(value)
    if not parameter.least <= number <= parameter.most:
        raise Invalid(
            f"Expected a number from {parameter.least} to {parameter.most:,}, not {quoted(value)}."
        )
    return number if number % 1 else int(number)


def _write(parameter: Parameter, value: Any) -> Any:
    match parameter.type:
        case ParameterType.PEOPLE:
            return list(value)
        case ParameterType.WHO | ParameterType.WHAT:
            return write_names(value)
        case ParameterType.DAYS:
            return write_days(value)
        case ParameterType.GROUP | ParameterType.CHOICE:
            return str(value)
    return write_number(value)
