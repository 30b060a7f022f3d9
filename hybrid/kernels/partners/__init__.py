"""Conflicts as lists of who may share: their reductions, matching, and covers by listed bins."""
