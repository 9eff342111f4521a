"""A table's email addresses, which become its participants'."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from evenhand.formats.faults import quoted
from evenhand.formats.options import Reading
from evenhand.solver.errors import BadInput, Fault
from evenhand.store import texts
from evenhand.store.database import Scope
from evenhand.store.problems import links
from evenhand.store.problems.tables import StoredProblem


def checked(reading: Reading) -> Reading:
    """The reading with a warning in place of each address that mail cannot be sent to."""
    usable, warnings = {}, list(reading.warnings)
    for name, address in reading.addresses.items():
        try:
            usable[name] = texts.email("", address)
        except BadInput:
            unusable = (
                f"Mail cannot be sent to {quoted(address)}, so {quoted(name)} has no address."
            )
            warnings.append(Fault("", unusable))
    return replace(reading, addresses=usable, warnings=tuple(warnings))


def keep(scope: Scope, row: StoredProblem, addresses: Mapping[str, str]) -> None:
    """Give these people links and addresses. Nothing is sent to them yet."""
    if not addresses:
        return
    known = links.for_organiser(scope, row)
    # A link that was revoked stays revoked.
    participants = links.issue(scope, row, [name for name in addresses if name not in known])
    links.set_addresses(scope, {participants[name]: email for name, email in addresses.items()})
