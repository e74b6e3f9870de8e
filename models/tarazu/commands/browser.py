"""Opening a page in the user's browser."""

import os
import sys
from pathlib import Path

from tarazu.commands.console import tell
from tarazu.support.messages import Message
from tarazu.support.paths import resolved


def open_page(path: Path) -> bool:
    """Returns whether the page was opened. If it was not, the user is told where it is."""
    import webbrowser

    # Windows opens a file by its plain name, and misreads Persian letters in a file: address.
    is_by_name = sys.platform == "win32" and "BROWSER" not in os.environ
    if webbrowser.open(str(resolved(path)) if is_by_name else resolved(path).as_uri()):
        return True
    tell(Message("No browser could be started. Open {path} yourself.", path=resolved(path)))
    return False
