"""How even a rota has been, and among whom."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from fractions import Fraction

from evenhand.formats.faults import Faults, quoted
from evenhand.formats.history.occasions import Occasion
from evenhand.formats.history.turns import Turn
from evenhand.formats.options import Tally
from evenhand.formats.sheets.answers import Answers, Named
from evenhand.solver.phrases import amount, counted, listed

_TURNS_OF_A_POOL = 1.5
"""For each of its people. With fewer, two duties may have had different people by chance."""
_LONG_ABSENCE = 1 / 3
"""Of the whole rota. Someone who is missing for less of it may only be waiting their turn."""

_Pool = tuple[list[Named], list[Named]]
"""Some items, and all the people who have done them."""


def separate_pools(turns: Sequence[Turn], answers: Answers, wanted: bool | None) -> None:
    """Keep each duty `for` its own people, where the rota has never mixed them."""
    pools = _pools(turns)
    if (
        len(pools) < 2
        or wanted is False
        or any("for" in item.details for item, *_ in (p[0] for p in pools))
    ):
        return
    done = Counter(turn.person for turn in turns)
    recur = all(
        sum(done[p] for p in people) >= _TURNS_OF_A_POOL * len(people) for _, people in pools
    )
    told = "; ".join(f"{_names(items)} by {_names(people)}" for items, people in pools[:4])
    if not wanted and not (recur and all(people[1:] for _, people in pools)):
        if recur:
            advice = """Pass --mapping '{"pools": true}' to keep them apart."""
            answers.faults.warn(
                "pools",
                f"Each duty has had its own people ({told}), but all will share them. {advice}",
            )
        return
    newcomers = [person for person in answers.people.entries.values() if not done[person]]
    for items, people in pools:
        group = f"{items[0].name[:200]} team"
        for item in items:
            item.details["for"] = group
        for person in people + newcomers:
            person.details["groups"] = [*person.details.get("groups", ()), group]
    if not wanted:
        advice = """Pass --mapping '{"pools": false}' if everyone shares them all."""
        answers.faults.warn(
            "pools", f"Each duty is kept for those who have done it: {told}. {advice}"
        )


def _pools(turns: Sequence[Turn]) -> list[_Pool]:
    takers: defaultdict[Named, set[Named]] = defaultdict(set)
    for _, item, person in turns:
        takers[item].update([person] if person else [])
    pools: list[tuple[set[Named], set[Named]]] = []
    for item, people in takers.items():
        linked = [pool for pool in pools if pool[1] & people]
        pools = [pool for pool in pools if pool not in linked]
        pools.append(({item}.union(*(p[0] for p in linked)), people.union(*(p[1] for p in linked))))
    return [(_in_order(items), _in_order(people)) for items, people in pools if people]


def _in_order(entries: set[Named]) -> list[Named]:
    return sorted(entries, key=lambda entry: entry.position)


def _names(entries: Sequence[Named]) -> str:
    return listed([entry.name for entry in entries], 4)


def carry_balances(turns: Sequence[Turn], answers: Answers, place: str) -> tuple[Tally, ...]:
    """Each duty that was done fell due to those who were there for it, by their shares."""
    people = list(answers.people.entries.values())
    done: Counter[Named] = Counter()
    efforts: defaultdict[tuple[date | None, str | None], Fraction] = defaultdict(Fraction)
    worked, due = dict.fromkeys(people, Fraction(0)), dict.fromkeys(people, Fraction(0))
    for when, item, person in turns:
        if person:
            effort = Fraction(item.details.get("effort", 1))
            done[person] += 1
            worked[person] += effort
            efforts[when.day, item.details.get("for")] += effort
    for (day, group), effort in efforts.items():
        among = [p for p in people if group is None or group in p.details.get("groups", ())]
        shares = {p: p.details.get("share", Fraction(1)) for p in among if _was_there(p, day)}
        for person, share in shares.items() if (whole := sum(shares.values())) else ():
            due[person] += effort * share / whole
    for person in people:
        balance = worked[person] - due[person]
        person.details["carried"] = Fraction(person.details.get("carried", 0)) + balance
    tallies = tuple(Tally(p.name, done[p], worked[p], due[p]) for p in people)
    if done:
        answers.faults.warn(place, _evenness(tallies, len({turn.when.key for turn in turns})))
        _warn_of_comings_and_goings([turn for turn in turns if turn.person], answers.faults)
    return tallies


def _was_there(person: Named, day: date | None) -> bool:
    def within(days: dict[str, str]) -> bool:
        return days.get("from", str(date.min)) <= str(day) <= days.get("until", str(date.max))

    away = (days for days in person.details.get("away", ()) if "from" in days)
    return day is None or (within(person.details) and not any(map(within, away)))


def _evenness(tallies: Sequence[Tally], dates: int) -> str:
    most, least = (end(tallies, key=lambda tally: tally.balance) for end in (max, min))
    duties = counted(sum(tally.duties for tally in tallies), "duty", "duties")
    among = listed([tally.name for tally in tallies])
    read = f"This was read as a rota of {duties} on {counted(dates, 'date')}, among {among}."
    weighed = " in effort" if any(tally.done != tally.duties for tally in tallies) else ""
    if not most.balance:
        return f"{read} It has been exactly even."
    return (
        f"{read} {most.name} has done most{weighed}, {amount(most.balance, None)} more than their "
        f"share, and {least.name} least, {amount(-least.balance, None)} less. Each "
        "starts with that balance."
    )


def _warn_of_comings_and_goings(turns: Sequence[Turn], faults: Faults) -> None:
    """Whoever joined late would start with a debt for the time before they came."""
    if all(turn.when.day for turn in turns):
        turns = sorted(turns, key=lambda turn: turn.when.key)
    positions = {key: n for n, key in enumerate(dict.fromkeys(turn.when.key for turn in turns))}
    seen: defaultdict[Named | None, list[Occasion]] = defaultdict(list)
    for turn in turns:
        seen[turn.person].append(turn.when)
    two_rounds = 2 * len(seen) * len(positions) / len(turns)
    for person, own in seen.items():
        absent = max(positions[own[0].key], len(positions) - 1 - positions[own[-1].key])
        stated = person is None or {"from", "until", "away"} & person.details.keys()
        if person and absent > max(len(positions) * _LONG_ABSENCE, two_rounds, 2) and not stated:
            faults.warn(
                person.cell.place,
                f"{quoted(person.name)} appears only from {quoted(own[0].label)} to "
                f"{quoted(own[-1].label)}, but was taken to owe a share of it all. If they joined "
                "late or have left, change their balance, or give From and Until in a People "
                "sheet.",
            )
