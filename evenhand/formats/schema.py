"""The JSON schema of a problem document. Its rules follow from their kinds."""

from __future__ import annotations

from typing import Any, TypeAlias

from evenhand.formats.roster.rules import rule_schema

_Schema: TypeAlias = dict[str, Any]

_TEXT: _Schema = {"type": "string"}
_DATE: _Schema = {"type": "string", "format": "date"}
_FLAG: _Schema = {"type": "boolean"}
_NUMBER: _Schema = {"type": ["number", "string"]}
_NAMES: _Schema = {"type": ["string", "array"], "items": _TEXT}
_EXAMPLE = {
    "title": "Flat 4",
    "kind": "chores",
    "items": ["Cook", "Shop", {"name": "Bins", "count": 2}],
    "people": [
        {"name": "A", "share": 2, "ranking": ["Cook", "*", "Bins"]},
        {"name": "B", "ranking": ["Bins"]},
    ],
    "objective": {"sense": "min", "default": 30, "values": {"A": {"Cook": 45}}},
    "schedule": {"start": "2027-01-04T09:00", "timezone": "Europe/London", "rrule": "FREQ=WEEKLY"},
}


def problem_schema() -> _Schema:
    costs = {"type": "object", "additionalProperties": _NUMBER}
    document = _object(
        "kind",
        "items",
        "people",
        title=_TEXT,
        kind={"enum": ["chores", "goods"]},
        items=_list(_or_name(_item())) | {"minItems": 1},
        people=_list(_or_name(_person())) | {"minItems": 1},
        objective=_object(
            sense={"enum": ["min", "max"]},
            default=_NUMBER,
            values={"type": "object", "additionalProperties": costs},
        ),
        quotas=_list(_object(category=_TEXT, group=_TEXT, min=_whole(0), max=_whole(0))),
        rules=_list(rule_schema(_days())),
        even=_said(
            _list(_or_name(_object("name", name=_TEXT, what=_NAMES, on=_days()))),
            'Tallies with a balance of their own: "weekends", an item, a category or an object.',
        ),
        pins=_list(
            _object(
                "item",
                "date",
                item=_TEXT,
                date=_DATE,
                at=_TEXT,
                person=_TEXT,
                outsider=_TEXT,
                reason=_TEXT,
            )
        ),
        weights=_said(_object(open=_NUMBER, extra=_NUMBER), "What such a place costs to optimise."),
        effort_unit={"enum": ["minutes", "hours", "points"]},
        cash=_NUMBER,
        debts=_list(_object("name", "amount", name=_TEXT, amount=_NUMBER)),
        currency=_said(_TEXT, "An ISO 4217 code."),
        unwanted={"enum": ["sell", "donate"]},
        each=_said(_whole(1), "How many items everyone gets. Counts are then capacities."),
        seed=_TEXT,
        schedule=_object(
            "start",
            "timezone",
            "rrule",
            start=_TEXT,
            timezone=_TEXT,
            rrule=_TEXT,
            breaks=_list(_days()),
        ),
    )
    description = "A problem document. docs/files.md and docs/rosters.md describe each field."
    return _said(document, description) | {"examples": [_EXAMPLE]}


def _item() -> _Schema:
    places = {"count": _whole(0), "min": _whole(0), "max": _whole(1)}
    when = _days(at=_said(_TEXT, "The local start, such as 15:30."), minutes=_whole(1), **places)
    return _object(
        "name",
        name=_TEXT,
        **places,
        categories=_list(_TEXT),
        value=_said(_NUMBER, "An appraisal of one copy."),
        effort=_said(_NUMBER, "The weight of one copy."),
        when=_said(when, "A set of days with a time, or a list of such objects.")
        | {"type": ["object", "array"], "items": when},
        to=_said(_NAMES, "Whose it always is, or the order of turns."),
        **{"for": _said(_TEXT, "The group that alone takes it, and owes it.")},
        note=_TEXT,
        distinct=_said(_FLAG, "Nobody gets two of its copies."),
        sell=_said(_FLAG, "It is sold, whoever wants it."),
        sold_for=_said(_NUMBER, "What the sale of one copy fetched."),
    )


def _person() -> _Schema:
    return _object(
        "name",
        name=_TEXT,
        share=_said(_NUMBER, 'Such as 2, "1/3" or "12.5%".'),
        ranking=_said(
            _list(_NAMES), 'Most wanted first. An inner list is a tie, and "*" is all the rest.'
        ),
        cannot=_list(_TEXT),
        groups=_list(_TEXT),
        **{"from": _DATE, "until": _DATE},
        away=_said(_list(_days()), "Days with no duty, and none due."),
        unavailable=_said(_list(_days(what=_NAMES)), "Days with no duty. The share is still owed."),
        wishes=_list(_days("want", want=_FLAG, what=_NAMES, weight=_NUMBER)),
        carried=_said(_NUMBER, "An opening balance, in effort."),
        max_payment=_said(_NUMBER, "The most that they will pay."),
    )


def _days(*required: str, **more: _Schema) -> _Schema:
    rrule = _said(_TEXT, "RFC 5545. Daily if absent.")
    bounds = {"from": _DATE, "until": _DATE, "except": _list(_DATE)}
    return _object(*required, dates=_list(_DATE), rrule=rrule, **bounds, **more)


def _object(*required: str, **properties: _Schema) -> _Schema:
    needed = {"required": list(required)} if required else {}
    return {"type": "object", **needed, "additionalProperties": False, "properties": properties}


def _or_name(schema: _Schema) -> _Schema:
    return schema | {"type": ["string", "object"]}


def _list(entry: _Schema) -> _Schema:
    return {"type": "array", "items": entry}


def _whole(least: int) -> _Schema:
    return {"type": "integer", "minimum": least}


def _said(schema: _Schema, description: str) -> _Schema:
    return schema | {"description": description}
