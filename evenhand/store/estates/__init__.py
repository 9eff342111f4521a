"""What an estate has beside its document: photos, amendments, trades, and what heirs are shown."""
