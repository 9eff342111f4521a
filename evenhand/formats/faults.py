"""Collecting what is wrong with some input, so that it can all be reported at once."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal

from evenhand.solver.errors import BadInput, Fault

MAX_FAULTS = 100


class Invalid(ValueError):
    """One value is wrong. Whoever knows where it stands adds the place."""


class Faults:
    def __init__(self) -> None:
        self.errors: list[Fault] = []
        self.warnings: list[Fault] = []

    def add(self, place: str, message: str) -> None:
        self.errors.append(Fault(place, message))
        if len(self.errors) == MAX_FAULTS:
            raise BadInput([*self.errors, Fault("", f"Reading stopped at {MAX_FAULTS} faults.")])

    def warn(self, place: str, message: str) -> None:
        if len(self.warnings) < MAX_FAULTS:
            self.warnings.append(Fault(place, message))

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """Note an `Invalid` raised inside, and carry on after the block."""
        try:
            yield
        except Invalid as invalid:
            self.add(place, str(invalid))

    def raise_any(self) -> None:
        if self.errors:
            raise BadInput(self.errors)


def quoted(value: object) -> str:
    """A value as a message shows it: short, and safe to print whatever it holds."""
    if isinstance(value, str):
        text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in value[:60])
        return f'"{text}{"…" if len(value) > 60 else ""}"'
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    if isinstance(value, int | float | Decimal):
        return f"{Decimal(value):.15g}"
    return "a list" if isinstance(value, list | tuple) else "an object"
