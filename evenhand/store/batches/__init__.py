"""Many problems run together."""
