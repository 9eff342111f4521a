"""Whether duties may change hands: who is there to take them, and what the rules say."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from fractions import Fraction

from evenhand.solver.errors import BadInput
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.attendance import Bar
from evenhand.solver.roster.breaches import Breach, Checker
from evenhand.solver.roster.duties import Duty
from evenhand.solver.roster.rules import reach
from evenhand.solver.roster.rules.base import PersonalRule
from evenhand.solver.rota import DutyStatus
from evenhand.store.database import Scope
from evenhand.store.rotas import busy, duties
from evenhand.store.rotas.books import openings
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.tables import StoredDuty, StoredPeriod

_AHEAD = timedelta(days=500)
"""Further than any period is published or drafted."""

Moves = Mapping[StoredDuty, str | None]
"""Duties, each with the id of the person who is to have it."""


class Surroundings:
    """All that bears on some duties, read once, so that many swaps can be tried with no query.

    Drafts give way to a published duty, so only their pins count, unless `drafts` is given.
    Other rotas' drafts give way to a swap too, so they count only with `elsewhere`.
    """

    def __init__(
        self,
        scope: Scope,
        directory: Directory,
        about: Iterable[Duty],
        *,
        drafts: bool = False,
        elsewhere: bool = False,
    ) -> None:
        about, problem = list(about), directory.problem
        span = Span(min(duty.start for duty in about), max(duty.end for duty in about))
        self._directory, self._reach, self._now = directory, reach(problem), scope.now
        self._busy = busy.times(scope, directory, span, drafts=elsewhere)
        self._crews = not all(isinstance(rule, PersonalRule) or rule.soft for rule in problem.rules)
        nearby = list(openings.nearby(scope, directory, span.start, span.end))
        wider = Span(span.start - self._reach, span.end + self._reach)
        pinned = () if drafts else busy.pinned(scope, directory, wider)
        self._pinned = [directory.named(duty) for duty in pinned if duty.dated]
        if drafts:
            found = duties.between(scope, directory.rota, wider.start, wider.end, drafts=True)
            nearby += [d.plain for d in found if d.draft and d.person and d.dated]
        nearby.sort(key=lambda duty: duty.start)
        # The checker takes the first and last of the duties as the ends of what is known.
        self._ends = nearby[:1] + nearby[-1:]
        self._of_person = defaultdict[str | None, list[Duty]](list)
        self._of_day = defaultdict[date, list[Duty]](list)
        for duty in nearby:
            self._of_person[duty.person].append(duty)
            self._of_day[duty.day].append(duty)

    def breaches(self, before: Sequence[Duty], after: Sequence[Duty]) -> list[Breach]:
        """What would be broken that is not broken already, if some duties became others.

        Only the people concerned are looked at, with the day's crew if a rule is about crews.
        """
        moved = [*before, *after]
        people, slots = {duty.person for duty in moved if duty.person}, {d.slot for d in moved}
        first = min(duty.start for duty in moved) - self._reach
        last = max(duty.end for duty in moved) + self._reach
        near = [
            d
            for name in people
            for d in self._of_person[name]
            if first <= d.end and d.start <= last
        ]
        if self._crews:
            near += [duty for day in {duty.day for duty in moved} for duty in self._of_day[day]]
        kept = [duty for duty in dict.fromkeys(near) if duty.slot not in slots]
        ends = [duty for duty in self._ends if duty.slot not in slots]
        checker = self._among({duty.person for duty in [*moved, *kept]})
        found = checker.new_breaches([*before, *kept], [*after, *kept], ends)
        if not found and (pinned := [duty for duty in self._pinned if duty.person in people]):
            # The days round a pin are still to be filled, so nothing is lacking there yet.
            beyond = checker.new_breaches([*before, *kept], [*after, *kept], [*ends, *pinned])
            return [breach for breach in beyond if not breach.violation.days]
        return found

    def of_giving(self, moves: Sequence[tuple[Duty, str]]) -> list[Breach]:
        """The same if these people took these duties, of which they can only do what is left."""
        after = [duty.given_to(name) for duty, name in moves]
        late = (
            self._directory.checker.barred(self._left_of(duty)) for duty in after if not duty.dated
        )
        return self.breaches([duty for duty, _ in moves], after) or list(filter(None, late))

    def of_giving_part(self, whole: Duty, part: Duty, name: str) -> list[Breach]:
        """Their own rules see the part alone. Rules about crews see them in place of the giver."""
        if part.slot == whole.slot:
            return self.of_giving([(whole, name)])
        alone = self.breaches([], [part.given_to(name)])
        in_crew = self.of_giving([(whole, name)]) if self._crews else []
        return [b for b in alone if not self._is_of_crews(b)] + list(
            filter(self._is_of_crews, in_crew)
        )

    def _among(self, names: Iterable[str | None]) -> Checker:
        problem = self._directory.problem
        known = problem.person_positions
        positions = sorted(known[name] for name in names if name and name in known)
        people = tuple(problem.people[position] for position in positions)
        return Checker(replace(problem, people=people), self._busy)

    def _is_of_crews(self, breach: Breach) -> bool:
        rules = self._directory.problem.rules
        return isinstance(breach.rule, int) and not isinstance(rules[breach.rule], PersonalRule)

    def _left_of(self, duty: Duty) -> Duty:
        local = self._now.astimezone(duty.start.tzinfo)
        today = datetime.combine(min(local.date(), duty.last_day), time(), local.tzinfo)
        return replace(duty, start=max(duty.start, today))


def there_for(directory: Directory, period: StoredPeriod) -> dict[str, str]:
    """The ids, by today's names, of those who are there on any of the period's days."""
    days, attendance = Duty("", period.span.start, period.span.end), directory.checker.attendance
    return {p.name: id_ for id_, p in directory.present.items() if attendance.presence(p, days)}


def breaches(scope: Scope, directory: Directory, moves: Moves) -> list[Breach]:
    """What the moves would break that is not broken already. They revive a skipped duty."""
    before = [directory.duty(row) for row in moves if row.status is not DutyStatus.SKIPPED]
    after = [directory.duty(row).given_to(directory.name(taker)) for row, taker in moves.items()]
    return Surroundings(scope, directory, after).breaches(before, after)


def takers(scope: Scope, duty_id: str) -> list[tuple[str, str]]:
    """The id and name of everyone who could take this duty over within the rules."""
    row = scope.get(StoredDuty, duty_id)
    directory = Directory.of(scope, row.rota_id)
    near = Surroundings(scope, directory, [duty := directory.duty(row)])
    return [
        (id_, person.name)
        for id_, person in directory.present.items()
        if id_ != row.person_id and not near.of_giving([(duty, person.name)])
    ]


def exchanges(
    scope: Scope, directory: Directory, duty: NamedDuty, person_id: str, most: int = 20
) -> list[NamedDuty]:
    """Those of that person's duties, nearest to this one, for which it could be exchanged."""
    ahead = scope.now + _AHEAD
    found = duties.between(
        scope, directory.rota, scope.now, ahead, person_id=person_id, drafts=True
    )
    free = [
        other
        for other in found
        if other.status.open
        and not duties.has_closed(other, scope.now)
        and other.occurrence != duty.occurrence
    ]
    free = sorted(free, key=lambda other: abs(other.start - duty.start))[: 5 * most]
    near = {
        drafts: Surroundings(scope, directory, [duty, *free], drafts=drafts)
        for drafts in {duty.draft or other.draft for other in free}
    }
    fitting = [
        other
        for other in free
        if not near[duty.draft or other.draft].of_giving(
            [(duty.plain, str(other.person)), (other.plain, str(duty.person))]
        )
    ]
    return sorted(fitting[:most], key=lambda other: other.start)


def check(
    scope: Scope, directory: Directory, moves: Moves, place: str, excused: Collection[Bar] = ()
) -> None:
    for breach in breaches(scope, directory, moves):
        found = _beyond(scope, directory, breach) if breach.rule in excused else breach
        if found and found.rule not in excused:
            if found.rule is Bar.CANNOT:
                duty = found.duties[0]
                raise BadInput.at(place, f"{duty.person} cannot take {duty.item}.")
            raise BadInput.at(place, found.would)


def _beyond(scope: Scope, directory: Directory, breach: Breach) -> Breach | None:
    """What else bars the person from the duty, if neither their share nor its `to` does."""
    problem, duty = directory.problem, breach.duties[0]
    people = tuple(replace(person, share=Fraction(1)) for person in problem.people)
    items = tuple(replace(item, to=()) for item in problem.items)
    taken = busy.times(scope, directory, Span(duty.start, duty.end))
    return Checker(replace(problem, people=people, items=items), taken).barred(duty)
