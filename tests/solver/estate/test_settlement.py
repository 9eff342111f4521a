from collections import Counter
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import evenhand
from evenhand.solver.estate.money import Currency
from tests import reference
from tests.wills import by_hand, wills


@given(reference.documents(cannot=False), st.data())
def test_payments_leave_everyone_within_a_cent_of_their_share(document, data):
    for item in document["items"]:
        item["value"] = data.draw(st.decimals(0, 10**9, places=4))
    problem = evenhand.load(document)
    settlement = evenhand.solve(problem).settlement
    worth = sum(Fraction(item.value) * item.count for item in problem.items)
    assert abs(Fraction(settlement.total) - worth) <= Fraction(1, 200)
    paid = Counter()
    for payment in settlement.payments:
        assert payment.amount > 0
        paid.update({payment.payer: payment.amount, payment.payee: -payment.amount})
    assert sum(account.pays for account in settlement.people) == 0
    sign = 1 if problem.kind == "goods" else -1
    for account, share in zip(settlement.people, problem.shares, strict=True):
        assert paid[account.name] == account.pays
        final = Fraction(account.appraised - sign * account.pays)
        assert abs(final - share * Fraction(settlement.total)) < Fraction(1, 100)


def test_a_cent_that_cannot_be_split_goes_to_one_person():
    document = {
        "kind": "goods",
        "items": [{"name": "Vase", "value": 100}, "Mug"],
        "people": list("ABC"),
    }
    settlement = evenhand.solve(evenhand.load(document)).settlement
    assert sorted(a.due for a in settlement.people) == list(
        map(Decimal, ["33.33", "33.33", "33.34"])
    )
    assert settlement.unappraised == ("Mug",)


@given(wills(cannot=False))
def test_money_adds_up_to_the_smallest_unit(document):
    problem = evenhand.load(document)
    result = evenhand.solve(problem)
    settlement, (shared, unwanted) = result.settlement, by_hand(document)
    unit = Decimal({"JPY": "1", "KWD": "0.001"}.get(problem.currency, "0.01"))
    counted = [item for item in document["items"] if item["name"] in shared]
    counted += [item for item in unwanted if problem.unwanted == "sell" or item["value"] < 0]
    worth = document.get("cash", 0) + sum(item["value"] * item["count"] for item in counted)
    assert abs(settlement.total - worth) <= unit / 2
    assert sum(account.due for account in settlement.people) == settlement.total
    assert sum(a.cash for a in settlement.people) == settlement.cash + settlement.proceeds

    sign = 1 if problem.kind == "goods" else -1
    for account, share in zip(settlement.people, problem.shares, strict=True):
        out = sum(p.amount for p in settlement.payments if p.payer == account.name)
        into = sum(p.amount for p in settlement.payments if p.payee == account.name)
        assert account.appraised + sign * (into - out) + account.cash == account.due
        assert abs(Fraction(account.due) - share * Fraction(settlement.total)) < unit
        assert account.pays == sign * (account.appraised - account.due)
        assert out - min(account.cash, 0) == max(account.pays, 0)
        for amount in (account.appraised, account.due, account.pays, account.cash):
            assert amount.as_tuple().exponent == unit.as_tuple().exponent


def test_cash_goes_to_those_who_are_short_in_proportion():
    document = {
        "kind": "goods",
        "cash": 300,
        "items": [
            {"name": name, "value": value} for name, value in zip("abc", (900, 0, 300), strict=True)
        ],
        "people": [{"name": name, "ranking": [name.lower()]} for name in "ABC"],
    }
    data = evenhand.solve(evenhand.load(document)).to_dict()["settlement"]
    assert [(own["pays"], own["cash"]) for own in data["people"]] == [
        ("400.00", "0.00"),
        ("-500.00", "214.29"),
        ("-200.00", "85.71"),
    ]


@pytest.mark.parametrize(
    ("code", "written"),
    [(None, "-1,234.57"), ("GBP", "-£1,234.57"), ("JPY", "-¥1,235"), ("KWD", "-KWD\xa01,234.567")],
)
def test_an_amount_is_written_as_its_currency_is(code, written):
    assert Currency(code).written(Decimal("-1234.567")) == written
