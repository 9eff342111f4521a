"""What a posted form has changed in a table's mapping.

The form carries what the organiser has `decided` so far, and what each control was `shown` as. Only
a control that was changed becomes a decision, so the rest is proposed afresh around it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from pydantic import ValidationError
from werkzeug.datastructures import MultiDict

from evenhand.formats.json_text import parse_json
from evenhand.formats.mapping.document import (
    SET_APART,
    Scale,
    TableMapping,
    read_table_mapping,
    write_table_mapping,
)
from evenhand.formats.options import merged_mapping
from evenhand.solver.errors import BadInput
from evenhand.web.pages.uploads.controls import Answer, Shown


def decisions(form: MultiDict[str, str]) -> Mapping[str, object] | None:
    """The mapping so far, or None before a table has been shown. Raises `BadInput`."""
    if not form.get("decided"):
        return None
    try:
        shown = Shown.model_validate_json(form.get("shown") or "{}")
    except ValidationError:
        raise BadInput.at("file", "This form is damaged. Choose the file again.") from None
    before = TableMapping() if "afresh" in form else read_table_mapping(parse_json(form["decided"]))
    values = {
        name: form.get(name, "" if name == "transpose" else was)
        for name, was in shown.values.items()
    }
    changed = {name: now for name, now in values.items() if now != shown.values[name]}
    if "afresh" in form:
        changes: Mapping[str, object] = {}
    elif "transpose" in changed:
        before, changes = TableMapping(), {"transpose": bool(changed["transpose"])}
    elif rows := changed.get("headings"):
        before = TableMapping(before.transpose)
        changes = {"headings": [] if rows == "none" else rows.split()}
    else:
        before, changes = _with_scale(before, shown, form), _changes(shown, changed, form)
    # The field called "items" is a file.
    names = {"people": _lines(form.get("people", "")), "items": _lines(form.get("new-items", ""))}
    mapping = merged_mapping(write_table_mapping(before), changes, names)
    return mapping | {"duties": _duties(form)} if "numbered" in changes and shown.codes else mapping


def _duties(form: MultiDict[str, str]) -> dict[str, dict[str, str]]:
    """The names and hours of the codes that are still shifts."""
    uses = dict(zip(form.getlist("answer"), form.getlist("answer-use"), strict=False))
    fields = zip(
        *(form.getlist(name) for name in ("code", "code-name", "code-hours")), strict=False
    )
    return {
        code: {"name": name, "hours": hours}
        for code, name, hours in fields
        if (name.strip() or hours.strip()) and uses.get(code) == "next"
    }


def _changes(
    shown: Shown, changed: Mapping[str, str], form: MultiDict[str, str]
) -> dict[str, object]:
    left_out = {f"row {n}": "ignore" for n in form.get("skip", "").replace(",", " ").split()}
    return {
        "columns": {key: changed[name] for name, key in shown.columns.items() if changed.get(name)},
        "rows": {key: changed[name] for name, key in shown.rows.items() if changed.get(name)}
        | left_out,
        "scale": {"numbers": changed["numbers"]} if changed.get("numbers") else {},
        "numbered": "numbered" in form,
        **({"dates": changed["dates"] or None} if "dates" in changed else {}),
        **(
            {"pools": {"true": True, "false": False}.get(changed["pools"])}
            if "pools" in changed
            else {}
        ),
    }


def _with_scale(decided: TableMapping, shown: Shown, form: MultiDict[str, str]) -> TableMapping:
    answers = list(map(Answer, form.getlist("answer"), form.getlist("answer-use")))
    if not answers or (
        answers == [*shown.scale, *shown.choices, *shown.codes] and "in-order" not in form
    ):
        return decided
    return replace(decided, scale=replace(_scale_of(answers), numbers=decided.scale.numbers))


def _lines(text: str) -> list[str]:
    return [line for line in text.splitlines() if line.strip()]


def _scale_of(answers: Sequence[Answer]) -> Scale:
    order: list[tuple[str, ...]] = []
    for text, use in answers:
        if use == "tied" and order:
            order[-1] += (text,)
        elif use not in SET_APART:
            order.append((text,))
    lists = {name: [text for text, use in answers if use == name] for name in SET_APART[:-1]}
    return Scale(order=tuple(order)).setting_apart(lists)
