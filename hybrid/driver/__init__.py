"""`solve`: the limits, the later aims and the result around the pipeline."""
