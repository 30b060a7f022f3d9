"""Greedy packings and the searches that move items between bins."""
