"""A country's public holidays, with which a set of days can be filled. Only the dates are kept."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from datetime import date
from functools import cache
from importlib.resources import files

from evenhand.formats.faults import Faults, Invalid
from evenhand.formats.numbers import read_whole
from evenhand.web.pages.editor.rows import Row

_MOST_YEARS = 10


@cache
def regions() -> dict[str, str]:
    """By a code such as `GB` or `GB-SCT`, the name of each country and of its regions."""
    import holidays  # With every country it takes most of a second, and few pages need it.
    from holidays.registry import COUNTRIES

    found = {}
    for class_name, code, *_ in sorted(COUNTRIES.values()):
        found[code] = country = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", class_name)
        calendar = holidays.country_holidays(code)
        names = {part: name for name, part in reversed(calendar.subdivisions_aliases.items())}
        parts = sorted((names.get(part, part), part) for part in calendar.subdivisions)
        found |= {f"{code}-{part}": f"{country}: {name}" for name, part in parts}
    return found


def chooser(timezone: str, year: int) -> Row:
    """The controls as they are first shown: the zone's country, for this year and the next."""
    table = files("tzdata").joinpath("zoneinfo/zone.tab").read_text("utf-8")
    country = re.search(rf"^(\w\w)\t\S+\t{re.escape(timezone)}\s", table, re.MULTILINE)
    return Row.of(region=country and country[1], first=year, last=year + 1)


def chosen(row: Row, place: str, faults: Faults) -> Sequence[date]:
    """The holidays that the controls at `place` ask for."""
    with faults.at(f"{place}.region"):
        if row.text("region") not in regions():
            raise Invalid("Choose a country.")
        with faults.at(f"{place}.first"):
            first = read_whole(row.text("first"), 1)
            with faults.at(f"{place}.last"):
                return _between(row.text("region"), first, read_whole(row.text("last"), 1))
    return ()


def _between(region: str, first: int, last: int) -> list[date]:
    import holidays

    if not first <= last < first + _MOST_YEARS:
        raise Invalid(f"Choose up to {_MOST_YEARS} years, the earliest first.")
    country, _, part = region.partition("-")
    known = holidays.country_holidays(country)
    unknown = Invalid(f"The holidays of {regions()[region]} are not known for all those years.")
    if first < known.start_year or last > known.end_year:
        raise unknown
    # Where a lunar calendar runs out, the library warns and gives only the fixed dates.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        days = holidays.country_holidays(country, part or None, range(first, last + 1))
    if any(warning.category is UserWarning for warning in caught):
        raise unknown
    return sorted(days)
