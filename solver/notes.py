"""What a result has to say beside its certificate. `str` puts each into words."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from typing import TypeAlias

from evenhand.solver import phrases
from evenhand.solver.errors import NoFairAllocation
from evenhand.solver.estate.money import Currency
from evenhand.solver.problem import Quota


@dataclass(frozen=True)
class Rounded:
    step: Decimal
    copies: int

    def __str__(self) -> str:
        return (
            f"The objective's values have too many digits, so they were rounded to the nearest "
            f"{self.step:f} for the search. The total is exact for this allocation, and within "
            f"{self.step * self.copies:f} of the best."
        )


@dataclass(frozen=True)
class Nearest:
    cause: NoFairAllocation

    def __str__(self) -> str:
        return f"{self.cause} This is the nearest allocation, and it is not fair."


@dataclass(frozen=True)
class Unproved:
    timed_out: bool
    saving: Decimal | None = None
    """For `even`: how much less might be paid."""
    currency: Currency = Currency()  # noqa: RUF009 (it is frozen)

    def __str__(self) -> str:
        if self.saving is None:
            doubt = "This is the best allocation found, not a proven best."
        elif self.saving:
            less = self.currency.written(self.saving)
            doubt = f"Another fair allocation might need up to {less} less to be paid."
        else:
            doubt = "No fair allocation needs less to be paid. One might suit the rankings better."
        return f"The time limit passed. {doubt}" if self.timed_out else doubt


@dataclass(frozen=True)
class Unanswered:
    """Some have had no say in what is to be sold or given away."""

    people: tuple[str, ...]
    items: tuple[str, ...]
    selling: bool

    def __str__(self) -> str:
        names, verb = self.people, "has" if len(self.people) == 1 else "have"
        return (
            f"{phrases.listed(names, len(names))} {verb} not answered, and may want what is to be "
            f"{'sold' if self.selling else 'given away'}: {phrases.listed(self.items)}. Ask before "
            "anything goes."
        )


@dataclass(frozen=True)
class Insolvent:
    excess: Decimal
    currency: Currency

    def __str__(self) -> str:
        return (
            f"The debts pass all that there is to share by {self.currency.written(self.excess)}. "
            "These figures have the heirs pay that too, which they may not be bound to do. Take "
            "advice before anything is handed over."
        )


@dataclass(frozen=True)
class IdleQuota:
    """A quota on each person that `each` keeps anyway. It was probably meant for all together."""

    quota: Quota
    each: int

    def __str__(self) -> str:
        return (
            f"The quota that {phrases.rule(self.quota)} does nothing, since everyone gets only "
            f"{self.each}. To limit the total, put everyone in a group and name it in the quota."
        )


Note: TypeAlias = Rounded | Nearest | Unproved | Unanswered | Insolvent | IdleQuota
