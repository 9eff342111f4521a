"""What is kept of an uploaded table beside its problem: its mapping, and its addresses."""
