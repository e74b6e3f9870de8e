"""CasADi's plugins on Windows, where it cannot find them in a folder whose path has letters such as Persian ones."""

import ctypes
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

PLUGINS = ("nlpsol_ipopt", "linsol_csparse")
"""Every plugin of CasADi that tarazu uses."""


def preload_plugins() -> None:
    """Loads the plugins by their full path. When CasADi later asks for one by name, Windows already has it."""
    if sys.platform == "win32":
        casadi = find_spec("casadi")
        if casadi and casadi.origin and not casadi.origin.isascii():
            for plugin in PLUGINS:
                # A plugin that is broken is reported when it is needed.
                with suppress(OSError):
                    ctypes.CDLL(str(Path(casadi.origin).with_name(f"libcasadi_{plugin}.dll")))
