import os
import random
from dataclasses import replace

import pytest

import evenhand
from evenhand.solver.algorithms.rota import solve_period
from evenhand.solver.problem import Guarantee
from evenhand.solver.roster.breaches import Checker
from evenhand.solver.roster.request import PeriodRequest
from tests.solver.algorithms.rosters import lawful_periods, priorities, random_roster

TIMES = int(os.environ.get("EVENHAND_TEST_MORE_ROSTERS", "1"))


def left_open(period):
    return sorted(duty.occurrence for duty in period.open)


@pytest.mark.parametrize("seed", range(40 * TIMES))
def test_a_tiny_roster_is_the_best_there_is_priority_by_priority(seed):
    """The last period, which has a history and nothing to look ahead to."""
    rng = random.Random(seed)
    problem = evenhand.load(random_roster(rng, 3, rng.randint(3, 5), periods=2))
    _, last = evenhand.rota(problem, 2)
    request = PeriodRequest(problem, last.span, last.opening, guarantee=Guarantee.BALANCED)
    found = solve_period(request)
    assert not found.certificate.broken_rules
    assert not found.certificate.broken_quotas
    rivals = [(period, priorities(period)) for period in lawful_periods(found)]
    for name, value in priorities(found).items():
        if name == "unranked":  # From here on, leaving a harder duty open is no way to gain.
            rivals = [pair for pair in rivals if left_open(pair[0]) == left_open(found)]
        assert value == min(values[name] for _, values in rivals), name
        rivals = [pair for pair in rivals if pair[1][name] == value]


@pytest.mark.parametrize("seed", range(5 * TIMES))
def test_no_rule_is_broken_across_period_ends_and_clock_changes(seed):
    rng = random.Random(seed)
    problem = evenhand.load(random_roster(rng, rng.randint(5, 8), 16, periods=3))
    duties = [duty for period in evenhand.rota(problem, 3) for duty in period.duties]
    assert len({duty.start.utcoffset() for duty in duties}) == 2
    assert sum(duty.person is not None for duty in duties) > len(duties) / 3
    assert not any(Checker(problem).breaches(duties))


@pytest.mark.parametrize("seed", range(2 * TIMES))
def test_running_again_or_reordering_people_and_items_changes_nothing(seed):
    problem = evenhand.load(random_roster(random.Random(seed), 6, 12, periods=2))
    turned = replace(problem, people=problem.people[::-1], items=problem.items[::-1])
    first, *others = (
        [set(period.duties) for period in evenhand.rota(each, 2)]
        for each in (problem, problem, turned)
    )
    assert others == [first, first]
