"""A run's keys, from a run file or a workbook's Settings sheet. They are data: nothing in them is executed."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from hashlib import sha256
from os import PathLike
from pathlib import Path
from typing import Any

from tarazu.running.sheets import read_settings_sheet
from tarazu.sam.options import READING_OPTIONS
from tarazu.scenarios.parsing import SCENARIO_KEYS, Assignment, WrittenScenario, read_flag, require_keys
from tarazu.scenarios.scenario import BASE
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Message
from tarazu.support.paths import reachable, resolved
from tarazu.support.text import fold_word
from tarazu.tables.book import Book, read_bytes
from tarazu.tables.delimited import decode
from tarazu.tables.grid import as_text
from tarazu.tables.toml_text import read_toml

FORMAT_VERSION = 1
TABLE_KEYS = ("survey", "population_table")
FIGURES_KEY = "figures"
_LIST_KEYS = ("population_table", FIGURES_KEY)
"""The keys that may name several files."""
FILE_KEYS = ("sam", "parameters", "accounts", "scenario_table", FIGURES_KEY, *TABLE_KEYS)
SAM_KEYS = ("sam", *READING_OPTIONS, "balance")
_SAM_TEXTS = ("sheet", "range", "decimal", "encoding", "symbol", "where")
_TEXT_KEYS = ("model", "title", "title_fa", "unit", "unit_fa", "language", *_SAM_TEXTS)
_FLAG_KEYS = ("balance", "transpose", "robustness")
_TYPES: dict[str, tuple[type, str]] = (
    dict.fromkeys((*_TEXT_KEYS, *FILE_KEYS), (str, Message("text in quotation marks")))
    | dict.fromkeys(_FLAG_KEYS, (bool, Message("true or false")))
    | dict.fromkeys(
        ("set", "groups", "baseline", "scenarios", "study", "tables"),
        (dict, Message("a table, under a heading in square brackets")),
    )
    | {
        FIGURES_KEY: (str, Message("a file's name, or a list like [{ result = ..., value = ... }]")),
        "format": (int, Message("a whole number")),
        "fit": (list, Message("a list, like [{ hold = ..., at = ..., free = ... }]")),
    }
)
_OUTSIDE_A_SCENARIO = Message("{path}, [scenarios]: {name} stands outside a scenario. Put it under [scenarios.NAME].")
# In "data\new.csv", TOML reads \n as a line break.
_SEPARATORS = str.maketrans({"\\": "/", "\n": "/n", "\t": "/t", "\r": "/r", "\b": "/b", "\f": "/f"})


@dataclass
class RunFile:
    """A run's keys, and the files that they name. A workbook or a SAM that is run directly counts as a run file."""

    path: Path
    keys: dict[str, Any] = field(default_factory=dict)
    digests: dict[Path, str] = field(default_factory=dict)
    workbook: Book | None = None
    """The workbook whose sheets are read without being named: the file itself, or else its SAM's."""
    sheet_settings: list[Assignment] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    books: dict[Path, Book] = field(default_factory=dict)

    def paths(self, key: str) -> list[Path]:
        """The paths that a key gives, which are relative to the run file."""
        value = self.keys.get(key, [])
        # Run files travel between Windows and other systems. A Path comes from the caller, and stands as it is.
        return [
            name if isinstance(name, Path) else self.path.parent / name.translate(_SEPARATORS)
            for name in (value if isinstance(value, list) else [value])
            # Figures may be written out in place of a file's name.
            if not isinstance(name, dict)
        ]

    def file(self, key: str) -> Path | None:
        return next(iter(self.paths(key)), None)

    def files(self) -> list[Path]:
        return [self.path, *(path for key in FILE_KEYS for path in self.paths(key))]

    def book(self, key: str, problems: InputErrors) -> Book | None:
        """The file that a key names."""
        return next(iter(self.all_books(key, problems)), None)

    def all_books(self, key: str, problems: InputErrors) -> list[Book]:
        """The files that a key names, or none if any cannot be opened. Each file is opened only once."""
        paths = self.paths(key)
        for path in paths:
            with problems.gather("" if path == self.path else f"{self.path.name}, {key}"):
                if resolved(path) not in self.books:
                    self.books[resolved(path)] = Book(path, self.keys.get("encoding") if key == "sam" else None)
                self.digests[path] = self.books[resolved(path)].digest
        distinct = dict.fromkeys(resolved(path) for path in paths)
        return [self.books[path] for path in distinct] if distinct.keys() <= self.books.keys() else []

    def assignments(self, table: str) -> list[Assignment]:
        """The lines under a heading such as [set]."""
        place = f"{self.path.name}, [{table}]"
        source = Message("set in {path}", path=self.path.name)
        return [
            _with_source(Assignment(name, value, place, source)) for name, value in self.keys.get(table, {}).items()
        ]

    def requests(self) -> list[Assignment]:
        return [
            Assignment(name, keys, f"{self.path.name}, [tables.{name}]")
            for name, keys in self.keys.get("tables", {}).items()
        ]

    def fits(self) -> list[Assignment]:
        return [Assignment("fit", table, f"{self.path.name}, fit") for table in self.keys.get("fit", [])]

    def drafts(self, problems: InputErrors) -> list[WrittenScenario]:
        """The scenarios as they are written under [scenarios]."""
        drafts = []
        if self.keys.get("baseline"):
            drafts.append(baseline_draft(self.keys["baseline"], f"{self.path.name}, [baseline]", problems))
        for name, table in self.keys.get("scenarios", {}).items():
            if isinstance(table, dict):
                drafts.append(_draft(name, table, f"{self.path.name}, [scenarios.{name}]", problems))
            else:
                problems.add(_OUTSIDE_A_SCENARIO.format(path=self.path.name, name=name))
        return drafts


def as_paths(names: str | PathLike[str] | Iterable[str | PathLike[str]]) -> Path | list[Path]:
    """A file or several, as the command line or a script names them, in the form that a run's options take."""
    return Path(names) if isinstance(names, str | PathLike) else [Path(name) for name in names]


def _with_source(assignment: Assignment) -> Assignment:
    """A value may say where it comes from: { value = 0.25, source = "fitted" }."""
    keys = assignment.value
    if not isinstance(keys, dict) or not {"value", "source"} <= keys.keys():
        return assignment
    without_source = {key: part for key, part in keys.items() if key != "source"}
    return replace(assignment, value=without_source, source=str(keys["source"]))


def baseline_draft(table: dict[str, Any], place: str, problems: InputErrors) -> WrittenScenario:
    """A baseline is written like a scenario, and has the name base."""
    return replace(_draft(BASE, table, place, problems), is_baseline=True)


def _draft(name: str, table: dict[str, Any], place: str, problems: InputErrors) -> WrittenScenario:
    draft = WrittenScenario(name, place)
    for key, value in table.items():
        if key == "targets":
            targets = value if isinstance(value, list) else [value]
            draft.targets = [Assignment("target", target, place) for target in targets]
        elif key not in SCENARIO_KEYS:
            draft.assignments.append(Assignment(key, value, place))
        elif isinstance(value, dict | list):
            problems.add(Message("{place}: {key} takes one name, in quotation marks.", place=place, key=key))
        else:
            draft.keys[key] = str(value)
    return draft


def read_run_file(path: Path, problems: InputErrors, options: Mapping[str, Any] | None = None) -> RunFile:
    """The `options` of the command line or a script win over a run file's keys, and those over a Settings sheet's."""
    if path.suffix.lower() == ".py":
        is_script = Message("{file} is a Python script, which tarazu run never executes. Run it with: python {path}")
        raise InputError(is_script.format(file=path.name, path=path))
    is_toml = path.suffix.lower() == ".toml"
    file = _read_toml(path, problems) if is_toml else RunFile(path, {"sam": path})
    file.keys |= {key: value for key, value in (options or {}).items() if value not in (None, False)}
    for key in FILE_KEYS:
        if key not in _LIST_KEYS and len(file.paths(key)) > 1:
            problems.add(Message("{key} takes one file. Put its tables together.", key=key))
    file.workbook = file.book("sam", problems)
    in_sheet = _sheet_keys(file, problems) if file.workbook else {}
    if is_toml:
        file.keys = {key: value for key, value in in_sheet.items() if key not in FILE_KEYS} | file.keys
    else:
        # Only the model says whether the workbook also holds a SAM.
        del file.keys["sam"]
        file.keys = {"model": "cge"} | in_sheet | file.keys
    return file


def _read_toml(path: Path, problems: InputErrors) -> RunFile:
    data = read_bytes(path)
    keys = read_toml(path.name, decode(path.name, data)[0])
    if isinstance(listed := keys.get("tables"), list):
        keys["tables"] = {str(number): table for number, table in enumerate(listed, 1)}
    with problems.gather(path.name):
        require_keys(keys, tuple(_TYPES), Message("If it is a parameter, put it under [set]."))
    for key, (kind, meaning) in _TYPES.items():
        value = keys.get(key)
        if key in keys and not isinstance(value, kind) and not _is_valid_list(key, value):
            problems.add(Message("{path}: {key} must be {meaning}.", path=path.name, key=key, meaning=meaning))
            del keys[key]
    if (version := keys.get("format", FORMAT_VERSION)) > FORMAT_VERSION:
        later = Message("{path} has format {version}, from a later tarazu. Upgrade tarazu to run it.")
        raise InputError(later.format(path=path.name, version=version))
    misplaced = Message("{path}: {key} stands under a heading. Move it to the top, above every [heading].")
    for table in (keys.get("set"), keys.get("baseline"), *keys.get("scenarios", {}).values()):
        if isinstance(table, dict):
            for key in [key for key in table if key in _TYPES]:
                problems.add(misplaced.format(path=path.name, key=key))
                del table[key]
    return RunFile(path, keys, {path: sha256(data).hexdigest()})


def _is_valid_list(key: str, value: Any) -> bool:
    """Some keys may list several files. Figures may also be written out, one or several."""
    if key == FIGURES_KEY:
        return all(isinstance(part, str | dict) for part in (value if isinstance(value, list) else [value]))
    is_list = isinstance(value, list) and bool(value)
    return key in _LIST_KEYS and is_list and all(isinstance(part, str) for part in value)


def _sheet_keys(file: RunFile, problems: InputErrors) -> dict[str, Any]:
    """The Settings sheet's keys. Its other rows are parameters."""
    assert file.workbook is not None
    known = {fold_word(key): key for key in (*_TEXT_KEYS, *FILE_KEYS, *_FLAG_KEYS)}
    keys: dict[str, Any] = {}
    for row in read_settings_sheet(file.workbook, known, problems, file.notes):
        if (key := known.get(fold_word(row.name))) is None:
            file.sheet_settings.append(row)
            continue
        if key in _LIST_KEYS:
            keys.setdefault(key, []).extend(_listed_files(as_text(row.value), file.path.parent))
            continue
        with problems.gather(row.place):
            value = read_flag(row.value, key) if key in _FLAG_KEYS else as_text(row.value)
            if keys.setdefault(key, value) != value:
                raise InputError(Message("{key} is given twice. Keep one.", key=key))
    return {key: value for key, value in keys.items() if value is not False}


def _listed_files(text: str, folder: Path) -> list[str]:
    """The files that one cell names, with commas or semicolons between them, or as a run file would list them."""
    # A single file may have a comma in its name. A long list is no valid name at all.
    with suppress(OSError):
        if reachable(folder / text.translate(_SEPARATORS)).exists():
            return [text]
    return [name for part in re.split("[,;،؛]", text) if (name := part.strip(" []\"'"))]
