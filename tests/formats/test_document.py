import json
from fractions import Fraction

import pytest
from hypothesis import given
from jsonschema_rs import validate

import evenhand
from evenhand.formats.options import File
from evenhand.formats.reader import read_problem
from evenhand.formats.schema import problem_schema
from tests import reference
from tests.data import example

GOOD = {"kind": "chores", "items": ["Cook", "Shop"], "people": ["A", "B"]}


def faults(document):
    with pytest.raises(evenhand.BadInput) as refusal:
        evenhand.load(document)
    return [(fault.place, fault.message) for fault in refusal.value.faults]


def with_person(**fields):
    return GOOD | {"people": [{"name": "A", **fields}, "B"]}


@given(reference.problems(objective=True, quotas=True))
def test_a_problem_written_as_a_document_reads_back_the_same(problem):
    document = evenhand.to_document(problem)
    assert read_problem(File(json.dumps(document).encode())).problem == problem


def test_the_published_schema_describes_the_documents_that_are_read():
    schema = problem_schema()
    for document in (example("flat-chores"), example("inheritance"), *schema["examples"]):
        validate(schema, document)
        assert evenhand.load(document).people


def test_tiers_follow_the_rules_for_rest_cannot_and_empty_ties():
    people = [
        {"name": "A", "ranking": ["a", [], "*", "b"], "cannot": ["c"]},
        {"name": "B", "ranking": [["c", "a"], "b"], "cannot": ["b"]},
        {"name": "C"},
    ]
    problem = evenhand.load({"kind": "goods", "items": list("abcd"), "people": people})
    assert problem.ranks.tolist() == [[1, 3, 4, 2], [1, 3, 1, 2], [1, 1, 1, 1]]


@pytest.mark.parametrize(
    ("written", "share"),
    [
        (0.1, "1/10"),
        ("1/3", "1/3"),
        ("12.5%", "1/8"),
        ("0,5", "1/2"),
        ("1 1/2", "3/2"),
        ("½", "1/2"),
        (" 2 ", "2"),
    ],
)
def test_shares_are_read_exactly(written, share):
    assert evenhand.load(with_person(share=written)).people[0].share == Fraction(share)


def test_all_faults_come_at_once_each_with_its_place_and_the_nearest_name():
    document = {
        "kind": "chores",
        "titel": "x",
        "items": ["Cook", "Cook"],
        "people": [{"name": "A", "share": -1, "ranking": ["Cook", ["Cok"]]}],
        "objective": {"values": {"Z": {}}},
    }
    assert faults(document) == [
        ("titel", 'Unknown field "titel". The nearest is "title".'),
        ("items[1]", 'The item "Cook" is listed twice.'),
        ("people[0].share", "A share cannot be negative."),
        ("people[0].ranking[1][0]", 'Unknown item "Cok". The nearest is "Cook".'),
        ('objective.values["Z"]', 'Unknown person "Z".'),
    ]


@pytest.mark.parametrize(
    ("document", "place", "cause"),
    [
        (GOOD | {"people": [{"name": "A", "share": 0}]}, "people", "Every share is zero"),
        (GOOD | {"people": ["A", "A"]}, "people[1].name", "listed twice"),
        (GOOD | {"people": ["Ann", "ANN"]}, "people[1].name", "--case match"),
        (GOOD | {"items": ["*"]}, "items[0]", "all the rest"),
        (GOOD | {"kind": None}, "kind", "--kind"),
        (with_person(share=float("inf")), "people[0].share", "not a usable number"),
        (with_person(share=True), "people[0].share", "Expected a number"),
        (with_person(share="1/0"), "people[0].share", "divides by zero"),
        (with_person(share="1e9999"), "people[0].share", "limit of 100 digits"),
        (with_person(share="1,000"), "people[0].share", "--decimal"),
        (with_person(ranking=["Cook", "cook"]), "people[0].ranking[1]", "ranked twice"),
        (with_person(ranking="Cook"), "people[0].ranking", "Expected a list"),
        (
            with_person(away=[{"from": "2027-02-01", "until": "2027-01-01"}]),
            "people[0].away[0].until",
            "before",
        ),
        (
            GOOD | {"objective": {"values": {"A": {"Cook": 1, "Shop": 1}}}},
            'objective.values["B"]',
            "No value for Cook and Shop",
        ),
        (
            GOOD | {"quotas": [{"category": "Out", "max": 1}]},
            "quotas[0].category",
            "Unknown category",
        ),
        (GOOD | {"quotas": [{"min": 2, "max": 1}]}, "quotas[0]", "above the max"),
        (GOOD | {"people": list(map(str, range(2001)))}, "people", "limit is 2,000 people"),
        (
            {
                **GOOD,
                "people": list(map(str, range(1001))),
                "items": [{"name": "x", "count": 20_000}],
            },
            "document",
            "20,000,000 people × items",
        ),
        (
            GOOD | {"people": [{"name": str(n), "share": f"1/{10**30 + n}"} for n in range(99)]},
            "people",
            "1,000 digits",
        ),
    ],
)
def test_each_fault_is_named(document, place, cause):
    [(found_place, message)] = faults(document)
    assert found_place == place
    assert cause in message


def test_an_untidy_document_is_the_same_problem():
    untidy = (
        '{"Kind": "Chores ", "items": [" Cafe\u0301", {"name": "Shop", "count": "2"}],\r\n'
        '"people": [{"name": "A", "ranking": ["CAFÉ"]}]}'
    )
    tidy = {
        "kind": "chores",
        "items": ["Café", {"name": "Shop", "count": 2}],
        "people": [{"name": "A", "ranking": ["Café"]}],
    }
    assert read_problem(File(untidy.encode("utf-16"))).problem == evenhand.load(tidy)


@pytest.mark.parametrize(
    ("allocation", "cause"),
    [
        ({"A": ["Cook"]}, 'Nobody is given "Shop"'),
        ({"A": ["Cook", "Shop"], "B": ["Shop"]}, "too often"),
        ({"C": []}, "Unknown person"),
    ],
)
def test_an_allocation_has_to_give_each_copy_once(allocation, cause):
    with pytest.raises(evenhand.BadInput, match=cause):
        evenhand.check(evenhand.load(GOOD), allocation)
