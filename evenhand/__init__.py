"""Divide chores and goods fairly, and prove it.

>>> import evenhand
>>> problem = evenhand.load({"kind": "chores", "items": ["Cook", "Shop"], "people": [
...     {"name": "A", "ranking": ["Cook"]}, {"name": "B", "ranking": ["Shop"]}]})
>>> evenhand.solve(problem).allocation
{'A': ['Cook'], 'B': ['Shop']}

This is the only public module. Importing it loads neither Flask, Celery nor SQLAlchemy.
"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

# A checkout has `solver` and the like beside this folder, and may have lost its links to them.
if not Path(__file__).with_name("solver").is_dir():
    __path__.append(str(Path(__file__).parents[1]))

from evenhand.solver.errors import BadInput, EvenhandError, NoFairAllocation, OutOfTime

if TYPE_CHECKING:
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
    from evenhand.solver.problem import Problem
    from evenhand.solver.result import Result
else:
    # Every process passes through here, and a health check or a workbook's reader needs no NumPy.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module("evenhand.library"), name)

    def __dir__() -> list[str]:
        return [*globals(), *__all__]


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
