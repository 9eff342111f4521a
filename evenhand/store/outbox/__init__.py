"""What is sent to the outside world."""
