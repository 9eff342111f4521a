"""One person's receipt."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

from evenhand.audit.canonical import canonical, digest
from evenhand.audit.checks.draw import draw_checks, promise, require_table
from evenhand.audit.checks.frame import frame_checks, story_check
from evenhand.audit.columns import columns, seen_by
from evenhand.audit.commitment import public_part, salted
from evenhand.audit.own_duties import certify_own
from evenhand.audit.own_estate import money_checks
from evenhand.audit.report import Check
from evenhand.audit.shape import (
    FirstDraw,
    FirstReceipt,
    MembersDraw,
    OwnDuties,
    PrivateDraw,
    SecondBody,
    SecondReceipt,
    ThirdReceipt,
)
from evenhand.formats.allocation import read_lottery
from evenhand.formats.document import read_stored
from evenhand.solver import odds
from evenhand.solver.certificate import PersonCertificate, certify_person
from evenhand.solver.estate.division import divide, with_counts, without
from evenhand.solver.explanation import explain
from evenhand.solver.lottery import Lottery
from evenhand.solver.plan import AMENDED
from evenhand.solver.problem import Guarantee, Problem

Receipt = FirstReceipt | SecondReceipt


def receipt_checks(receipt: Receipt) -> Iterator[Check]:
    yield from frame_checks(receipt, drawn=receipt.draw is not None)
    public, name = receipt.problem, receipt.person["name"]
    person = [other["name"] for other in public["people"]].index(name)
    people = [*public["people"][:person], receipt.person, *public["people"][person + 1 :]]
    document = {**public, "people": people}
    if public_part(document) != public:
        raise ValueError("its person is not the one in its problem")
    if isinstance(receipt, SecondReceipt) and receipt.roster:
        problem = read_stored(document | dict(receipt.roster.settings.items()))
        yield from _roster_checks(receipt, receipt.roster, problem, person)
    else:
        yield from _bundle_checks(receipt, read_stored(document), person)
    if isinstance(receipt, SecondReceipt) and (receipt.story or receipt.record_version > 1):
        if (story := receipt.story) is None:
            raise KeyError("story")
        own = story.rankings.keys() | story.limits.keys() <= {name}
        agrees = own and 1 < receipt.record_version <= receipt.version
        yield story_check(receipt, story, agrees)


def _bundle_checks(receipt: Receipt, whole: Problem, person: int) -> Iterator[Check]:
    if whole.is_roster:
        raise KeyError("roster")
    estate = receipt.estate if isinstance(receipt, ThirdReceipt) else None
    counts = estate.shared if estate else None
    if (counts is not None) != (receipt.plan.method == AMENDED):
        raise KeyError("estate")
    problem, shared = _shared(receipt, whole, counts)
    bundle = [problem.item_positions[item] for item in shared]
    certificate = certify_person(problem, person, bundle, Guarantee(receipt.plan.guarantee))
    if counts is not None and certificate.tightest.miss:
        certificate = replace(certificate, agreed="agreed" in receipt.certificate)
    exists = all(n <= whole.item(item).count for item, n in Counter(receipt.bundle).items())
    yield from _certificate_checks(receipt, problem, certificate, exists)
    priced = whole.cash or any(item.value is not None for item in whole.items)
    if isinstance(receipt, ThirdReceipt) and (priced or (estate and estate.money)):
        if not (estate and estate.money) or receipt.decimals is None:
            raise KeyError("estate")
        problem = replace(problem, decimals=receipt.decimals)
        yield from money_checks(estate.money, problem, person, bundle)
    if receipt.draw:
        yield from _lottery_checks(receipt, receipt.draw, problem, person, shared)


def _roster_checks(
    receipt: SecondReceipt, roster: OwnDuties, problem: Problem, person: int
) -> Iterator[Check]:
    guarantee = Guarantee(receipt.plan.guarantee)
    certificate, bundle, broken = certify_own(problem, person, guarantee, roster)
    broken = [breach for breach in broken if certificate.name in breach.people]
    fits = bundle == receipt.bundle and not (receipt.draw or receipt.unwanted)
    yield from _certificate_checks(receipt, problem, certificate, fits)
    yield Check.of(
        not broken,
        f"{certificate.name}'s duties fall on days that they are free, and keep their own limits.",
        " ".join(breach.sentence for breach in broken[:5]),
        "fair",
    )


def _certificate_checks(
    receipt: Receipt, problem: Problem, certificate: PersonCertificate, bundle_fits: bool
) -> Iterator[Check]:
    yield Check(certificate.fair, explain(certificate, problem.kind), "fair")
    yield Check.of(
        bundle_fits and canonical(receipt.certificate) == canonical(certificate.to_dict()),
        "The certificate is as recomputed.",
        "The certificate is not as recomputed.",
    )


def _shared(
    receipt: Receipt, whole: Problem, counts: Mapping[str, int] | None
) -> tuple[Problem, list[str]]:
    """The problem and the bundle, without bequests and what is sold or given away.

    After amendments, `counts` say what is left to the heirs.
    """
    division = divide(whole)
    name, held = receipt.person["name"], Counter(receipt.bundle)
    unwanted = Counter(receipt.unwanted if isinstance(receipt, SecondReceipt) else ())
    aside = Counter(item.name for item in division.sold + division.donated)
    if counts is None and not unwanted <= aside:
        raise ValueError("it sets aside an item that was wanted")
    if any(item.to == (name,) and held[item.name] != item.count for item in division.bequeathed):
        raise ValueError("its bundle lacks a bequest")
    own = {item.name for item in division.bequeathed if name in item.to}
    problem = without(whole, {*unwanted, *(item.name for item in division.bequeathed)})
    if counts is not None:
        problem = with_counts(whole, counts)
    return problem, [item for item in receipt.bundle if item not in own]


def _lottery_checks(
    receipt: Receipt,
    draw: FirstDraw | PrivateDraw,
    problem: Problem,
    person: int,
    bundle: list[str],
) -> Iterator[Check]:
    body, name = draw.commitment, problem.people[person].name
    lottery, fixed = _table(draw, problem, person)
    yield Check.of(
        body.ranking_hashes[person] == salted(draw.salt, receipt.person)
        and body.problem == receipt.problem
        and fixed is not False,
        f"The commitment fixed {name}'s ranking{', their odds' * bool(fixed)} and the shares.",
        "The commitment is to another ranking, other shares or other odds.",
    )
    yield Check.of(
        odds.balanced_outcomes(problem, [person], lottery.table).all(),
        f"Every outcome that could have been drawn is fair to {name}.",
        f"An outcome that could have been drawn is unfair to {name}.",
        "fair",
    )
    winning = odds.count_winning(problem, lottery.outcome_tickets, lottery.table)
    chances = {
        problem.items[i].name: Fraction(n, lottery.tickets) for i, n in winning[person].items()
    }
    yield Check.of(
        draw.odds == {item: str(chance) for item, chance in chances.items()},
        f"{name}'s odds are exactly as stated.",
        f"{name}'s odds are not as stated.",
    )
    # Envy is about others' odds. What one column shows of eating is what follows from no envy.
    private = isinstance(draw, PrivateDraw)
    method = "proportional" if private and lottery.method == "eating" else lottery.method
    kept = odds.keeps_promise(problem, method, person, winning, lottery.tickets)
    if method == lottery.method:
        yield promise(method, kept, f" for {name}")
    else:
        expects = "expected their share or better" if kept else "expected less than their share"
        yield Check(kept, f"Before the draw, {name} {expects}.", "fair")
    ticket = int(draw.drawn.ticket)
    outcome = None if isinstance(draw, PrivateDraw) else draw.drawn.outcome
    yield from draw_checks(receipt, draw, lottery, ticket, draw.drawn.commitment, outcome)
    yield Check.of(
        problem.bundles(lottery.owners(lottery.outcome_of(ticket)))[name] == bundle,
        f"{name}'s bundle is the one that was drawn.",
        f"{name}'s bundle is not the one that was drawn.",
    )


def _table(
    draw: FirstDraw | PrivateDraw, problem: Problem, person: int
) -> tuple[Lottery, bool | None]:
    """The table, and whether it was committed to. Format 1 did not commit to a column apart."""
    body = draw.commitment
    if isinstance(draw, PrivateDraw):
        column = draw.column.model_dump()
        lottery = seen_by(problem, person, body.method, column, int(draw.tickets))
        if not isinstance(body, SecondBody):
            return lottery, None
        own = body.column_hashes[person] == salted(draw.salt, column)
        return lottery, own and body.tickets == draw.tickets

    outcomes = [dict(outcome) for outcome in draw.outcomes]
    require_table(lottery := read_lottery(problem, body.method, outcomes))
    salt = draw.table_salt if isinstance(draw, MembersDraw) else None
    if not isinstance(body, SecondBody):
        return lottery, salt is None and body.table_hash == digest(outcomes)
    own = body.column_hashes[person] == salted(draw.salt, columns(lottery)[person])
    whole = body.table_hash == salted(salt or "", outcomes)
    return lottery, own and whole and body.tickets == str(lottery.tickets)
