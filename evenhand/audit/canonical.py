"""Canonical JSON (RFC 8785), so that equal data has equal bytes to hash and sign."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Collection, Mapping
from datetime import UTC, datetime
from typing import Any

import rfc8785

_compact = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


def canonical(data: Any) -> bytes:
    """The same bytes as `rfc8785.dumps`.

    That takes a microsecond a value, and a lottery's table has millions. So what the standard
    library's native encoder spells alike goes to it instead.
    """
    if isinstance(data, dict):
        data = {key: data[key] for key in sorted(data, key=lambda key: key.encode("utf-16-be"))}
        if not _spelt_alike(data.values()):
            pairs = (b"%b:%b" % (_compact(key).encode(), canonical(data[key])) for key in data)
            return b"{%b}" % b",".join(pairs)
    elif isinstance(data, list | tuple):
        if not _spelt_alike(data):
            return b"[%b]" % b",".join(map(canonical, data))
    else:
        return rfc8785.dumps(data)
    return _compact(data).encode()


def _spelt_alike(values: Collection[Any]) -> bool:
    """Whether these are all text, or all whole numbers that a double holds exactly."""
    types = set(map(type, values))
    return types <= {str} or (types == {int} and -(2**53) < min(values) <= max(values) < 2**53)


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
