"""The lightest heaviest load."""
