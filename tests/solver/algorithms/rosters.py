"""Random rosters, and what a period is judged by, worked out with nothing of the search's."""

from collections import Counter
from datetime import date, timedelta
from fractions import Fraction
from itertools import product

import evenhand
from evenhand.solver.roster.attendance import Attendance
from evenhand.solver.roster.breaches import Checker
from evenhand.solver.roster.period import Period

DAYS = ["MO", "TU", "WE", "TH", "FR", "SA", "SU"]


def document(items, people, start="2027-01-04T00:00", rrule="FREQ=WEEKLY", **more):
    schedule = {"start": start, "timezone": "Europe/London", "rrule": rrule}
    return {"kind": "chores", "items": items, "people": people, "schedule": schedule, **more}


def rota(periods, *parts, **more):
    return evenhand.rota(evenhand.load(document(*parts, **more)), periods)


def on(days, at=None, minutes=None, **more):
    timed = {"at": at, "minutes": minutes} if at else {}
    return {"rrule": f"FREQ=WEEKLY;BYDAY={days}", **timed, **more}


def drift(periods):
    return max(abs(balance) for p in periods for balance in p.closing.balances.values())


def random_roster(rng, people, duties, periods):
    """Weeks that take in a change of the clocks, with about `duties` in each."""
    first = rng.choice([date(2027, 3, 22), date(2027, 10, 25)]) - timedelta(7 * rng.randrange(2))
    efforts, items = rng.choice([[60], [30, 60], [20, 45, 120]]), []
    while duties:
        count = min(rng.choice([1, 1, 2]), duties)
        item = {"name": f"i{len(items)}", "effort": rng.choice(efforts), "count": count}
        item["categories"] = rng.sample(["Heavy"], rng.randrange(2)) if items else ["Heavy"]
        days = rng.sample(
            ["MO", "SA", "SU", *DAYS[1 : people - 2]], min(duties // count, rng.randint(1, 3))
        )
        if rng.random() < 0.8 or not items:
            at = rng.choice([None, "00:30", "07:00", "14:00", "22:00"])
            item["when"] = on(",".join(days), at, rng.choice([60, 480, 720]))
        duties -= count * (len(days) if "when" in item else 1)
        items.append(item)
    names, chores = [f"p{n}" for n in range(people)], [item["name"] for item in items]

    def someone(name):
        day = first + timedelta(rng.randrange(7 * periods))
        return {"name": name, "groups": ["Senior"] * (name == "p0" or rng.random() < 0.4)} | {
            field: value
            for field, value, chance in (
                ("share", 2, 0.3),
                ("ranking", rng.sample(chores[1:], len(chores) - 1), 0.6),
                ("carried", rng.choice([-90, -20, 45]), 0.3),
                ("away", [{"from": str(day), "until": str(day + timedelta(3))}], 0.2),
                ("unavailable", [on(rng.choice(DAYS))], 0.3),
                ("cannot", chores[:1], 0.15 * (name != "p0")),
            )
            if rng.random() < chance
        }

    rules = [
        {"rest_hours": rng.choice([8, 11, 24])},
        {"max": rng.randint(1, 3), "days": rng.choice([2, 3, 7])},
        {"max": 1, "days": 2, "what": "Heavy", "who": "Senior"},
        {"together": names[:2]},
        {"apart": names[-2:]},
        {"needs": "Senior", "what": "Heavy"},
    ]
    return document(
        items,
        [someone(name) for name in names],
        f"{first}T{rng.choice(['00:00', '09:00'])}",
        f"FREQ=WEEKLY;COUNT={periods}",
        kind=rng.choice(["chores", "chores", "goods"]),
        rules=[rule for rule in rules if rng.random() < 0.35],
        quotas=[{"category": "Heavy", "max": 2}] * (rng.random() < 0.2),
    )


def lawful_periods(period):
    """Every way to give out the period's duties that breaks no rule and no quota."""
    problem, checker = period.problem, Checker(period.problem)
    choices = [
        [duty.given_to(None)]
        + [duty.given_to(p.name) for p in problem.people if not checker.attendance.bar(p, duty)]
        for duty in period.duties
    ]
    by_open = {}
    for duties in product(*choices):
        by_open.setdefault(sum(duty.person is None for duty in duties), []).append(duties)
    for _, rosters in sorted(by_open.items()):
        kept = (r for r in rosters if not any(checker.breaches(r, period.opening.nearby)))
        others = (Period(problem, period.span, period.opening, r, period.guarantee) for r in kept)
        if found := [p for p in others if not (problem.quotas and p.certificate.broken_quotas)]:
            return found
    raise AssertionError("leaving every duty open breaks no rule")


def _misses(period):
    """By how much each bound of `balanced` is missed, where a miss of 0 is still a miss."""
    problem, attendance = period.problem, Attendance(period.problem)
    done, sign = [d for d in period.duties if d.person], 1 if problem.kind == "chores" else -1
    for person, row in zip(problem.people, problem.ranks.tolist(), strict=True):
        depth = {item.name: sign * rank for item, rank in zip(problem.items, row, strict=True)}
        for tier in {depth[duty.item] for duty in done}:
            prefix = [duty for duty in done if depth[duty.item] >= tier]
            over = sum(
                d.effort * ((d.person == person.name) - attendance.dues(d).get(person.name, 0))
                for d in prefix
            )
            over = abs(over) if len(prefix) == len(done) else sign * over
            if (miss := over - max(duty.effort for duty in prefix)) >= 0:
                yield miss


def priorities(period):
    """In order, and all to be made least."""
    problem, closing = period.problem, period.closing
    half = Fraction(max(duty.effort for duty in period.duties), 2)
    misses = list(_misses(period))
    beyond = [max(abs(closing.balance(person.name)) - half, 0) for person in problem.people]
    copies = [(p, n) for p in problem.people for n in closing.accounts.get(p.name, {}).values()]
    unranked = [max(2 * abs(n) - 1, 0) for person, n in copies if not person.ranking]
    ranks = Counter()
    for duty in period.duties:
        if duty.person:
            place = problem.person_positions[duty.person], problem.item_positions[duty.item]
            ranks[int(problem.ranks[place])] += duty.effort

    def squares(values):
        return sum(value**2 for value in values)

    return {
        "open": len(period.open),
        "guarantee": (max(misses, default=-1), squares(misses), sum(misses), len(misses)),
        "balances": (max(beyond), squares(beyond)),
        "unranked": squares(unranked),
        "rank": sum(rank * effort for rank, effort in ranks.items()),
        "items": squares(n for _, n in copies),
        "weekends": squares(closing.weekends.values()),
    }
