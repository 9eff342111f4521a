"""A grid of answers, with people down the side or along the top."""

from __future__ import annotations

from collections.abc import Sequence

from evenhand.formats.faults import quoted
from evenhand.formats.mapping.document import NAME_ROLES, Use
from evenhand.formats.mapping.proposal import groups, people, sides, strays
from evenhand.formats.mapping.proposal.draft import Basis, Draft, Fit, advise_role
from evenhand.formats.mapping.proposal.responses import finish_responses
from evenhand.formats.options import Layout
from evenhand.formats.sheets.answers import ITEM_DETAILS, PERSON_DETAILS
from evenhand.formats.tables import ranks
from evenhand.formats.tables.columns import is_about_the_row
from evenhand.formats.tables.profile import HALF, Column, repeat_within_rows, sharing_values
from evenhand.formats.vocabulary.contents import Content, names_a_time
from evenhand.formats.vocabulary.opinions import is_yes_or_no
from evenhand.formats.vocabulary.words import mentions, plain

GRIDS = (Layout.ITEMS_IN_ROWS, Layout.PEOPLE_IN_ROWS)
_A_FEW = 0.1
"""Of a form's column. Its other questions have no numbers at all, but an item may be barred."""
_WORDS_OF_A_NAME = 2
"""Before a bracket, as in "Back room [A]". More words than these put a question."""
_ANSWERS = Use("answers")
_NEVER_ANSWERS = ("serial", "time", "total")
_SALES = ("sell", "sold_for")
_BESIDE_ITEMS = (
    *("measure", "size", "share", "count", "categories", "value", "effort", "to"),
    *_SALES,
)


def claim_grid(draft: Draft) -> Fit | None:
    return _claim_form_grid(draft) or _claim_plain_grid(draft)


def _claim_form_grid(draft: Draft) -> Fit | None:
    """Headings that put one question about each item, such as `Rank them [Cook]`."""
    if draft.options.layout in GRIDS or draft.having("item") or draft.columns[0].meaning == "item":
        return None
    columns = draft.open_to("answers")
    if not (questions := groups.questions_in(draft, columns)):
        return None
    asked = {column for question in questions for column in question.labels}
    others = [c for c in columns[1:] if c not in asked and c.holds_answers and not c.meaning]
    sure = draft.options.layout is Layout.FORM_GRID or any(
        mentions(question.text, "ranking", "rating", "preference") for question in questions
    )
    dated = all(names_a_time(question.text) for question in questions)
    # Otherwise it is a plain grid in which some items have names such as "Room [A]".
    sure = sure or groups.are_numbered(questions)
    if not sure and (
        (others and not draft.is_form)
        or len(others) > len(asked)
        or not (draft.is_form or dated or len(questions) == 1 or _are_wordy(questions))
    ):
        return None
    chosen = groups.chosen_questions(draft, questions)
    for question in chosen:
        draft.remarks.append(question.text)
        alone = len(chosen) == 1 and not names_a_time(question.text)
        for column, label in question.labels.items():
            if alone and label != column.text and draft.uses.get(column, _ANSWERS) == _ANSWERS:
                draft.uses[column] = Use("answers", name=label)
            draft.assign(column, "answers")
    finish_responses(draft)
    ranked = all(q.holds_numbers and mentions(q.text, "ranking") for q in chosen)
    return Fit(Basis.NAMED if ranked else Basis.SHAPED, "one question is put about each item")


def _claim_plain_grid(draft: Draft) -> Fit | None:
    labels = _labels(draft)
    columns = _answer_columns(draft, labels)
    if not columns:
        return None
    fit = Fit(Basis.FITS, "its cells could be answers")
    columns = strays.without_outliers(draft, _with_headings(draft, columns))
    if (draft.is_form and not draft.having("item")) or labels is None:
        rows_are_people: bool | None = True
    else:
        rows_are_people = sides.rows_are_people(draft, labels, columns)
    if rows_are_people is False:
        _claim_item_rows(draft, labels, columns)
        return fit
    columns = [c for c in columns if _is_listed(draft, c) or c.detail not in PERSON_DETAILS]
    if rows_are_people:
        columns = strays.without_strays(draft, columns)
    for column in columns:
        draft.assign(column, "answers")
    strays.name_the_items(draft, columns)
    # Each heading may put the whole question, as in "Cook (5 is best)".
    wordings = [set(plain(column.text).split()) for column in columns]
    if len(wordings) > 1 and len(set.intersection(*wordings)) > 1:
        draft.remarks.append(columns[0].text)
    if labels and not people.claim_names_by_heading(draft) and not draft.is_form:
        draft.assign(labels, "person")
    for column in draft.free if not draft.is_form else ():
        if column.meaning in (*_NEVER_ANSWERS, "aside"):
            draft.leave_out(column)
    finish_responses(draft)
    return fit


def _claim_item_rows(draft: Draft, labels: Column | None, columns: Sequence[Column]) -> None:
    if labels:
        draft.assign(labels, "item")
    for column in draft.free:
        if column in columns and (_is_listed(draft, column) or column.detail not in _BESIDE_ITEMS):
            draft.assign(column, "answers")
        elif column.detail in (*ITEM_DETAILS, *_SALES) and column.detail != "note":
            draft.assign(column, column.detail)
        else:
            draft.leave_out(column)


def _labels(draft: Draft) -> Column | None:
    """The column that names the rows. In a form, that is found once the answers are known."""
    if given := draft.having("item", *NAME_ROLES):
        return given[0]
    if draft.is_form or draft.given.numbered:
        return None
    free = [column for column in draft.free if column.filled]
    worded = [c for c in free if not c.holds(Content.NUMBER) and c.meaning not in _NEVER_ANSWERS]
    headed = [
        c
        for c in (*worded, *free[:1], *([] if worded else free))
        if c.meaning in ("person", "first name", "item")
    ]
    unique = [c for c in worded if c.meaning != "aside" and c.is_unique]
    texts = [
        c
        for c in unique
        if not c.holds_answers or not (c.position or c.holds(Content.NUMBER, part=0))
    ]
    if found := headed or [c for c in texts if c.mentions("name")] or texts:
        return found[0]
    if draft.having("email") or not free:
        return None
    if free[0].holds_answers and not free[0].meaning:
        [numbers] = ranks.down(free[:1])
        if not draft.frame.heading_rows and list(numbers) != sorted(set(numbers)):
            return None
        draft.say(free[0].place, "The numbers in this column were taken as names.")
    return free[0]


def _answer_columns(draft: Draft, labels: Column | None) -> list[Column]:
    columns = [c for c in draft.open_to("answers") if c is not labels]
    texts = [c for c in columns if c.holds(Content.TEXT, Content.OPINION) and not c.meaning]
    worded = set(shared := sharing_values(texts))
    insisted = draft.options.layout in (*GRIDS, Layout.FORM_GRID)
    if shared and not (
        insisted or repeat_within_rows(shared) or any(c.holds_answers for c in shared)
    ):
        worded = set()

    scale_words = set(draft.given.scale.meanings)

    def answers(column: Column) -> bool:
        if column in draft.pinned or _is_listed(draft, column):
            return True
        if column.meaning in ("cannot", *_NEVER_ANSWERS):
            return False
        # Taking "Notes" and answering "Email" are chores too, if people have ranked them.
        if column.meaning == "aside":
            return column.holds(Content.NUMBER, Content.OPINION, part=1) and not column.holds(
                Content.OPINION, part=1
            )
        on_scale = bool(scale_words) and not scale_words.isdisjoint(column.vocabulary)
        return column in worded or column.holds_answers or on_scale or _is_broken(column)

    found = [column for column in columns if answers(column)]
    if len(asking := [c for c in found if c.text.endswith("?")]) < len(found) - len(asking) + 1:
        found = [c for c in found if c not in asking or c in draft.pinned or c in worded]
    if len(scaled := [c for c in found if not _is_yes_or_no(c)]) > HALF * len(found):
        words = {text for column in scaled for text in column.vocabulary}
        found = [
            c for c in found if c in scaled or c in draft.pinned or words & c.vocabulary.keys()
        ]
    if any(column.holds(Content.NUMBER) for column in found) and draft.is_form:
        numbers = [column for column in found if column.holds(Content.NUMBER, part=_A_FEW)]
        kept = numbers if len(numbers) > max(len(worded), 1) else [c for c in found if c in worded]
        found = [c for c in found if c in draft.pinned or c in (kept or found)]
    details = (*_BESIDE_ITEMS, *PERSON_DETAILS)
    if not insisted and all(c.detail in details or is_about_the_row(c) for c in found):
        found = [column for column in found if column in draft.pinned or _is_listed(draft, column)]
    return _with_unanswered(draft, columns, found)


def _with_unanswered(draft: Draft, columns: list[Column], found: list[Column]) -> list[Column]:
    """An empty column is an item or a person too, unless a form's other questions surround it."""
    empty = [column for column in columns if not column.filled and column.text]
    empty = [
        c for c in empty if c.meaning not in (*_NEVER_ANSWERS, "aside", "surname", "first name")
    ]
    if draft.is_form:
        empty = [c for c in empty if found and found[0].position < c.position < found[-1].position]
    elif not found:
        unexplained = [c for c in columns if c.filled and not c.detail]
        empty = [] if unexplained else [column for column in empty if not column.detail]
    for column in empty:
        if column.text.endswith("?") and column not in draft.uses:
            draft.say(column.place, f"{quoted(column.text)} was left out.")
            draft.assign(column, "ignore")
    chosen = {*found, *(column for column in empty if not column.text.endswith("?"))}
    return [column for column in columns if column in chosen]


def _with_headings(draft: Draft, columns: list[Column]) -> list[Column]:
    """A cell beyond the headings is often the end of a row that a comma has pushed along."""
    body = draft.frame.body
    for column in [c for c in columns if not c.text] if draft.frame.heading_rows else ():
        stray = body.cell(int((body.codes[:, column.position] > 0).argmax()), column.position)
        needed = f"A name is needed here, for {quoted(stray.text)} in {stray.place}."
        draft.ask_role([column], f"{needed} {advise_role([column], 'ignore', 'to leave it out')}")
    return [c for c in columns if c not in draft.uses or draft.uses[c].role] or columns


def _is_listed(draft: Draft, column: Column) -> bool:
    """A name from the People or Items sheet is a name, even if it is "Share" or "Notes"."""
    return column.text in draft.known.people or column.text in draft.known.items


def _is_yes_or_no(column: Column) -> bool:
    return column.filled > 0 and all(map(is_yes_or_no, column.vocabulary))


def _is_broken(column: Column) -> bool:
    return not column.meaning and any(value.type == "broken" for value in column.values)


def _are_wordy(questions: Sequence[groups.Question]) -> bool:
    return all(len(question.text.split()) > _WORDS_OF_A_NAME for question in questions)
