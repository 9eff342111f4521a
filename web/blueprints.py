"""Finding a package's routes, so that a new module of them needs no entry in a list."""

from __future__ import annotations

import pkgutil
from importlib import import_module

from flask import Blueprint


def blueprints_in(package: str) -> list[Blueprint]:
    """Import every module under the package, and return the blueprints that they define."""
    modules = pkgutil.walk_packages(import_module(package).__path__, f"{package}.")
    values = [value for module in modules for value in vars(import_module(module.name)).values()]
    return list(dict.fromkeys(value for value in values if isinstance(value, Blueprint)))
