"""A problem as a workbook to fill in, which reads back as the same problem."""

from __future__ import annotations

from collections.abc import Sequence

from evenhand.formats.amounts import write_balance
from evenhand.formats.document_out import to_document
from evenhand.formats.export import Table, Value
from evenhand.formats.lists import join_absences, join_list
from evenhand.formats.numbers import write_number
from evenhand.formats.roster.workbook import has_plain_absences, roster_tables
from evenhand.solver.problem import REST, Item, Kind, Number, Person, Problem

_ITEM_HEADINGS = (
    *("Item", "Copies", "Categories", "Value", "Effort", "To", "Note"),
    *("For group", "Min places", "Max places", "Distinct", "Sell", "Sold for"),
)
_INSTRUCTIONS = (
    "On the Rankings sheet, each person fills in their own column.",
    "1 is the item they want most, for chores too: the chore they mind least.",
    "Equal numbers are a tie, a blank is unranked, and x means that they cannot take the item.",
    "Shares go on the People sheet. Keep those cells as text, or 1/3 will turn into a date.",
    "Effort is the weight of one copy, such as its minutes. Give every item one, or none.",
    "To is the person whose item it always is, or several people who take turns: Ada; Bao.",
    "On the When and Absences sheets, give Dates, or a rule under Repeat: FREQ=WEEKLY;BYDAY=MO,WE.",
    "On the Rules sheet, each row is one rule. Who and What narrow it, and Max goes with Days.",
    "For group keeps an item for the people who have that name under Groups.",
    "Pins give a duty to a person on a date. Wishes are days that someone would like, or not.",
    "Even lists what is shared evenly by itself, such as weekends. Breaks are days with no duties.",
)


def template_tables(problem: Problem) -> list[Table]:
    items, names = problem.items, [person.name for person in problem.people]
    columns = [_marks(problem, position) for position in range(len(names))]
    tables = [
        Table(
            "Rankings", ("Item", *names), list(zip(problem.item_positions, *columns, strict=True))
        ),
        Table(
            "People",
            ("Person", "Share", "Groups", "From", "Until", "Away", "Carried", "Max payment"),
            [_person(person) for person in problem.people],
        ),
        Table("Items", _ITEM_HEADINGS, [_item(item) for item in items]),
        *roster_tables(problem),
        Table(
            "Quotas",
            ("Category", "Group", "Min", "Max"),
            [(q.category, q.group, q.min, q.max) for q in problem.quotas],
        ),
        Table("Settings", ("Setting", "Value"), _settings(problem)),
        Table("Read me", ("How to fill this in",), [(line,) for line in _INSTRUCTIONS]),
    ]
    if problem.kind is Kind.GOODS or problem.debts:
        debts = [(debt.name, _number(debt.amount)) for debt in problem.debts]
        tables.insert(3, Table("Debts", ("Debt", "Amount"), debts))
    if problem.objective:
        stated = [problem.objective.values.get(name, {}) for name in names]
        costs = [(i.name, *(_number(row.get(i.name)) for row in stated)) for i in items]
        tables.insert(3, Table("Costs", ("Item", *names), costs))
    return tables


def _marks(problem: Problem, position: int) -> list[Value]:
    person = problem.people[position]
    named = {
        name for tier in person.ranking for name in ([tier] if isinstance(tier, str) else tier)
    }
    # A blank comes after every number, so a rest that stands higher needs its own number. So
    # does a rest that is the whole ranking: not minding is an answer, and a blank column is none.
    rest_is_last = REST not in person.ranking[:-1] and person.ranking != (REST,)
    marks = zip(
        problem.items, problem.ranks[position].tolist(), problem.barred[position], strict=True
    )
    return [
        "x" if barred else None if rest_is_last and item.name not in named else rank
        for item, rank, barred in marks
    ]


def _person(person: Person) -> Sequence[Value]:
    days = (str(day) if day else None for day in (person.first_day, person.last_day))
    return (
        person.name,
        str(person.share),
        join_list(person.groups),
        *days,
        join_absences(person.away) if has_plain_absences(person) else None,
        write_balance(person.carried) if person.carried else None,
        _number(person.max_payment),
    )


def _item(item: Item) -> Sequence[Value]:
    amounts = _number(item.value), _number(item.effort)
    return (
        item.name,
        item.count,
        join_list(item.categories),
        *amounts,
        join_list(item.to),
        item.note,
        item.group,
        item.least,
        item.most,
        *("yes" if flag else None for flag in (item.distinct, item.sell)),
        _number(item.sold_for),
    )


def _settings(problem: Problem) -> list[Sequence[Value]]:
    document = to_document(problem)
    flat = {**document, **document.get("objective", {}), **document.get("schedule", {})}
    flat |= {f"{key} weight": value for key, value in document.get("weights", {}).items()}
    stated = {key: value for key, value in flat.items() if not isinstance(value, list | dict)}
    return [(key.replace("_", " ").capitalize(), str(value)) for key, value in stated.items()]


def _number(number: Number | None) -> Value:
    if number is None:
        return None
    written = write_number(number)
    # A workbook keeps 15 digits of a number, and all of a text.
    return written if len(str(written)) <= 15 else f"{number:E}"
