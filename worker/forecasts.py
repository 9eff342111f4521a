"""The jobs that bind nobody: drafts, repairs, and the preview of dividing again."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import wraps
from itertools import zip_longest
from typing import Any

from evenhand.solver.problem import Problem
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.breaches import Checker
from evenhand.solver.roster.calendar import each_day
from evenhand.solver.roster.duties import Duty
from evenhand.solver.roster.opening import Opening
from evenhand.solver.roster.period import Period, PeriodRequest, Progress
from evenhand.solver.roster.rules import reach
from evenhand.solver.roster.seams import Seam
from evenhand.store.database import Store
from evenhand.store.jobs import queue
from evenhand.store.jobs.queue import Work
from evenhand.store.rotas import basis, busy, drafts, repairs
from evenhand.store.rotas.basis import Basis
from evenhand.store.rotas.books import forecasts
from evenhand.store.rotas.corrections import redos
from evenhand.store.rotas.drafts import Drafted, Prospect
from evenhand.store.rotas.specs import (
    DivideAgain,
    DraftAhead,
    FindRepair,
    Forecast,
    PeriodToFill,
    Redone,
)
from evenhand.worker.solving import causes_of, request_for, solve

_LOOK_EVERY = 0.25
_MOST_ATTEMPTS = 5
"""After giving way so often a job is finished, or a busy server would never have a draft."""


class _Overtaken(Exception):
    """The rota has changed, so that the answer would be thrown away."""


class _InTheWay(Exception):
    """A job that binds people has found no free worker."""


def _watched(
    job: Callable[[Store, Work[Any], Progress], None],
) -> Callable[[Store, Work[Any]], str]:
    """Gives the job a `Progress` that ends its search when it should no longer run."""

    @wraps(job)
    def run(store: Store, work: Work[Forecast]) -> str:
        next_look, was_waiting = time.monotonic() + _LOOK_EVERY, False

        def look(_: float) -> None:
            nonlocal next_look, was_waiting
            if time.monotonic() >= next_look:
                current, waiting = forecasts.outlook(store, work)
                if not current:
                    raise _Overtaken
                if waiting and was_waiting and work.attempt.number < _MOST_ATTEMPTS:
                    raise _InTheWay
                next_look, was_waiting = time.monotonic() + _LOOK_EVERY, waiting

        try:
            job(store, work, look)
        except _Overtaken:
            with forecasts.answering(store, work):
                return "was overtaken"
        except _InTheWay:
            with queue.owning(store, work.attempt) as (scope, own):
                queue.give_back(scope, own)
            return "gave way"
        return "succeeded"

    return run


@_watched
def draft(store: Store, work: Work[DraftAhead], progress: Progress) -> None:
    """Go through the drafts in order, as far as the first that has to be searched for.

    One that nothing bears on but the balances is passed over. Any other is checked, and kept if
    it will still do. So an absence moves duties in its own period, and seldom beyond.
    """
    spec = work.spec
    with forecasts.reading(store, work) as (scope, directory):
        if directory is None:
            raise _Overtaken
        ahead = drafts.prospects(scope, directory, spec, work.plan.task)
    chain, answers = _Chain(work.problem, spec.period), list[Drafted]()
    for one, following in zip_longest(ahead, ahead[1:]):
        # The first draft is the next to be published, so it is as good as its allocation will be.
        exact = spec.first and one is ahead[0]
        if chain.passes_over(one, exact=exact):
            continue
        progress(0)
        request = request_for(work, work.problem, chain.to_fill(one))
        kept = None if exact else _if_still_good(one, request)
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


def _if_still_good(prospect: Prospect, request: PeriodRequest) -> Period | None:
    """The draft as it is, unless a search would have to change it, or has cause to."""
    was, drafted = prospect.basis, prospect.drafted
    if was is None or prospect.has_news or was.inputs.pins != prospect.inputs.pins:
        return None
    if _places(drafted) != _places(request.duties) or any(
        len(i.to) > 1 for i in request.problem.items
    ):
        return None
    period = Period(request.problem, request.span, request.opening, drafted, was.guarantee)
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
    largest = max((duty.effort for duty in period.duties), default=0)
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


@_watched
def repair(store: Store, work: Work[FindRepair], progress: Progress) -> None:
    """Move only the duties that have to move, unless moving others leaves fewer open."""
    spec = work.spec
    held, broken = spec.period.draft, spec.broken
    request = request_for(work, work.problem, spec.period, stated=held)
    # The rows say what is pinned by now, and someone who falls ill is not held to a pin.
    request = replace(request, problem=replace(_with_time_left(request, spec), pins=()))

    def moving(positions: frozenset[int]) -> Period:
        pinned = tuple(duty for n, duty in enumerate(held) if n not in positions)
        return solve(work, replace(request, pinned=pinned), progress)

    def left_open(period: Period) -> set[object]:
        return {duty.slot for duty in period.open}

    period = moving(broken)
    if broken != spec.movable and left_open(period) & {held[n].slot for n in broken}:
        period = min(period, moving(spec.movable), key=lambda tried: len(tried.open))
    causes = causes_of(period)
    with forecasts.answering(store, work) as (scope, directory):
        moved = [duty for duty in period.duties if duty not in held]
        if directory and busy.clashes(scope, directory, moved):
            directory.rota.forecast = None  # Another rota was quicker.
        elif directory:
            repairs.store(scope, directory, spec.period.id, period.duties, causes)


def _with_time_left(request: PeriodRequest, spec: FindRepair) -> Problem:
    """Whoever is free on none of the days that remain cannot take a chore for any time."""
    problem, attendance = request.problem, request.attendance
    if spec.today is None or spec.today <= request.span.first_day:
        return problem
    days = list(each_day(spec.today, request.span.last_day))
    people = []
    for person in problem.people:
        undated = (item for item in problem.items if not item.when)
        out = (i.name for i in undated if not any(attendance.free(person, day, i) for day in days))
        people.append(replace(person, cannot=tuple(dict.fromkeys([*person.cannot, *out]))))
    return replace(problem, people=tuple(people))


@_watched
def divide_again(store: Store, work: Work[DivideAgain], progress: Progress) -> None:
    opening: Opening = work.spec.period.opening
    answers = []
    for one in work.spec.periods:
        problem = replace(work.problem, pins=one.pins)
        stated = PeriodToFill(span=one.span, opening=opening, draft=one.previous, pinned=one.pinned)
        request = replace(
            request_for(work, problem, stated, stated=one.duties), may_add=not one.staying
        )
        period = _closest(work, request, progress)
        opening = replace(period.closing, busy=opening.busy)
        staying, causes = {duty.slot for duty in one.duties[: one.staying]}, causes_of(period)
        free = [(n, duty) for n, duty in enumerate(period.duties) if duty.slot not in staying]
        answers.append(
            Redone(
                span=one.span,
                duties=tuple(duty for _, duty in free),
                causes={new: causes[str(n)] for new, (n, _) in enumerate(free) if str(n) in causes},
                guarantee=period.guarantee,
                flags=period.flags,
            )
        )
    with forecasts.answering(store, work) as (scope, directory):
        if directory:
            redos.store(scope, directory, work.spec.period.id, answers)


def _closest(work: Work[DivideAgain], request: PeriodRequest, progress: Progress) -> Period:
    """Move only the duties that break a rule, unless moving others gives a better period.

    A balance that is a little more even is no reason: the ledger sees to that later.
    """
    free = solve(work, request, progress)
    if request.problem.pins or set(request.previous) <= set(free.duties):
        return free
    checker = Checker(request.problem, request.opening.busy)
    broken = checker.breaches(request.previous, request.opening.nearby, request.span)
    loose = {duty.slot for breach in broken for duty in breach.duties}
    loose |= {duty.slot for duty in request.pinned}
    kept = (duty for duty in request.previous if duty.slot not in loose)
    close = solve(work, replace(request, pinned=(*request.pinned, *kept)), progress)
    return min(
        close, free, key=lambda one: (basis.faults_in(one), len(one.open), _disappointments(one))
    )


def _disappointments(period: Period) -> int:
    certificate = period.certificate
    return len(certificate.misses) + sum(len(report.lost) for report in certificate.reports)
