"""Files coming in and going out, the same for the pages and the API."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from io import BytesIO

from flask import Response, g, request, send_file

from evenhand.formats.export import MEDIA_TYPES, Table, write_tables
from evenhand.formats.options import File, Options, Recall
from evenhand.formats.template import template_tables
from evenhand.solver.problem import Problem
from evenhand.store.imports import mappings
from evenhand.web.context import site

_WORDED_OPTIONS = (
    *("kind", "layout", "case", "encoding", "decimal", "sheet"),
    *("each", "copies", "negative", "takeover", "zone"),
)


def uploaded(field: str) -> File | None:
    upload = request.files.get(field)
    if not upload or not upload.filename:
        return None
    upload.seek(0)
    return File(upload.read(), upload.filename)


def reading_options() -> Options:
    """From the form or the query. Their names are those of the command line's flags."""
    values = request.values
    return Options.from_words(
        subject=values.get("as"),
        today=site().store.clock().date(),
        **{name: values.get(name) for name in _WORDED_OPTIONS},
        **{
            name: values.get(name, "").lower() in ("true", "1", "on")
            for name in ("scores", "maximise", "distinct")
        },
        shares=[
            line for text in values.getlist("share") for line in text.splitlines() if line.strip()
        ],
        mapping=[given for given in (uploaded("mapping"), values.get("mapping")) if given],
        items=uploaded("items"),
        costs=uploaded("costs"),
    )


def recall() -> Recall:
    """The mappings that this request's organisation has saved."""
    return mappings.recall(site().store, g.actor)


def download(
    content: bytes, name: str, suffix: str, media_type: str = "application/json"
) -> Response:
    plain = re.sub(r"[^\w]+", "-", unicodedata.normalize("NFC", name)).strip("-")[:80] or "evenhand"
    return send_file(
        BytesIO(content), media_type, as_attachment=True, download_name=f"{plain}.{suffix}"
    )


def download_template(problem: Problem, name: str) -> Response:
    """Always a workbook: a CSV would hold only the first of its sheets."""
    content = write_tables(template_tables(problem), "xlsx")
    return download(content, name, "xlsx", MEDIA_TYPES["xlsx"])


def download_tables(tables: Sequence[Table], name: str) -> Response:
    """In the `format` that the query asks for, and only its `table` if it names one."""
    form, only = request.args.get("format", "xlsx"), request.args.get("table") or None
    content = write_tables(tables, form, only)
    return download(content, f"{name} {only or ''}", form, MEDIA_TYPES[form])
