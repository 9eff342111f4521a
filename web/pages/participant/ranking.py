"""A participant ranks the items, and an heir says the most that they will pay."""

from __future__ import annotations

from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from flask import g, render_template, request, url_for

from evenhand.formats.amounts import read_money
from evenhand.formats.document_out import write_ranking
from evenhand.formats.json_text import parse_json
from evenhand.solver.estate.division import divide
from evenhand.solver.estate.money import Currency
from evenhand.solver.estate.settlement import Books
from evenhand.solver.problem import Item, Kind, Person, Problem
from evenhand.store.estates import heirs, photos
from evenhand.store.problems import participation
from evenhand.web.context import reading, writing
from evenhand.web.pages import forms
from evenhand.web.pages.forms import field, go, or_again
from evenhand.web.pages.participant.link import blueprint


@dataclass(frozen=True)
class Stake:
    """What an heir's share comes to if nothing is given away."""

    total: Decimal
    due: Decimal


def _stake(problem: Problem, person: Person) -> Stake | None:
    """None where no money is at stake."""
    valued = any(item.value for item in problem.items if not item.to)
    if (
        problem.kind is not Kind.GOODS
        or problem.schedule
        or problem.is_roster
        or problem.each
        or not valued
    ):
        return None
    books = Books(divide(replace(problem, unwanted=None)))
    due = books.due[problem.person_positions[person.name]]
    return Stake(books.currency.amount(books.total), books.currency.amount(due))


@blueprint.get("/p/<link>/ranking")
def ranking(link: str) -> str:
    with reading() as scope:
        row, problem, person = participation.standing(scope, g.participant)
        pictured = photos.by_item(scope, row)
    currency, stake = Currency(problem.currency), _stake(problem, person)

    def shown(item: Item) -> dict[str, Any]:
        photo = pictured.get(item.name)
        return {
            "name": item.name,
            "count": item.count if problem.kind is Kind.GOODS else 1,
            "value": float(item.value or 0),
            "price": item.value is not None and currency.written(item.value),
            "note": item.note,
            "categories": item.categories,
            "photo": photo and url_for("participant.photo", link=link, photo_id=photo),
        }

    open_to_them = [
        i
        for i in problem.items
        if not (i.to or i.sell or i.sold_for is not None or i.name in person.cannot)
    ]
    data = {
        "items": list(map(shown, open_to_them)),
        "tiers": write_ranking(person.ranking),
        "money": {"symbol": currency.symbol, "places": currency.places},
        "goods": problem.kind is Kind.GOODS,
        "silentNo": bool(stake or problem.unwanted),
        "key": g.participant.id,
    }
    return render_template(
        "participant/ranking.html",
        link=link,
        row=row,
        problem=problem,
        person=person,
        stake=stake,
        data=data,
        stamp=participation.ranking_stamp(person),
        categories=sorted({name for item in open_to_them for name in item.categories}),
        bequests=divide(problem).bequests.get(person.name),
    )


@blueprint.post("/p/<link>/ranking")
@or_again(ranking)
def rank(link: str) -> Any:
    with writing() as scope:
        participation.rank(scope, g.participant, parse_json(field("ranking")), field("stamp"))
        _, problem, person = participation.standing(scope, g.participant)
        if "max_payment" in request.form and _stake(problem, person):
            heirs.limit_payment(scope, g.participant, forms.read("max_payment", _limit))
    return go("participant.home", link=link, saved="ranking")


def _limit(text: str) -> Decimal | None:
    return read_money(forms.ungrouped(text)) if text.strip() else None
