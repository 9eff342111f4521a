"""The audit log, and the lock that keeps an organisation's changes in its order."""
