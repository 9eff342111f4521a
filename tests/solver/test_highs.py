import time

import numpy as np
import psutil
from scipy.optimize import Bounds, LinearConstraint

from evenhand.solver.algorithms import highs

SIZE = 30_000
CHEAPEST_THREE = {
    "c": np.arange(SIZE, 0, -1),
    "constraints": LinearConstraint(np.arange(SIZE) >= SIZE - 9, 3, 3),
    "integrality": 1,
    "bounds": Bounds(0, 1),
}


def test_a_large_program_is_answered_by_its_own_process():
    answer = highs.solve(CHEAPEST_THREE, time.monotonic() + 200)
    assert (answer.status, round(answer.fun)) == (highs.OPTIMAL, 6)


def test_a_process_that_has_not_answered_by_the_deadline_is_ended():
    before = psutil.Process().children()
    answer = highs.solve(CHEAPEST_THREE, time.monotonic() + 0.02)
    assert answer == {"status": highs.TIME_IS_UP, "x": None}
    assert set(psutil.Process().children()) <= set(before)
