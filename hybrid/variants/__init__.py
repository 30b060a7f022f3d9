"""Each objective but the fewest bins, with its bounds, searches and columns."""
