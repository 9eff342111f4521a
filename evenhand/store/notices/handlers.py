"""Who is told of what happens in the subjects below."""

from __future__ import annotations

from evenhand.store.accounts.passes import Invited, ResetRequested
from evenhand.store.database import Scope
from evenhand.store.events import handles
from evenhand.store.notices import news, organisers, reminders, swaps
from evenhand.store.outbox import mail
from evenhand.store.problems.events import Revised
from evenhand.store.rotas.events import DutiesChanged, OrganiserNeeded, PeriodPublished
from evenhand.store.rotas.requests.offers import OfferChanged

handles(OfferChanged)(swaps.follow)
handles(Revised)(reminders.follow_absences)


@handles(PeriodPublished)
def _published(scope: Scope, event: PeriodPublished) -> None:
    news.published(scope, event.period)


@handles(DutiesChanged)
def _changed(scope: Scope, event: DutiesChanged) -> None:
    if not event.only_ticks:
        news.changed(scope, event.before, event.why)


@handles(OrganiserNeeded)
def _organiser_needed(scope: Scope, event: OrganiserNeeded) -> None:
    organisers.tell(scope, event.rota_id, event.subject, event.news)


@handles(Invited)
def _invited(scope: Scope, event: Invited) -> None:
    name = scope.organisation.name
    body = f"You are invited to {name} on Evenhand. This link works once, for a week:"
    mail.queue(scope, event.email, f"Join {name} on Evenhand", f"{body}\n\n{event.link}")


@handles(ResetRequested)
def _reset_requested(scope: Scope, event: ResetRequested) -> None:
    body = "This link sets a new password. It works once, for an hour:"
    mail.queue(scope, event.email, "Reset your Evenhand password", f"{body}\n\n{event.link}")
