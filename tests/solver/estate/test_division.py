"""Bequests, sales and gifts stand outside the shares."""

from collections import Counter

import pytest
from hypothesis import given

import evenhand
from evenhand.solver.errors import BadInput
from tests.wills import by_hand, will, wills


@given(wills(cannot=False))
def test_every_copy_is_bequeathed_sold_donated_or_shared(document):
    result = evenhand.solve(evenhand.load(document))
    shared, unwanted = by_hand(document)
    gone = [item["name"] for item in unwanted for _ in range(item["count"])]
    assert [item.name for item in result.shared.items] == shared
    assert result.sold == (gone if document.get("unwanted") == "sell" else [])
    assert result.donated == (gone if document.get("unwanted") == "donate" else [])
    held = Counter(name for bundle in result.allocation.values() for name in bundle)
    assert held + Counter(gone) == {item["name"]: item["count"] for item in document["items"]}
    for item in document["items"]:
        if "to" in item:
            assert result.allocation[item["to"]].count(item["name"]) == item["count"]


@pytest.mark.parametrize("method", ["preferred", "even", "rank-maximal", "picking", "matching"])
def test_a_bequest_changes_nothing_but_its_heirs_bundle(method):
    without = will()
    del without["items"][2], without["people"][0]["ranking"][1]
    expected = evenhand.solve(evenhand.load(without), method).to_dict()
    expected["allocation"]["Priya"].insert(0, "Ring")
    found = evenhand.solve(evenhand.load(will()), method).to_dict()
    assert found == expected | {"bequests": {"Priya": ["Ring"]}}


def test_a_lottery_draws_only_for_what_is_shared_and_its_record_verifies(tmp_path):
    result = evenhand.lottery(evenhand.load(will()), record=tmp_path / "record.json")
    assert "Ring" in result.allocation["Priya"]
    assert set().union(*result.lottery.odds.values()) == {"Painting", "Piano", "Clock", "Desk"}
    assert evenhand.verify(tmp_path / "record.json").verified


def test_an_estate_with_nothing_left_to_share_still_divides_its_cash():
    people = [{"name": name, "ranking": ["*"]} for name in ("Priya", "Tom")]
    problem = evenhand.load(will(people=people))
    result = evenhand.solve(problem, "even")
    assert result.allocation == {"Priya": ["Ring"], "Tom": []}
    assert [str(account.cash) for account in result.settlement.people] == ["5145.50", "5145.50"]
    with pytest.raises(BadInput, match="Nothing is left to draw for"):
        evenhand.lottery(problem)


def test_nothing_is_sold_before_anyone_has_answered():
    problem = evenhand.load(will(people=[{"name": "Priya"}, {"name": "Tom"}]))
    with pytest.raises(BadInput, match="Nobody has ranked anything"):
        evenhand.solve(problem)


def test_whoever_has_not_answered_is_named_before_a_sale():
    document = will()
    del document["people"][1]["ranking"]
    (note,) = evenhand.solve(evenhand.load(document)).notes
    assert note.startswith("Tom has not answered, and may want what is to be sold: Armchair.")


@pytest.mark.parametrize(
    ("extra", "fault"), [("Ring", "is for Priya"), ("Armchair", "so it is sold")]
)
def test_an_allocation_made_elsewhere_cannot_share_out_what_is_set_aside(extra, fault):
    problem = evenhand.load(will())
    bundles = {"Margaret": ["Clock", "Desk"], "Tom": ["Painting"], "Priya": ["Piano"]}
    assert evenhand.check(problem, bundles).allocation["Priya"] == ["Ring", "Piano"]
    with pytest.raises(BadInput, match=fault):
        evenhand.check(problem, bundles | {"Tom": ["Painting", extra]})
