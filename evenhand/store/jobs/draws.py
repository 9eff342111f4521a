"""The draw protocol's state: terms, commitments and outside inputs."""

from __future__ import annotations

import json
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session, joinedload

from evenhand.audit.commitment import Commitment, Terms, commit
from evenhand.formats.allocation import read_lottery
from evenhand.formats.document_out import as_object
from evenhand.solver.draw import Input, Source
from evenhand.solver.errors import BadInput
from evenhand.solver.lottery import Lottery
from evenhand.solver.plan import Task
from evenhand.solver.problem import Problem
from evenhand.store import texts
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict
from evenhand.store.jobs import records
from evenhand.store.jobs.specs import DrawTerms
from evenhand.store.jobs.tables import DrawInput, Job, Status, StoredDraw
from evenhand.store.problems import links
from evenhand.store.problems.tables import StoredProblem
from evenhand.store.stories import likeness

LONGEST_WAIT = timedelta(days=366)
MAX_INPUT_LENGTH = 500
ASK_FOR_A_REASON = "There has been a draw already. Give a reason for another: all will see it."

_OVERTAKEN = "This draw was asked for first, but another was made before it."


def check_terms(
    scope: Scope,
    row: StoredProblem,
    source: Source = Source.SERVER,
    time: datetime | None = None,
    public_value: str | None = None,
    reason: str | None = None,
) -> DrawTerms:
    needed = ASK_FOR_A_REASON if needs_reason(scope, row) else ""
    reason = texts.text("reason", reason, needed=needed, longest=texts.MAX_COMMENT_LENGTH)
    place = "deadline" if source is Source.PARTICIPANTS else "public_time"
    if source is Source.SERVER and (time or public_value):
        raise BadInput.at("source", "The server's own draw waits for nothing. Choose a source.")
    if source is not Source.SERVER and not (time and scope.now < time < scope.now + LONGEST_WAIT):
        raise BadInput.at(place, "Give a time that is in the future, and within a year.")
    if source is Source.PUBLIC:
        ask = "Name the public value, its source, and exactly how it will be written."
        public_value = texts.text(
            "public_value", public_value, needed=ask, longest=MAX_INPUT_LENGTH
        )
    return DrawTerms(
        source, time, public_value if source is Source.PUBLIC else None, reason or None
    )


def needs_reason(scope: Scope, row: StoredProblem) -> bool:
    """Whether the problem has a draw, or a job on its way to one."""
    drawn = select(StoredDraw.id).where(StoredDraw.problem_id == row.id)
    coming = Job.unfinished(row.id, [Task.LOTTERY])
    return any(scope.session.scalar(query.limit(1)) for query in (drawn, coming))


def reason_to_abandon(scope: Scope, job: Job, reason: str | None) -> str:
    committed = job.task is Task.LOTTERY and scope.find(StoredDraw, job.id)
    needed = "Give a reason for abandoning a committed draw: all will see it." if committed else ""
    return texts.text("reason", reason, needed=needed, longest=texts.MAX_COMMENT_LENGTH)


def add_commitment(
    scope: Scope,
    job: Job,
    asked: DrawTerms,
    frozen: dict[str, Any],
    salts: list[str],
    outcomes: bytes,
) -> StoredDraw:
    """Step 1: fix the table, a fresh secret and the source, where participants can see them."""
    source, time = asked.source, asked.time
    if time and time <= scope.now:
        raise BadInput.at("time", "The draw's time passed before its odds could be committed.")
    earlier = scope.select(StoredDraw).where(StoredDraw.problem_id == job.problem_id)
    last = scope.session.scalar(earlier.order_by(StoredDraw.number.desc()).limit(1))
    terms = Terms(
        source,
        time,
        asked.public_value,
        reason=asked.reason or (_OVERTAKEN if last else None),
        number=last.number + 1 if last else 1,
        previous=last.commitment if last else None,
        subject=records.subject(job.id, job.problem_id, job.version),
    )
    commitment = commit(frozen, salts, terms)
    draw = scope.add(
        StoredDraw(
            id=job.id,
            problem_id=job.problem_id,
            number=terms.number,
            source=source,
            commitment=commitment.hex,
            body=commitment.body,
            secret=commitment.secret.hex(),
            salts=salts,
            outcomes=outcomes,
        )
    )
    items = (as_object(item)["name"] for item in draw.body["problem"]["items"])
    likeness.note(scope, job.id, job.problem_id, items, draw.people, draw.commitment)
    details = {"number": draw.number, "source": source.value, "reason": terms.reason}
    scope.log("draw.committed", job.id, commitment=draw.commitment, **details)
    if source is not Source.SERVER:
        job.status, job.lease_until, job.worker = Status.WAITING, None, None
        job.wake_at = time if source is Source.PARTICIPANTS else None
        _announce(scope, draw)
    return draw


def _announce(scope: Scope, draw: StoredDraw) -> None:
    """Email puts the commitment where the server cannot change it afterwards."""
    name = scope.get(StoredProblem, draw.problem_id).name
    news = f"The odds of draw {draw.number} are fixed. Keep this commitment:\n{draw.commitment}"
    ask = f"\n\nAdd your part of the draw by {draw.time:%d %B %Y, %H:%M} UTC."
    asked = set(draw.people) if draw.source is Source.PARTICIPANTS else ()
    for person, participant in links.participants(scope, draw.problem_id).items():
        links.notify(scope, participant, f"The draw for {name}", news + ask * (person in asked))


def add_public_value(scope: Scope, job_id: str, value: str) -> StoredDraw:
    draw = scope.get(StoredDraw, job_id)
    scope.require(Role.ORGANISER)
    _require_open(draw, Source.PUBLIC)
    if draw.time and scope.now < draw.time:
        raise Conflict(f"The public value is not known until {draw.time:%d %B %Y, %H:%M} UTC.")
    _add_input(scope, draw, draw.body["public_value"], "value", value)
    wake(scope, draw.job)
    return draw


def add_participant_input(scope: Scope, draw: StoredDraw, name: str, text: str) -> None:
    _require_open(draw, Source.PARTICIPANTS)
    given = {entry.name for entry in inputs(scope.session, draw)}
    if name not in draw.people:
        raise Conflict("Only people with a share in this draw add a part to it.")
    if name in given or (draw.time and scope.now >= draw.time):
        raise Conflict("Your part of this draw can no longer be added or changed.")
    _add_input(scope, draw, name, "text", text)
    if given | {name} >= set(draw.people):
        wake(scope, draw.job)


def _require_open(draw: StoredDraw, source: Source) -> None:
    if draw.source is not source or draw.job.status is not Status.WAITING:
        raise Conflict("This draw is not waiting for that.")


def _add_input(scope: Scope, draw: StoredDraw, name: str, place: str, text: str) -> None:
    text = texts.text(place, text, needed="Type something.", longest=MAX_INPUT_LENGTH)
    scope.session.add(DrawInput(draw_id=draw.id, name=name, text=text, created_at=scope.now))
    scope.log("draw.input", draw.id, name=name)  # The text stays secret until the draw.


def wake(scope: Scope, job: Job) -> None:
    """Close a draw's inputs and queue it again."""
    job.status, job.wake_at = Status.QUEUED, None
    scope.rings += 1


def inputs(session: Session, draw: StoredDraw) -> list[Input]:
    """In the order of the problem's people, whatever order they came in."""
    rows = session.scalars(select(DrawInput).where(DrawInput.draw_id == draw.id))
    place = {person["name"]: n for n, person in enumerate(draw.body["problem"]["people"])}
    return sorted((Input(r.name, r.text) for r in rows), key=lambda entry: place.get(entry.name, 0))


def commitment_of(draw: StoredDraw) -> Commitment:
    return Commitment(draw.body, bytes.fromhex(draw.secret), draw.salts)


def lottery_of(draw: StoredDraw, problem: Problem) -> Lottery:
    return read_lottery(problem, draw.body["method"], json.loads(draw.outcomes))


def of_problem(scope: Scope, problem_id: str) -> Sequence[StoredDraw]:
    """Every draw ever committed, in any version, first to last."""
    query = scope.select(StoredDraw).where(StoredDraw.problem_id == problem_id)
    return scope.session.scalars(
        query.options(joinedload(StoredDraw.job)).order_by(StoredDraw.number)
    ).all()
