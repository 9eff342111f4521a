"""The preview of dividing published periods again."""

from __future__ import annotations

from dataclasses import replace

from evenhand.solver.roster.books.opening import Opening
from evenhand.solver.roster.breaches import Checker
from evenhand.solver.roster.period import Period
from evenhand.solver.roster.request import PeriodRequest, Progress
from evenhand.store.database import Store
from evenhand.store.jobs.queue import Work
from evenhand.store.rotas import basis
from evenhand.store.rotas.books import forecasts
from evenhand.store.rotas.corrections import redos
from evenhand.store.rotas.specs import (
    DivideAgain,
    PeriodToFill,
    Redone,
)
from evenhand.worker.forecasts.watching import watched
from evenhand.worker.solving import causes_of, request_for, solve


@watched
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
