"""What an estate has beside its document: photos, and how much its heirs are shown."""
