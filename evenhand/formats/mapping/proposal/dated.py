"""The columns that rotas and lists of leave have in common: days, hours, and what to pass over."""

from __future__ import annotations

import re

from evenhand.formats.faults import quoted
from evenhand.formats.mapping.document import mapping_flag
from evenhand.formats.mapping.proposal.draft import Draft
from evenhand.formats.sheets.answers import PERSON_DETAILS
from evenhand.formats.sheets.profile import HALF, NOTES, Column
from evenhand.formats.vocabulary.contents import Content, names_a_time
from evenhand.formats.vocabulary.dates import clock_in, hours_in, is_day, weekday_in, written
from evenhand.formats.vocabulary.shifts import is_called_off, is_part_of_a_day, is_phone
from evenhand.formats.vocabulary.words import is_only, mentions, plain

_WISHES = ("ranking", "preference", "rating", "choice", "ticking", "availability")
_LEADING_COLUMNS = 3
"""A mere time of day orders the rows only if it stands among the first."""


def date_columns(draft: Draft) -> list[Column]:
    """The most exact first."""
    if draft.frame.dates:
        return [draft.columns[0]]
    found = [column for column in draft.free if _holds_dates(column)]
    loose = [
        c for c in draft.free[:_LEADING_COLUMNS] if c.holds(Content.TIME) or c.mostly(names_a_time)
    ]
    loose = [c for c in loose if not c.mostly(is_part_of_a_day)]
    return sorted(
        [column for column in found or loose[:1] if not column.mentions("birth")],
        key=lambda c: (not c.mostly(is_day), not c.mentions("start"), c.mentions("end")),
    )


def claim_dates(draft: Draft) -> bool:
    dates = [column for column in date_columns(draft) if column not in draft.having("end")]
    if not draft.having("date"):
        if not dates or dates[0] in draft.pinned:
            return False
        draft.assign(dates[0], "date")
    for column in dates:
        ends = column.mentions("end") and column.mostly(is_day) and not draft.having("end")
        draft.assign(column, "end" if ends else "ignore")
    if draft.having("date")[0].mostly(is_day, HALF):
        _leave_out_figures(draft)
    for column in draft.free if not draft.frame.dates else ():
        timed = column.mentions("start", "end") or re.search(
            r"\b(times?|hours)\b", plain(column.text)
        )
        if timed and column.mostly(lambda text: clock_in(text) or hours_in(text)):
            draft.assign(column, "hours")
    return True


def _leave_out_figures(draft: Draft) -> None:
    """Rows among the dates that have a label and only numbers, such as each person's most."""
    body, at = draft.frame.body, draft.having("date")[0].position
    for row, label in enumerate(body.texts(body.codes[:, at])):
        if label and not (is_day(label) or names_a_time(label)):
            cells = [cell for n, cell in enumerate(body.row(row)) if cell.text and n != at]
            if all(cell.text.isdigit() for cell in cells):
                draft.rows[row] = "ignore"
                if cells:
                    draft.say(cells[0].place, f"The row {quoted(label)} was left out.")


def substance(draft: Draft) -> list[Column]:
    """The free columns that may hold names or marks."""
    free = [c for c in draft.free if c.filled and not _is_aside(c) and not c.mostly(is_phone)]
    return [c for c in free if not c.holds(Content.ADDRESS)] or free


def says_something_else(draft: Draft, read: int) -> bool:
    """Whether it has wishes or people's details, or more columns of answers than were `read`."""
    answers = [c for c in draft.free if c.holds_answers and not c.meaning and not _is_aside(c)]
    wishes = any(column.mentions(*_WISHES) for column in draft.columns[bool(draft.frame.dates) :])
    return wishes or len(answers) > read or any(c.detail in PERSON_DETAILS for c in draft.free)


def leave_out_the_rest(draft: Draft) -> None:
    """With the rows that a column such as Status calls cancelled or refused."""
    body = draft.frame.body
    for column in draft.open_to("ignore"):
        texts = body.texts(body.codes[:, column.position])
        if rows := [n for n, text in enumerate(texts) if is_called_off(text)]:
            draft.rows |= dict.fromkeys(rows, "ignore")
            advice = (
                f"Pass {mapping_flag(rows={draft.frame.row_key(rows[0]): 'answers'})} to read it."
            )
            told = f"Each row that says {quoted(texts[rows[0]])} was left out, {len(rows)} in all."
            draft.say(body.cell(rows[0], column.position).place, f"{told} {advice}")
            draft.assign(column, "ignore")
        draft.leave_out(column)
        if _is_aside(column) or column.mostly(is_phone):
            draft.unexplained.discard(column)


def _holds_dates(column: Column) -> bool:
    numbered = column.filled > 0 and all(re.search(r"\d", text) for text in column.vocabulary)
    period = is_only(re.sub(r" ?\b(no|nr|number|of|#)$", "", plain(column.text)), "period")
    # Sam and Di are people, and Mo too.
    spelt = (
        period or column.mostly(names_a_time) or column.mostly(lambda text: len(text) > len("Sam"))
    )
    weekly = spelt and column.mostly(written if period else lambda t: weekday_in(t) is not None)
    counted = column.mostly(
        lambda text: names_a_time(text) and mentions(text, "period") and text[-1].isdigit()
    )
    return (
        column.mostly(is_day, HALF)
        or weekly
        or counted
        or (period and numbered and not column.mostly(is_phone))
    )


def _is_aside(column: Column) -> bool:
    reached = column.mentions("contact") and column.mostly(
        lambda text: re.search(r"\d|@", text), HALF
    )
    status = plain(column.text) in ("status", "reason", "approved by", "approver")
    return (
        reached
        or status
        or column.meaning in (*NOTES, "total", "serial")
        or is_only(column.text, "tally")
    )
