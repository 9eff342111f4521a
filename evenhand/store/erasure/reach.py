"""Which rows hang from which, by the foreign keys alone, so that no table can be forgotten."""

from __future__ import annotations

from sqlalchemy import ColumnElement, Table, or_, select, tuple_

from evenhand.store.rows import Base


def hanging_from(root: Table, id_: str) -> dict[Table, ColumnElement[bool]]:
    """The condition, for each table, that a row is or leads to this one. Parents come first."""
    found = {root: root.c.id == id_}
    for table in Base.metadata.sorted_tables:
        keys = [key for key in table.foreign_key_constraints if key.referred_table in found]
        # A key to the root that is never null says it all. No other does: its row may be shared.
        direct = [
            key
            for key in keys
            if key.referred_table is root and not any(column.nullable for column in key.columns)
        ]
        if keys and table is not root:
            found[table] = or_(
                *(
                    tuple_(*key.columns).in_(
                        select(*(element.column for element in key.elements))
                        .where(found[key.referred_table])
                        .correlate(None)
                    )
                    for key in direct or keys
                )
            )
    return found
