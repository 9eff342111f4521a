"""Which sheets of a workbook hold its table."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from evenhand.formats.faults import Faults, quoted
from evenhand.formats.names import Names, fold
from evenhand.formats.options import Options, Subject
from evenhand.formats.sheets.cells import Sheet
from evenhand.formats.vocabulary.contents import names_a_time
from evenhand.formats.vocabulary.dates import month_and_year
from evenhand.solver.errors import BadInput

_TITLES = {
    Subject.PREFERENCES: ("rankings", "ranks", "preferences"),
    Subject.ROTA: ("rota", "roster", "schedule"),
    Subject.ABSENCES: ("leave", "availability", "holidays", "vacation"),
    Subject.ITEMS: ("inventory",),
}


def main_sheets(
    sheets: Sequence[Sheet], beside: Collection[str], options: Options, faults: Faults
) -> list[Sheet]:
    """One, or one for each month or week. `beside` has the names of sheets with other uses."""
    if options.sheet:
        with faults.at("sheet"):
            wanted = Names("sheet", (s.name or "text" for s in sheets)).resolve(options.sheet)
        faults.raise_any()
        return [next(sheet for sheet in sheets if fold(sheet.name or "text") == fold(wanted))]
    others = [sheet for sheet in sheets if fold(sheet.name) not in beside] or sheets[:1]
    shown = [sheet for sheet in others if not sheet.hidden] or sheets[:1]
    titles = _TITLES.get(options.subject or Subject.PREFERENCES, ())
    tabular = [sheet for sheet in shown if sheet.height > 1 and sheet.width > 1]
    periods = [s for s in tabular if names_a_time(s.name) or any(month_and_year(s.name))]
    chosen = [sheet for sheet in shown if fold(sheet.name) in titles] or tabular or shown[:1]
    if chosen == tabular and periods[1:]:
        chosen = periods
    elif chosen[1:]:
        raise several_sheets(chosen)
    for sheet in others:
        if sheet not in chosen:
            faults.warn(f"sheet {sheet.name}", "This sheet was left out.")
    return list(chosen)


def several_sheets(sheets: Sequence[Sheet]) -> BadInput:
    names = ", ".join(quoted(sheet.name) for sheet in sheets)
    return BadInput.at("file", f"The table could be on any of {names}. Pass --sheet.")
