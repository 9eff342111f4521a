"""Results as tables, and tables as CSV or .xlsx in which users' text stays text."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import TYPE_CHECKING, TypeAlias

from evenhand.solver.errors import BadInput
from evenhand.solver.estate.division import price
from evenhand.solver.phrases import bundle, listed
from evenhand.solver.problem import plain
from evenhand.solver.result import Result
from evenhand.solver.roster.duties import Duty
from evenhand.solver.roster.explanations import words
from evenhand.solver.roster.request import NO_TIME
from evenhand.solver.roster.result import RosterResult

if TYPE_CHECKING:
    from evenhand.solver.recurrence import Span

Value: TypeAlias = str | int | float | Decimal | date | None
"""A `datetime` is on some wall clock, and has no zone."""

MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_XLSX_ROWS, _XLSX_COLUMNS, _XLSX_CELL = 1_048_576, 16_384, 32_767
_DAY = "ddd d mmm yyyy"


@dataclass(frozen=True)
class Table:
    name: str
    header: Sequence[str | date]
    rows: Sequence[Sequence[Value]]


def result_tables(result: Result) -> list[Table]:
    """The allocation and its certificate, then the odds and the settlement where there are any."""
    positions = result.shared.item_positions
    held: list[Sequence[Value]] = []
    for ranks, (person, items) in zip(result.shared.ranks, result.allocation.items(), strict=True):
        held += [
            (person, item, copies, int(ranks[positions[item]]) if item in positions else None)
            for item, copies in Counter(items).items()
        ] or [(person, None, None, None)]
    verdicts = [
        (p.name, str(p.share), round(float(p.due), 4), plain(p.held), "yes" if p.fair else "no")
        for p in result.certificate.people
    ]
    measure = result.problem.unit.title() if result.problem.unit else "Items"
    tables = [
        Table("Allocation", ("Person", "Item", "Copies", "Rank"), held),
        Table(
            "Certificate",
            ("Person", "Share", f"{measure} due", f"{measure} held", "Fair"),
            verdicts,
        ),
    ]
    if isinstance(result, RosterResult) and result.period.span != NO_TIME:
        tables.insert(0, duties_table(result.duties))
    if result.lottery:
        odds = [
            (person, item, float(chance), f"{chance.numerator} in {chance.denominator}")
            for person, chances in result.lottery.odds.items()
            for item, chance in chances.items()
        ]
        tables.append(Table("Odds", ("Person", "Item", "Expected copies", "Exactly"), odds))
    return [*tables, *_estate_tables(result)]


def _estate_tables(result: Result) -> Iterator[Table]:
    if settlement := result.settlement:
        accounts = [(a.name, a.appraised, a.due, a.pays) for a in settlement.people]
        payments = [("The estate", a.name, a.cash) for a in settlement.people if a.cash > 0]
        payments += [(a.name, "The estate", -a.cash) for a in settlement.makers_up]
        payments += [(p.payer, p.payee, p.amount) for p in settlement.payments]
        unit = f" ({settlement.currency.code})" if settlement.currency.code else ""
        amounts = [f"{heading}{unit}" for heading in ("Appraised", "Due", "Pays")]
        yield Table("Settlement", ("Person", *amounts), accounts)
        yield Table("Payments", ("From", "To", f"Amount{unit}"), payments)
    division = result.division
    for name, items in (
        ("Bequests", division.bequeathed),
        ("Sold", division.sold),
        ("Donated", division.donated),
    ):
        if items:
            rows = [(item.name, item.count, price(item), listed(item.to) or None) for item in items]
            yield Table(name, ("Item", "Copies", "Value", "To"), rows)
    if debts := division.problem.debts:
        yield Table("Debts", ("Debt", "Amount"), [(debt.name, debt.amount) for debt in debts])
    if result.problem.each:
        yield Table("Unfilled", ("Item", "Places"), list(Counter(result.unfilled).items()))


def period_tables(
    people: Sequence[str], periods: Sequence[tuple[Span, Sequence[Duty]]]
) -> list[Table]:
    """People by periods for the wall, the copies that each holds, and a row for each duty."""
    held = [_by_person(duties) for _, duties in periods]
    everyone = dict.fromkeys([*people, *(person for found in held for person in found)])
    wall = [
        (person or "(open)", *(_on_the_wall(found.get(person, ())) for found in held))
        for person in sorted(everyone, key=lambda person: person is None)
    ]
    chores = [
        (span.start.isoformat(), span.end.isoformat(), person, item, copies)
        for (span, _), found in zip(periods, held, strict=True)
        for person in everyone
        for item, copies in Counter(duty.item for duty in found.get(person, ())).items()
    ]
    return [
        Table("Rota", ("Person", *(f"{span.start:%Y-%m-%d %H:%M}" for span, _ in periods)), wall),
        Table("Chores", ("Start", "End", "Person", "Item", "Copies"), chores),
        duties_table([duty for _, duties in periods for duty in duties]),
    ]


def duties_table(duties: Sequence[Duty]) -> Table:
    """A row for each duty, which `check` reads back. An open one has no person."""
    rows = [
        (
            words.day(d.day) if d.dated else None,
            *(d.item, d.person, d.start.isoformat(), d.end.isoformat(), plain(d.effort)),
            _holder(d) if d.outsider else "Extra" if d.extra else None,
        )
        for d in duties
    ]
    headings = ("Day", "Item", "Person", "Start", "End", "Effort", "Note")
    width = len(headings) - (not any(row[-1] for row in rows))
    return Table("Duties", headings[:width], [row[:width] for row in rows])


def _holder(duty: Duty) -> str | None:
    return f"{duty.outsider} (outsider)" if duty.outsider else duty.person


def _by_person(duties: Sequence[Duty]) -> dict[str | None, list[Duty]]:
    found: dict[str | None, list[Duty]] = {}
    for duty in duties:
        found.setdefault(_holder(duty), []).append(duty)
    return found


def _on_the_wall(duties: Sequence[Duty]) -> str | None:
    return bundle([words.named(duty) for duty in duties]) if duties else None


def write_tables(tables: Sequence[Table], form: str, only: str | None = None) -> bytes:
    """An .xlsx with a sheet for each table, or a CSV of the first. `only` picks one by name."""
    if form not in MEDIA_TYPES:
        raise BadInput.at("format", "Tables are written as csv or xlsx.")
    chosen = [table for table in tables if only in (None, table.name.lower())]
    if not chosen:
        names = listed([table.name.lower() for table in tables])
        raise BadInput.at("table", f"There is no such table here, only {names}.")
    return _csv(chosen[0]) if form == "csv" else _xlsx(chosen)


def _csv(table: Table) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_guarded, row) for row in (table.header, *table.rows))
    return text.getvalue().encode("utf-8-sig")  # Without the mark, Excel assumes a code page.


def _guarded(value: Value) -> Value:
    """An apostrophe keeps a spreadsheet from making a formula or a date of text."""
    risky = isinstance(value, str) and re.match(r"'*[=+\-@]|\d+/\d+$", value)
    return f"'{value}" if risky else value


def _places(amount: Decimal) -> int:
    """An amount has as many decimals as its currency, and none has more than four."""
    return min(max(-int(amount.as_tuple().exponent), 0), 4)


def _check_that_it_fits(table: Table) -> None:
    """XlsxWriter drops whatever does not, without a word."""
    if len(table.rows) >= _XLSX_ROWS or len(table.header) > _XLSX_COLUMNS:
        raise BadInput.at("format", f"{table.name} is too large for a workbook. Use csv.")
    for row, values in enumerate((table.header, *table.rows), start=1):
        for column, value in enumerate(values, start=1):
            # Excel counts in UTF-16, where an emoji takes two places.
            long = isinstance(value, str) and len(value) > _XLSX_CELL // 2
            if long and (size := len(str(value).encode("utf-16-le")) // 2) > _XLSX_CELL:
                raise BadInput.at(
                    "format",
                    f"Row {row}, column {column} of {table.name} has {size:,} characters, and a "
                    f"workbook's cell holds {_XLSX_CELL:,}. Use csv or JSON.",
                )


def _columns_of_dates(table: Table) -> set[int]:
    return {n for row in table.rows for n, value in enumerate(row) if isinstance(value, date)}


def _xlsx(tables: Sequence[Table]) -> bytes:
    import xlsxwriter  # Slow to import, and of no use to a plain solve.

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        money = [workbook.add_format({"num_format": f"#,##{0:.{n}f}"}) for n in range(5)]
        as_text = workbook.add_format({"num_format": "@"})
        day, moment, day_heading = (
            workbook.add_format({"num_format": form, "bold": heading, "align": "left"})
            for form, heading in ((_DAY, False), (f"{_DAY} hh:mm", False), ("ddd d mmm", True))
        )
        for table in tables:
            _check_that_it_fits(table)
            sheet = workbook.add_worksheet(table.name)
            for row, values in enumerate((table.header, *table.rows)):
                for column, value in enumerate(values):
                    if isinstance(value, str) and value:
                        sheet.write_string(row, column, value, as_text if row else bold)
                    elif isinstance(value, date):
                        form = moment if isinstance(value, datetime) else day
                        sheet.write_datetime(row, column, value, form if row else day_heading)
                    elif value not in (None, ""):
                        style = money[_places(value)] if isinstance(value, Decimal) else None
                        sheet.write_number(row, column, value, style)
            sheet.freeze_panes(1, 1)
            sheet.autofit()
            for column in _columns_of_dates(table):  # It would size these for a bare short date.
                sheet.set_column(column, column, len(f"{_DAY} hh:mm"))
    return content.getvalue()
