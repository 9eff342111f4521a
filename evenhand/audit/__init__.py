"""Commitments, signed records and receipts, and their offline verification."""
