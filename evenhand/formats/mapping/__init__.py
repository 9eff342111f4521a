"""A table read through a mapping: a role for each column, and a scale for its answers."""
