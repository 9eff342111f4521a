"""Every kind of rule, hard and soft: the oracle, the checker and the search must all agree."""

import os
import random
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest

import evenhand
from evenhand.solver.algorithms.roster.milp.program import Priority
from evenhand.solver.algorithms.roster.milp.rows import Rows
from evenhand.solver.algorithms.roster.model.constraints import Constraints
from evenhand.solver.algorithms.roster.model.grid import Grid
from evenhand.solver.problem import Guarantee
from evenhand.solver.recurrence import spans
from evenhand.solver.roster.books.opening import Opening
from evenhand.solver.roster.period import Period
from evenhand.solver.roster.request import PeriodRequest
from evenhand.solver.roster.rules import KINDS
from tests.solver.roster.oracle import RULES, Oracle, random_document

TIMES = int(os.environ.get("EVENHAND_TEST_MORE_ROSTERS", "1"))
each_rule = pytest.mark.parametrize("rule", RULES, ids=str)


def bare(duties):
    return [(duty.person, duty.item, duty.day) for duty in duties if duty.person]


def lawful_by_day(oracle, duties):
    """Nobody has a duty that they are not free for, two places at one, or two that overlap."""
    held = bare(duties)
    overlap = any(item == "Early" and (name, "Late", day) in held for name, item, day in held)
    after_night = any(
        item == "Night"
        and any(n == name and i == "Early" and (d - day).days == 1 for n, i, d in held)
        for name, item, day in held
    )
    free = all(oracle.free(name, day, item) for name, item, day in held)
    return free and len(set(held)) == len(held) and not (overlap or after_night)


def random_periods(rng, problem, oracle):
    opening, held, busy = Opening(), [], rng.choice([0.3, 0.6, 1])
    for span in spans(problem.schedule):
        duties = []
        for duty in PeriodRequest(problem, span).duties:
            given = duty.given_to(rng.choice(list(oracle.people)))
            fits = rng.random() < busy and lawful_by_day(oracle, [*held, *duties, given])
            duties.append(given if fits else duty)
        yield (period := Period(problem, span, opening, tuple(duties)))
        opening, held = period.closing, held + duties


def as_the_search_has_it(period):
    """Whether the program finds a hard rule broken, and what it charges for the soft ones."""
    grid = Grid(PeriodRequest(period.problem, period.span, period.opening))
    Constraints(grid, rows := Rows(grid.lower, grid.upper)).add_all()
    program, held = rows.program(), grid.held_in(period.duties)
    score = program.score(held)
    broken = (program.sums(held) > program.limits).any() or score[0][1] or score[1][1]
    return bool(broken), Fraction(score[Priority.COST][1], grid.cost_scale)


def test_the_examples_have_every_kind():
    problems = [evenhand.load(random_document(random.Random(0), rule, days=9)) for rule in RULES]
    assert {type(problem.rules[0]) for problem in problems} == set(KINDS)


@each_rule
def test_the_checker_and_the_search_find_the_oracles_amount(rule):
    missed = 0
    for seed in range(8 * TIMES):
        rng = random.Random(seed)
        document = random_document(rng, rule, days=11)
        oracle, hard = Oracle(document, 11), evenhand.load(document)
        soft = replace(hard, rules=(replace(hard.rules[0], weight=3),))
        [period] = random_periods(rng, hard, oracle)
        amount, softly = oracle.amount(bare(period.duties)), replace(period, problem=soft)
        assert sum(breach.amount for breach in period.certificate.broken_rules) == amount, seed
        assert sum(miss.amount for miss in softly.certificate.misses) == amount, seed
        assert not softly.certificate.broken_rules
        assert as_the_search_has_it(period) == (amount > 0, 0), seed
        assert as_the_search_has_it(softly) == (False, 3 * amount), seed
        missed += amount > 0
    assert missed


@each_rule
def test_short_periods_hide_no_breach_and_invent_none(rule):
    for seed in range(6 * TIMES):
        rng = random.Random(seed)
        document = random_document(rng, rule, days=3, periods=4, chance=1)
        oracle = Oracle(document, 3, 4)
        periods = list(random_periods(rng, evenhand.load(document), oracle))
        missed = oracle.amount(bare(duty for period in periods for duty in period.duties))
        assert any(period.certificate.broken_rules for period in periods) == (missed > 0), seed


@each_rule
def test_a_rota_keeps_the_rule_across_its_periods_or_says_that_it_does_not(rule):
    for seed in range(TIMES):
        document = random_document(random.Random(seed), rule, days=3, periods=3, chance=1)
        periods, oracle = evenhand.rota(evenhand.load(document), 3), Oracle(document, 3, 3)
        duties = [duty for period in periods for duty in period.duties]
        flagged = any(period.certificate.broken_rules for period in periods)
        assert lawful_by_day(oracle, duties)
        assert (oracle.amount(bare(duties)) > 0) == flagged, seed
        # Only a rule that asks for work can be out of reach.
        assert not flagged or oracle.amount([]) > 0, seed


@pytest.mark.parametrize("weight", [None, 40])
@each_rule
def test_optimise_finds_the_least_cost_there_is(rule, weight):
    for seed in range(TIMES):
        rng = random.Random(seed)
        while True:
            document = random_document(
                rng,
                rule | {"weight": weight},
                days=4,
                chance=0.35,
                crew=2 if "needs" in rule else 1,
            )
            day = document["items"][0]["when"]["dates"][0]
            document["people"][0]["wishes"] = [{"dates": [day], "want": False, "weight": 70}]
            document["people"][2]["wishes"] = [{"dates": [day], "want": True, "weight": 5}]
            problem, oracle = evenhand.load(document), Oracle(document, 4)
            if len(duties := PeriodRequest(problem, next(spans(problem.schedule))).duties) <= 5:
                break
        costs = {}
        for names in product([None, *oracle.people], repeat=len(duties)):
            held = [duty.given_to(name) for duty, name in zip(duties, names, strict=True)]
            if lawful_by_day(oracle, held) and (weight or not oracle.amount(bare(held))):
                working = {name for name, _, on in bare(held) if str(on) == day}
                wishes = 70 * ("Ada" in working) + 5 * ("Cruz" not in working)
                soft = (weight or 0) * oracle.amount(bare(held))
                costs[frozenset(bare(held))] = 100 * names.count(None) + wishes + soft
        result = evenhand.optimise(problem, Guarantee.NONE, best_effort=True)
        assert result.certificate.kept == bool(costs), seed
        assert not result.certificate.fair
        if costs:
            least = min(costs.values())
            assert costs[frozenset(bare(result.duties))] == result.period.cost == least, seed
            assert result.optimality.bound == pytest.approx(float(least))
