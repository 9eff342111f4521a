"""The checks of a record's or a receipt's content. Each recomputes; none trusts."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from evenhand.audit.canonical import digest
from evenhand.audit.commitment import describe, salted
from evenhand.audit.report import Check
from evenhand.formats.allocation import read_lottery, read_result
from evenhand.formats.document import read_document
from evenhand.solver import odds
from evenhand.solver.certificate import certify_person
from evenhand.solver.draw import Draw, Input, Source, derive_ticket
from evenhand.solver.explanation import explain, verdict
from evenhand.solver.lottery import Lottery
from evenhand.solver.phrases import counted, listed
from evenhand.solver.problem import Guarantee, Problem
from evenhand.solver.replay import replays
from evenhand.solver.result import Result


def record_checks(record: dict[str, Any]) -> Iterator[Check]:
    problem, stated, plan = read_document(record["problem"]), record["result"], record["plan"]
    if stated is None:
        cause = (record["job"].get("error") or {}).get("message", "It was cancelled.")
        yield Check(False, f"The job gave no allocation, so nothing is shown to be fair. {cause}")
        return
    result = read_result(problem, stated)
    yield Check(True, f"Each of the {len(result.owners):,} items is given to exactly one person.")
    yield Check(result.certificate.fair, verdict(result.certificate))
    if result.lottery:
        _require_table(result.lottery)
    computed = result.to_dict()
    wrong = [key for key in stated if stated[key] != computed.get(key)]
    wrong += [key for key in ("method", "guarantee") if plan[key] != stated[key]]
    yield Check.of(
        not wrong and "certificate" in stated,
        "The certificate and every figure in the result are as recomputed.",
        f"The result's {listed(wrong or ['certificate'])} is not as recomputed.",
    )
    if result.picking_sequence is not None:
        yield Check.of(
            replays(result.shared, result.owners, result.picking_sequence),
            "Picking in the stated order gives this allocation.",
            "Picking in the stated order does not give this allocation.",
        )
    if result.lottery or record["draw"] or plan["type"] == "lottery":
        yield from _lottery_checks(record, result)


def _lottery_checks(record: dict[str, Any], result: Result) -> Iterator[Check]:
    lottery, draw = result.lottery, record["draw"]
    if lottery is None or result.draw is None:
        raise KeyError("lottery")
    certificate, body = lottery.certificate, draw["commitment"]
    yield Check.of(
        not certificate.unfair_outcomes,
        f"Every outcome that could have been drawn is fair ({len(lottery.table):,} in all).",
        f"{counted(len(certificate.unfair_outcomes), 'outcome')} of the lottery would be unfair.",
    )
    yield _promise(lottery.method, certificate.promise_kept)
    frozen = describe(record["problem"], draw["salts"], lottery.method, lottery.outcomes_to_list())
    job = record["job"]
    yield Check.of(
        all(body[key] == value for key, value in frozen.items())
        and all(job[key] == value for key, value in body["subject"].items()),
        "The commitment fixed this very problem, these rankings and this table.",
        "The commitment is to another problem, other rankings or another table.",
    )
    yield from _draw_checks(draw, lottery, result.draw)
    yield Check.of(
        result.division.allocation(lottery.owners(result.draw.outcome)) == result.allocation,
        "The allocation is the outcome that was drawn.",
        "The allocation is not the outcome that was drawn.",
    )


def receipt_checks(receipt: dict[str, Any]) -> Iterator[Check]:
    public, entry, draw = receipt["problem"], receipt["person"], receipt["draw"]
    person = [other["name"] for other in public["people"]].index(entry["name"])
    people = [*public["people"][:person], entry, *public["people"][person + 1 :]]
    problem = read_document({**public, "people": people})
    bundle = [problem.item_positions[item] for item in receipt["bundle"]]
    certificate = certify_person(problem, person, bundle, Guarantee(receipt["plan"]["guarantee"]))
    yield Check(certificate.fair, explain(certificate, problem.kind, len(problem.copies)))
    yield Check.of(
        receipt["certificate"] == certificate.to_dict()
        and entry.get("share") == public["people"][person].get("share")
        and all(n <= problem.items[item].count for item, n in Counter(bundle).items()),
        "The certificate is as recomputed.",
        "The certificate is not as recomputed.",
    )
    if draw or receipt["plan"]["type"] == "lottery":
        yield from _personal_lottery_checks(receipt, problem, person)


def _personal_lottery_checks(
    receipt: dict[str, Any], problem: Problem, person: int
) -> Iterator[Check]:
    draw, name = receipt["draw"], problem.people[person].name
    body = draw["commitment"]
    lottery = read_lottery(problem, body["method"], draw["outcomes"])
    _require_table(lottery)
    yield Check.of(
        body["ranking_hashes"][person] == salted(draw["salt"], receipt["person"])
        and body["problem"] == receipt["problem"]
        and body["table_hash"] == digest(lottery.outcomes_to_list()),
        f"The commitment fixed {name}'s ranking, everyone's shares and this table.",
        "The commitment is to another ranking, other shares or another table.",
    )
    yield Check.of(
        odds.balanced_outcomes(problem, [person], lottery.table).all(),
        f"Every outcome that could have been drawn is fair to {name}.",
        f"An outcome that could have been drawn is unfair to {name}.",
    )
    winning = odds.count_winning(problem, lottery.outcome_tickets, lottery.table)
    chances = {
        problem.items[i].name: Fraction(n, lottery.tickets) for i, n in winning[person].items()
    }
    yield Check.of(
        draw["odds"] == {item: str(chance) for item, chance in chances.items()},
        f"{name}'s odds are exactly as stated.",
        f"{name}'s odds are not as stated.",
    )
    kept = odds.keeps_promise(problem, lottery.method, person, winning, lottery.tickets)
    yield _promise(lottery.method, kept, f" for {name}")
    drawn = Draw(**{**draw["drawn"], "ticket": int(draw["drawn"]["ticket"])})
    yield from _draw_checks(draw, lottery, drawn)
    yield Check.of(
        problem.bundles(lottery.owners(drawn.outcome))[name] == receipt["bundle"],
        f"{name}'s bundle is the one that was drawn.",
        f"{name}'s bundle is not the one that was drawn.",
    )


def _promise(method: str, kept: bool, whom: str = "") -> Check:
    how = "is kept" if kept else "is broken"
    return Check(kept, f"The promise of {method} {how}{whom}. {odds.PROMISES[method]}")


def _draw_checks(draw: dict[str, Any], lottery: Lottery, drawn: Draw) -> Iterator[Check]:
    body, secret = draw["commitment"], bytes.fromhex(draw["secret"])
    inputs = [Input(**entry) for entry in draw["inputs"]]
    yield Check.of(
        hashlib.sha256(secret).hexdigest() == body["secret_hash"],
        "The revealed secret is the one that was committed to.",
        "The revealed secret is not the one that was committed to.",
    )
    source, names = Source(body["source"]), [entry.name for entry in inputs]
    expected = {
        Source.SERVER: [],
        Source.PUBLIC: [body["public_value"]],
        Source.PARTICIPANTS: [n for n in lottery.problem.person_positions if n in names] or None,
    }[source]
    given = "".join(f' {entry.name} gave "{entry.text}".' for entry in inputs[:20])
    yield Check.of(
        names == expected,
        source.protection + given,
        f"The inputs are not those of the committed source, {source}.",
    )
    ticket = derive_ticket(digest(body), secret, inputs, lottery.tickets)
    yield Check.of(
        drawn == Draw(ticket, lottery.outcome_of(ticket), digest(body)),
        f"The commitment {digest(body)}, its secret and the inputs give the stated ticket.",
        "The commitment, its secret and the inputs do not give the stated ticket and outcome.",
    )
    number, reason = body["number"], body["reason"]
    yield Check.of(
        number == 1 or (reason and body["previous"]),
        f"This is draw {number} of its problem." + (f' The reason: "{reason}"' if reason else ""),
        f"This is draw {number} of its problem, and no reason is given.",
    )


def _require_table(lottery: Lottery) -> None:
    problem, table = lottery.shared, lottery.table
    fits = table.shape == (len(lottery.outcome_tickets), len(problem.copies))
    if (
        not fits
        or min(lottery.outcome_tickets) < 1
        or not 0 <= table.min() <= table.max() < len(problem.people)
    ):
        raise ValueError("the lottery's table does not fit its problem")
