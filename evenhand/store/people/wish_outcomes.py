"""What came of one person's wishes, and the plainest true reason for each that was lost."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum, auto

from sqlalchemy import select

from evenhand.solver.recurrence import Span
from evenhand.solver.roster.breaches import Breach
from evenhand.solver.roster.wishes import DayWish, met_by, wishes_in
from evenhand.solver.rota import DutyStatus
from evenhand.store.database import Scope
from evenhand.store.problems.tables import Participant
from evenhand.store.rotas import duties
from evenhand.store.rotas.books import openings
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.requests.swaps import Surroundings
from evenhand.store.rotas.tables import Rota, StoredDraft, StoredPeriod


class Reason(StrEnum):
    NO_SUCH_DUTY = auto()
    BY_HAND = auto()
    """A swap or an organiser decided who has the duty."""
    RULE = auto()
    """They could not have had it. The outcome's `breach` says why."""
    NOBODY_ELSE = auto()
    OTHERS_TOO = auto()
    """Everyone who could have made way had the same wish."""
    BALANCE = auto()
    """It could have been met, at the cost of the balance, a soft rule or another's wish."""


@dataclass(frozen=True)
class Outcome:
    wish: DayWish
    draft: bool
    reason: Reason | None
    """None if it was met."""
    breach: Breach | None = None


def between(scope: Scope, participant: Participant, first: date, last: date) -> list[Outcome]:
    """As things stand, for those of these days that are published or drafted."""
    if (rota := scope.find(Rota, participant.problem_id)) is None:
        return []
    directory = Directory.of(scope, rota)
    days = Span(directory.midnight(first), directory.midnight(last + timedelta(1)))
    everyones, name = wishes_in(directory.checker.attendance, days), participant.name
    if not (own := [wish for wish in everyones if wish.person == name]):
        return []
    found = duties.between(scope, rota, days.start, days.end, drafts=True)
    by_day = defaultdict[date, list[NamedDuty]](list)
    for duty in (duty for duty in found if duty.dated and duty.status is not DutyStatus.SKIPPED):
        by_day[duty.day].append(duty)
    met = met_by(directory.problem, [duty for held in by_day.values() for duty in held])
    judge, known = _Judge(scope, directory, found, everyones), _known_days(scope, rota, days)
    return [
        Outcome(wish, known[wish.day], None)
        if met(wish)
        else Outcome(wish, known[wish.day], *judge.why_lost(wish, by_day[wish.day]))
        for wish in own
        if wish.day in known
    ]


def _known_days(scope: Scope, rota: Rota, days: Span) -> dict[date, bool]:
    """The days that are published or drafted, each with whether it is only drafted."""
    drafts = select(StoredDraft).where(StoredDraft.rota_id == rota.id)
    drafts = drafts.where(StoredDraft.start < days.end, StoredDraft.end > days.start)
    periods = select(StoredPeriod).where(StoredPeriod.rota_id == rota.id, openings.PUBLISHED)
    periods = periods.where(StoredPeriod.start < days.end, StoredPeriod.end > days.start)
    spans = [(row.span, True) for row in scope.session.scalars(drafts)]
    spans += [(row.span, False) for row in scope.session.scalars(periods)]
    return {span.first_day + timedelta(n): draft for span, draft in spans for n in range(span.days)}


class _Judge:
    def __init__(
        self, scope: Scope, directory: Directory, near: Sequence[NamedDuty], wishes: list[DayWish]
    ) -> None:
        self._problem = directory.problem
        self._wished = {(wish.person, wish.day, wish.want) for wish in wishes}
        self._near = {
            draft: Surroundings(scope, directory, near, drafts=draft, elsewhere=draft)
            for draft in {duty.draft for duty in near}
        }

    def why_lost(
        self, wish: DayWish, that_day: Sequence[NamedDuty]
    ) -> tuple[Reason, Breach | None]:
        items = self._problem.item
        meant = [duty for duty in that_day if items(duty.item).is_among(wish.what)]
        if wish.want:
            return self._why_not_given(wish, meant)
        own = [duty for duty in meant if duty.person == wish.person]
        if any(duty.pinned for duty in own):
            return Reason.BY_HAND, None
        others = [name for name in self._problem.person_positions if name != wish.person]
        free = [name for name in others if not self._breaches(own[0], name)]
        return (self._contest(wish, free) if free else Reason.NOBODY_ELSE), None

    def _why_not_given(self, wish: DayWish, meant: list[NamedDuty]) -> tuple[Reason, Breach | None]:
        if not meant:
            return Reason.NO_SUCH_DUTY, None
        if not (unpinned := [duty for duty in meant if not duty.pinned]):
            return Reason.BY_HAND, None
        broken = [self._breaches(duty, wish.person) for duty in unpinned]
        if all(broken):
            own = (b for some in broken for b in some if b.people == [wish.person])
            return Reason.RULE, next(own, None)
        holders = [duty.person for duty, some in zip(unpinned, broken, strict=True) if not some]
        return self._contest(wish, holders), None

    def _contest(self, wish: DayWish, rivals: Sequence[str | None]) -> Reason:
        alike = all((name, wish.day, wish.want) in self._wished for name in rivals)
        return Reason.OTHERS_TOO if alike else Reason.BALANCE

    def _breaches(self, duty: NamedDuty, name: str) -> list[Breach]:
        return self._near[duty.draft].breaches([duty.plain], [duty.plain.given_to(name)])
