"""A plan as text, as a page, as a picture or as a table."""
