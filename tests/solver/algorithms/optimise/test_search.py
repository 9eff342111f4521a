"""The column generation against brute force, on small made-up models."""

import itertools
import random
import time

import numpy as np
import pytest

from evenhand.solver.algorithms.roster.optimise import network, pricer
from evenhand.solver.algorithms.roster.optimise.instance import Instance
from evenhand.solver.algorithms.roster.optimise.model import (
    Conflict,
    Cover,
    Model,
    Run,
    Sum,
    Unsupported,
)
from evenhand.solver.algorithms.roster.optimise.pricer import Pricer
from evenhand.solver.algorithms.roster.optimise.pricing import FINITE
from evenhand.solver.algorithms.roster.optimise.search import search

# One process compiles the kernels for them all.
pytestmark = pytest.mark.xdist_group("numba")

CHOICES = 3


def missed(rule, line):
    """By how much a line misses a rule, straight from the rule's definition."""
    held = {day * CHOICES + choice for day, choice in enumerate(line)}
    if isinstance(rule, Conflict):
        return not held.isdisjoint(rule.options) and not held.isdisjoint(rule.later)
    if isinstance(rule, Sum):
        total = sum(w for term, w in zip(rule.terms, rule.weights, strict=True) if held & set(term))
        miss = max(rule.low - total, total - rule.high, 0)
        return min(miss, 1) if rule.once else miss
    worked = {option // CHOICES for option in held & set(rule.options)}
    counted = worked if rule.working else set(rule.days) - worked - set(rule.excused)
    miss = 0
    for counts, run in itertools.groupby(rule.days, counted.__contains__):
        if counts:
            days = list(run)
            miss += max(len(days) - (rule.most or len(days)), 0)
            if all(d in rule.days and d not in rule.excused for d in (days[0] - 1, days[-1] + 1)):
                miss += max(rule.least - len(days), 0)
    return miss


def own_cost(model, person, line):
    """None if the line is forbidden."""
    days = range(len(line))
    if not model.allowed[person, days, line].all():
        return None
    cost = int(model.costs[person, days, line].sum())
    for rule in model.rules[person]:
        if miss := missed(rule, line):
            if getattr(rule, "penalty", None) is None:
                return None
            cost += miss * rule.penalty
    return cost


def all_lines(model, person):
    lines = itertools.product(*(np.flatnonzero(day).tolist() for day in model.allowed[person]))
    return {line: cost for line in lines if (cost := own_cost(model, person, line)) is not None}


def cover_costs(cover, staffed):
    """For staffings by day and choice, in their last two dimensions."""
    places = np.diff(np.minimum(staffed[..., None], cover.kinks), prepend=0)
    costs = (cover.empty + (places * cover.slopes).sum(axis=-1)).sum(axis=(-2, -1))
    return np.where((staffed > cover.kinks[..., -1]).any(axis=(-2, -1)), np.inf, costs)


def cost_of(model, lines):
    own = sum(own_cost(model, person, tuple(line)) for person, line in enumerate(lines.tolist()))
    return own + cover_costs(model.cover, np.eye(CHOICES, dtype=int)[lines].sum(axis=0))


def random_rule(rng, days):
    penalty = rng.choice([None, rng.randint(1, 9)])
    first = rng.choice([0, 0, rng.randrange(days - 1)])
    span = range(first, rng.choice([days, days, rng.randint(first + 2, days)]))
    shifts = rng.choice([[1], [2], [1, 2], [1, 2]])

    def on(*some_days):
        return [day * CHOICES + shift for day in some_days for shift in shifts if day in span]

    low = rng.choice([0, 0, 1, 2])
    match rng.choice(["run", "run", "duties", "cap", "hours", "pairs", "conflict", "implication"]):
        case "run":
            most, excused = (
                rng.choice([None, low + 1, low + 2]),
                rng.sample(span, rng.randint(0, 1)),
            )
            return Run(on(*span), span, rng.random() < 0.5, low + 1, most, excused, penalty)
        case "duties":
            return Sum([on(day) for day in span], [1] * len(span), low, low + 2, penalty)
        case "cap":
            return Sum([on(day) for day in span], [1] * len(span), 0, low + 1)
        case "hours":
            hours = [4 + 2 * (option % CHOICES) for option in on(*span)]
            return Sum([[option] for option in on(*span)], hours, 5 * low, 5 * low + 15, penalty)
        case "pairs":
            terms = [on(day, day + rng.randint(1, 2)) for day in span[::2]]
            return Sum(terms, [1] * len(terms), low // 2, 2, penalty)
        case "conflict":
            return Conflict(on(first), on(first + 1, first + 2))
        case _:
            terms = [on(rng.choice(span)) for _ in range(3)]
            return Sum(terms, [2, -1, -1], -9, 0, penalty, once=True)


def random_model(seed, people, days, rules):
    rng, numbers = random.Random(seed), np.random.default_rng(seed)
    allowed = numbers.random((people, days, CHOICES)) < [0.97, 0.8, 0.8]
    allowed[..., 0] |= ~allowed.any(axis=2)
    wanted = numbers.integers(0, people, (days, CHOICES))
    kinks = np.stack([wanted, wanted + numbers.integers(0, 3, wanted.shape)], axis=2)
    slopes = np.full(kinks.shape, [-30, 2])
    kinks[:, 0], slopes[:, 0] = people, 0
    return Model(
        allowed,
        numbers.integers(-2, 5, allowed.shape),
        Cover(-slopes[..., 0] * wanted, kinks, slopes),
        [[random_rule(rng, days) for _ in range(rules)] for _ in range(people)],
    )


def solved(model, seconds=0.03, progress=lambda part: None):
    return search(model, seconds, time.monotonic() + 500, progress)


@pytest.mark.parametrize("held_in", ["nodes", "axes", "caps"])
def test_pricing_finds_the_cheapest_line_wherever_sums_are_held(held_in, monkeypatch):
    if held_in != "nodes":
        monkeypatch.setattr(network, "_SHORT", 0)
    if held_in == "caps":
        monkeypatch.setattr(network, "_FEW_VALUES", 0)
    compared = 0
    for seed in range(80):
        model = random_model(seed, people=1, days=6, rules=3)
        lines = all_lines(model, 0)
        try:
            instance = Instance(model, lambda: None)
            (pricing := Pricer(instance)).centre_on(pricing.construct(lambda: None))
        except Unsupported:
            assert not lines
            continue
        pricing.reduced[:] = instance.costs[0]
        found = pricing.price(0, FINITE)
        least = min(lines.values())
        assert found.bound <= found.cost == least * instance.scale
        assert lines[tuple(pricing.line.tolist())] == least
        compared += 1
    assert compared > 60


def test_the_search_finds_the_optimum_and_never_bounds_above_it(monkeypatch):
    monkeypatch.setattr(network, "_SHORT", 3)
    compared = proved = 0
    for seed in range(30):
        model = random_model(seed, people=3, days=4, rules=2)
        staffed, own = np.zeros((1, 4, CHOICES), dtype=int), np.zeros(1)
        for person in range(3):
            lines = all_lines(model, person)
            taken = np.eye(CHOICES, dtype=int)[np.array(list(lines), dtype=int).reshape(-1, 4)]
            staffed = (staffed[:, None] + taken).reshape(-1, 4, CHOICES)
            own = (own[:, None] + list(lines.values())).ravel()
        optimum = (own + cover_costs(model.cover, staffed)).min(initial=np.inf)
        if optimum == np.inf:
            with pytest.raises(Unsupported):
                solved(model)
            continue
        found = solved(model)
        assert found.bound <= optimum == found.cost == cost_of(model, found.lines)
        compared, proved = compared + 1, proved + (found.bound == optimum)
    assert compared > 20
    assert proved > 15


@pytest.fixture
def ward():
    """Six weeks, in which everyone's hours, weekends and second shifts are limited."""
    days, model = 42, random_model(1, people=6, days=42, rules=0)
    model.allowed[..., 0] = True
    model.cover.kinks[..., -1] = 6
    work = [option for option in range(days * CHOICES) if option % CHOICES]
    weekends = [[o for o in work if 0 <= o // CHOICES - day < 2] for day in range(5, days, 7)]
    rules = [
        Sum([[option] for option in work], [4 + o % CHOICES * 2 for o in work], 130, 140),
        Sum(weekends, [1] * len(weekends), 0, 3),
        Sum([[option] for option in work[1::2]], [1] * days, 0, 8),
        Run(work, range(days), True, 2, 5),
        Run(work, range(days), False, 2, None, penalty=4),
        *(Conflict([day * CHOICES + 2], [day * CHOICES + 4]) for day in range(days - 1)),
    ]
    for own in model.rules:
        own += rules
    return model


def test_a_narrow_corridor_keeps_the_rules_and_the_bound_true(ward, monkeypatch):
    wide = solved(ward, 0.4)
    monkeypatch.setattr(pricer, "_CELLS", 1)
    narrow = solved(ward, 0.4)
    assert narrow.cost == cost_of(ward, narrow.lines)
    assert wide.cost == cost_of(ward, wide.lines)
    assert 0.9 * wide.cost < narrow.bound <= wide.cost


def test_the_same_model_and_limit_give_the_same_roster(ward):
    heard = []
    first, second = solved(ward, 0.15, heard.append), solved(ward, 0.15)
    assert not first.cut_short
    assert (first.lines == second.lines).all()
    assert heard == sorted(heard)
    assert heard[-1] == 1


def test_the_clock_cuts_the_search_short_with_a_whole_roster(ward, monkeypatch):
    ticks = itertools.count()
    monkeypatch.setattr(
        "evenhand.solver.algorithms.roster.optimise.clock.monotonic", ticks.__next__
    )
    found = search(ward, 1000, 100, lambda part: None)
    assert found.cut_short
    assert found.cost == cost_of(ward, found.lines)


def test_progress_can_cancel_the_search(ward, monkeypatch):
    monkeypatch.setattr("evenhand.solver.algorithms.roster.optimise.search._PATIENCE", np.inf)

    def cancel(part):
        if part > 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solved(ward, 100_000, cancel)
