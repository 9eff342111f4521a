import json
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evenhand
from evenhand.formats.allocation import read_result
from evenhand.formats.statement.content import statement
from evenhand.solver.errors import BadInput, NoFairAllocation
from evenhand.solver.estate.amended import amend
from evenhand.solver.estate.amendment import Agreement, Amendment, Cash, Move, Price, Sale
from evenhand.solver.explanation import explain, verdict
from evenhand.solver.problem import Debt
from tests.wills import affordable, by_hand, every_fair_result, will, wills

AMOUNTS = st.decimals(0, 90, places=3)


@st.composite
def indebted(draw, **options):
    document = draw(wills(**options).filter(lambda document: document["kind"] == "goods"))
    debts = draw(st.lists(AMOUNTS, max_size=2))
    document["debts"] = [{"name": f"d{n}", "amount": owed} for n, owed in enumerate(debts)]
    for item in (item for item in document["items"] if "to" not in item):
        item |= draw(st.sampled_from([{}, {}, {}, {"sell": True}, {"distinct": True}]))
        if draw(st.integers(0, 7)) == 7:
            item["sold_for"] = draw(AMOUNTS)
    return document


class ByHand:
    """Where everything is, and what it all comes to, kept apart from the product."""

    def __init__(self, document, result):
        shared, unwanted = by_hand(document)
        self.values = {item["name"]: item["value"] for item in document["items"]}
        self.cash, self.sold, self.donated = document["cash"], [], []
        self.debts = {debt["name"]: debt["amount"] for debt in document["debts"]}
        for item in (item for item in document["items"] if "to" not in item):
            copies = [(item["name"], item.get("sold_for", item["value"]))] * item["count"]
            if "sell" in item or "sold_for" in item:
                self.sold += copies
            elif item in unwanted:
                free = document["unwanted"] == "donate" and item["value"] >= 0
                (self.donated if free else self.sold).extend(copies)
        self.held = {n: [i for i in own if i in shared] for n, own in result.allocation.items()}

    def change(self, draw, problem):
        """Draw one, and make it."""
        holdings = [(name, item) for name, own in self.held.items() for item in own]
        aside = sorted({item for item, _ in self.sold + self.donated})
        sort, amount = draw(st.sampled_from("mmmsspbcd")), draw(AMOUNTS)
        giver, item = draw(st.sampled_from(holdings)) if holdings else (None, None)
        if sort in "pb":
            giver, item = None, draw(st.sampled_from(aside)) if aside else None
        takers = [
            person.name
            for person in problem.people
            if item and person.share and person.name != giver
            if not (problem.item(item).distinct and item in self.held[person.name])
        ]
        if sort in "mb" and takers:
            pile = self.sold if item in dict(self.sold) else self.donated
            if giver:
                self.held[giver].remove(item)
            else:
                del pile[max(n for n, (name, _) in enumerate(pile) if name == item)]
            self.held[taker := draw(st.sampled_from(takers))].append(item)
            return Move(item, giver, taker)
        if sort == "s" and item:
            self.held[giver].remove(item)
            price = draw(st.sampled_from([amount, None]))
            self.sold.append((item, self.values[item] if price is None else price))
            return Sale(item, giver, price)
        if sort == "p" and item:
            self.sold += [copy for copy in self.donated if copy[0] == item]
            self.sold = [(name, amount if name == item else was) for name, was in self.sold]
            self.donated = [copy for copy in self.donated if copy[0] != item]
            return Price(item, amount)
        if sort == "c":
            self.cash = amount
            return Cash(amount)
        self.debts["d0"] = amount + 1
        return Debt("d0", amount + 1)

    def check(self, result):
        money, problem = result.settlement, result.problem
        unit = Decimal({"JPY": "1", "KWD": "0.001"}.get(problem.currency, "0.01"))
        for name, own in result.allocation.items():
            assert Counter(own) == Counter(self.held[name] + result.bequests.get(name, []))
        assert Counter(result.sold) == Counter(name for name, _ in self.sold)
        assert Counter(result.donated) == Counter(name for name, _ in self.donated)
        worth = {name: sum(map(self.values.get, own)) for name, own in self.held.items()}
        funds = self.cash + sum(price for _, price in self.sold) - sum(self.debts.values())
        assert abs(money.total - sum(worth.values()) - funds) <= unit / 2
        assert sum(account.due for account in money.people) == money.total
        left = money.cash + money.proceeds - money.debts
        assert sum(account.cash for account in money.people) == left
        assert money.shortfall == max(-left, 0)
        for account, share in zip(money.people, problem.shares, strict=True):
            out = sum(p.amount for p in money.payments if p.payer == account.name)
            into = sum(p.amount for p in money.payments if p.payee == account.name)
            assert account.appraised + into - out + account.cash == account.due
            assert abs(account.appraised - worth[account.name]) < unit
            assert abs(Fraction(account.due) - share * Fraction(money.total)) < unit
            assert account.cash >= 0 or account.appraised > account.due


@given(indebted(cannot=False), st.data())
def test_money_adds_up_after_any_amendments_and_reads_back(document, data):
    problem = evenhand.load(document)
    try:
        result = evenhand.solve(problem)
    except NoFairAllocation:
        assert any(item.distinct for item in problem.items)
        return
    books = ByHand(document, result)
    books.check(result)
    for _ in range(data.draw(st.integers(1, 4))):
        changes = [books.change(data.draw, problem) for _ in range(data.draw(st.integers(1, 2)))]
        agreed = tuple(map(Agreement, Amendment(tuple(changes)).parties))
        before, result = result, amend(result, Amendment(tuple(changes), agreed))
        books.check(result)
        assert result.certificate.fair
        assert result.previous.settlement == before.settlement
    stated = json.loads(json.dumps(result.to_dict()))
    assert read_result(problem, stated).to_dict() == stated
    for listing in statement(result, "").listings:
        for column, total in enumerate(listing.total):
            if column and total:
                assert sum(figure(line.cells[column]) for line in listing.lines) == figure(total)


def figure(text):
    return Decimal("".join(c for c in text if c in "-.0123456789"))


@settings(max_examples=40)
@given(indebted(limits=True))
def test_least_is_paid_within_limits_with_debts_sales_and_distinct_items(document):
    problem = evenhand.load(document)
    options = [r for r in every_fair_result(problem) if affordable(r) and r.certificate.fair]
    if not options:
        with pytest.raises(NoFairAllocation):
            evenhand.solve(problem, "even")
        return

    def paid(result):
        return sum(max(account.pays, 0) for account in result.settlement.people)

    assert paid(evenhand.solve(problem, "even")) == min(map(paid, options))


def test_a_shortfall_is_made_up_by_whoever_holds_more_than_their_due():
    result = evenhand.solve(evenhand.load(will(debts=[{"name": "Car loan", "amount": 1541}])))
    money = result.to_dict()["settlement"]
    assert (money["total"], money["debts"], money["shortfall"]) == ("8750.00", "1541.00", "300.00")
    assert money["made_up_by"] == [
        {"name": "Tom", "amount": "255.88"},
        {"name": "Priya", "amount": "44.12"},
    ]


def test_debts_beyond_the_estate_are_pointed_out():
    result = evenhand.solve(evenhand.load(will(debts=[{"name": "Tax", "amount": 10391}])))
    assert "pass all that there is to share by £100.00" in result.notes[0]


def test_a_loan_is_never_donated_but_an_old_result_that_did_still_reads_as_it_was():
    document = will(unwanted="donate")
    old = evenhand.solve(evenhand.load(document)).to_dict()
    document["items"].append({"name": "Car loan", "value": -1200})
    problem = evenhand.load(document)
    new = evenhand.solve(problem)
    assert (new.donated, new.settlement.total) == (["Armchair"] * 2, 10050 - 1200)

    old["donated"].append("Car loan")
    stored = read_result(problem, old)
    assert stored.to_dict() == old
    assert "leave out Car loan" in statement(stored, "").warnings[0]
    assert amend(stored, Amendment((Price("Car loan", Decimal(-1200)),))).settlement.total == 8850


def test_a_move_is_fair_only_if_those_whom_it_puts_out_agreed():
    first, moves = evenhand.solve(evenhand.load(will())), (Move("Piano", "Priya", "Margaret"),)
    forced = amend(first, Amendment(moves, (Agreement("Margaret"),))).certificate
    assert [person.fair for person in forced.people] == [True, True, False]
    assert "changed the items of Priya without their agreement" in verdict(forced)

    agreed = amend(first, Amendment(moves, (Agreement("Margaret"), Agreement("Priya")))).certificate
    assert "amended by agreement" in verdict(agreed)
    assert "without your agreement" in explain(agreed.people[2], "goods", to_them=True)


def test_only_an_heir_in_person_can_pass_their_limit_and_only_by_what_they_saw():
    first, moves = (
        evenhand.solve(evenhand.load(will({"Tom": 1500}))),
        (Move("Clock", "Margaret", "Tom"),),
    )
    pays, margaret = Decimal("2077.25"), Agreement("Margaret")
    reported = amend(first, Amendment(moves, (margaret, Agreement("Tom", False, pays))))
    assert reported.certificate.overcharged == ("Tom",)
    accepted = amend(first, Amendment(moves, (margaret, Agreement("Tom", True, pays))))
    assert accepted.certificate.fair
    cheaper = amend(accepted, Amendment((Price("Armchair", Decimal(100)),)))
    assert cheaper.certificate.overcharged == ("Tom",)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (Move("Ring", "Priya", "Tom"), "is a bequest"),
        (Move("Piano", "Tom", "Priya"), "Tom does not have Piano"),
        (Move("Piano", "Priya", "Priya"), "has Piano already"),
        (Move("Armchair", None, "Tom", 3), "no Armchair left"),
        (Sale("Desk", "Margaret", None, 2), "has only 1 copy"),
        (Price("Desk", Decimal(5)), "not for sale"),
        (Debt("Tax", Decimal(0)), "no debt called Tax"),
    ],
)
def test_a_change_that_cannot_be_made_says_why(change, said):
    with pytest.raises(BadInput, match=rf"changes\[1\]: .*{said}"):
        amend(evenhand.solve(evenhand.load(will())), Amendment((Cash(Decimal(1)), change)))


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"debts": [{"name": "Tax", "amount": 1}] * 2}, r"debts\[1\].name: .* listed twice"),
        ({"kind": "chores", "debts": [{"name": "Tax", "amount": 1}]}, "debts: .* are chores"),
        ({"items": [{"name": "Ring", "to": "Ada", "sell": True}]}, "so it cannot be sold"),
    ],
)
def test_fields_that_contradict_each_other_are_refused(changes, said):
    with pytest.raises(BadInput, match=said):
        evenhand.load({"kind": "goods", "items": ["Ring"], "people": ["Ada"]} | changes)
