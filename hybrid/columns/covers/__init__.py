"""Searches among listed bins."""
