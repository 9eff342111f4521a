"""A rota that has been kept so far: dates down the side, and duties or people across the top."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence

from evenhand.formats.mapping.lists import split_people
from evenhand.formats.mapping.proposal.draft import Draft, advise_role, named
from evenhand.formats.mapping.proposal.profile import NOTES, Column
from evenhand.formats.mapping.proposal.remarks import is_nobody
from evenhand.formats.vocabulary.contents import Content, names_a_time
from evenhand.formats.vocabulary.opinions import opinion
from evenhand.formats.vocabulary.words import is_only, mentions

_LONGEST_CODE = 2


def claim_rota(draft: Draft) -> bool:
    dates = draft.having("date") or [c for c in draft.free[:3] if _holds_dates(c)]
    if not dates or draft.is_form:
        return False
    texts = [c for c in draft.free if c not in dates and c.holds(Content.TEXT, part=0.4)]
    headed = {column.meaning: column for column in texts}
    if draft.having("item") or ("person" in headed and "item" in headed):
        if any(column.holds_answers and column not in dates for column in draft.free):
            return False
        for role in headed.keys() & {"person", "item"}:
            draft.assign(headed[role], role)
    else:
        candidates = [c for c in texts if c.meaning not in NOTES and not _holds_dates(c)]
        if any(c.meaning and len(c.vocabulary) == c.filled for c in candidates):
            return False
        if not _claim_turns(draft, candidates):
            return False
    draft.assign(max(dates, key=lambda column: column.contents[Content.TIME]), "date")
    for column in draft.free:
        if column in dates or _holds_dates(column):
            draft.assign(column, "ignore")
        draft.leave_out(column)
    return True


def _holds_dates(column: Column) -> bool:
    numbered = all(re.search(r"\d", text) for text in column.vocabulary)
    counted = is_only(column.text, "period") and column.filled > 0 and numbered
    worded = sum(names_a_time(text) for text in column.texts) >= max(0.7 * column.filled, 1)
    return counted or worded or column.holds(Content.TIME)


def _claim_turns(draft: Draft, candidates: Sequence[Column]) -> bool:
    """Names under duties and duties under names have the same shape. Only words tell them apart."""
    turned = bool(draft.having("duties"))
    if not turned and not draft.having("duty"):
        turned = _names_work(draft, candidates)
    columns = candidates if turned else _coming_round(draft, candidates)
    settled = turned or draft.having("duty") or any(_is_work(draft, c.text) for c in columns)
    if not settled and len(columns) > 1 and not _mostly(draft, columns, _is_person):
        keys = named(column.heading.key for column in columns)
        advice = advise_role(columns, "duties", "if they are people")
        if _mostly(draft, columns, _is_code) or _have_days_off(columns):
            question = f'Are {keys} people, or duties? {advice} For duties, use "duty".'
            draft.ask_role(columns, question)
        else:
            draft.say(columns[0].place, f"{keys} were taken as duties. {advice}")
    for column in columns:
        draft.assign(column, "duties" if turned else "duty")
    return bool(columns or draft.having("duty", "duties"))


def _names_work(draft: Draft, columns: Sequence[Column]) -> bool:
    """Whether the cells are plainly duties, and the headings are not."""
    if not columns or any(_is_work(draft, column.text) for column in columns):
        return False
    people = all(_is_person(draft, column.text) for column in columns)
    return people or (len(columns) > 1 and _mostly(draft, columns, _is_work))


def _is_work(draft: Draft, text: str) -> bool:
    return text in draft.known.items or mentions(text, "work")


def _is_person(draft: Draft, text: str) -> bool:
    return text in draft.known.people or text in draft.given.people


def _is_code(_: Draft, text: str) -> bool:
    """A shift's letter, or somebody's initials."""
    return len(text) <= _LONGEST_CODE


def _mostly(draft: Draft, columns: Sequence[Column], holds: Callable[[Draft, str], bool]) -> bool:
    texts = {value.text for c in columns for value in c.values if not is_nobody(value.text)}
    return 2 * sum(holds(draft, text) for text in texts) >= max(len(texts), 1)


def _have_days_off(columns: Sequence[Column]) -> bool:
    """People are off on different days, where a hall that is shut has no duties at all."""
    rows = zip(*(column.texts for column in columns), strict=True)
    off = [[is_only(text, "day off") for text in row] for row in rows]
    return sum(any(row) and not all(row) for row in off) > 1


def _coming_round(draft: Draft, columns: Sequence[Column]) -> list[Column]:
    """Those in which the same names come round."""
    names = {
        column: Counter(n for text in column.texts if not opinion(text) for n in split_people(text))
        for column in columns
    }
    spread = Counter(name for own in names.values() for name in own)
    elsewhere = {c: sum(spread[name] > 1 for name in names[c]) for c in columns}
    shared = [column for column in columns if elsewhere[column] * 3 >= len(names[column])]
    repeating = [c for c in columns if c not in shared and len(names[c]) < names[c].total()]
    if not shared and len(repeating) == 1:
        return repeating
    if repeating:
        advice = advise_role(repeating, "duty", 'if so, or "ignore" if not')
        keys = named(column.heading.key for column in repeating)
        draft.ask_role(repeating, f"In this rota, do the cells under {keys} name people? {advice}")
    return shared + repeating
