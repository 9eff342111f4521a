"""The checks of what a record or a receipt states. Each recomputes; none trusts."""
