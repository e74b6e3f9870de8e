"""Square systems of equations: IPOPT, continuation, diagnosis, paths and linearisation."""

from tarazu.solve.windows_plugins import preload_plugins

preload_plugins()
