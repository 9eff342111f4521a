"""The kinds of job that a rota asks for."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, PlainSerializer, PlainValidator, model_validator

from evenhand.solver.dates import Pin
from evenhand.solver.problem import Guarantee
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.books.opening import Opening
from evenhand.solver.roster.books.seams import Seam
from evenhand.solver.roster.books.statement import read_span, write_span
from evenhand.solver.roster.duties import Duty, read_duties, write_duties
from evenhand.store.jobs.specs import MayDraw, Spec


def _read_by(read: Callable[[Any], object]) -> PlainValidator:
    """JSON is read, and anything else is taken as it is."""
    return PlainValidator(lambda value: read(value) if isinstance(value, dict | list) else value)


Duties = Annotated[tuple[Duty, ...], _read_by(read_duties), PlainSerializer(write_duties)]


class _Spanning(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)

    span: Annotated[Span, _read_by(read_span), PlainSerializer(write_span)]

    @model_validator(mode="before")
    @classmethod
    def _with_span(cls, fields: dict[str, Any]) -> dict[str, Any]:
        """0.2.0 stored a span's fields among the others."""
        return {"span": fields, **fields}


class PeriodToFill(_Spanning):
    id: str = ""
    """A draft has none."""
    opening: Annotated[Opening, _read_by(Opening.from_dict), PlainSerializer(Opening.to_dict)]
    seam: Annotated[Seam, _read_by(Seam.from_dict), PlainSerializer(Seam.to_dict)] = Seam()
    draft: Duties = ()
    """The duties to stay close to."""
    pinned: Duties = ()
    guarantee: Guarantee | None = None
    previous: dict[str, Any] | None = None
    """What its record is to say of the period before."""


class PeriodAsAmended(_Spanning):
    duties: Duties
    earlier: Duties


class AllocatePeriod(MayDraw, kind="period"):
    period: PeriodToFill


class CertifyAmended(Spec, kind="amended"):
    amended: PeriodAsAmended


class Forecast(Spec):
    period: PeriodToFill
    forecast: str | None
    """The rota's round of forecasts. The answer is of use only while that is still the latest."""


class DraftAhead(Forecast, kind="draft"):
    left: int
    """How many drafts follow this one."""
    first: bool = False


class FindRepair(Forecast, kind="repair"):
    broken: frozenset[int]
    movable: frozenset[int]
    """Both are positions in the period's `draft`."""
    today: date | None = None


class PeriodToRedo(_Spanning):
    duties: Duties
    staying: int
    """So many of them, at the start, are not divided again."""
    previous: Duties
    pinned: Duties
    pins: tuple[Pin, ...]


class DivideAgain(Forecast, kind="redo"):
    """Its `period` has the id of the request, and the opening of the first of its `periods`."""

    periods: tuple[PeriodToRedo, ...]


class Redone(_Spanning):
    """The answer for one period, without the duties that stay."""

    duties: Duties
    causes: dict[int, str]
    guarantee: Guarantee
    flags: tuple[str, ...]
