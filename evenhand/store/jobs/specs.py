"""A type for each kind of job, with what it needs beside its problem and its plan.

A job keeps its spec as JSON. One that an earlier release queued must still load, so a field is
never renamed, and a new one has a default.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict

from evenhand.solver.draw import Source
from evenhand.solver.problem import Owners, Problem
from evenhand.solver.ties import Ties

_KINDS: dict[str, type[Spec]] = {}


class Spec(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)

    kind: ClassVar[str]
    ties: Ties | None = None

    def __init_subclass__(cls, kind: str = "") -> None:
        if kind:
            cls.kind, _KINDS[kind] = kind, cls

    def with_ties(self, problem: Problem) -> Problem:
        return replace(problem, ties=self.ties) if self.ties else problem

    def to_json(self) -> dict[str, Any]:
        return {"kind": self.kind, **self.model_dump(mode="json")}


class Solve(Spec, kind="solve"):
    """Solve or optimise, as the plan says."""


class Check(Spec, kind="check"):
    owners: Owners


@dataclass(frozen=True)
class DrawTerms:
    """What was asked of a draw, until its commitment fixes that."""

    source: Source = Source.SERVER
    time: datetime | None = None
    public_value: str | None = None
    reason: str | None = None


class MayDraw(Spec):
    """The kinds of job whose plan can be a lottery."""

    terms: DrawTerms = DrawTerms()


class Draw(MayDraw, kind="draw"):
    pass


def read_spec(stored: Mapping[str, Any] | None) -> Spec:
    stored = stored or {}
    # Before 0.3.0, only a rota's jobs named their kind.
    unnamed = Draw if "terms" in stored else Check if "owners" in stored else Solve
    return _KINDS.get(stored.get("kind", ""), unnamed).model_validate(stored)
