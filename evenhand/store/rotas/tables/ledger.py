"""Postings, and their sums."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from sqlalchemy import Index
from sqlalchemy.orm import Mapped, mapped_column

from evenhand.solver.roster.books.bookkeeping import AccountKey, Movement, PostingKind, Quantity
from evenhand.store.rotas.tables.columns import Exact
from evenhand.store.rows import Base, Owned, references


class _Counted:
    person_id: Mapped[str]
    item_id: Mapped[str]
    copies: Mapped[Fraction] = mapped_column(Exact)
    effort: Mapped[Fraction] = mapped_column(Exact)

    @property
    def key(self) -> AccountKey:
        return AccountKey(self.person_id, self.item_id)

    @property
    def quantity(self) -> Quantity:
        return Quantity(self.copies, self.effort)


CARRIED = "carried"
"""In place of an item's id, for an opening balance."""


class Posting(_Counted, Owned):
    """Never changed: a mistake is put right by another."""

    __tablename__ = "postings"
    __table_args__ = (Index(None, "rota_id", "person_id", "id"), Index(None, "period_id"))

    rota_id: Mapped[str] = mapped_column(references("rotas.id"))
    period_id: Mapped[str | None] = mapped_column(references("periods.id"))
    kind: Mapped[PostingKind]
    cause: Mapped[str]
    author: Mapped[str]
    duties: Mapped[list[Any] | None]
    """The positions of the period's duties that it is about, where it is not about all."""
    weekend: Mapped[bool] = mapped_column(default=False)
    """No longer set. The log's digests of earlier postings cover it."""

    @property
    def movement(self) -> Movement:
        return Movement(self.kind, self.key, self.quantity)


class LedgerAccount(_Counted, Base):
    """The sum of the postings under one key, kept because no database adds fractions."""

    __tablename__ = "accounts"

    rota_id: Mapped[str] = mapped_column(references("rotas.id"), primary_key=True, sort_order=-1)
    person_id: Mapped[str] = mapped_column(primary_key=True)
    item_id: Mapped[str] = mapped_column(primary_key=True)
