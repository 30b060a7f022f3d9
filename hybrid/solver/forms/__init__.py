"""The forms in which conflicts are held. Each answers the pipeline's questions in its own way."""
