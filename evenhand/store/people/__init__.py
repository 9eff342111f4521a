"""People across an organisation's problems: who is who, and what follows them everywhere."""
