"""What verification takes on the signer's word. Everything else in a file is recomputed."""

from __future__ import annotations

from collections.abc import Iterator

from evenhand.audit.shape import (
    FirstReceipt,
    FirstRecord,
    PrivateDraw,
    SecondBody,
    SecondReceipt,
    Signed,
)
from evenhand.audit.wording import words_of
from evenhand.solver.plan import AMENDED

File = FirstRecord | FirstReceipt | SecondReceipt

_NOT_THE_BEST = "that no other fair allocation is better by the method's own measure."


def cannot_prove(
    file: File, commitment_held: bool, key_held: bool, previous_held: bool
) -> Iterator[str]:
    if not key_held:
        yield "whose key signed it. Compare it with the server's public key (--key)."
    yield from _of_the_job(file)
    if isinstance(file, FirstRecord):
        yield "that the problem, with its rankings and shares, is the one that people gave."
        yield from _of_the_search(file)
    else:
        yield (
            "that the others were treated fairly too, or that the allocation is the best of the "
            "fair ones. The full record shows that."
        )
    if file.plan.method == AMENDED:
        yield "that those named agreed to its amendments, or that its first division was published."
    if getattr(file, "estate", None):
        yield "that the estate comes to the total that it states. The full record shows that."
    yield from _of_the_period(file, previous_held)
    yield from _of_the_draw(file, commitment_held)


def _of_the_period(file: File, previous_held: bool) -> Iterator[str]:
    if period := getattr(file, "period", None):
        if period.previous and not previous_held:
            yield "that the period before ended as stated. Give its record (--previous)."
        if period.tallies or period.wishes:
            yield "that its tallies and wishes stood as stated at its start. The ledger has them."
        if period.seam:
            yield "that the duties which it joins, or the end of a pause, were as stated."
        if period.between:
            yield "that what was entered between the periods is right. The ledger says why."
    if getattr(file, "roster", None):
        yield "which duties the others held, who was away, or rules that bind several people."


def _of_the_draw(file: File, commitment_held: bool) -> Iterator[str]:
    if draw := file.draw:
        if not commitment_held:
            yield "that the commitment came before the draw. Give the one you saw (--commitment)."
        if isinstance(draw, PrivateDraw) and not isinstance(draw.commitment, SecondBody):
            yield "that these odds were committed to: the commitment is of format 1."
        if isinstance(draw, PrivateDraw) and file.plan.method == "eating":
            yield "that you would not swap your odds for another's. That needs everyone's odds."
        yield "that each input is what its author gave. Check your own, or the public value."
        yield "that no draw was hidden from you by someone who controls the server."


def _of_the_job(file: Signed) -> Iterator[str]:
    if file.job:
        yield "which software, job and log entry made it, or when. The server's log has those."
    if story := getattr(file, "story", None):
        yield "that its story is true: who did what and how often is the server's word."
        if story != story.worded(words_of(getattr(file, "record_version", file.version))):
            yield "that the sentences in its story.told fit its facts. Those shown here do."


def _of_the_search(record: FirstRecord) -> Iterator[str]:
    result = record.result or {}
    if result.get("period", {}).get("busy"):
        yield "that people were busy in other rotas at the times that it states."
    if result.get("notes"):
        yield "that its notes are true."
    if result and record.plan.type in ("solve", "optimise") and not getattr(record, "proof", None):
        yield f"{_NOT_THE_BEST} This result is not proved best."
