"""The solver as a whole. `pipeline` shows the design, and `api.solve` is the way in."""
