"""Jobs, from the queue to the signed record and its review."""
