"""The recurrence rules that plain controls can express, and how each reads."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from evenhand.solver.phrases import listed
from evenhand.solver.rrule import rule_parts

WEEKDAYS = {
    "MO": "Monday",
    "TU": "Tuesday",
    "WE": "Wednesday",
    "TH": "Thursday",
    "FR": "Friday",
    "SA": "Saturday",
    "SU": "Sunday",
}
WEEKS = {"1": "first", "2": "second", "3": "third", "4": "fourth", "5": "fifth", "-1": "last"}
MONTH_DAYS = {
    **{str(day): f"{day}th" for day in range(1, 32)},
    **{day: f"{day}st" for day in ("1", "21", "31")},
    **{day: f"{day}nd" for day in ("2", "22")},
    **{day: f"{day}rd" for day in ("3", "23")},
    "-1": "last day",
}
MONTHS = {str(month): f"{date(2000, month, 1):%B}" for month in range(1, 13)}


class Repeat(StrEnum):
    DAILY = "daily"
    WEEKLY = "weekly"
    BY_WEEKDAY = "by-weekday"
    BY_DATE = "by-date"
    YEARLY = "yearly"


@dataclass(frozen=True)
class Pattern:
    repeat: Repeat = Repeat.DAILY
    every: int = 1
    weekdays: tuple[str, ...] = ()
    weeks: tuple[str, ...] = ()
    """Which of a month's Mondays, say, are meant."""
    month_day: str = ""
    month: str = ""

    @classmethod
    def of(cls, rrule: str) -> Pattern | None:
        """None for a rule that says more than the controls can."""
        parts = rule_parts(rrule) if re.fullmatch(r"\w+=[\w,-]+(;\w+=[\w,-]+)*", rrule) else {}
        frequency, interval = parts.pop("FREQ", ""), parts.pop("INTERVAL", "1")
        if not re.fullmatch(r"[1-9]\d{0,3}", interval, re.ASCII):
            return None
        every, days = int(interval), set(parts.get("BYDAY", "").split(","))
        weekdays = tuple(day for day in WEEKDAYS if any(d.endswith(day) for d in days))
        weeks = tuple(week for week in WEEKS if any(d[:-2] == week for d in days))
        match frequency, sorted(parts):
            case "DAILY", []:
                return cls(Repeat.DAILY, every)
            case "WEEKLY", ["BYDAY"] if days == set(weekdays):
                return cls(Repeat.WEEKLY, every, weekdays)
            case "MONTHLY", ["BYDAY"] if days == {w + day for w in weeks for day in weekdays}:
                return cls(Repeat.BY_WEEKDAY, every, weekdays, weeks)
            case "MONTHLY", ["BYMONTHDAY"] if parts["BYMONTHDAY"] in MONTH_DAYS:
                return cls(Repeat.BY_DATE, every, month_day=parts["BYMONTHDAY"])
            case "YEARLY", ["BYMONTH", "BYMONTHDAY"]:
                month, day = parts["BYMONTH"], parts["BYMONTHDAY"]
                if month in MONTHS and day in MONTH_DAYS:
                    return cls(Repeat.YEARLY, every, month_day=day, month=month)
        return None

    @property
    def rrule(self) -> str:
        interval = f";INTERVAL={self.every}" if self.every > 1 else ""
        match self.repeat:
            case Repeat.DAILY:
                return f"FREQ=DAILY{interval}"
            case Repeat.WEEKLY:
                return f"FREQ=WEEKLY{interval};BYDAY={','.join(self.weekdays)}"
            case Repeat.BY_WEEKDAY:
                days = ",".join(week + day for week in self.weeks for day in self.weekdays)
                return f"FREQ=MONTHLY{interval};BYDAY={days}"
            case Repeat.BY_DATE:
                return f"FREQ=MONTHLY{interval};BYMONTHDAY={self.month_day}"
            case Repeat.YEARLY:
                return f"FREQ=YEARLY{interval};BYMONTH={self.month};BYMONTHDAY={self.month_day}"

    def phrase(self) -> str:
        """`every second Sunday`, `on the first and third Saturday of every month`."""
        nth = WEEKS.get(str(self.every), f"{self.every}th")
        every = "every" if self.every == 1 else f"every {MONTH_DAYS.get(nth[:-2], nth)}"
        match self.repeat:
            case Repeat.DAILY:
                return f"{every} day"
            case Repeat.WEEKLY if self.every > 1 and len(self.weekdays) > 1:
                return f"{self._days()} of {every} week"
            case Repeat.WEEKLY:
                return f"{every} {self._days()}"
            case Repeat.BY_WEEKDAY:
                weeks = listed([WEEKS[week] for week in self.weeks])
                return f"on the {weeks} {self._days()} of {every} month"
            case Repeat.BY_DATE:
                return f"on the {MONTH_DAYS[self.month_day]} of {every} month"
            case Repeat.YEARLY:
                return f"on the {MONTH_DAYS[self.month_day]} of {MONTHS[self.month]} {every} year"

    def _days(self) -> str:
        """Three or more days running are given by their ends."""
        if len(self.weekdays) == len(WEEKDAYS):
            return "day"
        fortnight = [*WEEKDAYS] * 2
        for start in range(len(WEEKDAYS)):
            run = fortnight[start : start + len(self.weekdays)]
            if len(run) > 2 and set(run) == set(self.weekdays):
                return f"{WEEKDAYS[run[0]]} to {WEEKDAYS[run[-1]]}"
        return listed([WEEKDAYS[day] for day in self.weekdays])
