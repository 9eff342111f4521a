"""The columns that rotas and lists of leave have in common: days, hours, and what to pass over."""

from __future__ import annotations

from evenhand.formats.faults import quoted
from evenhand.formats.mapping.document import mapping_flag
from evenhand.formats.mapping.proposal.draft import Draft
from evenhand.formats.sheets.answers import PERSON_DETAILS
from evenhand.formats.tables.columns import holds_dates, holds_hours, is_aside
from evenhand.formats.tables.profile import HALF, Column
from evenhand.formats.vocabulary.contents import Content, names_a_time
from evenhand.formats.vocabulary.dates import is_day
from evenhand.formats.vocabulary.shifts import is_called_off, is_part_of_a_day, is_refusal

_WISHES = ("ranking", "preference", "rating", "choice", "ticking", "availability")
_LEADING_COLUMNS = 3
"""A mere time of day orders the rows only if it stands among the first."""


def date_columns(draft: Draft) -> list[Column]:
    """The most exact first."""
    if draft.frame.dates:
        return [draft.columns[0]]
    loose = (c for c in draft.free[:_LEADING_COLUMNS] if not c.mostly(is_part_of_a_day))
    timed = [
        column for column in loose if column.holds(Content.TIME) or column.mostly(names_a_time)
    ]
    found = [c for c in [*filter(holds_dates, draft.free)] or timed[:1] if not c.mentions("birth")]
    return sorted(
        found, key=lambda c: (not c.mostly(is_day), c.mentions("end") - c.mentions("start"))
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
    for column in [] if draft.frame.dates else filter(holds_hours, draft.free):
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
    free = [c for c in draft.free if c.filled and not is_aside(c)]
    return [c for c in free if not c.holds(Content.ADDRESS)] or free


def says_something_else(draft: Draft, read: int) -> bool:
    """Whether it has wishes or people's details, or more columns of answers than were `read`."""
    answers = [c for c in draft.free if c.holds_answers and not c.meaning and not is_aside(c)]
    wishes = any(column.mentions(*_WISHES) for column in draft.columns[bool(draft.frame.dates) :])
    return wishes or len(answers) > read or any(c.detail in PERSON_DETAILS for c in draft.free)


def leave_out_the_rest(draft: Draft) -> None:
    """With the rows that a column such as Status calls cancelled or refused."""
    body = draft.frame.body
    for column in draft.open_to("ignore"):
        texts = body.texts(body.codes[:, column.position])
        void = (is_called_off(text) or is_refusal(column.text, text) for text in texts)
        if rows := [n for n, is_void in enumerate(void) if is_void]:
            draft.rows |= dict.fromkeys(rows, "ignore")
            flag = mapping_flag(rows={draft.frame.row_key(rows[0]): "answers"})
            told = f"Each row that says {quoted(texts[rows[0]])} was left out, {len(rows)} in all."
            draft.say(body.cell(rows[0], column.position).place, f"{told} Pass {flag} to read it.")
            draft.assign(column, "ignore")
        draft.leave_out(column)
        if is_aside(column):
            draft.unexplained.discard(column)
