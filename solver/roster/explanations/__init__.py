"""A roster in words: its duties, why they are whose they are, and what would improve it."""
