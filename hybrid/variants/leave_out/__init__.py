"""The least value left out."""
