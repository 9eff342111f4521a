"""Canonical JSON (RFC 8785), so that equal data has equal bytes to hash and sign."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

import rfc8785


def canonical(data: Any) -> bytes:
    return rfc8785.dumps(data)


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
