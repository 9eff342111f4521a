"""Columns of numbers in a grid that are no answers, such as an age or a flat's number."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import median_low

from evenhand.formats.faults import quoted
from evenhand.formats.mapping.document import Use, mapping_flag
from evenhand.formats.mapping.proposal.draft import Draft, advise_role, named
from evenhand.formats.names import fold
from evenhand.formats.sheets.answers import ITEM_DETAILS, PERSON_DETAILS
from evenhand.formats.sheets.cells import Cell
from evenhand.formats.tables import ranks
from evenhand.formats.tables.columns import is_a_number_of, is_about_the_row
from evenhand.formats.tables.profile import HALF, SOME, Column, in_full
from evenhand.formats.vocabulary.contents import Content, is_time
from evenhand.formats.vocabulary.opinions import is_yes_or_no
from evenhand.formats.vocabulary.words import meaning, plain

_MOST_COLUMNS_TRIED = 40
"""Trying each set of columns costs the cube of their number."""
_MAJORITY = 3
"""The fewest columns, or rows, among which one can be the odd one out."""
_FAR_APART = 2
"""Times the usual top mark. People use one scale differently, but not so differently."""
_TOP_MARK, _TOP_STAR = 10, 5
"""The usual ends of a scale of marks, and of one of stars."""
_IN_WORDS = 0.8
"""Of a column's cells, for its answers to be words though a few people typed a number."""
_DETAIL_ROWS = ("total", *PERSON_DETAILS, *ITEM_DETAILS)
_OTHER_NUMBERS = "The numbers under {} are not like the rest."


def without_outliers(draft: Draft, columns: Sequence[Column]) -> list[Column]:
    """Without those whose numbers are on another scale than the rest, or that count the rows."""
    skipped = _detail_rows(draft)
    lines = dict(zip(columns, ranks.down(columns, skipped), strict=True))
    numeric = [c for c in columns if lines[c] and c not in draft.pinned and not _is_detail(c)]
    worded = [column for column in columns if column.holds(Content.OPINION, part=_IN_WORDS)]
    in_words = len(worded) > len(numeric) and any(len(t) > 1 for c in worded for t in c.vocabulary)
    tops = sorted(max(line) for column, line in lines.items() if line and not _is_detail(column))
    usual = tops[(len(tops) - 1) // 2] if tops else 0
    limit = max(len(columns), draft.frame.body.height if _may_be_items(draft) else 0)
    scored = draft.options.scores and usual > _TOP_STAR  # Points may well be heaped on one item.
    for column in numeric if len(columns) > 1 else ():
        line = lines[column]
        apart = usual <= max(limit, _TOP_MARK) and median_low(line) > max(limit, _FAR_APART * usual)
        if is_about_the_row(column) and (apart or in_words or _counts_rows(line, column)):
            draft.leave_out(column, "its numbers are not like the answers")
        elif (apart and len(tops) >= _MAJORITY and not scored) or (
            in_words and column.holds(Content.NUMBER)
        ):
            _ask(draft, [column])
    return [c for c in columns if c not in draft.uses or draft.uses[c].role == "answers"]


def without_strays(draft: Draft, columns: Sequence[Column]) -> list[Column]:
    """Where each row is a person: without a column that spoils every ranking alike."""
    skipped = _detail_rows(draft)

    def lines(*without: Column) -> list[ranks.Line]:
        return ranks.across([column for column in columns if column not in without], skipped)

    whole = lines()
    if len(columns) < 2 or (any(whole) and all(map(ranks.is_strict, whole))):
        return list(columns)
    numeric = [c for c in columns if c.holds(Content.NUMBER) and c not in draft.pinned]
    about = [column for column in numeric if is_about_the_row(column)]
    ranked = all(map(ranks.is_ranking, whole))
    untimed = [c for c in columns if not (is_time(c.text) or c.mentions("when"))]
    if 0 < len(untimed) < SOME * len(columns) and not (any(whole) and ranked):
        _ask(draft, untimed, "The other headings are days or times, unlike {}.")
    elif about and len(about) < len(columns):
        rest = lines(*about)
        plainly = not ranked or all(map(is_a_number_of, about))
        if all(map(ranks.is_strict, rest)) or (plainly and all(map(ranks.is_ranking, rest))):
            for column in about:
                draft.leave_out(column, "without it every row is a ranking")
        elif ranked:
            advice = advise_role(about, "ignore", "if it is none")
            draft.say(
                about[0].place, f"{named(c.text for c in about)} was taken as an item. {advice}"
            )
        else:
            _ask(draft, about)
    elif _MAJORITY <= len(columns) <= _MOST_COLUMNS_TRIED and len(whole) > 1 + ranked:
        fits = ranks.is_strict if ranked or len(whole) < _MAJORITY else ranks.is_ranking
        spoilers = [c for c in numeric if c.is_full and all(map(fits, lines(c)))]
        if spoilers and sum(not fits(line) for line in whole) > 1:
            _ask_which(draft, spoilers if draft.pinned.isdisjoint(columns) else [])
    return [c for c in columns if c not in draft.uses or draft.uses[c].role == "answers"]


def name_the_items(draft: Draft, columns: Sequence[Column]) -> None:
    """A ranking shows which columns belong to it, but ratings and words do not."""
    lines = ranks.across(columns, _detail_rows(draft))
    checked = any(lines) and all(map(ranks.is_ranking, lines))
    if columns and not checked and draft.pinned.isdisjoint(columns) and not draft.known.items:
        keys = named((column.heading.key for column in columns), 12)
        draft.say(columns[0].place, f"The items were taken to be {keys}.")


def _ask_which(draft: Draft, spoilers: Sequence[Column]) -> None:
    if len(spoilers) < 2:
        return _ask(draft, spoilers)
    advice = advise_role(spoilers[:1], "ignore", 'for one that is not, or "answers" if all are')
    keys = named(column.heading.key for column in spoilers)
    question = f"Without any one of {keys}, every row would be a ranking. Is each an item?"
    return draft.ask_role(spoilers, f"{question} {advice}")


def _ask(draft: Draft, columns: Sequence[Column], why: str = _OTHER_NUMBERS) -> None:
    if columns:
        advice = advise_role(columns, "ignore", 'if it is something else, or "answers" if not')
        keys = named(column.heading.key for column in columns)
        question = f"{why.format(keys)} Does that hold answers too?"
        draft.ask_role(columns, f"{question} {advice}")


def _counts_rows(line: ranks.Line, column: Column) -> bool:
    return not column.position and list(line) == sorted(set(line))


def _is_detail(column: Column) -> bool:
    return column.detail not in (None, "aside", "note")


def _may_be_items(draft: Draft) -> bool:
    return not draft.is_form and all(c.meaning != "first name" for c in draft.columns)


def _detail_rows(draft: Draft) -> set[int]:
    labels = next((c for c in draft.columns if c.holds(Content.TEXT, part=HALF)), draft.columns[0])
    return {n for n, v in enumerate(labels.values) if meaning(v.text) in _DETAIL_ROWS}


def question_other_answers(draft: Draft) -> None:
    """Two rankings are not merged, and one is not dropped, nor a column of the same answers."""
    answers = draft.having("answers")
    if (
        draft.having("item")
        or draft.questions
        or not (read := draft.having("answers", "choice", "ranking"))
    ):
        return
    dropped = [c for c in draft.columns if c in draft.unexplained]
    unpinned = [c for c in answers if c not in draft.pinned]
    inside, outside = (_rankings_among(columns) for columns in (unpinned, dropped))
    merged = len(inside) > 1 and sum(map(len, inside)) == len(answers)
    if merged or (outside and draft.pinned.isdisjoint(read)):
        sets = [*(inside if merged else [read]), *outside]
        sets.sort(key=lambda own: not own[0].mentions("ranking", "preference", "choice"))
        uses = [{c: draft.uses[c] if c in read else Use("answers") for c in own} for own in sets]
        ways = ((named(use.name or c.heading.key for c, use in own.items()), own) for own in uses)
        draft.ask_which("There is more than one ranking here. Which counts?", *ways)
        return
    scale = {text for column in answers for text in column.vocabulary if not text.isdigit()}
    graded = {text for text in scale if not is_yes_or_no(text)}
    alike = [c for c in dropped if c.vocabulary.keys() <= scale and c.vocabulary.keys() & graded]
    asked = [column.heading.question for column in draft.columns if column.heading.question]
    if alike and draft.pinned.isdisjoint(read) and asked.count(alike[0].heading.question) <= 1:
        keys, advice = named(c.text for c in alike), advise_role(alike, "answers", 'or "ignore"')
        draft.ask_role(alike, f"Do the words under {keys} count as answers too? {advice}")


def _rankings_among(columns: Sequence[Column]) -> list[list[Column]]:
    """The runs of columns that are, in every row, a whole ranking by themselves."""
    found, start = [], 0
    while start < len(columns) <= _MOST_COLUMNS_TRIED:
        for end in range(len(columns), start + 1, -1):
            lines = [line for line in ranks.across(columns[start:end]) if line]
            whole = all(len(line) == end - start and ranks.is_strict(line) for line in lines)
            if whole and len(lines) > 1:
                found.append(list(columns[start:end]))
                start = end - 1
                break
        start += 1
    return found


def question_shares(draft: Draft) -> None:
    """Shares and weights are also things to inherit, and then their numbers are ranks."""
    body, answers = draft.frame.body, draft.having("answers")
    if not answers or draft.is_long:
        return
    for column in [c for c in draft.having("share") if c not in draft.pinned]:
        advice = advise_role([column], "answers", 'for an item, or "share"')
        lines = ranks.across([column]), ranks.across([*answers, column])
        if _question_shares(draft, column.heading.cell, *lines, advice):
            draft.uses[column] = Use(None)
    for row in [row for row, role in draft.rows.items() if role == "share"]:
        label = body.cell(row, (draft.having("item") or draft.columns)[0].position)
        if fold(label.text) not in map(fold, draft.given.rows):
            advice = f'Pass {mapping_flag(rows={label.text: "answers"})} for an item, or "share".'
            whole, others = in_full(draft.frame, answers), set(range(body.height)) - {row}
            lines = ranks.down(whole, others), ranks.down(whole, draft.rows.keys() - {row})
            if _question_shares(draft, label, *lines, advice):
                draft.rows[row] = None


def _question_shares(
    draft: Draft, label: Cell, shares: list[ranks.Line], lines: list[ranks.Line], advice: str
) -> bool:
    """Whether it had to ask."""
    given = [line for share, line in zip(shares, lines, strict=True) if share]
    plural = plain(label.text).startswith(("shares", "weights"))
    if plural and given and all(isinstance(share, int) for own in shares for share in own):
        if all(len(line) > 1 and ranks.is_strict(line) for line in given):
            question = "is ranked like an item. Is it one, or each person's share?"
            draft.ask(label.place, f"{quoted(label.text)} {question} {advice}")
            return True
        taken = "was taken as each person's share."
        draft.say(label.place, f"{quoted(label.text)} {taken} {advice}")
    return False
