"""What webhooks are told: of duties as they change or start, and of jobs as the log has them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, time, timedelta
from itertools import groupby

from pydantic import JsonValue
from sqlalchemy import Text, cast, exists, select

from evenhand.solver.roster.explanations import words
from evenhand.solver.rota import DutyStatus
from evenhand.solver.zones import zone
from evenhand.store.accounts.tables import Organisation
from evenhand.store.database import Scope, Store
from evenhand.store.jobs.tables import Job, Status
from evenhand.store.journal.tables import LogEntry
from evenhand.store.notices import wording
from evenhand.store.outbox import webhooks
from evenhand.store.outbox.tables import Topic, Webhook
from evenhand.store.outbox.webhooks import Event
from evenhand.store.problems.tables import StoredProblem
from evenhand.store.rotas import duties
from evenhand.store.rotas.books.openings import PUBLISHED
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.tables import Rota, StoredDuty, StoredPeriod

_ENDINGS = [f"job.{status}" for status in Status if status.finished]
_LINES_IN_A_CHAT, _ENTRIES_AT_ONCE = 20, 500
_STILL_NEWS = timedelta(minutes=10)
MORNING = time(7)


def published(scope: Scope, period: StoredPeriod, all_duties: Sequence[NamedDuty]) -> None:
    span = period.span
    headline = f"the duties from {words.day(span.first_day)} are published."
    for webhook in webhooks.every(scope):
        _tell(scope, webhook, Topic.PUBLISHED, period.rota_id, headline, all_duties)
        _tell_open(scope, webhook, period.rota_id, all_duties)
        # A period that is allocated as it begins has duties whose start has been passed.
        begun = [duty for duty in all_duties if duty.start <= webhook.starts_seen]
        _tell_starting(scope, webhook, period.rota_id, begun)


def changed(
    scope: Scope, rota_id: str, moved: Sequence[tuple[NamedDuty, NamedDuty]], why: str
) -> None:
    before, after = [was for was, _ in moved], [now for _, now in moved]
    for webhook in webhooks.every(scope) if moved else ():
        _tell(scope, webhook, Topic.CHANGED, rota_id, why, after, before=list(map(_data, before)))
        _tell_open(scope, webhook, rota_id, after)


def behind(store: Store) -> list[tuple[str, str]]:
    """The organisation and id of each webhook that `catch_up` may have something for."""
    now = store.clock()
    started = exists().where(
        StoredDuty.organisation_id == Webhook.organisation_id,
        StoredDuty.start > Webhook.starts_seen,
        StoredDuty.start <= now,
    )
    # Somewhere it may have turned morning at each quarter of an hour.
    quarter = now.replace(minute=now.minute // 15 * 15, second=0, microsecond=0)
    morning = (Webhook.starts_seen < quarter) & cast(Webhook.topics, Text).contains(Topic.TODAY)
    query = select(Webhook.organisation_id, Webhook.id).join(Organisation)
    with store.session() as session:
        unseen = (Webhook.log_seen < Organisation.log_length) | started | morning
        rows = session.execute(query.where(unseen))
        return [(organisation, webhook) for organisation, webhook in rows]


def catch_up(scope: Scope, webhook_id: str) -> None:
    """Jobs are read from the log, so that finishing one costs nothing more with webhooks."""
    if (webhook := scope.find(Webhook, webhook_id)) is None:
        return
    last = min(scope.organisation.log_length, webhook.log_seen + _ENTRIES_AT_ONCE)
    ended = scope.select(Job).join(LogEntry, LogEntry.subject == Job.id).order_by(LogEntry.sequence)
    ended = ended.where(LogEntry.organisation_id == webhook.organisation_id)
    ended = ended.where(LogEntry.sequence.between(webhook.log_seen + 1, last))
    for job in scope.session.scalars(ended.where(LogEntry.action.in_(_ENDINGS))).all():
        if webhook.wants(Topic.JOB_FINISHED, job.problem_id):
            webhooks.send(scope, webhook, _finished(job))

    started = scope.select(StoredDuty).join(StoredPeriod).where(PUBLISHED)
    started = started.where(StoredDuty.start > webhook.starts_seen, StoredDuty.start <= scope.now)
    by_rota = defaultdict[str, list[StoredDuty]](list)
    for row in scope.session.scalars(started.order_by(StoredDuty.start, StoredDuty.position)):
        by_rota[row.rota_id].append(row)
    for rota_id, rows in by_rota.items():
        _tell_starting(
            scope, webhook, rota_id, duties.named(scope, Directory.of(scope, rota_id), rows)
        )
    _tell_mornings(scope, webhook)
    webhook.log_seen, webhook.starts_seen = last, max(scope.now, webhook.starts_seen)


def _tell_mornings(scope: Scope, webhook: Webhook) -> None:
    """For each rota whose morning has come: the day's duties, and undated ones due by its end."""
    current = scope.select(StoredPeriod).where(PUBLISHED, StoredPeriod.end > scope.now)
    current = current.where(StoredPeriod.start < scope.now + timedelta(1)).order_by(
        StoredPeriod.start
    )
    zones = {period.rota_id: zone(period.timezone) for period in scope.session.scalars(current)}
    for rota_id, local in zones.items():
        today = scope.now.astimezone(local).date()
        morning, midnight = (datetime.combine(today, at, local) for at in (MORNING, time()))
        if not (webhook.wants(Topic.TODAY, rota_id) and webhook.starts_seen < morning <= scope.now):
            continue
        found = duties.between(scope, scope.get(Rota, rota_id), scope.now, midnight + timedelta(1))
        if due := [d for d in found if d.status.open and (d.dated or d.last_day == today)]:
            _tell(scope, webhook, Topic.TODAY, rota_id, f"today, {words.day(today)}.", due)


def _finished(job: Job) -> Event:
    fair = not job.unfair if job.status is Status.SUCCEEDED else None
    verdict = {True: " It is certified fair.", False: " It is not fair.", None: ""}[fair]
    ending = "was cancelled" if job.status is Status.CANCELLED else job.status
    text = f"{job.problem.name}: the {job.task} job {ending}.{verdict}"
    data: dict[str, JsonValue] = {"job_id": job.id, "problem_id": job.problem_id}
    data |= {"type": job.task, "status": job.status, "fair": fair}
    return Event(Topic.JOB_FINISHED, job.problem_id, text, data)


def _tell_open(scope: Scope, webhook: Webhook, rota_id: str, among: Sequence[NamedDuty]) -> None:
    if unfilled := [duty for duty in among if duty.open and duty.status.open]:
        _tell(scope, webhook, Topic.OPEN, rota_id, "nobody has these yet.", unfilled)


def _tell_starting(scope: Scope, webhook: Webhook, rota_id: str, due: Sequence[NamedDuty]) -> None:
    """Not those that are long over, as they can be if no scheduler was running."""
    live = (d for d in due if d.status.open and max(d.end, d.start + _STILL_NEWS) > scope.now)
    for _, together in groupby(live, key=lambda duty: duty.start):
        _tell(scope, webhook, Topic.STARTING, rota_id, "starting now.", list(together))


def _tell(
    scope: Scope,
    webhook: Webhook,
    topic: Topic,
    rota_id: str,
    headline: str,
    about: Sequence[NamedDuty],
    **more: JsonValue,
) -> None:
    if webhook.wants(topic, rota_id):
        name = scope.get(StoredProblem, rota_id).name
        text = f"{name}: {headline}\n{wording.listing(map(_line, about), _LINES_IN_A_CHAT)}"
        data: dict[str, JsonValue] = {"rota_id": rota_id, "duties": list(map(_data, about)), **more}
        webhooks.send(scope, webhook, Event(topic, rota_id, text.strip(), data))


def _line(duty: NamedDuty) -> str:
    holder = duty.person or duty.outsider or "nobody"
    if duty.status is DutyStatus.SKIPPED:
        holder = "replaced" if duty.replaced else "skipped"
    return f"{wording.duty(duty)}: {holder}"


def _data(duty: NamedDuty) -> JsonValue:
    return {"id": duty.id, "period_id": duty.period_id, **duty.to_dict(), "status": duty.status}
