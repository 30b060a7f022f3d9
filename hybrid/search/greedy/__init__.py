"""First packings, for each form of the conflicts."""
