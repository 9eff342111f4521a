"""Advice about a reading option is a message's last sentence, and starts with "Pass --".

A page has controls instead of flags, so there that sentence gives way to one about the control.
"""

from __future__ import annotations

import re

from evenhand.solver.errors import Fault

_ADVICE = re.compile(r"(?<=[.?]) Pass --([a-z]+)(?:(?! Pass --).)*$| \(--kind\)", re.M)
_UNDER = 'under "How to read it"'
_CONTROLS = {
    "kind": 'See "What is being divided?"',
    "negative": 'See "What are the values below zero?"',
    "layout": f'See "Layout" {_UNDER}.',
    "case": f'See "Letter case" {_UNDER}.',
    "decimal": f'See "Decimal mark" {_UNDER}.',
    "encoding": f'See "Encoding" {_UNDER}.',
    "sheet": f'See "Sheet" {_UNDER}.',
    "share": f'See "Shares" {_UNDER}.',
}


def for_a_page(message: str) -> str:
    """The mapping's own controls stand beside the message, and need no pointing to."""
    return _ADVICE.sub(lambda match: f" {_CONTROLS.get(match[1], '')}".rstrip(), message)


def without_advice(message: str) -> str:
    """For a page that has none of the controls."""
    return _ADVICE.sub("", message)


def on_a_page(fault: Fault) -> Fault:
    return Fault(fault.place, for_a_page(fault.message))
