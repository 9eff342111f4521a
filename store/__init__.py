"""The tables, and the use cases on them. Every query is scoped to an organisation."""
