"""tarazu init: copies the shipped examples to a folder, and writes a launcher there."""

import shutil
from argparse import Namespace
from pathlib import Path

from tarazu.commands.console import tell
from tarazu.commands.launcher import write_launcher
from tarazu.support.files import new_file
from tarazu.support.messages import Message, counted
from tarazu.support.paths import reachable, resolved
from tarazu.support.text import some

_FOLDERS = ("sam", "data", "runs")


def shipped_workspace() -> Path:
    """The folder of the examples: inside the installed package, or at the root of a checkout."""
    package = Path(__file__).parent.parent
    return package / "_workspace" if (package / "_workspace").is_dir() else package.parent.parent


def copy_examples(target: Path) -> tuple[int, list[str]]:
    """Returns how many files were copied, and the names of those that were left as they were."""
    source = shipped_workspace()
    files = [path for folder in _FOLDERS for path in sorted((source / folder).iterdir()) if path.is_file()]
    kept = []
    for path in files:
        copy = target / path.relative_to(source)
        if reachable(copy).exists():
            kept.append(path.relative_to(source).as_posix())
        else:
            with new_file(copy) as draft:
                shutil.copyfile(path, draft)
    return len(files) - len(kept), kept


def init(arguments: Namespace) -> None:
    target = Path(arguments.folder)
    copied, kept = copy_examples(target)
    launcher = write_launcher(target)
    # The folder "." would be lost beside the full stop.
    named = target if target.name else resolved(target)
    tell(counted(copied, "Copied {count:,} file to {target}.", "Copied {count:,} files to {target}.", target=named))
    if kept:
        tell(Message("Left as they were, since they exist: {kept}.", kept=some(kept)))
    tell(Message("Next, in that folder: tarazu run runs/oil-fund.toml"))
    tell(Message("Without a terminal: double-click {launcher}, or drop a job on it.", launcher=launcher.name))
