"""HiGHS, held to a deadline.

HiGHS looks at its clock only between steps, and on a large program one step can take minutes. So a
program that is large for its time is solved in a process of its own: this module, run as a script.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
import time
from typing import Any

from scipy.optimize import OptimizeResult, milp

OPTIMAL, TIME_IS_UP, INFEASIBLE = 0, 1, 2

_VARIABLES_IN_A_SECOND = 5_000
"""The longest step grows with the square of the variables, and takes a second at about so many."""
_LONGEST_WAIT = 2**31 // 1000
"""In seconds: the system counts a wait in milliseconds, in 32 bits."""


def solve(program: dict[str, Any], deadline: float) -> OptimizeResult:
    """As `milp(**program)`, to proven optimality or until `deadline` on the monotonic clock."""
    seconds = min(deadline - time.monotonic(), _LONGEST_WAIT)
    # HiGHS is not told of this time, in which to end its step and hand over what it has found.
    spare = min(seconds / 4, 1 + seconds / 20)
    if (len(program["c"]) / _VARIABLES_IN_A_SECOND) ** 2 < max(spare, 0.05):
        return _within(program, seconds - spare)
    request = pickle.dumps((program, time.time() + seconds - spare))
    command = [sys.executable, "-P", __file__, str(os.getpid())]
    try:
        child = subprocess.run(command, input=request, capture_output=True, timeout=seconds)
    except subprocess.TimeoutExpired:
        return OptimizeResult(status=TIME_IS_UP, x=None)
    if child.returncode:
        raise ArithmeticError(f"HiGHS ended with {child.returncode}: {child.stderr[-200:]!r}")
    return pickle.loads(child.stdout)


def _within(program: dict[str, Any], seconds: float) -> OptimizeResult:
    return milp(**program, options={"time_limit": max(seconds, 0), "mip_rel_gap": 0})


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)


def _serve() -> None:
    threading.Thread(target=_end_with, args=[int(sys.argv[1])], daemon=True).start()
    # HiGHS prints now and then, whatever it is told.
    with os.fdopen(os.dup(sys.stdout.fileno()), "wb") as answer:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        program, until = pickle.load(sys.stdin.buffer)
        pickle.dump(_within(program, until - time.time()), answer)


if __name__ == "__main__":
    _serve()
