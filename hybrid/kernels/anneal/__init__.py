"""Items in a fixed number of slots, where each place has a cost."""
