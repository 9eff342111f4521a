"""Why a duty is open, or a person is outside their guarantee, in the users' words."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from evenhand.solver import phrases
from evenhand.solver.certificate import PersonCertificate
from evenhand.solver.phrases import counted, listed
from evenhand.solver.problem import Kind, Person
from evenhand.solver.roster.attendance import Bar
from evenhand.solver.roster.breaches import Breach, Checker
from evenhand.solver.roster.duties import Duty, Occurrence
from evenhand.solver.roster.explanations import words
from evenhand.solver.roster.pins import Pinboard, pins_in
from evenhand.solver.roster.roster import Roster
from evenhand.solver.roster.rules.crews import Company
from evenhand.solver.roster.rules.totals import Total
from evenhand.solver.roster.wishes import DayWish

NOBODY_THERE = "Nobody with a share is there in this period."
CUT_SHORT = "The time limit ended the search, so there may be a better roster."

_MOST_TOLD = 8
_MOST_CHECKED = 10_000
"""Duties. To explain one open place, everyone's are checked against the rules."""
_BARS = {
    Bar.AWAY: ("is away", "are away"),
    Bar.UNAVAILABLE: ("is not available", "are not available"),
    Bar.BUSY: ("is busy elsewhere", "are busy elsewhere"),
    Bar.CANNOT: ("cannot do it", "cannot do it"),
}


def why_open(period: Roster, duty: Duty) -> str:
    """Which duty on which day, and what stands in each person's way."""
    return Obstacles(period).why_open([duty])


def why_lost(period: Roster, wish: DayWish) -> str:
    return Obstacles(period).why_lost(wish)


def flags(period: Roster) -> tuple[str, ...]:
    """A sentence or two for each thing in a period that needs an organiser's eye."""
    return tuple(dict.fromkeys(_flags(period)))


def _flags(period: Roster) -> Iterator[str]:
    obstacles, certificate = Obstacles(period), period.certificate
    gaps: dict[Occurrence, list[Duty]] = defaultdict(list)
    for duty in period.open:
        gaps[duty.occurrence].append(duty)
    yield from _clash(period)
    dues = obstacles.attendance.dues
    reserved = any(item.group for item in period.problem.items)
    if gaps and not (reserved or any(duty.person or dues(duty) for duty in period.duties)):
        yield NOBODY_THERE
    else:
        yield from _some(
            map(obstacles.why_open, gaps.values()),
            len(gaps),
            "duties are open",
            min(3 if period.clash else _MOST_TOLD, _MOST_CHECKED // len(period.duties or [0]) + 1),
        )
    broken = certificate.broken_rules or ()
    yield from _some((breach.sentence for breach in broken), len(broken), "rules are broken")
    for quota in certificate.broken_quotas[:_MOST_TOLD]:
        yield f"The quota that {quota.rule} is broken: {quota.holder} has {quota.held}."
    short = [person for person in certificate.people if person.tightest.miss]
    yield from _some(map(obstacles.why_short, short), len(short), "people miss their guarantee")
    unkept = list(obstacles.unkept_pins())
    yield from _some(unkept, len(unkept), "pins are not kept")
    yield from period.notes
    if period.cut_short:
        yield CUT_SHORT


def _clash(period: Roster) -> Iterator[str]:
    if period.clash is None:
        return
    eased, actual = period.clash.eased, period.shortfall
    said = {rule: f'"{period.problem.rules[rule].sentence()}"' for rule in eased}
    these = "these rules" if len(eased) > 1 else "this rule"
    yield f"No roster was found that fills every place and keeps {these}: {' '.join(said.values())}"
    for rule, left in sorted(eased.items(), key=lambda pair: pair[1]):
        gains = [f"{counted(actual.open - left.open, 'more place')} would be filled"] * (
            left.open < actual.open
        )
        if left.breaches < actual.breaches:
            gains.append(
                f"{counted(actual.breaches - left.breaches, 'breach', 'breaches')} would go"
            )
        if gains:
            yield f"Without {said[rule] if len(eased) > 1 else 'it'}, {listed(gains)}."


class Obstacles:
    """What keeps people from duties, with the rest of the period as it stands."""

    def __init__(self, period: Roster) -> None:
        self._period, self._problem = period, period.problem
        self._checker = Checker(period.problem, period.opening.busy)
        self.attendance = self._checker.attendance
        self._held: dict[str | None, list[Duty]] = defaultdict(list)
        self._copies: dict[Occurrence, list[Duty]] = defaultdict(list)
        for duty in (*period.duties, *period.opening.nearby):
            if duty.dated:
                self._held[duty.person].append(duty)
                self._copies[duty.occurrence].append(duty)

    def of(self, person: Person, duty: Duty) -> Bar | str | None:
        """What bars the person from taking the duty over, or the rule that it would break."""
        if bar := self.attendance.bar(person, duty):
            return bar
        company = {person.name}
        for rule in self._problem.rules:
            if isinstance(rule, Company) and person.name in rule.people:
                company.update(rule.people)
        around = {*self._copies[duty.occurrence], *(d for n in company for d in self._held[n])}
        taken = duty.given_to(person.name)
        found = self._checker.breaches([taken], list(around), self._period.span)
        # Having too little of something is not caused by taking one more.
        return next((b.would for b in found if taken in b.duties and not self._too_little(b)), None)

    def _too_little(self, breach: Breach) -> bool:
        rule = self._problem.rules[breach.rule] if isinstance(breach.rule, int) else None
        return isinstance(rule, Total) and breach.violation.days is not None

    def others(self, duty: Duty) -> tuple[list[str], list[str]]:
        """Who else could take the duty, and sentences about those who could not."""
        able, said = [], []
        barred: dict[Bar, list[str]] = defaultdict(list)
        serving = {duty.person, *(copy.person for copy in self._copies[duty.occurrence])}
        for person in (person for person in self._problem.people if person.name not in serving):
            if (obstacle := self.of(person, duty)) is None:
                able.append(person.name)
            elif isinstance(obstacle, Bar):
                barred[obstacle].append(person.name)
            else:
                said.append(obstacle)
        told = [f"{listed(barred[b])} {_BARS[b][len(barred[b]) > 1]}." for b in _BARS if barred[b]]
        if takers := list(dict.fromkeys(self._problem.item(duty.item).to)):
            told.insert(0, f"It is kept for {listed(takers)}.")
        if group := self._problem.item(duty.item).group:
            told.insert(0, f"It is for {group}.")
        if not duty.person and (there := sorted(filter(None, serving))):
            told.append(f"{listed(there)} {'has' if len(there) == 1 else 'have'} a place already.")
        return able, told + list(_some(said, len(said), "people would break a rule", most=4))

    def why_open(self, copies: Sequence[Duty]) -> str:
        duty = copies[0]
        able, said = self.others(duty)
        lead = f"{words.named(duty)} is open"
        if len(copies) > 1 or len(self._copies[duty.occurrence]) > 1:
            lead = f"{words.named(duty)} has {counted(len(copies), 'place')} open"
        if self._kept_open(duty):
            return f"{lead}, as a pin asks."
        if not able:
            return " ".join([f"{lead}, because nobody can take it.", *said])
        quotas = ", where the quotas allow" if self._problem.quotas else ""
        return f"{lead}. {listed(able, 4)} could take it{quotas}."

    def _kept_open(self, duty: Duty) -> bool:
        board = Pinboard([duty])
        return any(board.holding(pin) for pin in self._problem.pins if not pin.person)

    def why_lost(self, wish: DayWish) -> str:
        """What stands in the way of a wish that was not met."""
        problem = self._problem
        person = problem.people[problem.person_positions[wish.person]]
        duties = [
            duty
            for duty in self._period.duties
            if duty.dated and duty.day == wish.day and problem.item(duty.item).is_among(wish.what)
        ]
        if not wish.want:
            own = next((duty for duty in duties if duty.person == wish.person), None)
            if own is None or not self.others(own)[0]:
                return "Nobody else was free to take it within the rules."
            return "Someone had to, and fair shares or other people's wishes came first."
        if not duties:
            return "There is no such duty that day."
        found = [self.of(person, duty) for duty in duties]
        if None in found:
            return "It went to others, since fair shares or other people's wishes came first."
        if said := next((text for text in found if not isinstance(text, Bar)), None):
            return said
        barred = self._checker.barred(duties[0].given_to(wish.person))
        return barred.would if barred else ""

    def unkept_pins(self) -> Iterator[str]:
        period, board = self._period, Pinboard(self._period.duties)
        for pin in pins_in(self._problem, period.span):
            meant, name = board.meant_by(pin), pin.person or pin.outsider
            if not name or board.holding(pin):
                continue
            lead = f"The pin of {name} to {pin.item} on {words.day(pin.day)} is not kept"
            if meant:
                barred = pin.person and self._checker.barred(meant[0].given_to(name))
                yield f"{lead}. {barred.would}" if barred else f"{lead}."
            elif pin.day <= period.span.last_day and not self.attendance.calendar.starting_on(
                pin.day, [pin.item]
            ):
                yield f"{lead}, since there is no such duty."

    def why_short(self, person: PersonCertificate) -> str:
        prefix, problem = person.tightest, self._problem
        over = prefix.held > prefix.most
        bound = words.effort(problem, prefix.most if over else prefix.least)
        among = "in all" if prefix.size == person.total else f"of {listed(person.witness, 4)}"
        lead = (
            f"{person.name} has {words.effort(problem, prefix.held)} {among}, "
            f"where at {'most' if over else 'least'} {bound} is fair."
        )
        shared = [
            duty
            for duty in self._period.duties
            if duty.person and duty.item in person.witness and (duty.person == person.name) == over
        ]
        holder = problem.people[problem.person_positions[person.name]]
        return " ".join(
            [lead, *(self._stuck_with(shared) if over else self._kept_from(holder, shared))]
        )

    def _stuck_with(self, duties: Sequence[Duty]) -> list[str]:
        for duty in sorted(duties, key=lambda duty: -duty.effort)[:_MOST_TOLD]:
            able, said = self.others(duty)
            if not able:
                return [f"Nobody else can take {words.named(duty)}.", *said]
        return [self._no_way()]

    def _kept_from(self, person: Person, duties: Sequence[Duty]) -> list[str]:
        found: dict[Bar | None, list[Duty]] = defaultdict(list)
        broken = []
        # A day on which they have nothing yet shows what really stands in the way.
        busy = {duty.day for duty in self._held[person.name]}
        for duty in sorted({d.occurrence: d for d in duties}.values(), key=lambda d: d.day in busy):
            obstacle = self.of(person, duty)
            if obstacle is None or isinstance(obstacle, Bar):
                found[obstacle].append(duty)
            else:
                broken.append(obstacle)
        verbs = {Bar.UNAVAILABLE: "is not available for", Bar.CANNOT: "cannot do"}
        said = [
            f"{person.name} {verb} {listed([words.named(duty) for duty in found[bar]], 3)}."
            for bar, verb in verbs.items()
            if found[bar]
        ]
        if broken:
            said.append(f"With one more, {broken[0]}")
        return said or [self._no_way()]

    def _no_way(self) -> str:
        if self._problem.quotas:
            return f"The quotas limit who can have each {phrases.noun(self._problem.kind)}."
        things = "duties" if self._problem.kind is Kind.CHORES else "items"
        return f"That is as the {things} are shared out now, though others could take some."


def _some(sentences: Iterable[str], size: int, what: str, most: int = _MOST_TOLD) -> Iterator[str]:
    """The first few of `size` sentences, and then how many there are."""
    yield from (sentence for _, sentence in zip(range(most), sentences, strict=False))
    if size > most:
        yield f"In all, {size:,} {what}."
