"""A run file's keys, checked for spelling and type. It is data: nothing in it is executed."""

import tomllib
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from typing import Any

from tarazu.errors import InputError, Problems
from tarazu.study.changes import Line, require_keys
from tarazu.study.sheets import SCENARIO_KEYS, Draft
from tarazu.tables.book import read_bytes
from tarazu.tables.delimited import decode

FORMAT_VERSION = 1
FILE_KEYS = ("sam", "parameters", "accounts", "scenario_table")
SAM_KEYS = ("sam", "accounts", "sheet", "range", "decimal", "encoding", "transpose", "balance")
_TEXT_KEYS = ("model", "title", "title_fa", "unit", "unit_fa", "language", "sheet", "range", "decimal", "encoding")
_TYPES: dict[str, tuple[type, str]] = (
    dict.fromkeys((*_TEXT_KEYS, *FILE_KEYS), (str, "text in quotation marks"))
    | dict.fromkeys(("balance", "transpose"), (bool, "true or false"))
    | dict.fromkeys(("set", "scenarios", "study"), (dict, "a table, under a heading in square brackets"))
    | {"format": (int, "a whole number")}
)


@dataclass
class RunFile:
    """A SAM that is run directly counts as a run file that names it."""

    path: Path
    keys: dict[str, Any]
    digests: dict[Path, str] = field(default_factory=dict)

    def file(self, key: str) -> Path | None:
        if key not in self.keys:
            return None
        value = self.keys[key]
        # Run files travel between Windows and other systems. A Path comes from the caller, and stands as it is.
        return value if isinstance(value, Path) else self.path.parent / value.replace("\\", "/")

    def files(self) -> list[Path]:
        return [self.path, *(path for key in FILE_KEYS if (path := self.file(key)))]

    def set_lines(self) -> list[Line]:
        place = f"{self.path.name}, [set]"
        return [
            Line(name, value, place, f"set in {self.path.name}") for name, value in self.keys.get("set", {}).items()
        ]

    def drafts(self, problems: Problems) -> list[Draft]:
        drafts = []
        for name, table in self.keys.get("scenarios", {}).items():
            place = f"{self.path.name}, [scenarios.{name}]"
            if isinstance(table, dict):
                lines = [Line(key, value, place) for key, value in table.items() if key not in SCENARIO_KEYS]
                drafts.append(Draft(name, place, lines, {key: table[key] for key in SCENARIO_KEYS if key in table}))
            else:
                problems.add(
                    f"{self.path.name}, [scenarios]: {name} stands outside a scenario. Put it under [scenarios.NAME]."
                )
        return drafts


def read_run_file(path: Path, problems: Problems) -> RunFile:
    if path.suffix.lower() != ".toml":
        return RunFile(path, {"model": "cge", "sam": path})
    data = read_bytes(path)
    try:
        keys = tomllib.loads(decode(path.name, data)[0])
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path.name}: {error}. Put words, percentages and names with brackets in quotation marks, "
            "and write paths with forward slashes."
        ) from None
    with problems.gather(path.name):
        require_keys(keys, tuple(_TYPES), "If it is a parameter, put it under [set].")
    for key, (kind, meaning) in _TYPES.items():
        if key in keys and not isinstance(keys[key], kind):
            problems.add(f"{path.name}: {key} must be {meaning}.")
            del keys[key]
    if keys.get("format", FORMAT_VERSION) > FORMAT_VERSION:
        raise InputError(f"{path.name} has format {keys['format']}, from a later tarazu. Upgrade tarazu to run it.")
    return RunFile(path, keys, {path: sha256(data).hexdigest()})
