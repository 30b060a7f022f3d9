"""The one pipeline, and what it asks of an objective, of a form of the conflicts and of an
algorithm.
"""
