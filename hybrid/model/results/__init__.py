"""The result, what its objective measures, and the verifier."""
