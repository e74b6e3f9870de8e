"""tarazu init: copies the shipped examples to a folder."""

import shutil
from argparse import Namespace
from pathlib import Path

from tarazu.commands.console import tell
from tarazu.support.files import new_file
from tarazu.support.messages import Message, counted
from tarazu.support.text import some

_FOLDERS = ("sam", "data", "runs")


def shipped_workspace() -> Path:
    """The folder of the examples: inside the installed package, or at the root of a checkout."""
    package = Path(__file__).parent.parent
    return package / "_workspace" if (package / "_workspace").is_dir() else package.parent.parent


def init(arguments: Namespace) -> None:
    source, target = shipped_workspace(), Path(arguments.folder)
    files = [path for folder in _FOLDERS for path in sorted((source / folder).iterdir()) if path.is_file()]
    kept = []
    for path in files:
        copy = target / path.relative_to(source)
        if copy.exists():
            kept.append(path.relative_to(source).as_posix())
        else:
            with new_file(copy) as draft:
                shutil.copyfile(path, draft)
    copied = len(files) - len(kept)
    tell(counted(copied, "Copied {count:,} file to {target}.", "Copied {count:,} files to {target}.", target=target))
    if kept:
        tell(Message("Left as they were, since they exist: {kept}.", kept=some(kept)))
    tell(Message("Next, in that folder: tarazu run runs/oil-fund.toml"))
