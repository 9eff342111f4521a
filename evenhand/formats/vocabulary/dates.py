"""Days and hours as people write them, often with no year, no month, or in either order."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, time
from enum import StrEnum
from functools import lru_cache
from itertools import islice, pairwise, product
from typing import NamedTuple

from evenhand.formats.vocabulary.words import is_only, plain

MINUTES_A_DAY = 24 * 60

_MONTHS = (
    "jan|january|janv|janvier|januar|ene|enero|gen|gennaio|janeiro|januari",
    "feb|february|fev|fevr|fevrier|februar|febrero|febbraio|fevereiro|februari",
    "mar|march|mars|marz|mrz|marzo|marco|mrt|maart",
    "apr|april|avr|avril|abr|abril|aprile",
    "may|mai|mayo|mag|maggio|maio|mei",
    "jun|june|juin|juni|junio|giu|giugno|junho",
    "jul|july|juil|juillet|juli|julio|lug|luglio|julho",
    "aug|august|aout|ago|agosto|augustus",
    "sep|sept|september|septembre|septiembre|set|settembre|setembro",
    "oct|october|octobre|okt|oktober|octubre|ott|ottobre|out|outubro",
    "nov|november|novembre|noviembre|novembro",
    "dec|december|decembre|dez|dezember|dic|diciembre|dicembre|dezembro",
)
_WEEKDAYS = (
    "mo|mon|monday|lun|lundi|montag|lunes|lunedi|seg|segunda|ma|maandag",
    "tu|tue|tues|tuesday|mardi|di|dienstag|martes|martedi|ter|terca|dinsdag",
    "we|wed|weds|wednesday|mer|mercredi|mi|mittwoch|mie|miercoles|mercoledi|qua|quarta|wo|woensdag",
    "th|thu|thur|thurs|thursday|jeu|jeudi|do|donnerstag|jue|jueves|gio|giovedi|qui|quinta|"
    "donderdag",
    "fr|fri|friday|ven|vendredi|freitag|vie|viernes|venerdi|sex|sexta|vr|vrijdag",
    "sa|sat|saturday|sam|samedi|samstag|sab|sabado|sabato|za|zaterdag",
    "su|sun|sunday|dim|dimanche|so|sonntag|dom|domingo|domenica|zo|zondag",
)
_MONTH_OF = {word: n for n, words in enumerate(_MONTHS, start=1) for word in words.split("|")}
_WEEKDAY_OF = {word: n for n, words in enumerate(_WEEKDAYS) for word in words.split("|")}
_FILLER = re.compile(r"[wc]|w[cb]|of|del?|du|le|the|feira|commencing|beginning|starting")

_CLOCK = re.compile(r"T?\b\d\d?:\d\d(:\d\d)?( ?[ap]m\b)?|T\d\d:\d\d\S*", re.I)
_YEAR_FIRST = re.compile(
    r"(?<!\d)((?:19|20)\d\d)(?:[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)日?|(\d\d)(\d\d))(?!\d)"
)
_YEAR_LAST = re.compile(
    r"(?<![\d.])(\d\d?)(?:([-/.])(\d\d?)\2(\d{4}|\d\d)|/(\d\d?)|\.(\d\d?)\.)(?!\d)"
)
_ORDINAL_ENDING = re.compile(r"(?<=\d)(st|nd|rd|th|er)\b", re.I)
_UNTIL = re.compile(r" (?:-|to|until|till|through|au|bis|al|a|tot|t/m) | ?(?:–|—|\.\.) ?", re.I)
_SHORT_SPELL = re.compile(r"(\d\d?) ?- ?(\d\d? \D.*)|(\D+ \d\d?) ?- ?(\d\d?(?:,? \d{4})?)")
_HOUR = r"(\d\d?)(?:[:.h]?(\d\d))?(?::00)? ?(?:([ap])\.?m?\b\.?|h\b|uhr)?"
_HOURS = re.compile(rf"(?<![\w:./-]){_HOUR} ?(?:-|–|—|to|bis|à|a) ?{_HOUR}(?![\w/-])", re.I)

_YEARS_BACK, _YEARS_AHEAD = 11, 2
"""Where no year is written. A date falls on each day of the week within twelve years."""
_HALF_A_YEAR = 6
"""A fall of more months than this from one date to the next is a new year, and not disorder."""
_LONGEST_DATE = 60


class DateOrder(StrEnum):
    DAY_FIRST = "day first"
    MONTH_FIRST = "month first"


class Written(NamedTuple):
    """What one text says of a day."""

    day: int | None = None
    month: int | None = None
    year: int | None = None
    weekday: int | None = None
    reversible: bool = False
    """Whether the day and month are two numbers, which may stand the other way round."""


class Dates(NamedTuple):
    days: list[date | None]
    order: DateOrder | None = None
    """The order that was chosen, where the other would have given real dates too."""
    year_guessed: bool = False


class Hours(NamedTuple):
    at: time
    minutes: int


@lru_cache(maxsize=16_384)
def written(text: str) -> Written | None:
    """None for a text that says anything else, apart from a time of day or a remark in brackets."""
    if len(text) > _LONGEST_DATE:
        return None
    rest = _ORDINAL_ENDING.sub("", _CLOCK.sub(" ", re.sub(r"\([^()]*\)", " ", text)))
    found = Written()
    if match := _YEAR_FIRST.search(rest):
        found = Written(int(match[3] or match[5]), int(match[2] or match[4]), int(match[1]))
    elif match := _YEAR_LAST.search(rest):
        year = _year(match[4]) if match[4] else None
        found = Written(int(match[1]), int(match[3] or match[5] or match[6]), year, None, True)
    return _with_words(found, plain(rest.replace(match[0], " ") if match else rest).split())


def _with_words(found: Written, words: list[str]) -> Written | None:
    day, month, year, weekday, reversible = found
    for position, word in enumerate(words):
        later = words[position + 1 :]
        if word == "mar" and (month or any(other in _MONTH_OF for other in later)):
            weekday = 1  # Mardi, martes or martedì.
        elif word in _MONTH_OF and not month:
            month = _MONTH_OF[word]
        elif word in _WEEKDAY_OF and weekday is None:
            weekday = _WEEKDAY_OF[word]
        elif re.fullmatch(r"0?[1-9]|[12][0-9]|3[01]", word) and not day:
            day = int(word)
        elif re.fullmatch(r"(19|20)?[0-9]{2}" if day and month else r"(19|20)[0-9]{2}", word):
            year = _year(word)
        elif not _FILLER.fullmatch(word) and not (
            later and not later[0].isdigit() and is_only(word, "period")
        ):
            return None
    return (
        Written(day, month, year, weekday, reversible)
        if day or month or weekday is not None
        else None
    )


def _year(digits: str) -> int:
    return int(digits) + 2000 * (len(digits) == 2)


def is_day(text: str) -> bool:
    """Whether it gives a day and its month, or starts a spell that does."""
    found = written(spell(text)[0])
    return bool(found and found.day and found.month)


def weekday_in(text: str) -> int | None:
    """From Monday as 0."""
    if plain(text) == "mar":
        return 1
    return found.weekday if (found := written(text)) else None


@lru_cache(maxsize=16_384)
def spell(text: str) -> tuple[str, str]:
    """The first and last days of `4-10 Jan` or `4/1 to 10/1`. A single day has no last one."""
    parts = _UNTIL.split(text[: 2 * _LONGEST_DATE])
    if len(parts) == 1 and (short := _SHORT_SPELL.fullmatch(text)):
        parts = [part for part in short.groups() if part]
    elif len(parts) == 1 and text.count("-") == 1:
        parts = text.split("-")
    if len(parts) != 2 or not (first := written(parts[0])) or not (last := written(parts[1])):
        return text, ""
    if not (first.day and last.day and (first.month or last.month)):
        return text, ""
    return _completed(parts[0], first, last, -1), _completed(parts[1], last, first, 1)


def _completed(text: str, own: Written, other: Written, side: int) -> str:
    """One end of a spell, with the month and year that are written only at the other."""
    if not own.month and other.reversible:
        return f"{own.day}/{other.month}" + (f"/{other.year}" if other.year else "")
    month = own.month or other.month or 1
    if not own.month:
        text += f" {_MONTHS[month - 1][:3]}"
    if other.year and not own.year:
        wraps = not own.reversible and (month - (other.month or 1)) * side < 0
        text += f" {other.year + side * wraps}"
    return text


def spells_in(text: str) -> list[tuple[str, str]]:
    """Each day or spell in a cell that lists only those."""
    parts = re.split(r" ?; ?|, (?!\d{4}\b(?!-))", text)
    parts = parts if all(map(is_day, parts)) else [text]
    return [spell(part) for part in parts if is_day(part)]


def reads_either_way(rows: Iterable[Sequence[str]], today: date) -> str | None:
    """A date of these spells whose month is unclear. They come in no order that would show it."""
    spells = [
        [end for text in row for ends in spells_in(text) for end in ends if end] for row in rows
    ]
    texts, possible = [text for ends in spells for text in ends], []
    for order in DateOrder:
        days = iter(found := read_dates(texts, "", today, order).days)
        dated = [[day for day in islice(days, len(ends)) if day] for ends in spells]
        if all(found) and all(own == sorted(own) for own in dated):
            possible.append(found)
    return next((t for t, *days in zip(texts, *possible, strict=True) if len(set(days)) > 1), None)


def read_dates(texts: Sequence[str], title: str, today: date, order: DateOrder | None) -> Dates:
    """The days of a column, read together. `title` may supply their month and year.

    Of the ways to read them, the best gives real dates, on the weekdays that are written beside
    them, as close together as possible, and near today.
    """
    found = [written(text) for text in texts]
    if any(plain(text).startswith("lun ") for text in texts):
        found = [_on_tuesday(w) if w and w.month == 3 and w.weekday is None else w for w in found]
    parts = [w for w in found if w and w.day]
    if not parts:
        return Dates([None] * len(texts))
    month, year = month_and_year(title)
    guessed = not (year or any(w.year for w in parts))
    year = next((w.year for w in parts if w.year), year)
    years = [year] if year else range(today.year - _YEARS_BACK, today.year + _YEARS_AHEAD + 1)
    # The first week of a wall calendar may begin in the month before.
    months = [0] if parts[0].month or not month else [month, month - 1 or -1]
    orders = [order] if order else list(DateOrder)[: 1 + any(w.reversible for w in parts)]
    ways: list[tuple[int, int, int, int, DateOrder, list[date | None]]] = []
    for way, first_year, first_month in product(orders, years, months):
        days = list(_resolved(found, way, first_year, first_month))
        real = [day for day in days if day]
        misfits = len(parts) - len(real)
        misfits += sum(
            w.weekday not in (None, day.weekday())
            for w, day in zip(found, days, strict=True)
            if w and day
        )
        weeks_apart = sum(abs((b - a).days) for a, b in pairwise(real)) // 7
        distance = abs((real[len(real) // 2] - today).days) if real and guessed else 0
        ways.append((misfits, weeks_apart, distance, len(ways), way, days))
    misfits, *_, way, days = min(ways)
    open_order = any(w[0] == misfits and w[4] != way and w[5] != days for w in ways)
    return Dates(days, way if open_order else None, guessed and any(days))


def _on_tuesday(found: Written) -> Written:
    return found if found.reversible or found.year else found._replace(month=None, weekday=1)


def _resolved(
    found: Sequence[Written | None], order: DateOrder, year: int, month: int
) -> Iterator[date | None]:
    """`month` is 0 where it is unknown, and -1 for the December before `year`."""
    year, month, before = year - (month < 0), month if month >= 0 else 12, 0
    for part in found:
        if not part or not part.day:
            yield None
            continue
        day, stated = part.day, part.month
        if part.reversible and order is DateOrder.MONTH_FIRST:
            day, stated = stated or 0, day
        now = stated or (month and (month + (day < before) - 1) % 12 + 1)
        year = part.year or year + (month - now > _HALF_A_YEAR)
        month, before = now, day
        try:
            yield date(year, month, day)
        except ValueError:
            yield None


def month_name(text: str) -> str:
    """`Mar` for 3. Any other text stays as it is."""
    names = {str(n): words[:3].title() for n, words in enumerate(_MONTHS, start=1)}
    return names.get(text.lstrip("0"), text)


def month_and_year(title: str) -> tuple[int | None, int | None]:
    """The first of each that a title names."""
    if match := re.search(r"\b(20\d\d)[-/.年](0?[1-9]|1[0-2])(?!\d)", title):
        return int(match[2]), int(match[1])
    if match := re.search(r"(?<![\d/.])(0?[1-9]|1[0-2])[/.](20\d\d)\b", title):
        return int(match[1]), int(match[2])
    words = plain(title).split()
    # These are also English words.
    months = (_MONTH_OF[word] for word in words if word in _MONTH_OF.keys() - {"out", "set", "ago"})
    years = (int(word) for word in words if re.fullmatch(r"20[0-9]{2}", word))
    return next(months, None), next(years, None)


def clock_in(text: str) -> time | None:
    """The time of day in `2027-01-04 09:00` or `9pm`."""
    match = re.search(
        r"(?<![\d:])(\d\d?)(?::(\d\d)(?::\d\d)? ?(?:([ap])m)?| ?([ap])m)\b", text, re.I
    )
    if not match or (minutes := _minutes(match[1], match[2], match[3] or match[4])) is None:
        return None
    return time(*divmod(minutes % MINUTES_A_DAY, 60))


@lru_cache(maxsize=4_096)
def hours_in(text: str) -> Hours | None:
    """Those of `Night 22:00-06:00`, `0600-1400` or `5-11pm`."""
    if not (match := _HOURS.search(text[:200])):
        return None
    start, end = _minutes(*match.group(1, 2, 3)), _minutes(*match.group(4, 5, 6))
    # Shifts start and end on round minutes, and 555-0101 is a phone number.
    if start is None or end is None or start % 5 or (end % 5 and end % 60 != 59):
        return None
    noon = MINUTES_A_DAY // 2
    if match[6] and not match[3] and start < noon and start + noon < end:
        start += noon
    elif not (match[3] or match[6] or match[4].startswith("0")) and end <= start <= noon:
        end += noon  # Nine to five.
    return Hours(time(*divmod(start % MINUTES_A_DAY, 60)), (end - start - 1) % MINUTES_A_DAY + 1)


def _minutes(hour: str, minute: str | None, half: str | None) -> int | None:
    hours = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
    return hours * 60 + int(minute or 0) if hours <= 24 and int(minute or 0) < 60 else None
