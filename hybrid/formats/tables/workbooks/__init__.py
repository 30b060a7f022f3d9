"""Spreadsheets.

`opening` reads one; the other files find what calamine does not tell about each format.
"""
