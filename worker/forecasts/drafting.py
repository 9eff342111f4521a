"""Bringing a rota's drafts up to date, at the cost of only those that an edit reaches."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest

from evenhand.solver.problem import Problem
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.attendance import Bar
from evenhand.solver.roster.books.opening import Opening
from evenhand.solver.roster.books.seams import Seam
from evenhand.solver.roster.duties import Duty
from evenhand.solver.roster.period import Period
from evenhand.solver.roster.request import PeriodRequest, Progress
from evenhand.solver.roster.rules import reach
from evenhand.store.database import Store
from evenhand.store.jobs.queue import Work
from evenhand.store.rotas import basis, busy, drafts
from evenhand.store.rotas.basis import Basis
from evenhand.store.rotas.books import forecasts
from evenhand.store.rotas.drafts import Drafted, Prospect
from evenhand.store.rotas.specs import (
    DraftAhead,
    PeriodToFill,
)
from evenhand.worker.forecasts.watching import Overtaken, watched
from evenhand.worker.solving import causes_of, request_for, solve


@watched
def draft(store: Store, work: Work[DraftAhead], progress: Progress) -> None:
    """Go through the drafts in order, as far as the first that has to be searched for.

    One that nothing bears on but the balances is passed over. Any other is checked, and kept if
    it will still do. So an absence moves duties in its own period, and seldom beyond.
    """
    spec = work.spec
    with forecasts.reading(store, work) as (scope, directory):
        if directory is None:
            raise Overtaken
        ahead = drafts.prospects(scope, directory, spec, work.plan.task)
    chain, answers = _Chain(work.problem, spec.period), list[Drafted]()
    for one, following in zip_longest(ahead, ahead[1:]):
        # The first draft is the next to be published, so it is as good as its allocation will be.
        exact = spec.first and one is ahead[0]
        if chain.passes_over(one, exact=exact):
            continue
        progress(0)
        request = request_for(work, work.problem, chain.to_fill(one))
        kept = (
            None if exact else _if_still_good(one, request, partial(solve, work, progress=progress))
        )
        period = kept or _searched(work, request, following, progress)
        answers.append(answer := _drafted(one, period, chain.digest, searched=kept is None))
        chain.go_on(period, answer.basis)
        if kept is None:
            break

    left = spec.left - ahead.index(one)
    opening, seam = chain.reached() if left else (Opening(), Seam())
    with forecasts.answering(store, work) as (scope, directory):
        drafted = (duty for answer in answers for duty in answer.duties)
        if directory and busy.clashes(scope, directory, drafted, drafts=True):
            forecasts.ask(scope, directory, spec)  # Another rota was quicker.
        elif directory:
            for answer in answers:
                drafts.store(scope, directory, answer)
            for span, made in chain.rebalanced:
                drafts.rebalance(scope, directory.rota, span, made)
            drafts.confirm(scope, directory.rota, spec.period.span, one.span)
            drafts.ask_after(scope, directory, one.span, opening, seam, left)


class _Chain:
    """What each draft opens with. After drafts that are passed over, its digest often suffices."""

    def __init__(self, problem: Problem, first: PeriodToFill) -> None:
        self._problem, self._opening, self._seam = problem, first.opening, first.seam
        self._passed: list[Prospect] = []
        self._balances, self.digest = first.opening.balances, basis.digest_of(first.opening)
        self.rebalanced: list[tuple[Span, Basis]] = []

    def passes_over(self, one: Prospect, *, exact: bool) -> bool:
        was, now = one.basis, (self.digest, basis.digest_of_busy(one.busy))
        if not (was and (was.opening, was.busy) == now and one.current):
            return False
        if (shifted := was.opening_with(self._balances)).before != was.before:
            if exact or basis.drift_of(self._problem, shifted.after) > was.most_drift:
                return False
            self.rebalanced.append((one.span, shifted))
        self._passed.append(one)
        self._balances, self.digest = shifted.after, was.closing
        return True

    def reached(self) -> tuple[Opening, Seam]:
        # Wishes are weighed period by period. Without them, all can be added up in one go.
        wishing = any(person.wishes for person in self._problem.people)
        for some in [[one] for one in self._passed] if wishing else filter(None, [self._passed]):
            duties, span = [duty for one in some for duty in one.drafted], some[-1].span
            self._opening = self._opening.after(self._problem, duties, span)
            self._seam = Seam.after(span, [*self._seam.duties, *duties])
        self._passed.clear()
        return self._opening, self._seam

    def to_fill(self, one: Prospect) -> PeriodToFill:
        opening, seam = self.reached()
        opening = replace(opening, busy=one.busy)
        return PeriodToFill(span=one.span, opening=opening, seam=seam, draft=one.previous)

    def go_on(self, period: Period, made: Basis | None) -> None:
        self._opening, self.digest = replace(period.closing, busy={}), made.closing if made else ""
        self._balances = period.closing.balances
        self._seam = Seam.after(period.span, [*self._seam.duties, *period.duties])


def _if_still_good(
    prospect: Prospect, request: PeriodRequest, search: Callable[[PeriodRequest], Period]
) -> Period | None:
    """The draft with stand-ins for whoever cannot do their duties, if that is all it needs."""
    was, drafted = prospect.basis, prospect.drafted
    if was is None or prospect.has_news or was.inputs.pins != prospect.inputs.pins:
        return None
    if _places(drafted) != _places(request.duties) or any(
        len(i.to) > 1 for i in request.problem.items
    ):
        return None
    period = Period(request.problem, request.span, request.opening, drafted, was.guarantee)
    broken = period.certificate.broken_rules or ()
    if barred := {breach.duties[0] for breach in broken if isinstance(breach.rule, Bar)}:
        others = tuple(duty for duty in drafted if duty not in barred)
        period = search(replace(request, pinned=others, guarantee=was.guarantee))
        drafted = period.duties
    if (was.inputs.facts, was.busy) == (prospect.inputs.facts, basis.digest_of_busy(prospect.busy)):
        sound = basis.faults_in(period) <= was.faults
    else:
        kept_open = {duty.slot for duty in request.fixed}
        sound = not basis.faults_in(period) and all(duty.slot in kept_open for duty in period.open)
        sound = sound and set(request.fixed) <= set(drafted)
    even = basis.drift_of(request.problem, period.closing.balances) <= was.most_drift
    return period if sound and even else None


def _searched(
    work: Work[DraftAhead], request: PeriodRequest, following: Prospect | None, progress: Progress
) -> Period:
    """If it can be done, a draft is mended in a way that leaves the next one as it is."""
    if request.previous and following and following.previous and request.problem.rules:
        horizon, opening = request.span.end + reach(request.problem), request.opening
        later = (duty for duty in following.previous if duty.dated and duty.start < horizon)
        hemmed = replace(opening, nearby=(*opening.nearby, *later))
        period = solve(work, replace(request, opening=hemmed), progress)
        kept_open = {duty.slot for duty in request.fixed}
        if period.fair and all(duty.slot in kept_open for duty in period.open):
            return replace(period, opening=opening)
    return solve(work, request, progress)


def _places(duties: Sequence[Duty]) -> set[Duty]:
    return {duty.given_to(None) for duty in duties if not duty.extra}


def _drafted(prospect: Prospect, period: Period, opening: str, *, searched: bool) -> Drafted:
    names, drift = (
        period.problem.person_positions,
        basis.drift_of(period.problem, period.closing.balances),
    )
    largest = max(
        [*(d.effort for d in period.duties), *period.certificate.blocks.values()], default=0
    )
    made = Basis(
        version=prospect.directory.rota.problem.version,
        inputs=prospect.inputs,
        busy=basis.digest_of_busy(prospect.busy),
        opening=opening,
        closing=basis.digest_of(period.closing),
        guarantee=period.guarantee,
        faults=basis.faults_in(period),
        before={name: period.opening.balance(name) for name in names},
        after={name: period.closing.balance(name) for name in names},
        most_drift=prospect.basis.most_drift
        if prospect.basis and not searched
        else drift + largest,
    )
    told = period.to_dict()
    figures = {name: told[name] for name in ("certificate", "balances")}
    return Drafted(
        period.span, period.duties, causes_of(period), period.flag or None, figures, made
    )
