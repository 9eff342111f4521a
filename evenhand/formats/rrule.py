"""RFC 5545 recurrence rules in a document, checked so that running them cannot fail."""

from __future__ import annotations

import re
from datetime import datetime

from evenhand.formats.faults import Invalid, quoted
from evenhand.formats.names import read_text
from evenhand.solver.rrule import Recurrence, rule_parts

_DAY = "(MO|TU|WE|TH|FR|SA|SU)"
_PATTERNS = {
    "FREQ": "SECONDLY|MINUTELY|HOURLY|DAILY|WEEKLY|MONTHLY|YEARLY",
    "INTERVAL": r"(?!0+$)\d{1,4}",
    "COUNT": r"\d{1,6}",
    "UNTIL": r"\d{8}(T\d{6}Z?)?",
    "WKST": _DAY,
    "BYDAY": rf"([+-]?(0?[1-9]|[1-4]\d|5[0-3]))?{_DAY}",
    "BYMONTH": "0?[1-9]|1[0-2]",
    "BYMONTHDAY": r"[+-]?(0?[1-9]|[12]\d|3[01])",
    "BYYEARDAY": r"[+-]?(?!0+$)\d{1,3}",
    "BYWEEKNO": r"[+-]?(?!0+$)\d{1,2}",
    "BYSETPOS": r"[+-]?(?!0+$)\d{1,3}",
    "BYHOUR": r"[01]?\d|2[0-3]",
    "BYMINUTE": r"[0-5]?\d",
    "BYSECOND": r"[0-5]?\d",
}
_CLOCK = {"BYHOUR", "BYMINUTE", "BYSECOND"}


def read_rule(value: object) -> str:
    rule = read_text(value).upper().replace(" ", "").removeprefix("RRULE:").rstrip(";")
    parts = rule_parts(rule)
    for key, text in parts.items():
        if key not in _PATTERNS:
            raise Invalid(f"{quoted(key)} is no part of a rule such as FREQ=WEEKLY;BYDAY=MO.")
        entries = text.split(",") if key.startswith("BY") else [text]
        if not all(re.fullmatch(_PATTERNS[key], entry, re.ASCII) for entry in entries):
            raise Invalid(f"{quoted(text)} is not a value for {key}.")
    if "FREQ" not in parts or len(parts) <= rule.count(";") or {"COUNT", "UNTIL"} <= set(parts):
        raise Invalid("A rule has one FREQ, each part at most once, and not both COUNT and UNTIL.")

    try:
        datetime.fromisoformat(parts.get("UNTIL", "20000101"))
    except ValueError:
        raise Invalid(f"UNTIL={parts['UNTIL']} is not a date or time that exists.") from None

    seconds = {"SECONDLY": 1, "MINUTELY": 60}.get(parts["FREQ"])
    several_an_hour = "," in parts.get("BYMINUTE", "") + parts.get("BYSECOND", "")
    if several_an_hour or (seconds and seconds * int(parts.get("INTERVAL", 1)) < 3600):
        raise Invalid("This rule fires more often than hourly, which is the limit.")
    if (seconds and ";BY" in f";{rule}") or (parts["FREQ"] == "HOURLY" and "BYSETPOS" in parts):
        raise Invalid(f"FREQ={parts['FREQ']} cannot be narrowed this way. Use DAILY with BYHOUR.")
    return rule


def read_valid_rule(value: object) -> str:
    if fault := Recurrence.parse(rule := read_rule(value)).fault:
        raise Invalid(f"RFC 5545 does not allow this rule. {fault}")
    return rule


def read_day_rule(value: object) -> str:
    """A rule that picks days, and says nothing of the time."""
    parts = rule_parts(rule := read_valid_rule(value))
    if parts["FREQ"] in ("HOURLY", "MINUTELY", "SECONDLY") or parts.keys() & _CLOCK:
        raise Invalid('This rule picks whole days. For a time of day, use "at".')
    if parts.get("COUNT", "1").strip("0") == "":
        raise Invalid("COUNT must be at least 1.")
    return rule
