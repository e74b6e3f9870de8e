"""The objects that a script works with."""
