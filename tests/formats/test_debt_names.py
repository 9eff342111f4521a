import evenhand
from evenhand.formats.amendments import read_changes
from tests.wills import will


def test_a_debt_is_corrected_whatever_its_case():
    problem = evenhand.load(will(debts=[{"name": "Car loan", "amount": 1200}]))
    [change] = read_changes(problem, [{"type": "debt", "name": "car loan", "amount": 1100}])
    assert change.name == "Car loan"
