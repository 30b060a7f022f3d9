"""The certificate format's name and version, and the checker's default budget."""

FORMAT, VERSION = "hybrid-certificate", 4
DEFAULT_BUDGET = 30_000_000
NO_PLAN = "infinity"  # as a bound
