"""Sets of items as bits: matrices, stable sets, cliques and flows."""
