"""A job's result and error, described for the OpenAPI document.

The solver writes these, and a signed record holds them, so they pass through the API untouched.
"""

from __future__ import annotations

from datetime import datetime
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from evenhand.solver.problem import Guarantee

Exact = Annotated[str, Field(description="An exact number, such as 18/5 or 154.25.")]


class _Part(BaseModel):
    """Later releases may add members."""

    model_config = ConfigDict(extra="allow")


class ResultPrefix(_Part):
    """The first so many tiers of a ranking, and the bounds on what the person holds of them."""

    tiers: int
    size: float
    held: float
    least: float
    most: float


class ResultPerson(_Part):
    name: str
    share: Exact
    due: Exact
    held: float
    fair: bool
    balanced: bool
    prop1: bool
    forbidden: list[str]
    tightest_prefix: ResultPrefix | None = None


class ResultCertificate(_Part):
    fair: bool
    guarantee: Guarantee
    people: list[ResultPerson]


class ResultOptimality(_Part):
    status: str = Field(description="`optimal`, or `feasible` if the search stopped first.")
    gap: float | None = None


class ResultOutcome(_Part):
    tickets: Exact
    owners: list[int] = Field(
        description="For each copy, an index into `people`, or -1 if unfilled."
    )


class ResultLottery(_Part):
    tickets: Exact
    outcomes: list[ResultOutcome]
    odds: dict[str, dict[str, Exact]] = Field(description="By person and item: copies to expect.")
    expected_rank: Exact


class ResultDraw(_Part):
    ticket: Exact
    outcome: int
    commitment: str | None = None


class ResultPayment(_Part):
    payer: str = Field(alias="from")
    to: str
    amount: Exact


class ResultHeir(_Part):
    name: str
    appraised: Exact
    due: Exact
    pays: Exact


class ResultSettlement(_Part):
    total: Exact
    people: list[ResultHeir]
    payments: list[ResultPayment]


class ResultDuty(_Part):
    item: str
    person: str | None
    effort: float
    start: datetime | None
    end: datetime | None


class JobResult(_Part):
    """As `evenhand solve --json` prints it. What does not apply is left out."""

    method: str
    guarantee: Guarantee
    allocation: dict[str, list[str]] = Field(description="Each person's items, copy by copy.")
    total_rank: float
    certificate: ResultCertificate
    notes: list[str]
    picking_sequence: list[str] | None = None
    objective_value: float | None = None
    objective_exact: Exact | None = None
    optimality: ResultOptimality | None = None
    lottery: ResultLottery | None = None
    draw: ResultDraw | None = None
    settlement: ResultSettlement | None = None
    bequests: dict[str, list[str]] | None = None
    sold: list[str] | None = None
    donated: list[str] | None = None
    unfilled: list[str] | None = None
    duties: list[ResultDuty] | None = None


class JobError(_Part):
    type: str
    message: str


ResultJson = Annotated[dict[str, Any], BeforeValidator(dict, json_schema_input_type=JobResult)]
ErrorJson = Annotated[dict[str, Any], BeforeValidator(dict, json_schema_input_type=JobError)]
