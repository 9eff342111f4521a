"""A package, so that its fixtures can last for the folder and no longer."""
