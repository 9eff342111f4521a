"""Changing a record, and signing it again with a key of one's own."""

import copy

import evenhand
from evenhand.audit.canonical import members
from evenhand.audit.keys import SigningKey
from evenhand.audit.record import sign

FORGER = SigningKey(b"f" * 32)
DELETED, NUDGED = object(), object()


def verifies(content, **held):
    try:
        return evenhand.verify(content, **held).verified
    except evenhand.BadInput:
        return False


def signed_again(data):
    return sign(members({key: value for key, value in data.items() if key != "signature"}), FORGER)


def failures(content):
    return " ".join(c.statement for c in evenhand.verify(content).checks if not c.passed)


def forged(data, changes):
    for path, value in changes.items():
        data = changed(data, path.split("."), value)
    return signed_again(data)


def every_member(data, path=()):
    """The path of each member and element, at any depth."""
    inner = (
        data.items() if isinstance(data, dict) else enumerate(data) if type(data) is list else ()
    )
    for key, child in inner:
        yield (*path, key)
        yield from every_member(child, (*path, key))


def changed(data, path, value=NUDGED):
    data = holder = copy.deepcopy(data)
    for key in path[:-1]:
        holder = holder[key]
    if value is DELETED:
        del holder[path[-1]]
    else:
        holder[path[-1]] = _nudged(holder[path[-1]]) if value is NUDGED else value
    return data


def _nudged(old):
    """Another value that is as likely as can be to pass for the old one."""
    if isinstance(old, str) and old:
        place = -2 if old.endswith("0Z") else -1
        return old[:place] + ("1" if old[place] != "1" else "2") + old[len(old) + place + 1 :]
    if isinstance(old, int | float):
        return (not old) if isinstance(old, bool) else old + 1
    if isinstance(old, list):
        return [*old, old[-1] if old else "x"]
    return {**old, "x": 1} if isinstance(old, dict) else "x"
