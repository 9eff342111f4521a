"""What a user can say about a file, and what reading it gives back."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal

from solver.errors import Fault
from solver.problem import Problem

MAX_FILE_BYTES = 32 * 2**20


class Layout(StrEnum):
    ITEMS_IN_ROWS = "items-in-rows"
    PEOPLE_IN_ROWS = "people-in-rows"
    LONG = "long"
    CHOICES = "choices"
    FORM_GRID = "form-grid"
    FORM_RANKING = "form-ranking"


@dataclass(frozen=True)
class File:
    content: bytes
    name: str = ""


@dataclass(frozen=True)
class Options:
    """Each settles something that a file may leave open. Errors name them as flags."""

    kind: str | None = None
    layout: Layout | None = None
    scores: bool = False
    """Numbers are points, where higher is more wanted."""
    case: Literal["match", "ignore"] | None = None
    """Whether names that differ only in case are different names."""
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None
    shares: Mapping[str, str] = field(default_factory=dict)
    """Shares by person, in place of a table's."""
    items: File | None = None
    costs: File | None = None
    maximise: bool = False


@dataclass(frozen=True)
class Reading:
    problem: Problem
    read_as: str
    warnings: tuple[Fault, ...] = ()
