"""Compiled templates, kept between commands as Python keeps its compiled modules.

Compiling the report's templates would take a twentieth of a short run.
"""

from contextlib import suppress
from pathlib import Path
from pickle import UnpicklingError

from jinja2.bccache import Bucket, FileSystemBytecodeCache

from tarazu._version import __version__

_FOLDER = Path(__file__).with_name("__pycache__")


class TemplateCache(FileSystemBytecodeCache):
    """Jinja2 compiles a template again if its text has changed. A cache that cannot be used costs only time."""

    def __init__(self, folder: Path = _FOLDER) -> None:
        super().__init__(str(folder), f"template-%s.tarazu-{__version__}.cache")

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError, EOFError, UnpicklingError):
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)
