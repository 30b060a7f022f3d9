"""The least penalty of unmet wishes."""
