"""What docs/rules.md says of each rule, on a bare document. It imports nothing of Evenhand's."""

import math
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction
from itertools import combinations, groupby
from zoneinfo import ZoneInfo

LONDON = ZoneInfo("Europe/London")
DAY = timedelta(1)
HOURS = {"Early": (7, 480), "Late": (14, 450), "Night": (22, 600)}
RULES = [
    {"rest_hours": 11},
    {"after": "Night", "before": ["Early", "Late"], "rest_hours": 24},
    {"after": "Late", "rest_hours": 17},
    {"max": 2, "days": 3},
    {"min": 2, "days": 4},
    {"min": 2, "max": 3, "per": "week"},
    {"min": 15, "max": 20.5, "of": "hours", "per": "period"},
    {"max": 2, "of": "days", "per": "month"},
    {"max": 1, "of": "weekends", "days": 9},
    {"run": {"min": 3, "max": 3}},
    {"run": {"max": 1}},
    {"days_off": {"min": 3}},
    {"days_off": {"max": 1}},
    {"after": "Late", "not": ["Early", "Late"]},
    {"after": "Early", "then": "Night"},
    {"whole": "weekend"},
    {"whole": "week"},
    {"together": ["Ada", "Bao"]},
    {"apart": ["Ada", "Bao", "Cruz"]},
    {"needs": "Senior"},
    {"needs": "Senior", "min": 2},
]


def random_document(rng, rule, *, days, periods=1, chance=0.7, crew=2):
    """`periods` of so many `days`, which take in a change of the clocks."""
    first = rng.choice([date(2027, 3, 28), date(2027, 10, 31)]) - DAY * rng.randrange(
        1, days * periods
    )
    dates = [str(first + DAY * n) for n in range(days * periods)]

    def some(part):
        return [day for day in dates if rng.random() < part] or [rng.choice(dates)]

    items = [
        {"name": name, "count": rng.randint(1, crew), "categories": ["Heavy"] * (name != "Late")}
        | {"when": {"dates": some(chance), "at": f"{hour}:00", "minutes": minutes}}
        for name, (hour, minutes) in HOURS.items()
    ]
    people = [
        {"name": name, "groups": ["Senior"] * (name != "Cruz")}
        | {field: [{"dates": some(0.1)}] for field in ("away", "unavailable") if rng.random() < 0.3}
        for name in ("Ada", "Bao", "Cruz")
    ]
    narrowing = {"what": "Heavy", "on": {"dates": some(0.7)}}
    if not rule.keys() & {"together", "apart"}:
        narrowing["who"] = ["Bao", "Cruz"]
    rule = rule | {field: value for field, value in narrowing.items() if rng.random() < 0.25}
    rrule = f"FREQ=DAILY;INTERVAL={days};COUNT={periods}"
    schedule = {"start": f"{first}T00:00", "timezone": "Europe/London", "rrule": rrule}
    return {
        "kind": "chores",
        "schedule": schedule,
        "items": items,
        "people": people,
        "rules": [rule],
    }


class Oracle:
    """A duty is a person's name, an item's name and a day."""

    def __init__(self, document, days, periods=1):
        first = date.fromisoformat(document["schedule"]["start"][:10])
        self.days, self.length = [first + DAY * n for n in range(days * periods)], days
        self.people = {person["name"]: person for person in document["people"]}
        self.items = {item["name"]: item for item in document["items"]}
        [self.rule] = document["rules"]

    def amount(self, duties):
        """By how much the rule is missed."""
        rule, seen = self.rule, [d for d in duties if self.sees(d[1], d[2])]
        if names := rule.get("together") or rule.get("apart"):
            serving = [len({p for p, _, d in seen if d == day and p in names}) for day in self.days]
            return sum(n - 1 if "apart" in rule else n < len(names) for n in serving if n)
        if "needs" in rule:
            crews = [[p for p, *of in seen if tuple(of) == key] for key in {d[1:] for d in seen}]
            short = (
                rule.get("min", 1) - len(set(crew) - {"Cruz"}) for crew in crews if "Cruz" in crew
            )
            return sum(max(lacking, 0) for lacking in short)
        kinds = {"after": self.pairs, "rest_hours": self.pairs, "whole": self.whole}
        kinds |= {"run": self.runs, "days_off": self.runs}
        judge = next((kinds[field] for field in rule if field in kinds), self.totals)
        return sum(
            judge(name, sorted(((d, i) for p, i, d in duties if p == name), key=self.start))
            for name in rule.get("who", self.people)
        )

    def pairs(self, name, own):
        rule = self.rule
        leads = [d for d in own if self.sees(d[1], d[0]) and d[1] == rule.get("after", d[1])]
        if "then" in rule:
            nights = [(day, "Night") for day in self.days if self.occurs("Night", day)]
            owed = [next((n for n in nights if n[0] >= day), None) for day, _ in leads]
            return sum(bool(n) and n not in own and self.free(name, *n) for n in owed)
        pairs = [
            (one, other)
            for one, other in combinations(own, 2)
            if one in leads
            and self.sees(other[1], None if "after" in rule else other[0])
            and other[1] in rule.get("not", rule.get("before", HOURS))
        ]
        if "not" in rule:
            return sum(other[0] - one[0] == DAY for one, other in pairs)
        rest = timedelta(hours=rule["rest_hours"])
        return sum(self.start(other) - self.end(one) < rest for one, other in pairs)

    def totals(self, name, own):
        rule, own = self.rule, [(day, item) for day, item in own if self.sees(item, day)]
        scale, missed = 60 if rule.get("of") == "hours" else 1, 0
        for window in self.windows():
            inside = [(day, item) for day, item in own if day in window]
            total = {
                "duties": len(inside),
                "hours": sum(HOURS[item][1] for _, item in inside),
                "days": len({day for day, _ in inside}),
                "weekends": len({day.isocalendar()[1] for day, _ in inside if day.weekday() > 4}),
            }[rule.get("of", "duties")]
            counted = [day for day in window if self.sees(None, day)]
            part = Fraction(sum(self.there(name, day) for day in counted), len(counted) or 1)
            least = math.ceil(rule.get("min", 0) * scale * part) * (window[-1] <= self.days[-1])
            missed += max(least - total, total - rule.get("max", 999) * scale, 0)
        return Fraction(missed) / scale

    def windows(self):
        size, per = self.rule.get("days", self.length), self.rule.get("per")
        if per in ("week", "month"):
            around = (self.days[0] + DAY * n for n in range(-31, len(self.days) + 31))
            groups = groupby(
                around, lambda day: day.month if per == "month" else day.isocalendar()[1]
            )
            return [days for _, group in groups if set(days := list(group)) & set(self.days)]
        starts = self.days[::size] if per else self.days[: max(len(self.days) - size + 1, 1)]
        return [[start + DAY * n for n in range(size)] for start in starts]

    def runs(self, name, own):
        worked, working = {day for day, item in own if self.sees(item, day)}, "run" in self.rule
        limits, missed = self.rule["run" if working else "days_off"], 0

        def inside(day):
            off = day not in worked and self.there(name, day) and self.sees(None, day)
            return day in worked if working else off

        for run in (list(run) for is_run, run in groupby(self.days, inside) if is_run):
            ends = run[0] - DAY, run[-1] + DAY
            bounded = all(self.there(name, day) and (working or day in worked) for day in ends)
            missed += max(
                len(run) - limits.get("max", 99), (limits.get("min", 0) - len(run)) * bounded, 0
            )
        return missed

    def whole(self, name, own):
        worked, first = (
            {d for d, item in own if self.sees(item, d)},
            5 * (self.rule["whole"] != "week"),
        )
        days = [day for day in self.days if day.weekday() >= first]
        asked = {
            d
            for d in days
            if self.there(name, d) and any(self.occurs(i, d) and self.sees(i, d) for i in HOURS)
        }
        weeks = [set(week) for _, week in groupby(days, lambda day: day.isocalendar()[1])]
        return sum(bool(week & worked and week & asked - worked) for week in weeks)

    def sees(self, item, day):
        on = day is None or "on" not in self.rule or str(day) in self.rule["on"]["dates"]
        return on and not ("what" in self.rule and item == "Late")

    def occurs(self, item, day):
        return str(day) in self.items[item]["when"]["dates"]

    def lists(self, name, field, day):
        return any(str(day) in days["dates"] for days in self.people[name].get(field, ()))

    def there(self, name, day):
        return day in self.days and not self.lists(name, "away", day)

    def free(self, name, day, item):
        touched = [day, day + DAY] if item == "Night" else [day]
        return not any(
            self.lists(name, field, d) for field in ("away", "unavailable") for d in touched
        )

    def start(self, duty):
        return self._wall(duty).astimezone(UTC)

    def end(self, duty):
        return (self._wall(duty) + timedelta(minutes=HOURS[duty[1]][1])).astimezone(UTC)

    def _wall(self, duty):
        return datetime(*duty[0].timetuple()[:3], HOURS[duty[1]][0], tzinfo=LONDON)
