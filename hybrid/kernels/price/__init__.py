"""Pricing, covers by listed bins, and choices of items under prices."""
