"""Annealing in a fixed number of slots, which leaving out and wishes share."""
