"""Days on which people are not there: a list of leave, or a sheet with a mark for each day."""

from __future__ import annotations

from collections.abc import Sequence

from evenhand.formats.faults import quoted
from evenhand.formats.mapping.document import NAME_ROLES, SPELL_ROLES, mapping_flag
from evenhand.formats.mapping.proposal import dated, people
from evenhand.formats.mapping.proposal.draft import Basis, Draft, Fit, advise_role
from evenhand.formats.tables.columns import holds_timestamps
from evenhand.formats.tables.profile import HALF, SOME, Column
from evenhand.formats.vocabulary.contents import Content
from evenhand.formats.vocabulary.dates import DateOrder, reads_either_way, spells_in
from evenhand.formats.vocabulary.opinions import opinion
from evenhand.formats.vocabulary.shifts import Mark, is_day_off, is_part_of_a_day, is_shift, mark_of
from evenhand.formats.vocabulary.words import is_only, mentions, plain


def claim_spells(draft: Draft) -> Fit | None:
    """A row for each spell of leave."""
    if draft.frame.dates or _marks(draft) or not _claim_days(draft):
        return None
    texts = [c for c in dated.substance(draft) if c.holds(Content.TEXT, Content.ADDRESS)]
    sorts = [c for c in draft.free if c.mostly(_is_leave, HALF) and not c.mostly(_is_work, 0)]
    others = [c for c in texts if c not in sorts and "type" not in plain(c.text)]
    if not _claim_person(draft, others):
        return None
    spells = zip(*(column.texts for column in draft.having(*SPELL_ROLES)), strict=True)
    if not draft.given.dates and (text := reads_either_way(spells, draft.options.today)):
        flags = " or ".join(mapping_flag(dates=order) for order in DateOrder)
        question = f"Does {quoted(text)} give the day first, or the month?"
        draft.ask(draft.having("away from")[0].place, f"{question} Pass {flags}.")
    about = [*draft.having(*SPELL_ROLES, *NAME_ROLES), *(c for c in texts if c not in others)]
    duties = any(column.mentions("item", "work") for column in others)
    details = dated.says_something_else(draft, 1)
    for column in [c for c in draft.free if any(map(_is_leave, c.vocabulary))]:
        texts_down = draft.frame.body.texts(draft.frame.body.codes[:, column.position])
        worked = [n for n, text in enumerate(texts_down) if _is_a_turn(text)]
        if worked and column.meaning == "item":
            draft.rows |= dict.fromkeys(worked, "ignore")
            draft.say(column.place, f"{quoted(texts_down[worked[0]])} is work, and was left out.")
    dated.leave_out_the_rest(draft)
    if (sorts and len(others) == 1) or (not duties and any(c.mentions("leave") for c in about)):
        return Fit(Basis.NAMED, "it speaks of leave")
    ends = draft.having("away until", "back on") or mentions(draft.frame.remarks, "leave") or sorts
    basis = Basis.SHAPED if ends and not (duties or details) else Basis.ALLOWED
    return Fit(basis, "each row has a name and some days", sure=False)


def claim_availability(draft: Draft) -> Fit | None:
    """A mark for each person and day, in a grid or with a row for each."""
    if not dated.claim_dates(draft):
        return None
    columns, marks = dated.substance(draft), _marks(draft)
    headed = [c for c in columns if c.mentions("person", "name") and c.holds(Content.TEXT)]
    if draft.having(*NAME_ROLES) or (len(headed) == 1 and not draft.frame.dates):
        marks = marks or [c for c in columns if c.holds_answers and not c.mentions("about")]
        marks = draft.having("availability") or [c for c in marks if c not in headed][:1]
        _claim_person(draft, headed)
    else:
        worded = [column for column in columns if not column.holds(Content.NUMBER)]
        blank = [
            c for c in draft.free if c.text and not (c.filled or c.meaning or draft.frame.dates)
        ]
        marks = (worded if len(worded) > HALF * len(columns) else columns) + blank
    if not (marks or draft.having("availability")):
        return None
    for column in marks:
        draft.assign(column, "availability")
    dated.leave_out_the_rest(draft)
    texts = {c.text for c in draft.distinct("availability") if mark_of(c.text) is not Mark.NOBODY}
    if texts and all(map(is_day_off, texts)):
        return Fit(Basis.SHAPED, "its marks are all days off")
    offers = mentions(draft.frame.remarks, "availability") or all(map(is_part_of_a_day, texts))
    # Yes and no under dates are a poll's answers, unless the user says otherwise.
    shaped = texts and offers and not any(map(opinion, texts))
    why = "the marks may say when each person is free"
    return Fit(Basis.SHAPED if shaped else Basis.ALLOWED, why, sure=False)


def _claim_days(draft: Draft) -> bool:
    """The first day; and the last day, the day of return, or else the number of days."""
    days = [c for c in draft.free if c.mostly(spells_in)]
    days = [c for c in days if c.mentions("start", "end") or not holds_timestamps(c)]
    days.sort(key=lambda c: (not c.mentions("start"), c.mentions("end", "return")))
    if days and not draft.having("away from"):
        draft.assign(days.pop(0), "away from")
    ends = sorted(
        (c for c in days if c.mentions("end", "return")), key=lambda c: c.mentions("return")
    )
    unheaded = days if len(days) == 1 and not days[0].mentions("period") else []
    lengths = [c for c in draft.free if c.holds(Content.NUMBER) and c.mentions("length")]
    for end in [] if draft.having("away until", "back on") else (ends or unheaded or lengths)[:1]:
        draft.assign(end, "back on" if end.mentions("return") else "away until")
        if end in lengths:
            draft.say(end.place, f"{quoted(end.text)} was read as days in a row, weekends too.")
    if more := [c for c in days if c in draft.free and c.mentions("start")]:
        advice = advise_role(more, "ignore", "to leave it out")
        question = f"Does {quoted(more[0].text)} start more leave? Give each spell its own row."
        draft.ask_role(more, f"{question} {advice}")
    for column in days:
        draft.leave_out(column)
    return bool(draft.having("away from"))


def _marks(draft: Draft) -> list[Column]:
    """The columns that say, in each row, whether someone is there."""

    def says(text: str) -> bool:
        return any(is_only(text, topic) for topic in ("availability", "barring", "presence"))

    headed = [c for c in draft.free if c.holds_answers and says(c.text)]
    return headed or [c for c in draft.free if c.mostly(says, SOME) and not c.meaning]


def _claim_person(draft: Draft, texts: Sequence[Column]) -> bool:
    if people.claim_names_by_heading(draft):
        return True
    headed = [c for c in draft.free if c.filled and c.mentions("name", "person")]
    headed.sort(key=lambda column: (column not in texts, not column.mentions("name")))
    for column in (headed or texts)[:1]:
        draft.assign(column, "person")
        if not headed:
            draft.say(column.place, f"{quoted(column.heading.key)} was taken as the names.")
    return bool(headed or texts)


def _is_leave(text: str) -> bool:
    return mentions(text, "leave") or mark_of(text) is Mark.LEAVE


def _is_a_turn(text: str) -> bool:
    return _is_work(text) and mentions(text, "on duty")


def _is_work(text: str) -> bool:
    return is_shift(text) and not _is_leave(text)
