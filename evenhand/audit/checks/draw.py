"""A draw: its terms, its inputs and its ticket."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator

from evenhand.audit.canonical import digest
from evenhand.audit.report import Check
from evenhand.audit.shape import Nothing, Reveal, SecondBody, Signed, Subject
from evenhand.solver import odds
from evenhand.solver.draw import Input, Source, derive_ticket
from evenhand.solver.lottery import Lottery
from evenhand.solver.problem import NOBODY, Problem


def promise(method: str, kept: bool, whom: str = "") -> Check:
    how = "is kept" if kept else "is broken"
    return Check(kept, f"The promise of {method} {how}{whom}. {odds.PROMISES[method]}", "fair")


def draw_checks(
    file: Signed, draw: Reveal, lottery: Lottery, ticket: int, commitment: str, outcome: int | None
) -> Iterator[Check]:
    """The last three are what the file says was drawn. A private receipt numbers no outcome."""
    body, secret, job = draw.commitment, bytes.fromhex(draw.secret), file.job
    subject = Subject(**job.model_dump(include=set(Subject.model_fields))) if job else Nothing()
    yield Check.of(
        body.subject == subject and body.method == file.plan.method,
        "The commitment is for this job and this method.",
        "The commitment is for another job or another method.",
    )
    yield Check.of(
        hashlib.sha256(secret).hexdigest() == body.secret_hash,
        "The revealed secret is the one that was committed to.",
        "The revealed secret is not the one that was committed to.",
    )
    source = Source(body.source)
    given = "".join(f' {entry.name} gave "{entry.text}".' for entry in draw.inputs[:20])
    fault = _fault_in_inputs(draw, lottery.problem, job.finished_at if job else None)
    yield Check(not fault, fault or source.protection + given)

    inputs = [Input(entry.name, entry.text) for entry in draw.inputs]
    hashed = digest(body.model_dump())
    yield Check.of(
        (commitment, ticket) == (hashed, derive_ticket(hashed, secret, inputs, lottery.tickets))
        and outcome in (None, lottery.outcome_of(ticket)),
        f"The commitment {hashed}, its secret and the inputs give the stated ticket.",
        "The commitment, its secret and the inputs do not give the stated ticket and outcome.",
    )
    which = f"This is draw {body.number} of its problem"
    yield Check.of(
        body.previous is None if body.number == 1 else body.reason and body.previous,
        f"{which}." + (f' The reason: "{body.reason}"' if body.reason else ""),
        f"{which}, and its reason or the draw before it does not fit that.",
    )


def _fault_in_inputs(draw: Reveal, problem: Problem, drawn_at: str | None) -> str | None:
    body, names = draw.commitment, [entry.name for entry in draw.inputs]
    source, sharers = Source(body.source), [p.name for p in problem.people if p.share]
    allowed = sharers if isinstance(body, SecondBody) else list(problem.person_positions)
    expected = {
        Source.SERVER: [],
        Source.PUBLIC: [body.public_value],
        Source.PARTICIPANTS: [name for name in allowed if name in names] or None,
    }[source]
    if names != expected:
        return f"The inputs are not those of the committed source, {source}."
    if (
        draw.protection != source.protection
        or (body.time is None) != (source is Source.SERVER)
        or (body.public_value is None) == (source is Source.PUBLIC)
    ):
        return f"The terms are not those of the committed source, {source}."
    if body.time and (drawn_at is None or drawn_at < body.time):
        if source is Source.PUBLIC:
            return "It was drawn before the public value could be known."
        if not set(sharers) <= set(names):
            return "It was drawn before its deadline, though not everyone had added their part."
    return None


def require_table(lottery: Lottery) -> None:
    problem, table = lottery.shared, lottery.table
    fits = table.shape == (len(lottery.outcome_tickets), len(problem.copies))
    first = NOBODY if problem.each else 0
    if (
        not fits
        or min(lottery.outcome_tickets) < 1
        or not first <= table.min(initial=0) <= table.max(initial=0) < len(problem.people)
    ):
        raise ValueError("the lottery's table does not fit its problem")
