from __future__ import annotations

from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column

from evenhand.store.rows import Owned


class Email(Owned):
    """A message still to be sent. It holds a private link, so sending it deletes it."""

    __tablename__ = "emails"

    recipient: Mapped[str]
    subject: Mapped[str]
    body: Mapped[str]
    attempts: Mapped[int]
    due_at: Mapped[datetime] = mapped_column(index=True)
