"""A list of items or of people, with no preferences."""

from __future__ import annotations

from evenhand.formats.faults import quoted
from evenhand.formats.mapping.document import NAME_ROLES, Use, mapping_flag
from evenhand.formats.mapping.proposal import people
from evenhand.formats.mapping.proposal.draft import Basis, Draft, Fit, advise_role, named
from evenhand.formats.options import Subject
from evenhand.formats.sheets.answers import ITEM_DETAILS, LISTED_ITEM_DETAILS, PERSON_DETAILS
from evenhand.formats.tables.columns import is_about_the_row
from evenhand.formats.tables.profile import NOTES, Column, sharing_values
from evenhand.formats.vocabulary.contents import Content
from evenhand.formats.vocabulary.words import meaning, plain


def claim_items(draft: Draft) -> Fit | None:
    told = draft.options.subject is Subject.ITEMS
    if not (labels := _labels(draft)) and not told:
        return None
    labels = labels or next(iter(draft.free), draft.columns[0])
    of_items = told or _lists_items(draft, labels)
    if of_items is None:
        advice = advise_role([labels], "item", 'for items, or "person" for people')
        draft.ask_role([labels], f"Is this a list of items, or of people? {advice}")
    elif not of_items:
        return None
    draft.assign(labels, "item")
    _claim_values(draft)
    for column in draft.free:
        _claim_detail(draft, column)
    basis = Basis.ALLOWED if draft.is_form and not draft.having("value") else Basis.FITS
    draft.uses |= {c: Use("ignore") for c in draft.having("email", "time") if c not in draft.pinned}
    return Fit(basis, f"{quoted(labels.heading.key)} names things")


def claim_people(draft: Draft) -> Fit | None:
    """This takes any table that lists no items, and asks about what is left."""
    told = draft.options.subject is Subject.PEOPLE
    labels = _labels(draft)
    if labels and not told and _lists_items(draft, labels) is not False:
        return None
    people.claim_names(draft)
    if not told and (unknown := [c for c in draft.free if _is_unexplained(c)]):
        alone = advise_role(unknown, "ignore", "for the names alone").removeprefix("Pass ")
        ways = f"--as items, rota or absences if it is one of those; or {alone}"
        if len(sharing_values(unknown) or unknown[:1]) == len(unknown):
            unheaded = f"with {mapping_flag(headings=[])} if there are no headings"
            ways = f"--layout choices for choices, {unheaded}; {ways}"
        keys = named(column.heading.key for column in unknown)
        draft.ask_role(unknown, f"No preferences were found. What is in {keys}? Pass {ways}")
        draft.unexplained.update(unknown)
    people.claim_details(draft)
    return Fit(Basis.FITS, "each row has a name")


def _labels(draft: Draft) -> Column | None:
    texts = [c for c in draft.free if c.holds(Content.TEXT, Content.OPINION, Content.TIME)]
    headed = [c for m in ("item", "person", "first name") for c in texts if c.meaning == m]
    worded = [c for c in texts if c.holds(Content.TEXT) and not is_about_the_row(c)]
    things = [c for c in worded if c.mentions("name") and not c.mentions("person")]
    things += [c for c in worded if plain(c.text) == "description"]
    if draft.options.subject is Subject.ITEMS or any(c.meaning == "value" for c in draft.free):
        headed = [c for c in headed if c.meaning == "item"] + things + headed
    unique = [c for c in (*worded, *texts) if c.is_unique]
    return next(iter(draft.having("item", *NAME_ROLES) + headed + unique), None)


def _lists_items(draft: Draft, labels: Column) -> bool | None:
    if labels in draft.uses:
        return draft.uses[labels].role == "item"
    if labels.meaning == "item" or labels.mentions("item"):
        return True
    meanings = {column.detail for column in draft.columns} - {"note"}
    of_items = not meanings.isdisjoint({*ITEM_DETAILS, "measure", "size"})
    of_people = not meanings.isdisjoint({*PERSON_DETAILS, "first name", "surname"})
    of_people = of_people or bool(draft.having("email", "time"))
    if labels.mentions("person") or (labels.meaning == "person" and not labels.mentions("name")):
        return False
    if of_items != of_people or (
        "value" in meanings and ("size" in meanings or labels.meaning != "person")
    ):
        return of_items
    sheet = plain(draft.frame.body.name)
    return {"items": True, "people": False}.get(sheet, None if draft.is_narrow else False)


def _claim_values(draft: Draft) -> None:
    """A value is that of one copy, so a line's total is not it."""
    priced = [c for c in draft.free if c.meaning == "value" and c.filled]
    if not (priced or draft.having("value")) and draft.options.kind == "goods":
        priced = [c for c in draft.free if "cost" in plain(c.text) and c.holds(Content.NUMBER)]
        for cost in priced[:1]:
            draft.say(cost.place, f"{quoted(cost.text)} was taken as each item's value.")
    totals = [c for c in priced if "total" in map(meaning, plain(c.text).split())]
    each = [column for column in priced if column not in totals] or totals
    counts = [c for c in draft.free if c.detail == "count" and set(c.vocabulary) - {"1"}]
    if draft.having("value"):
        each = []
    elif len(each) > 1:
        question = f"Which of {named(c.heading.key for c in each)} is the value to divide by?"
        draft.ask_which(question, *((quoted(c.heading.key), {c: Use("value")}) for c in each))
    elif each and each == totals and counts:
        draft.ask_which(
            f"Is {quoted(each[0].text)} that of a whole line, or of each copy?",
            ("a line that goes to one person as a whole", {each[0]: Use("value")}),
            ("each copy", {each[0]: Use("value"), counts[0]: Use("count")}),
        )
    for column in each[:1]:
        draft.assign(column, "value")
    for column in [column for column in draft.free if column.meaning == "value"]:
        draft.leave_out(column)


def _claim_detail(draft: Draft, column: Column) -> None:
    timed = plain(column.text) in ("minutes", "hours", "duration", "effort")
    if timed and column.holds(Content.NUMBER) and not draft.having("effort"):
        draft.assign(column, "effort")
    elif column.detail in LISTED_ITEM_DETAILS and column.meaning not in ("min", "max"):
        draft.assign(column, column.detail)
    elif column.meaning in NOTES and not column.holds(Content.NUMBER):
        draft.assign(column, "note")
    elif (column.meaning == "person" or column.mentions("person")) and column.holds(Content.TEXT):
        advice = advise_role([column], "to", 'if so, "person" if they only want it, or "ignore"')
        question = f"Does each item go to the person under {quoted(column.text)}?"
        draft.ask_role([column], f"{question} {advice}")
    else:
        draft.leave_out(column)


def _is_unexplained(column: Column) -> bool:
    known = column.detail not in (None, "item", "rank", "score") or is_about_the_row(column)
    return column.filled > 0 and not known and not column.mentions("contact")
