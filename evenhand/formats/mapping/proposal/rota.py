"""A rota that has been kept so far: a row for each date or for each turn, or a chart of chores."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence

from evenhand.formats.faults import quoted
from evenhand.formats.mapping.document import NAME_ROLES, Use
from evenhand.formats.mapping.proposal import dated, people
from evenhand.formats.mapping.proposal.draft import Basis, Draft, Fit, advise_role, named
from evenhand.formats.names import fold
from evenhand.formats.options import Subject
from evenhand.formats.tables.profile import HALF, SOME, Column, repeat_within_rows, sharing_values
from evenhand.formats.vocabulary.contents import Content
from evenhand.formats.vocabulary.dates import hours_in
from evenhand.formats.vocabulary.opinions import opinion
from evenhand.formats.vocabulary.shifts import (
    is_code,
    is_day_off,
    is_no_name,
    is_nobody,
    is_part_of_a_day,
    is_shift,
    names_in,
)
from evenhand.formats.vocabulary.words import is_only, mentions, plain

_FEWEST_TURNS = 5
"""Among so many turns, a rota would have some name twice."""
_CROWD = 4
"""Columns. With fewer, one person may well have two duties on most days."""
_WIDEST_LIST = 30
"""Columns. Each is compared with each, and a wider table is a grid."""
_SWAPS = re.compile(r"\b(swap|swaps|swapped|replaced)\b")
_QUALIFIERS = re.compile(r"\b(name|id|type|code|no|number|of|assigned)\b")


def claim_rota(draft: Draft) -> Fit | None:
    if not dated.claim_dates(draft):
        return None
    columns = dated.substance(draft)
    columns = [c for c in columns if not c.mentions("leave") or c.mentions("work")] or columns
    texts = [c for c in columns if _is_worded(c) or _mostly([c], is_shift)]
    if not (texts or draft.having("duty", "duties")) and (_is_told(draft) or len(columns) == 1):
        texts = columns  # Rooms' numbers, addresses, or crosses.
    if not (fit := _claim_list(draft, columns) or _claim_turns(draft, texts)):
        return None
    priced = any(column.detail == "value" for column in draft.free)
    other = dated.says_something_else(draft, len(draft.having("duty", "duties", "person")))
    if swaps := [c for c in draft.having("duty", "duties") if _SWAPS.search(plain(c.text))]:
        advice = advise_role(swaps, "ignore", "to leave it out")
        question = f"Does {quoted(swaps[0].text)} say who did the duty instead? If so, put their"
        draft.ask_role(swaps, f"{question} names in the duty's own column. {advice}")
    dated.leave_out_the_rest(draft)
    return fit._replace(basis=Basis.ALLOWED) if priced or other else fit


def claim_chart(draft: Draft) -> Fit | None:
    """Chores, and who has each now. With no dates, it gives names and no balances."""
    if draft.having("date") or dated.date_columns(draft):
        return None
    texts = [column for column in dated.substance(draft) if column.holds(Content.TEXT)]
    items = draft.having("item") + [column for column in texts if _heads_items(column)]
    items += [c for c in texts if _mostly([c], lambda text: mentions(text, "work"))]
    others = [column for column in texts if column not in items[:1]]
    headed = draft.having("duty") + [column for column in others if _heads_people(column)]
    if draft.having("duties") or (_is_told(draft) and not items and sharing_values(texts)):
        return _claim_undated(draft, draft.having("duties") or sharing_values(texts))
    if _is_told(draft) and not items and others[1:]:
        items = sorted(others, key=lambda column: (column in headed, -len(column.vocabulary)))
        advice = advise_role(items[:1], "item", "if that does")
        draft.ask_role(items[:1], f"Which column names the duties? {advice}")
        headed = headed or items[1:]
    if not items or not (headed or len(others) == 1):
        return None
    draft.assign(items[0], "item")
    if not headed and not draft.is_narrow:
        advice = advise_role(others, "duty", "if so")
        draft.ask_role(others, f"Does {quoted(others[0].text)} say who has each chore? {advice}")
    for column in headed or others:
        draft.assign(column, "duty")
    dated.leave_out_the_rest(draft)
    chores = headed and items[0].mentions("work", "chore")
    return Fit(Basis.FITS if chores else Basis.ALLOWED, "each chore has a name", sure=False)


def _claim_undated(draft: Draft, columns: Sequence[Column]) -> Fit | None:
    """A row of duties for each person, with nothing to say when they were."""
    people.claim_names(draft)
    for column in columns:
        draft.assign(column, "duties")
    dated.leave_out_the_rest(draft)
    return Fit(Basis.ALLOWED, "each person has a row of duties", sure=False)


def _claim_list(draft: Draft, columns: Sequence[Column]) -> Fit | None:
    """A row for each turn, with its duty in one column."""
    headed = draft.having(*NAME_ROLES, "duty") + [c for c in columns if _heads_people(c)]
    if draft.frame.dates or draft.having("duties") or len(columns) > _WIDEST_LIST:
        return None
    others = [c for c in columns if c not in headed and _is_apart(c, columns)]
    others.sort(key=lambda column: (not column.holds(Content.TEXT), column.meaning != "item"))
    items = draft.having("item") + [column for column in others if _heads_items(column)]
    items += [c for c in others if headed and _mostly([c], is_shift) and not c.mentions("work")]
    texts = [c for c in columns if c not in items and c.holds(Content.TEXT, Content.ADDRESS)]
    holders = [column for column in headed if column in texts or column in draft.pinned] or headed
    if items and not holders:
        holders = _coming_round(draft, texts) if texts[1:] else texts
    bare = any(c.meaning in ("person", "first name") or c.mentions("name") for c in holders)
    spells = len(holders) == 1 and draft.having("end")
    listed = items or spells or draft.having(*NAME_ROLES) or (bare and (others or holders[1:]))
    if not (holders and listed):
        return None
    if items:
        draft.assign(items[0], "item")
    elif unknown := [column for column in others if column in texts][:1]:
        advice = advise_role(unknown, "item", 'if so, "duty" if it names people, or "ignore"')
        draft.ask_role(unknown, f"Does {quoted(unknown[0].text)} name each row's duty? {advice}")
    if not (bare and people.claim_names_by_heading(draft)):
        for column in holders:
            draft.assign(column, "duty" if holders[1:] else "person")
    for column in [c for c in texts if not _is_apart(c, [c, *holders])]:
        draft.assign(column, "duty")
    names = sum(map(_names, holders), Counter[str]())
    recur = len(names) < names.total()
    worked = bool(items) or holders[0].mentions("work")
    sure = (
        worked
        and (recur or names.total() < _FEWEST_TURNS)
        and bool(headed or items[0].mentions("work", "chore"))
    )
    return Fit(
        Basis.SHAPED if worked or (recur and not spells) else Basis.FITS,
        "each row has a date and a name",
        sure,
    )


def _claim_turns(draft: Draft, candidates: Sequence[Column]) -> Fit | None:
    """Names under duties and duties under names have the same shape. Only words tell them apart."""
    given, told = draft.having("duty", "duties"), _is_told(draft)
    if not told and any(c.meaning and len(c.vocabulary) == c.filled for c in candidates):
        return None
    turned = bool(draft.having("duties")) if given else _heads_are_people(draft, candidates)
    columns = candidates if turned else _coming_round(draft, candidates)
    marks = {v.text for c in columns for n, v in enumerate(c.values) if n not in draft.rows} - {""}
    marks = {draft.frame.key.get(fold(mark), mark) for mark in marks}
    off, worded = any(map(is_day_off, marks)), any(map(_is_worded, columns))
    if not (given or columns) or (not told and off and all(map(is_nobody, marks))):
        return None
    unknown = (
        turned is None
        and bool(columns[1:] or not (worded or told))
        and _question_sides(draft, columns)
    )
    for column in columns:
        if turned and is_no_name(column.text):
            advice = advise_role([column], "ignore", 'if not, or "duties" if so')
            draft.ask_role([column], f"Is {quoted(column.text)} a person? {advice}")
        draft.assign(column, "duties" if turned else "duty")
    # People say when they are free, or what they would like, in tables of just this shape.
    offers = not off and all(is_part_of_a_day(text) or is_nobody(text) for text in marks)
    if draft.frame.dates and turned is not False:
        unknown = not _mostly(columns, is_shift) or all(map(hours_in, marks))
    basis = Basis.ALLOWED if columns[1:] and not worded else Basis.FITS if offers else Basis.SHAPED
    why = "duties stand under people" if turned else "names come round beside the dates"
    return Fit(basis, why, worded and (off or not (offers or unknown)))


def _heads_are_people(draft: Draft, columns: Sequence[Column]) -> bool | None:
    """None if nothing says."""

    def is_work(text: str) -> bool:
        return text in draft.known.items or mentions(text, "work")

    def is_person(text: str) -> bool:
        return text in draft.known.people or text in draft.given.people

    corner = draft.columns[0] if draft.frame.dates else None
    headings, off = [column.text for column in columns], _have_days_off(columns)
    if all(map(is_person, headings)):
        return bool(columns)
    if corner and _heads_people(corner) and not all(map(is_shift, headings)):
        return True
    coded = _mostly(columns, is_shift) and (off or corner)
    if _mostly(columns, lambda text: bool(hours_in(text))):
        return True
    if any(map(is_work, headings)) and not (coded and off):
        return False
    marked = corner and (off or not any(map(_is_worded, columns)))
    if marked or (columns[1:] and (coded or _mostly(columns, is_work))):
        return True
    return False if _mostly(columns, is_person) or (corner and _heads_items(corner)) else None


def _question_sides(draft: Draft, columns: Sequence[Column]) -> bool:
    """Whether it had to ask."""
    keys = named(column.heading.key for column in columns)
    coded = _mostly(columns, lambda text: text.isdigit() or is_code(text))
    # Several people are on one shift each day, but one person is seldom on several duties.
    crowded = len(columns) >= _CROWD and repeat_within_rows(columns) and _few_names(columns)
    ways = [("people", "duties"), ("duties", "duty")]
    if not (likely := coded or crowded or _have_days_off(columns)):
        ways.reverse()
    if not columns[1:]:
        advice = advise_role(columns, "duty", "if so")
        draft.ask_role(columns, f"Do the cells under {keys} say whose turn it is? {advice}")
    elif likely or (draft.frame.dates and _few_names(columns)):
        uses = ((words, dict.fromkeys(columns, Use(role))) for words, role in ways)
        draft.ask_which(f"Are {keys} people, or duties?", *uses)
    else:
        advice = advise_role(columns, "duties", "if they are people")
        draft.say(columns[0].place, f"{keys} were taken as duties. {advice}")
    return bool(draft.having(None))


def _few_names(columns: Sequence[Column]) -> bool:
    """A rota has more people than duties, as a rule."""
    return len({name for column in columns for name in _names(column)}) <= len(columns)


def _coming_round(draft: Draft, columns: Sequence[Column]) -> list[Column]:
    """Those in which the same names come round, or whose heading says that they hold people."""
    names, told = {column: _names(column) for column in columns}, bool(draft.options.subject)
    spread = Counter(name for own in names.values() for name in own)
    recurring = [column for column, own in names.items() if len(own) < own.total()]
    shared = [
        column
        for column, own in names.items()
        if sum(spread[name] > 1 for name in own) >= SOME * len(own)
        or (column.mentions("work", "person") and (told or column in recurring))
    ]
    unclear = [column for column in recurring if column not in shared]
    unclear = unclear or (list(columns) if told and not shared else [])
    if len(unclear) > (not shared):
        advice = advise_role(
            unclear, "duty", 'if so, "item" if one names each row\'s duty, or "ignore"'
        )
        keys = named(column.heading.key for column in unclear)
        draft.ask_role(unclear, f"In this rota, do the cells under {keys} name people? {advice}")
    return shared + unclear


def _names(column: Column) -> Counter[str]:
    texts = (text for text in column.texts if not (opinion(text) or is_nobody(text)))
    return Counter(name for text in texts for name in names_in(text)[1])


def _is_told(draft: Draft) -> bool:
    return draft.options.subject is Subject.ROTA or bool(draft.having("duty", "duties"))


def _is_worded(column: Column) -> bool:
    return column.holds(Content.TEXT, part=SOME)


def _heads_people(column: Column) -> bool:
    said = column.mentions("person", "name") and not _heads_items(column)
    return said or column.meaning in ("person", "first name", "surname")


def _heads_items(column: Column) -> bool:
    return column.meaning == "item" or is_only(_QUALIFIERS.sub("", plain(column.text)), "item")


def _is_apart(column: Column, columns: Sequence[Column]) -> bool:
    others = (name for other in columns if other is not column for name in _names(other))
    return column.holds(Content.NUMBER) or _names(column).keys().isdisjoint(others)


def _mostly(columns: Sequence[Column], holds: Callable[[str], bool]) -> bool:
    texts = {value.text for c in columns for value in c.values if not is_nobody(value.text)}
    return sum(map(holds, texts)) >= HALF * max(len(texts), 1)


def _have_days_off(columns: Sequence[Column]) -> bool:
    """People are off on different days, where a hall that is shut has no duties at all."""
    rows = zip(*(map(is_day_off, column.texts) for column in columns), strict=True)
    return sum(any(row) and not all(row) for row in rows) > 1
