"""What the models of records, receipts and stories are made of."""

from __future__ import annotations

from datetime import datetime
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field


class Strict(BaseModel):
    """No member may be missing, unknown or of another type."""

    model_config = ConfigDict(strict=True, extra="forbid", frozen=True)


def _on_the_calendar(text: str) -> str:
    datetime.fromisoformat(text)
    return text


Id = Annotated[str, Field(pattern="^[0-9a-f]{32}$")]
Salt = Id
Hash = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
Digits = Annotated[str, Field(pattern="^(0|[1-9][0-9]*)$", max_length=4_001)]
Whole = Annotated[str, Field(pattern="^(0|-?[1-9][0-9]*)$", max_length=4_001)]
Ratio = Annotated[str, Field(pattern="^(0|-?[1-9][0-9]*)(/[1-9][0-9]*)?$", max_length=8_001)]
Count = Annotated[int, Field(ge=0)]
Ordinal = Annotated[int, Field(ge=1)]
Timestamp = Annotated[
    str,
    Field(pattern=r"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}Z$"),
    AfterValidator(_on_the_calendar),
]
"""In UTC and of one width, so that the earlier of two sorts first."""
