"""The local searches for fewer bins."""
