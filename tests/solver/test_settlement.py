from collections import Counter
from decimal import Decimal
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

import evenhand
from tests import reference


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
