"""The kinds of transaction."""

from __future__ import annotations

from enum import Enum, auto

from sqlalchemy import Connection


class Mode(Enum):
    NONE = auto()
    WRITE = auto()
    SNAPSHOT = auto()
    UNHURRIED = auto()

    @classmethod
    def of(cls, connection: Connection) -> Mode:
        return connection.get_execution_options().get("mode", cls.WRITE)
