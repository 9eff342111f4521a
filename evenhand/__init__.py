"""Divide chores and goods fairly, and prove it.

>>> import evenhand
>>> problem = evenhand.load({"kind": "chores", "items": ["Cook", "Shop"], "people": [
...     {"name": "A", "ranking": ["Cook"]}, {"name": "B", "ranking": ["Shop"]}]})
>>> evenhand.solve(problem).allocation
{'A': ['Cook'], 'B': ['Shop']}

This is the only public module. Importing it loads neither Flask, Celery nor SQLAlchemy.
"""

from evenhand.library import (
    FileWarning,
    check,
    load,
    lottery,
    optimise,
    optimize,
    rota,
    solve,
    to_document,
    verify,
)
from evenhand.solver.errors import BadInput, EvenhandError, NoFairAllocation, OutOfTime
from evenhand.solver.problem import Problem
from evenhand.solver.result import Result

__all__ = [
    "BadInput",
    "EvenhandError",
    "FileWarning",
    "NoFairAllocation",
    "OutOfTime",
    "Problem",
    "Result",
    "check",
    "load",
    "lottery",
    "optimise",
    "optimize",
    "rota",
    "solve",
    "to_document",
    "verify",
]
