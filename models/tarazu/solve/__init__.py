"""Square systems of equations: IPOPT, continuation, diagnosis, paths and linearisation."""
