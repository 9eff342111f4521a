"""The columns that say who a row is about: names, addresses, times and a person's details."""

from __future__ import annotations

import re

from evenhand.formats.faults import quoted
from evenhand.formats.mapping.document import NAME_ROLES, mapping_flag
from evenhand.formats.mapping.proposal.draft import Draft, advise_role
from evenhand.formats.sheets.answers import PERSON_DETAILS
from evenhand.formats.tables.columns import holds_timestamps
from evenhand.formats.tables.profile import SOME, Column
from evenhand.formats.vocabulary.contents import Content
from evenhand.formats.vocabulary.words import is_only, plain

_WORDS_OF_A_NAME = 6
"""A longer text is a comment."""
_NOBODY = {"anonymous", "anonyme", "anonym", "anónimo", "anônimo", "anonimo", "anoniem"}


def set_aside_bookkeeping(draft: Draft) -> None:
    """Times, addresses, and whatever else a form adds to each response."""
    surveyed = any(
        is_only(column.text, "bookkeeping")
        for column in draft.columns
        if "id" in plain(column.text)
    )
    for column in draft.free if draft.columns[0].meaning != "item" else ():
        begun = surveyed and plain(column.text) == "start date"
        if (
            (column.meaning == "time" and not column.holds_answers)
            or begun
            or holds_timestamps(column)
        ):
            draft.assign(column, "ignore" if draft.is_form else "time")
        elif column.holds(Content.ADDRESS, part=SOME):
            draft.assign(column, "ignore" if draft.having("email") else "email")
    for column in draft.free if draft.is_form else ():
        marked = column.holds_answers and column.meaning == "aside"
        if (
            is_only(re.sub(r" \d+$", "", column.text), "bookkeeping")
            or (column.meaning in ("aside", "time") and not marked and not column.is_unique)
            or (column.vocabulary and column.vocabulary.keys() <= _NOBODY)
        ):
            draft.assign(column, "ignore")


def claim_names_by_heading(draft: Draft) -> bool:
    """One column, or two for a first and a last name."""
    if draft.having(*NAME_ROLES) or draft.given.numbered:
        return True
    texts = [c for c in draft.free if c.filled and not c.holds(Content.NUMBER, Content.TIME)]
    texts = [c for c in texts if c.meaning or not c.heading.question]
    texts.sort(key=lambda column: not column.is_full)
    parts = [c for c in texts if not c.mentions("both names")]
    first = next((c for c in parts if c.mentions("first name")), None)
    last = next((c for c in parts if c.mentions("last name") and c is not first), None)
    others = [column for column in texts if column not in (first, last)]
    whole = _whole_name(others)
    # "Nom" is the last name beside "Prénom", and "Nombre" the first beside "Apellidos".
    if whole and bool(first) != bool(last) and not _contains(whole, first or last):
        first, last = first or whole, last or whole
    if first and last and (first.is_full or not whole):
        draft.assign(first, "first name")
        draft.assign(last, "last name")
    elif only := whole or first or last:
        draft.assign(only, "person")
    return bool(draft.having(*NAME_ROLES))


def claim_names(draft: Draft) -> None:
    """As the headings say, or else whichever column tells the rows apart."""
    if claim_names_by_heading(draft) or draft.having("email", None):
        return
    unique = [
        c
        for c in draft.free
        if c.is_unique and (c.meaning in (None, "person", "rank") or plain(c.text) == "username")
    ]
    texts = [c for c in unique if c.holds(Content.TEXT, Content.OPINION) and _is_short(c)]
    numbers = [c for c in unique if c.holds(Content.NUMBER)]
    identified = [
        c for c in numbers if c.mentions("person") or not (c.position or c.text.isdigit())
    ]
    identified += [c for c in numbers if draft.is_form and c.mentions("identity")]
    if found := [c for c in texts if c.mentions("person")] or texts or identified:
        draft.assign(column := found[0], "person")
        if column.position and not column.mentions("person"):
            advice = "Pass --mapping to choose another."
            draft.say(
                column.place, f"{quoted(column.heading.key)} was taken as the names. {advice}"
            )
        return
    advice = f"Pass {mapping_flag(numbered=True)} to number the rows."
    if serial := next((c for c in draft.columns if c.meaning == "serial" and c.is_unique), None):
        advice = advise_role([serial], "person", f"to name people by {quoted(serial.text)}")
    question = 'No column is headed "Person", and none holds names. Who gave these answers?'
    draft.ask(draft.columns[0].place, f"{question} {advice}")


def claim_details(draft: Draft) -> None:
    """A person's share and the like. Any other question is left out."""
    for column in draft.free:
        if column.detail in PERSON_DETAILS:
            draft.assign(column, column.detail)
        elif column.meaning in ("time", "serial", "aside", "person", "first name", "surname"):
            draft.assign(column, "ignore")
        else:
            draft.leave_out(column)


def _whole_name(columns: list[Column]) -> Column | None:
    if headed := [column for column in columns if column.meaning == "person"]:
        return headed[0]
    asked = [c for c in columns if c.mentions("name") and not c.mentions("choice") and c.is_unique]
    own = [c for c in asked if re.search(r"your (\w+ )?name", plain(c.text))]
    return next(iter(own or [c for c in asked if not c.mentions("item")]), None)


def _contains(whole: Column, part: Column | None) -> bool:
    pairs = zip(whole.texts, part.texts, strict=True) if part else ()
    return all(piece in name for name, piece in pairs)


def _is_short(column: Column) -> bool:
    return all(len(text.split()) <= _WORDS_OF_A_NAME for text in column.vocabulary)
