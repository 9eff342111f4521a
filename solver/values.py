"""An objective's decimal values as whole numbers, exactly."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Values:
    """People × items, in units of 10 ** -`places`. Python's integers where 64 bits are too few."""

    units: NDArray[Any]
    places: int

    @classmethod
    def of(cls, rows: list[list[int | Decimal]]) -> Values:
        distinct = set().union(*rows)
        ratios = {number: number.as_integer_ratio() for number in distinct}
        denominators, places = {denominator for _, denominator in ratios.values()}, 0
        while any(10**places % denominator for denominator in denominators):
            places += 1
        scaled = {number: top * 10**places // bottom for number, (top, bottom) in ratios.items()}
        exact = np.int64 if max(map(abs, scaled.values()), default=0) < 2**61 else object
        units = np.empty((len(rows), len(rows[0])), dtype=exact)
        for person, row in enumerate(rows):
            units[person] = list(map(scaled.__getitem__, row))
        return cls(units, places)

    def total(self, people: Any, items: Any) -> Decimal:
        """The exact sum over parallel positions of people and items."""
        return Decimal(f"{sum(self.units[people, items].tolist())}e-{self.places}")
