"""The instance as an integer programme, for any MIP solver."""
