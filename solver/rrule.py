"""Recurrence rules, as section 3.3.10 of RFC 5545 defines them, on a wall clock with no zone.

dateutil is not used for this. It runs rules that the RFC forbids, reads some valid ones in another
way, and can neither skip ahead nor give up on a rule that never fires.
"""

from __future__ import annotations

import calendar
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from itertools import islice, product

WEEKDAYS = ("MO", "TU", "WE", "TH", "FR", "SA", "SU")
LAST_DAY = date(9998, 12, 31)
"""No rule runs past this, which leaves room to add a duty's length or a zone's offset."""

_SECONDS = {"HOURLY": 3600, "MINUTELY": 60, "SECONDLY": 1}
_DAYS_IN_MONTH = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_DAYS_IN_400_YEARS = 146_097

_Sets = Iterator[tuple[date, list[datetime]]]


def rule_parts(rule: str) -> dict[str, str]:
    return {key: value for key, _, value in (part.partition("=") for part in rule.split(";"))}


@dataclass(frozen=True)
class Recurrence:
    """A rule without its COUNT or UNTIL, which the caller applies: they depend on the zone."""

    freq: str
    interval: int
    week_start: int
    weekdays: frozenset[tuple[int, int]]
    """Which one in the month or year, or 0 for each; and the day of the week, from Monday as 0."""
    months: frozenset[int]
    weeks: frozenset[int]
    year_days: frozenset[int]
    month_days: frozenset[int]
    hours: frozenset[int]
    minutes: frozenset[int]
    seconds: frozenset[int]
    positions: frozenset[int]

    @classmethod
    @lru_cache(maxsize=4096)
    def parse(cls, rule: str) -> Recurrence:
        """`rule` must be well formed, which `formats.schedule` sees to."""
        parts = rule_parts(rule)
        days = parts["BYDAY"].split(",") if "BYDAY" in parts else []
        keys = ("MONTH", "WEEKNO", "YEARDAY", "MONTHDAY", "HOUR", "MINUTE", "SECOND", "SETPOS")
        numbers = (filter(None, parts.get(f"BY{key}", "").split(",")) for key in keys)
        return cls(
            parts["FREQ"],
            int(parts.get("INTERVAL", 1)),
            WEEKDAYS.index(parts.get("WKST", "MO")),
            frozenset((int(day[:-2] or 0), WEEKDAYS.index(day[-2:])) for day in days),
            *(frozenset(map(int, listed)) for listed in numbers),
        )

    @property
    def fault(self) -> str | None:
        """Why the RFC forbids this rule, if it does."""
        numbered = any(which for which, _ in self.weekdays)
        others = (self.weekdays, self.months, self.weeks, self.year_days, self.month_days)
        narrowed = any((*others, self.hours, self.minutes, self.seconds))
        checks = {
            "A numbered day such as 1MO needs FREQ=MONTHLY or FREQ=YEARLY.": (
                numbered and self.freq not in ("MONTHLY", "YEARLY")
            ),
            "BYWEEKNO needs FREQ=YEARLY.": self.weeks and self.freq != "YEARLY",
            "A numbered day such as 1MO cannot go with BYWEEKNO.": numbered and self.weeks,
            "BYMONTHDAY cannot go with FREQ=WEEKLY.": self.month_days and self.freq == "WEEKLY",
            f"BYYEARDAY cannot go with FREQ={self.freq}.": (
                self.year_days and self.freq in ("DAILY", "WEEKLY", "MONTHLY")
            ),
            "BYSETPOS needs another BY part to choose from.": self.positions and not narrowed,
            "BYWEEKNO goes up to 53.": any(abs(week) > 53 for week in self.weeks),
            "BYYEARDAY and BYSETPOS go up to 366.": any(
                abs(number) > 366 for number in self.year_days | self.positions
            ),
        }
        return next((message for message, broken in checks.items() if broken), None)

    def times(
        self, start: datetime, first: date = date.min, last: date = LAST_DAY
    ) -> Iterator[datetime]:
        """The rule's times from `start`, on the days `first` to `last`, at a cost of those days."""
        rule, first, last = self._completed(start), max(first, start.date()), min(last, LAST_DAY)
        sets = rule._within_days if self.freq in _SECONDS else rule._across_days
        latest = first
        for day, found in sets(start, first, last):
            # The calendar repeats itself after 400 years.
            if (day - latest).days > _DAYS_IN_400_YEARS * self.interval:
                return
            for moment in rule._chosen(found):
                if moment >= start and first <= (latest := moment.date()) <= last:
                    yield moment

    def nth(self, start: datetime, number: int, last_year: int) -> datetime | None:
        """The rule's time of this number, from 1, if it comes by the end of `last_year`.

        For a rule of whole days. Years of one shape have as many times as each other, so only the
        first of each shape is expanded, and a century costs little more than a decade.
        """
        rule, counts = self._completed(start), dict[tuple[int, ...], int]()
        for year in range(start.year, min(last_year, LAST_DAY.year) + 1):
            shape = rule._shape(year, start) if year > start.year else ()
            if counts.get(shape, number) >= number:
                found = list(
                    islice(rule.times(start, date(year, 1, 1), date(year, 12, 31)), number)
                )
                if len(found) == number:
                    return found[-1]
                counts[shape] = len(found)
            number -= counts[shape]
        return None

    def _shape(self, year: int, start: datetime) -> tuple[int, ...]:
        """All that decides which days of a year the rule picks."""
        new_year = date(year, 1, 1)
        phase = (self._number(new_year) - self._number(start.date())) % self.interval
        weekday = new_year.weekday() if self.weekdays else 0
        # A numbered week can belong to the year before or after.
        years = (year - 1, year, year + 1) if self.weeks else (year,)
        return phase, weekday, *map(calendar.isleap, years)

    def _completed(self, start: datetime) -> Recurrence:
        """What a rule leaves unsaid is taken from its start."""
        rule, step = self, _SECONDS.get(self.freq, 86_400)
        if not (self.weekdays or self.month_days or self.year_days):
            if self.freq == "WEEKLY" or self.weeks:
                rule = replace(rule, weekdays=frozenset({(0, start.weekday())}))
            elif self.freq in ("MONTHLY", "YEARLY"):
                rule = replace(rule, month_days=frozenset({start.day}))
                if self.freq == "YEARLY" and not self.months:
                    rule = replace(rule, months=frozenset({start.month}))
        return replace(
            rule,
            hours=self.hours or frozenset([start.hour] if step > 3600 else range(24)),
            minutes=self.minutes or frozenset([start.minute] if step > 60 else range(60)),
            seconds=self.seconds or frozenset([start.second] if step > 1 else range(60)),
        )

    def _chosen(self, found: Sequence[datetime]) -> Sequence[datetime]:
        if not self.positions:
            return found
        return sorted({found[n - (n > 0)] for n in self.positions if abs(n) <= len(found)})

    def _across_days(self, start: datetime, first: date, last: date) -> _Sets:
        """For each day, week, month or year of the rule: its first day, and its times."""
        clock = [time(*hms) for hms in sorted(product(self.hours, self.minutes, self.seconds))]
        origin = self._number(start.date())
        reach = bool(self.weeks)  # A year's numbered weeks can reach into the years beside it.
        lowest = max(self._number(first) - reach, self._number(date.min) + 1)
        highest = min(self._number(last) + reach, self._number(LAST_DAY))
        window = range(first.toordinal(), last.toordinal() + 1)
        for number in range(lowest + (origin - lowest) % self.interval, highest + 1, self.interval):
            ordinals = self._in_weeks(whole := self._ordinals(number))
            if not self.positions:  # BYSETPOS counts among days outside the window too.
                ordinals = [ordinal for ordinal in ordinals if ordinal in window]
            days = filter(self._has, map(date.fromordinal, ordinals))
            found = [datetime.combine(day, at) for day in days for at in clock]
            yield date.fromordinal(whole[0]), found

    def _within_days(self, start: datetime, first: date, last: date) -> _Sets:
        """The same for each hour, minute or second. A day that is ruled out has no times."""
        unit = _SECONDS[self.freq]
        step = unit * self.interval
        origin = start.toordinal() * 86_400 + start.hour * 3600 + start.minute * 60 + start.second
        inside: dict[int, list[timedelta]] = {}
        for hour, minute, second in sorted(product(self.hours, self.minutes, self.seconds)):
            offset = hour * 3600 + minute * 60 + second
            inside.setdefault(offset - offset % unit, []).append(timedelta(seconds=offset))
        for ordinal in range(first.toordinal(), last.toordinal() + 1):
            midnight = datetime.fromordinal(ordinal)
            yield (day := midnight.date()), []
            if self._has(day):
                for begins in range(
                    (origin - origin % unit - ordinal * 86_400) % step, 86_400, step
                ):
                    if begins in inside:
                        yield day, [midnight + offset for offset in inside[begins]]

    def _number(self, day: date) -> int:
        """The number of the day, week, month or year that has this day."""
        return {
            "DAILY": day.toordinal(),
            "WEEKLY": (day.toordinal() - 1 - self.week_start) // 7,
            "MONTHLY": day.year * 12 + day.month - 1,
            "YEARLY": day.year,
        }[self.freq]

    def _ordinals(self, number: int) -> range:
        """The days of the day, week, month or year with this number."""
        if self.freq == "DAILY":
            return range(number, number + 1)
        if self.freq == "WEEKLY":
            return range(begins := number * 7 + 1 + self.week_start, begins + 7)
        if self.freq == "MONTHLY":
            year, month = divmod(number, 12)
            begins = date(year, month + 1, 1).toordinal()
            return range(begins, begins + calendar.monthrange(year, month + 1)[1])
        if not self.weeks:
            return range(date(number, 1, 1).toordinal(), date(number + 1, 1, 1).toordinal())
        # Week 1 is the first with four days in the year, so it has the 4th of January.
        fourths = (date(number, 1, 4), date(number + 1, 1, 4))
        return range(*(day.toordinal() - (day.weekday() - self.week_start) % 7 for day in fourths))

    def _in_weeks(self, ordinals: range) -> Sequence[int]:
        if not self.weeks:
            return ordinals
        weeks = len(ordinals) // 7
        return [day for n, day in enumerate(ordinals) if _either(n // 7 + 1, weeks, self.weeks)]

    def _has(self, day: date) -> bool:
        if self.months and day.month not in self.months:
            return False
        in_month = (
            day.day,
            _DAYS_IN_MONTH[day.month - 1] + (day.month == 2 and calendar.isleap(day.year)),
        )
        if self.month_days and not _either(*in_month, self.month_days):
            return False
        if not self.year_days and (not self.weekdays or (0, day.weekday()) in self.weekdays):
            return True
        in_year = (day - date(day.year, 1, 1)).days + 1, 365 + calendar.isleap(day.year)
        if self.year_days and not _either(*in_year, self.year_days):
            return False
        place, length = in_month if self.freq == "MONTHLY" or self.months else in_year
        numbers = (0, (place + 6) // 7, -((length - place) // 7 + 1))
        return not self.weekdays or any((n, day.weekday()) in self.weekdays for n in numbers)


def _either(place: int, length: int, wanted: frozenset[int]) -> bool:
    """Whether a place is wanted, counted from 1 at the start or from -1 at the end."""
    return place in wanted or place - length - 1 in wanted
