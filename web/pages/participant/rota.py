"""A participant's part in a rota: what their own page shows, and the group's calendar."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from fractions import Fraction

from flask import g, render_template, request, url_for

from evenhand.solver.problem import Days, Problem
from evenhand.store.database import Scope
from evenhand.store.errors import NotFound
from evenhand.store.notices import swaps
from evenhand.store.problems.tables import Participant
from evenhand.store.rotas import amendments, duties, rotas
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.requests import absences, open_offers
from evenhand.store.rotas.requests.open_offers import Judge, NamedOffer, is_to_come
from evenhand.store.rotas.tables import Action, Amendment, PeriodState, Rota, StoredPeriod
from evenhand.store.rotas.views import ledgers
from evenhand.store.rotas.views.grid import today_in
from evenhand.web.context import reading
from evenhand.web.pages.editor.rows import Row
from evenhand.web.pages.participant.link import blueprint
from evenhand.web.pages.rotas.view import Calendar

_BACK, _AHEAD = timedelta(days=7), timedelta(days=500)
_MOST_OPEN = 20


@dataclass(frozen=True)
class OwnRota:
    rota: Rota
    me: str
    """Their id."""
    today: date
    past: Sequence[NamedDuty]
    coming: Sequence[NamedDuty]
    drafted: Sequence[NamedDuty]
    unclaimed: Sequence[NamedDuty]
    offers: Sequence[NamedOffer]
    just_offered: tuple[NamedOffer, swaps.Reach] | None
    changes: Sequence[Amendment]
    """Recent changes that affect them, the latest first."""
    failed: Sequence[StoredPeriod]
    to_check: StoredPeriod | None
    """The published period that is running, or else the nearest."""
    ticks: dict[tuple[str, int], int]
    """For the period and position of each duty that is marked done, the amendment that did so."""
    tickable: set[tuple[str, int]]
    movable: set[str]
    absences: Sequence[Days]
    balance: Fraction

    @classmethod
    def of(
        cls, scope: Scope, rota: Rota, problem: Problem, me: Participant, offered: str | None = None
    ) -> OwnRota:
        now, periods = scope.now, rotas.history(scope, rota, scope.now - _BACK)
        own = duties.between(
            scope, rota, now - _BACK, now + _AHEAD, person_id=me.person_id, drafts=True
        )
        directory = Directory.of(scope, rota)
        coming = duties.between(scope, rota, now, now + _AHEAD)
        live = open_offers.standing(scope, directory, me.person_id)
        claimed = {offer.duty.key for offer in live}
        unheld = [d for d in coming if d.open and is_to_come(d, now) and d.key not in claimed]
        unheld = unheld[:_MOST_OPEN]
        judge = Judge(scope, directory, [*unheld, *(d for offer in live for d in offer.duties)])
        just_made = (o for o in live if o.id == offered and o.giver_id == me.person_id)
        published = [period for period in periods if period.published]
        # An exchange between two periods is an amendment to each.
        changes = {
            a.exchange or a.id: a
            for period in periods
            for a in period.changes
            if me.person_id in a.affects
        }
        return cls(
            rota=rota,
            me=me.person_id,
            today=today_in(problem, now),
            past=[duty for duty in own if duty.published and duty.end <= now],
            coming=[duty for duty in own if duty.published and duty.end > now],
            drafted=[duty for duty in own if duty.draft],
            unclaimed=[duty for duty in unheld if judge.could_take(duty, me.person_id)],
            offers=[
                offer
                for offer in live
                if me.person_id in (offer.giver_id, offer.taker_id)
                or judge.takers(offer, [me.person_id])
            ],
            just_offered=next(((o, swaps.reach(scope, directory, o)) for o in just_made), None),
            changes=sorted(
                (change for change in changes.values() if change.created_at > now - _BACK),
                key=lambda change: change.created_at,
                reverse=True,
            ),
            failed=[period for period in periods if period.state is PeriodState.FAILED],
            to_check=next(
                (p for p in published if p.end > now), published[-1] if published else None
            ),
            ticks={
                (period.id, position): amendment.number
                for period in periods
                for amendment in amendments.undoable(period)
                if amendment.action is Action.DONE
                for position in amendment.positions
            },
            tickable={
                (period.id, duty.position)
                for period in periods
                for duty in own
                if duty.period_id == period.id and duties.can_be_ticked(duty, period, now)
            },
            movable={duty.key for duty in own if _can_be_offered(duty, now)},
            absences=absences.waiting_of(scope, me),
            balance=ledgers.balances(scope, rota, only_published=True).get(
                me.person_id, Fraction()
            ),
        )


def _can_be_offered(duty: NamedDuty, now: datetime) -> bool:
    """Whole or, once it has begun, from now on."""
    return duty.status.open and duty.end > now and (duty.published or duty.start > now)


def typed_days() -> Row:
    """The controls for days on which they are not free: as posted, or else blank."""
    return next(iter(Row.posted(request.form).rows("unavailable")), Row.of(repeat="weekly"))


@blueprint.get("/p/<link>/calendar")
def group(link: str) -> str:
    return render_template("participant/group.html", link=link, calendar=_calendar(link))


@blueprint.get("/p/<link>/sheet")
def sheet(link: str) -> str:
    return render_template(
        "rotas/sheet.html", link=link, calendar=_calendar(link), back="participant.group"
    )


def _calendar(link: str) -> Calendar:
    def page_of(duty: NamedDuty) -> str | None:
        return url_for("participant.duty", link=link, duty_id=duty.id) if duty.id else None

    with reading() as scope:
        rota = scope.get(Rota, g.participant.problem_id)
        if not rota.members_see_group:
            raise NotFound("The organiser has not shared the whole calendar.")
        return Calendar.asked(scope, rota, page_of)
