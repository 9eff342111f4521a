"""Filling places: everyone gets `each` of them, counts are capacities, and some stay empty."""
