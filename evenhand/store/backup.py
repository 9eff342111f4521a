"""A whole installation in one zip file: every table as lines of JSON, and the keys.

The format belongs to neither database, so restoring is also the way from SQLite to PostgreSQL.
"""

from __future__ import annotations

import base64
import json
import zipfile
import zlib
from datetime import date, datetime
from itertools import islice
from pathlib import Path
from typing import IO, Any

from sqlalchemy import Connection, Date, DateTime, LargeBinary, MetaData, Table, select

from evenhand.solver.errors import BadInput
from evenhand.store import schema
from evenhand.store.database import Store
from evenhand.store.errors import Conflict
from evenhand.store.transactions import Mode

FORMAT, VERSION = "evenhand-backup", 1

_ROWS_AT_ONCE = 200
_LEFT_OUT = ("alembic_version", "workers")
_FROM_TEXT = (
    (DateTime, datetime.fromisoformat),
    (Date, date.fromisoformat),
    (LargeBinary, base64.b64decode),
)


def write_backup(store: Store, file: IO[bytes]) -> None:
    """One consistent moment of the database, taken while it is in use."""
    if schema.is_empty(store.engine):
        raise Conflict("There is nothing to back up: the database is empty.")
    store.keyring.signing_key()
    with (
        Mode.BACKUP.on(store.engine).begin() as connection,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        manifest = {"format": FORMAT, "version": VERSION, "schema": schema.revision(connection)}
        archive.writestr("manifest.json", json.dumps(manifest))
        for path in store.keyring.files():
            archive.write(path, f"keys/{path.name}")
        for table in _tables(connection):
            rows = connection.execute(select(table).execution_options(yield_per=_ROWS_AT_ONCE))
            with archive.open(f"tables/{table.name}.jsonl", "w", force_zip64=True) as lines:
                for row in rows.mappings():
                    lines.write(json.dumps(dict(row), default=_as_text).encode() + b"\n")


def restore_backup(store: Store, path: Path) -> None:
    """Fill an empty database and bring it up to date, all or nothing."""
    try:
        with (
            zipfile.ZipFile(path) as archive,
            Mode.UNHURRIED.on(store.engine).begin() as connection,
        ):
            manifest = json.loads(archive.read("manifest.json"))
            if (manifest["format"], manifest["version"]) != (FORMAT, VERSION):
                raise BadInput.at(str(path), "This backup is of a newer format. Upgrade Evenhand.")
            schema.require_known(manifest["schema"])
            keys = {
                Path(n).name: archive.read(n) for n in archive.namelist() if n.startswith("keys/")
            }
            _make_room(connection, manifest["schema"])
            for table in _tables(connection):
                with archive.open(f"tables/{table.name}.jsonl") as lines:
                    while rows := [_as_row(table, line) for line in islice(lines, _ROWS_AT_ONCE)]:
                        connection.execute(table.insert(), rows)
            if connection.dialect.name == "postgresql":
                connection.exec_driver_sql("SET CONSTRAINTS ALL IMMEDIATE")
            schema.migrate(connection, "head")
            store.keyring.install(keys)
    except (zipfile.BadZipFile, zlib.error, json.JSONDecodeError, KeyError, OSError) as error:
        raise BadInput.at(str(path), f"This is not a whole Evenhand backup: {error}") from None


def _make_room(connection: Connection, revision: str) -> None:
    """Leave empty tables at the backup's revision, if the database holds nobody's data."""
    metadata = MetaData()
    metadata.reflect(connection)
    organisations = metadata.tables.get("organisations")
    if organisations is not None and connection.execute(select(organisations).limit(1)).first():
        raise Conflict("This database is in use. Restore into an empty one.")
    if schema.revision(connection):
        schema.drop_everything(connection)
    schema.migrate(connection, revision)


def _tables(connection: Connection) -> list[Table]:
    """As the database has them, which need not be as this version's code has."""
    metadata = MetaData()
    metadata.reflect(connection)
    for table in metadata.tables.values():
        for column in table.columns:
            if hasattr(column.type, "none_as_null"):
                column.type.none_as_null = True
    return [table for name, table in metadata.tables.items() if name not in _LEFT_OUT]


def _as_text(value: date | bytes) -> str:
    return value.isoformat() if isinstance(value, date) else base64.b64encode(value).decode()


def _as_row(table: Table, line: bytes) -> dict[str, Any]:
    row = json.loads(line)
    for column in table.columns:
        value = row[column.name]
        for kind, read in _FROM_TEXT:
            if value is not None and isinstance(column.type, kind):
                row[column.name] = read(value)
    return row
