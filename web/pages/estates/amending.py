"""The executor amends a published division, and confirms or refuses the heirs' trades."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import count, takewhile
from typing import Any

from flask import flash, render_template, request

from evenhand.formats.amendments import read_changes
from evenhand.formats.statement import changes
from evenhand.solver.errors import BadInput, Fault
from evenhand.solver.estate.amended import AmendedResult
from evenhand.solver.estate.amendment import Amendment
from evenhand.solver.explanation import verdict
from evenhand.solver.result import Result
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.estates import amendments, trades
from evenhand.store.estates.tables import Trade
from evenhand.store.jobs import jobs, reviews
from evenhand.store.jobs.tables import Job
from evenhand.web.context import reading, writing
from evenhand.web.pages import problems
from evenhand.web.pages.estates.blueprint import blueprint
from evenhand.web.pages.forms import field, go, or_again, ungrouped

SOLD = "*"
"""In place of an heir's position: the item is sold."""

_SPARE_ROWS = 2

_Entry = tuple[dict[str, Any], dict[str, str]]
"""A change as a document has it, and the control that each of its fields came from."""

for function in (changes.change_listings, changes.described, changes.consent, changes.net):
    blueprint.add_app_template_global(function, f"estate_{function.__name__}")
blueprint.add_app_template_global(changes.sentence, "estate_change")


@dataclass(frozen=True)
class Standing:
    """How a result stands towards amendments, for the pages that show it."""

    amendable: bool
    edited_since: bool
    overtaken: bool
    would_undo: list[Amendment]
    waiting: list[Job]
    trades: list[trades.Prospect]


@blueprint.app_template_global()
def estate_standing(job: Job) -> Standing:
    with reading() as scope:
        job = scope.get(Job, job.id)
        amendable = amendments.can_amend(scope, job)
        return Standing(
            amendable=amendable,
            edited_since=amendable and amendments.edited_since(scope, job),
            overtaken=amendments.is_overtaken(scope, job),
            would_undo=amendments.would_undo(scope, job),
            waiting=amendments.waiting(scope, job) if amendable else [],
            trades=trades.prospects(scope, job) if amendable else [],
        )


@blueprint.get("/runs/<job_id>/amend")
def amend(job_id: str, preview: AmendedResult | None = None) -> str:
    with reading() as scope:
        job = scope.get(Job, job_id)
        scope.require(Role.ORGANISER)
        result = jobs.result(scope, job)
        heirs = result.problem.person_positions.items()
        return render_template(
            "estate/amend.html",
            job=job,
            published=reviews.published(scope, job.problem_id),
            result=result,
            lots=list(_lots(result)),
            rows=max([n + 1 for n in _posted("item") if field(f"item-{n}")], default=1)
            + _SPARE_ROWS,
            fates=[
                *((str(n), name) for name, n in heirs if result.problem.shares[n]),
                (SOLD, "Sold"),
            ],
            preview=preview,
            verdict=preview and verdict(preview.certificate),
            needs_approval=scope.organisation.approval_required,
        )


@blueprint.post("/runs/<job_id>/amend")
@or_again(amend)
def enter_amendment(job_id: str) -> Any:
    with writing() as scope:
        job = scope.get(Job, job_id)
        scope.require(Role.ORGANISER)
        preview = _preview(scope, job)
        amended = amendments.enter(scope, job, preview.amendments[-1]) if field("publish") else None
    return _done(amended) if amended else amend(job_id, preview)


def _estate_of(trade_id: str) -> str:
    with reading() as scope:
        problem_id = scope.get(Trade, trade_id).problem_id
    return problems.show(problem_id)


@blueprint.post("/trades/<trade_id>/confirm")
@or_again(_estate_of)
def confirm_trade(trade_id: str) -> Any:
    with writing() as scope:
        amended = trades.confirm(scope, trade_id)
    return _done(amended)


@blueprint.post("/trades/<trade_id>/refuse")
@or_again(_estate_of)
def refuse_trade(trade_id: str) -> Any:
    with writing() as scope:
        trade = trades.refuse(scope, trade_id, field("reason"))
    flash("The trade is refused. Both heirs see your reason.")
    return go("problems.show", problem_id=trade.problem_id)


def _done(amended: Job) -> Any:
    flash(
        "The amendment is published. Each heir sees what changed, and there is a new statement."
        if amended.published_at
        else "The amendment is not published yet: an admin has to approve it first."
    )
    return go("runs.show", job_id=amended.id)


def _lots(result: Result) -> Iterator[tuple[str, str]]:
    """The value and label of each choice of an item: what it is, and where it is now."""
    places: list[tuple[str | None, str, list[str]]] = [
        (name, f"with {name}", own) for name, own in result.shared.bundles(result.owners).items()
    ]
    places += [(None, "for sale or sold", result.sold), (None, "to be donated", result.donated)]
    for holder, where, items in places:
        for item, copies in Counter(items).items():
            yield json.dumps([item, holder]), f"{item}{f' × {copies}' * (copies > 1)} ({where})"


def _preview(scope: Scope, job: Job) -> AmendedResult:
    """Raises `BadInput` with each fault at its control."""
    result = jobs.result(scope, job)
    entries = [*_item_entries(result), *_money_entries(result)]
    try:
        found = read_changes(result.problem, [entry for entry, _ in entries])
        agreed = Amendment(found).parties if field("agreed") else []
        amendment = amendments.by_executor(found, agreed, field("reason"))
        return amendments.preview(scope, job, amendment)
    except BadInput as error:
        raise BadInput(_at_control(fault, entries) for fault in error.faults) from None


def _item_entries(result: Result) -> Iterator[_Entry]:
    heirs = {str(position): name for name, position in result.problem.person_positions.items()}
    lots = dict(_lots(result))
    for row in _posted("item"):
        controls = {"": f"item-{row}", "sold_for": f"price-{row}", "count": f"count-{row}"}
        lot, fate, price = field(controls[""]), field(f"to-{row}"), _number(controls["sold_for"])
        if not (lot or fate or price):
            continue
        if lot not in lots:
            raise BadInput.at(controls[""], "Choose the item.")
        item, holder = json.loads(lot)
        entry = {"item": item, "from": holder, "count": _number(controls["count"])}
        if fate in heirs and price:
            raise BadInput.at(
                controls["sold_for"], "A price is for a sale. An heir takes an item at its value."
            )
        if fate in heirs:
            yield entry | {"type": "move", "to": heirs[fate]}, controls
        elif fate != SOLD and (holder or not price):
            raise BadInput.at(f"to-{row}", "Say where it goes.")
        elif holder:
            yield entry | {"type": "sale", "sold_for": price}, controls
        else:
            yield {"type": "price", "item": item, "sold_for": price}, controls


def _money_entries(result: Result) -> Iterator[_Entry]:
    """Only what differs from how the form was filled."""
    problem = result.division.problem
    if "cash" in request.form and field("cash") != typed(problem.cash):
        yield {"type": "cash", "amount": _number("cash") or "0"}, {"": "cash"}
    for row, debt in enumerate(problem.debts):
        if (control := f"debt-{row}") in request.form and field(control) != typed(debt.amount):
            yield (
                {"type": "debt", "name": debt.name, "amount": _number(control) or "0"},
                {"": control},
            )
    if (name := field("new-debt").strip()) or field("new-amount").strip():
        if any(debt.name.casefold() == name.casefold() for debt in problem.debts):
            raise BadInput.at("new-debt", "There is such a debt already. Change its amount above.")
        entry = {"type": "debt", "name": name, "amount": _number("new-amount")}
        yield entry, {"": "new-amount", "name": "new-debt"}


@blueprint.app_template_filter("typed_amount")
def typed(amount: Decimal | None) -> str:
    return "" if amount is None else f"{amount:f}"


def _posted(name: str) -> list[int]:
    return list(takewhile(lambda row: f"{name}-{row}" in request.form, count()))


def _number(name: str) -> str | None:
    return ungrouped(field(name)).strip() or None


def _at_control(fault: Fault, entries: list[_Entry]) -> Fault:
    if not (place := re.fullmatch(r"changes\[(\d+)\]\.?(.*)", fault.place)):
        return replace(fault, place="item-0") if fault.place == "changes" else fault
    _, controls = entries[int(place[1])]
    return replace(fault, place=controls.get(place[2], controls[""]))
