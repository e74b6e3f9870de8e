"""GDX files, through GAMS's own library, which needs no licence for them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from shutil import copyfile
from tempfile import TemporaryDirectory
from typing import Any

from tarazu.support.errors import InputError, TarazuError
from tarazu.support.faults import fault_of_the_computer
from tarazu.support.messages import Message
from tarazu.tables.symbols import Symbol, Symbols, distinct, needing

ROLES = "role"
_LONGEST_LABEL, _LONGEST_TEXT = 63, 255
_NOT_LOADED = Message(
    "The library of GAMS does not load from {folder} ({error}). The fault is in the installation, and not in your "
    "files. Install tarazu again, in a folder whose path has only Latin letters."
)


def _library(what: str) -> tuple[Any, str]:
    """Returns GAMS's transfer module and its system folder. `what` names the need, if they are not installed."""
    with needing("gams", "gamsapi gamspy_base", what):
        import gams.transfer
        import gamspy_base

    folder = gamspy_base.directory
    # On Windows the library cannot load itself from a path with Persian letters, even by its short name.
    try:
        gams.transfer.Container(system_directory=folder)
    except Exception as error:
        raise TarazuError(fault_of_the_computer(error) or _NOT_LOADED.format(folder=folder, error=error)) from None
    return gams.transfer, folder


def read_gdx(name: str, data: bytes) -> Symbols:
    transfer, folder = _library(Message("{file}: a GDX file", file=name))
    # The library goes by the ending, and on Windows it cannot open every path.
    with TemporaryDirectory() as scratch:
        (copy := Path(scratch, "copy.gdx")).write_bytes(data)
        try:
            container = transfer.Container(str(copy), system_directory=folder)
        except Exception as error:
            if fault_of_the_computer(error):
                raise
            raise InputError(
                Message(
                    "{name} cannot be opened as a GDX file ({error}). Write it again from GAMS.", name=name, error=error
                )
            ) from None
    arrays = [
        symbol for symbol in container.data.values() if isinstance(symbol, transfer.Parameter | transfer.Variable)
    ]
    readers = {
        symbol.name: partial(_read, symbol, transfer)
        for symbol in arrays
        if symbol.dimension > 1 and symbol.number_records
    }
    roles = container.data.get(ROLES)
    has_roles = isinstance(roles, transfer.Set) and roles.dimension == 2 and roles.number_records
    return Symbols("GDX", readers, dict(roles.records.iloc[:, :2].astype(str).to_numpy()) if has_roles else None)


def _read(symbol: Any, transfer: Any) -> Symbol:
    records, count = symbol.records, symbol.dimension
    keys = list(map(tuple, records.iloc[:, :count].astype(str).to_numpy()))
    sets = [domain for domain in symbol.domain if isinstance(domain, transfer.Set) and domain.records is not None]
    texts = {str(label): text for domain in sets for label, text in domain.records.iloc[:, [0, -1]].to_numpy() if text}
    return Symbol(distinct(list(symbol.domain_names)), keys, records.iloc[:, count].tolist(), texts)


def _fit_for_gams(text: str, most: int) -> str:
    """Cuts a text to `most` bytes, and leaves it one kind of quotation mark, as GAMS demands."""
    return re.sub(r"[\x00-\x1f]", " ", text).replace('"', "'").encode()[:most].decode(errors="ignore").strip()


class GdxWriter:
    """Collects sets and parameters, under names and labels that GAMS accepts, and writes them to one file."""

    def __init__(self) -> None:
        self._transfer, folder = _library(Message("Writing a GDX file"))
        self._container = self._transfer.Container(system_directory=folder)
        self._labels: dict[str, str] = {}
        self._taken: dict[str, str] = {}

    def _label(self, text: str) -> str:
        """Returns the GAMS label for a name. Labels that would be alike once they are cut get a number."""
        if text not in self._labels:
            label, number = _fit_for_gams(text, _LONGEST_LABEL), 1
            while self._taken.setdefault(label.lower(), text) != text and label.lower() != text.lower():
                number += 1
                label = f"{_fit_for_gams(text, _LONGEST_LABEL - 6)}~{number}"
            self._labels[text] = label
        return self._labels[text]

    def add_set(self, name: str, members: Mapping[str, str], description: str) -> None:
        """Adds a set of members with their texts. A label that had to be cut keeps its whole name as its text."""
        records = [
            (self._label(member), _fit_for_gams(text if self._label(member) == member else member, _LONGEST_TEXT))
            for member, text in members.items()
        ]
        self._transfer.Set(self._container, name, records=records or None, description=description)

    def add_pairs(self, name: str, domain: Sequence[str], pairs: Mapping[str, str], description: str) -> None:
        records = [(self._label(first), self._label(second)) for first, second in pairs.items()]
        self._transfer.Set(self._container, name, self._domain(domain), records=records, description=description)

    def add_parameter(
        self, name: str, domain: Sequence[str], rows: Iterable[tuple[Sequence[str], float]], description: str
    ) -> None:
        import pandas as pd

        name = re.sub(r"[^A-Za-z0-9_]", "_", name if re.match("[A-Za-z]", name) else f"v{name}")[:58]
        name = next(
            free
            for number in range(9999)
            if (free := f"{name}_{number + 1}" if number else name) not in self._container
        )
        records = pd.DataFrame([(*map(self._label, key), value) for key, value in rows])
        self._transfer.Parameter(
            self._container,
            name,
            self._domain(domain),
            records=records if len(records) else None,
            description=_fit_for_gams(description, _LONGEST_TEXT),
        )

    def _domain(self, names: Sequence[str]) -> list[Any]:
        return [self._container[name] if name != "*" else name for name in names]

    def write(self, path: Path) -> None:
        with TemporaryDirectory() as scratch:
            self._container.write(str(copy := Path(scratch, "copy.gdx")))
            copyfile(copy, path)
