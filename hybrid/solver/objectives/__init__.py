"""What is minimised, as the pipeline asks it."""
