"""The master LP and its pricing."""
