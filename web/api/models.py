"""What the models of the API's requests and answers share."""

from __future__ import annotations

from collections.abc import Callable
from datetime import UTC, datetime
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, AwareDatetime, BaseModel, ConfigDict, Field

from evenhand.formats.export import MEDIA_TYPES
from evenhand.store.paging import PAGE_SIZE, Cursor, Page

T = TypeVar("T")


def _within_reason(moment: datetime) -> datetime:
    if not 2000 <= moment.year <= 2200:
        raise ValueError("the year must lie between 2000 and 2200")
    return moment.astimezone(UTC)


Moment = Annotated[AwareDatetime, AfterValidator(_within_reason)]


class Body(BaseModel):
    """An unknown field is an error: a misspelt `guarantee` must not pass unnoticed."""

    model_config = ConfigDict(extra="forbid")


class Answer(BaseModel):
    model_config = ConfigDict(from_attributes=True)


class PageQuery(BaseModel):
    after: str = Field("", description="The `next` of the page before.")
    limit: int = Field(PAGE_SIZE, ge=1, le=200)

    @property
    def cursor(self) -> Cursor:
        return Cursor(self.after or None, self.limit)


class ExportQuery(BaseModel):
    format: str = Field("xlsx", pattern="^(csv|xlsx)$")
    table: str = Field("", description="One table by name. A CSV has the first by default.")


def paged(page: Page[T], show: Callable[[T], BaseModel]) -> dict[str, Any]:
    return {"items": [show(row) for row in page.rows], "next": page.next}


def file_answer(description: str, *media_types: str) -> dict[int, Any]:
    content: dict[str, Any] = {media_type: {} for media_type in media_types or MEDIA_TYPES.values()}
    return {200: {"description": description, "content": content}}
