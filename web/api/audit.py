"""The audit log and the public keys."""

from __future__ import annotations

from datetime import datetime
from typing import Any

from pydantic import Field

from evenhand.store import integrity
from evenhand.store.journal import log
from evenhand.web.api.access import api_blueprint
from evenhand.web.api.models import Answer, PageQuery, paged
from evenhand.web.context import reading, site

blueprint = api_blueprint("Audit")


class LogLine(Answer):
    organisation_id: str
    sequence: int
    at: datetime
    actor: str
    action: str
    subject: str
    details: dict[str, Any]
    previous: str
    hash: str
    erased: bool = Field(description="Words were erased from it, so it no longer gives its hash.")


class LogPage(Answer):
    items: list[LogLine]
    next: str | None


class LogCheck(Answer):
    intact: bool
    entries: int
    head: str
    fault: str | None
    erased: int = Field(description="How many entries have had words erased.")


class Keys(Answer):
    algorithm: str = "Ed25519"
    current: str
    retired: list[str]


@blueprint.get("/log")
@blueprint.input(PageQuery, "query", arg_name="query")
@blueprint.output(LogPage)
def list_entries(query: PageQuery) -> Any:
    """Read the audit log, the newest entry first"""
    with reading() as scope:
        return paged(log.entries(scope, query.cursor), LogLine.model_validate)


@blueprint.get("/log/check")
@blueprint.output(LogCheck)
def check_log() -> Any:
    """Recompute the log's hash chain"""
    with reading() as scope:
        return integrity.check(scope)


@blueprint.get("/keys")
@blueprint.output(Keys)
def keys() -> Any:
    """Get the public keys that sign records (no token needed)"""
    keyring = site().store.keyring
    return Keys(current=keyring.signing_key().public, retired=keyring.retired_keys())
