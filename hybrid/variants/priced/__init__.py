"""The cheapest types of bin."""
