"""The kinds of transaction."""

from __future__ import annotations

from enum import Enum, auto

from sqlalchemy import Connection, Engine


class Mode(Enum):
    NONE = auto()
    """Each statement stands alone, and holds no lock afterwards."""
    READ = auto()
    """Sees one moment, whatever is committed meanwhile."""
    WRITE = auto()
    BACKUP = auto()
    """Reads one moment, for as long as it takes."""
    UNHURRIED = auto()
    """Writes for as long as it takes: a migration or a restore."""

    def on(self, engine: Engine) -> Engine:
        """The same pool, with transactions of this kind."""
        return engine.execution_options(mode=self)

    @classmethod
    def of(cls, connection: Connection) -> Mode:
        return connection.get_execution_options().get("mode", cls.WRITE)
