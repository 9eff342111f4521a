from __future__ import annotations

from sqlalchemy.orm import Mapped

from evenhand.store.rows import Owned


class ErasedProblem(Owned):
    """All that is left of a problem: its `id`, and when it was erased."""

    __tablename__ = "erased_problems"

    runs: Mapped[int]
