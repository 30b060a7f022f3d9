"""Algorithms from outside the package, and the checks on what they say."""
