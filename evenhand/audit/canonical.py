"""Canonical JSON (RFC 8785), so that equal data has equal bytes to hash and sign."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Collection, Mapping
from datetime import UTC, datetime
from typing import Any

import rfc8785

_compact = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), sort_keys=True).encode
_PLAIN = {str, bool, type(None)}


def canonical(data: Any) -> bytes:
    """The same bytes as `rfc8785.dumps`.

    That takes a microsecond a value, and a lottery's table has millions. So what the standard
    library's native encoder spells alike goes to it instead.
    """
    if _spelt_alike((data,)):
        return _compact(data).encode()
    if isinstance(data, dict):
        keys = sorted(data, key=lambda key: key.encode("utf-16-be"))
        return b"{%b}" % b",".join(b"%b:%b" % (canonical(k), canonical(data[k])) for k in keys)
    if isinstance(data, list | tuple):
        return b"[%b]" % b",".join(map(canonical, data))
    return rfc8785.dumps(data)


def _spelt_alike(values: Collection[Any]) -> bool:
    """Whether these hold no fraction, no number beyond a double, and no key that sorts oddly."""
    if (types := set(map(type, values))) <= _PLAIN:
        return True
    if types == {int}:
        return min(values) > -(2**53) and max(values) < 2**53
    for value in values:
        if (kind := type(value)) is dict:
            # UTF-16 puts the characters past U+FFFF before some others, and Python does not.
            keys = "".join(value)
            alike = (keys.isascii() or max(keys) <= "\uffff") and _spelt_alike(value.values())
        elif kind is list or kind is tuple:
            alike = _spelt_alike(value)
        else:
            alike = kind in _PLAIN or (kind is int and abs(value) < 2**53)
        if not alike:
            return False
    return True


def digest(data: Any) -> str:
    """The SHA-256 of the canonical form, in hex."""
    return hashlib.sha256(canonical(data)).hexdigest()


def members(data: Mapping[str, Any]) -> dict[str, bytes]:
    return {key: canonical(value) for key, value in data.items()}


def joined(parts: Mapping[str, bytes]) -> bytes:
    """The canonical object with these members, whose keys are plain ASCII words."""
    return b"{%b}" % b",".join(b'"%b":%b' % (key.encode(), parts[key]) for key in sorted(parts))


def timestamp(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")
