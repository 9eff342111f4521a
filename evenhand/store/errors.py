"""Why a use case refuses."""

from evenhand.solver.errors import EvenhandError


class NotFound(EvenhandError):
    """No such thing, or it is another organisation's: the two look the same."""

    def __init__(self, message: str = "There is no such thing here.") -> None:
        super().__init__(message)


class Forbidden(EvenhandError):
    """The actor's role does not allow it."""


class Conflict(EvenhandError):
    """It cannot be done in the state that things are in."""


class TooMany(EvenhandError):
    """A rate or queue limit is reached. It may work later."""
