"""Names in the OpenAPI document, from which a generated client takes those of its own."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from flask import Flask

_REFERENCE = "#/components/schemas/"


def name_operations(spec: dict[str, Any], app: Flask) -> None:
    """After the view. One with several routes, or a namesake, adds what tells them apart."""
    found = []
    for rule in sorted(app.url_map.iter_rules(), key=lambda rule: len(rule.rule)):
        operations = spec["paths"].get(re.sub(r"<(?:[^>]*:)?(\w+)>", r"{\1}", rule.rule), {})
        methods = sorted(operations.keys() & {method.lower() for method in rule.methods or ()})
        found += [(rule, method, operations[method]) for method in methods]
    taken = set[str]()
    for rule, method, operation in found:
        view = rule.endpoint.rpartition(".")[2]
        subject = "_".join(sorted(name.removesuffix("_id") for name in rule.arguments))
        path = "_".join(re.findall(r"\w+", rule.rule))
        names = (
            view,
            f"{view}_of_{subject}" if subject else view,
            f"{method}_{view}",
            f"{method}_{path}",
        )
        operation["operationId"] = next(name for name in names if name not in taken)
        taken.add(operation["operationId"])


def name_schemas(spec: dict[str, Any]) -> None:
    """Give each model one schema, under its own name.

    APIFlask copies a nested model for each model that uses it, as `Outer.Inner`, and every copy has
    the same title. Only different models with the same name keep the outer one's in front.
    """
    schemas = spec["components"]["schemas"]
    shapes = defaultdict[str, list[Any]](list)
    variant = {}
    for name, schema in schemas.items():
        shape = _renamed(schema, _own_name)
        if shape not in (known := shapes[_own_name(name)]):
            known.append(shape)
        variant[name] = _own_name(name), known.index(shape)
    names: dict[tuple[str, int], str] = {}
    for name in sorted(schemas, key=lambda name: ("." in name, name)):
        taken = _own_name(name) in names.values()
        names.setdefault(variant[name], name.replace(".", "") if taken else _own_name(name))
    spec["components"]["schemas"] = {
        names[variant[name]]: schemas[name] for name in sorted(schemas, key=_own_name)
    }
    spec |= _renamed(
        {key: spec[key] for key in ("paths", "components")}, lambda name: names[variant[name]]
    )


def _own_name(name: str) -> str:
    return name.rpartition(".")[2]


def _renamed(part: Any, rename: Callable[[str], str]) -> Any:
    """With each reference renamed, and without the titles, which only repeat names."""
    if isinstance(part, list):
        return [_renamed(entry, rename) for entry in part]
    if isinstance(part, dict):
        return {
            key: _renamed(value, rename)
            for key, value in part.items()
            if not (key == "title" and isinstance(value, str))
        }
    if isinstance(part, str) and part.startswith(_REFERENCE):
        return _REFERENCE + rename(part.removeprefix(_REFERENCE))
    return part
