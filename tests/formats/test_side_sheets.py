"""The sheets beside the table, as an executor keeps them."""

import pytest

import evenhand
from tests.formats.mapping.sheets import read
from tests.formats.workbooks import xlsx

WISHES = [["Item", "Tom", "Priya"], ["Piano", 1, 2], ["Clock", 2, 1]]


def estate(**sheets):
    return read(xlsx(Wishes=WISHES, **sheets), kind="goods").problem


def test_a_total_is_no_heir_item_or_debt():
    problem = estate(
        People=[["Name", "Share"], ["Tom", "50%"], ["Priya", "50%"], ["Total", "100%"]],
        Items=[["Item", "Value"], ["Piano", 25], ["Clock", 7], ["Total", 32]],
        Debts=[["Debt", "Amount"], ["Loan", 12], ["Tax", 3], ["Total", 15]],
    )
    assert (len(problem.people), len(problem.items), len(problem.debts)) == (2, 2, 2)


def test_a_debt_is_its_amount_and_not_its_invoice():
    [debt] = estate(Debts=[["Creditor", "Invoice no.", "Amount"], ["Garage", 1042, 120]]).debts
    assert debt.amount == 120


@pytest.mark.parametrize("rows", [[["Loan", 1200]], [["Loan", 1200], ["Tax", 300]]])
def test_a_debt_is_not_taken_for_the_headings(rows):
    with pytest.raises(evenhand.BadInput, match="Debt and Amount"):
        estate(Debts=rows)
