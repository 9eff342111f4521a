"""Estates for tests: one ordinary will, and small random ones with their answers by brute force."""

from copy import deepcopy
from decimal import Decimal

from hypothesis import strategies as st

import evenhand
from evenhand.solver.result import Result
from tests import reference

_WILL = {
    "title": "Edith's estate",
    "kind": "goods",
    "currency": "GBP",
    "cash": 1000,
    "unwanted": "sell",
    "items": [
        {"name": "Painting", "value": 4000, "note": "Above the stairs"},
        {"name": "Piano", "value": 2500},
        {"name": "Ring", "value": 6000, "to": "Priya"},
        {"name": "Clock", "value": 650},
        {"name": "Desk", "value": 1900},
        {"name": "Armchair", "count": 2, "value": 120.5},
    ],
    "people": [
        {"name": "Margaret", "share": "1/2", "ranking": [["Clock", "Desk"], "Ring", "Painting"]},
        {"name": "Tom", "share": "1/4", "ranking": ["Painting", "Piano"]},
        {"name": "Priya", "share": "1/4", "ranking": ["Piano", "Desk"]},
    ],
}


def will(limits=(), **changes):
    """`limits` has a `max_payment` by name."""
    document = deepcopy(_WILL) | changes
    for person in document["people"]:
        if person["name"] in limits:
            person["max_payment"] = limits[person["name"]]
    return document


@st.composite
def wills(draw, *, limits=False, **options):
    document = draw(reference.documents(**options))
    places, step = draw(st.sampled_from([(0, 1), (0, 5), (2, 1), (2, 10**7 + 1), (4, 25)]))
    amounts = st.integers(0, 60).map(lambda n: Decimal(n * step).scaleb(-places))
    for item in document["items"]:
        item["value"] = draw(amounts) * draw(st.sampled_from([1, 1, 1, 1, 9, -1]))
        heirs = [p["name"] for p in document["people"] if item["name"] not in p["cannot"]]
        if heirs and draw(st.integers(0, 6)) == 6:
            item["to"] = draw(st.sampled_from(heirs))
    for person in document["people"]:
        if limits and draw(st.integers(0, 2)):
            person["max_payment"] = draw(amounts) / draw(st.sampled_from([1, 10]))
    if currency := draw(st.sampled_from([None, "EUR", "JPY", "KWD"])):
        document["currency"] = currency
    if document["kind"] == "goods":
        document["cash"] = draw(amounts) * draw(st.integers(0, 1))
        if unwanted := draw(st.sampled_from([None, "sell", "donate"])):
            document["unwanted"] = unwanted
            for person in document["people"]:
                person["ranking"] = [*person["ranking"][:2], "*"]
                person["ranking"][:2] = [[n for n in t if n != "*"] for t in person["ranking"][:2]]
    return document


def by_hand(document):
    """The names of the items that are shared out, and the items that nobody wants."""
    named = {
        name
        for person, loaded in zip(document["people"], evenhand.load(document).people, strict=True)
        for tier in person["ranking"]
        for name in tier
        if loaded.share and name not in person["cannot"]
    }
    shared = [item for item in document["items"] if "to" not in item]
    unwanted = [item for item in shared if "unwanted" in document and item["name"] not in named]
    return [item["name"] for item in shared if item not in unwanted], unwanted


def every_fair_result(problem, guarantee="balanced"):
    """Whatever anyone pays in it."""
    shared = Result(problem, "submitted", guarantee, ()).shared
    fair = reference.fair_allocations(shared, guarantee)
    return [Result(problem, "submitted", guarantee, owners) for owners in fair]


def affordable(result):
    accounts = zip(result.problem.people, result.settlement.people, strict=True)
    return all(p.max_payment is None or own.pays <= p.max_payment for p, own in accounts)
