"""JSON text read strictly: exact decimals, no repeated keys, and a place for every error."""

from __future__ import annotations

import json
from collections import Counter
from decimal import Decimal
from typing import Any

from evenhand.formats.faults import quoted
from evenhand.solver.errors import BadInput


def parse_json(text: str, *, doubles: bool = False) -> Any:
    """NaN and Infinity come back as numbers, so that whoever reads them can say where they are.

    With `doubles`, numbers are read as RFC 8785 has them instead of exactly.
    """
    real, whole = (float, _double) if doubles else (Decimal, int)
    try:
        return json.loads(
            text, parse_float=real, parse_constant=real, parse_int=whole, object_pairs_hook=_object
        )
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise BadInput.at(place, f"This is not valid JSON: {error.msg}.") from None
    except RecursionError:
        raise BadInput.at("document", "The JSON is nested too deeply.") from None
    except BadInput:
        raise
    except (ValueError, ArithmeticError):
        raise BadInput.at("document", "A number in the JSON has too many digits.") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise BadInput.at("document", f"The key {quoted(key)} stands twice in one object.")
    return fields


def _double(digits: str) -> int | float:
    return number if abs(number := int(digits)) < 2**53 else float(digits)
