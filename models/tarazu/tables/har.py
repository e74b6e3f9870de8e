"""GEMPACK's header array (HAR) files.

A file is a series of Fortran records. A record of four letters names a header. The next gives the header's type and
sizes, and the rest hold its labels and numbers. Each of these starts with four blanks. Numbers take four bytes, the
lowest first, and in an array the first dimension changes fastest.
"""

import math
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np

from tarazu.support.arrays import Floats, Ints
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.tables.symbols import Symbol, Symbols, distinct

_LAHEY_SIGNATURE = b"\xfd"
_NAME_LENGTH = 12
_NUMBER_TYPES = {b"RE": "<f4", b"RL": "<f4", b"2R": "<f4", b"2I": "<i4"}
"""Real arrays with labels and without, and plain tables of reals and of integers. Other headers hold text."""


class _DamagedFileError(ValueError):
    """A record's two lengths differ, or the blocks of an array do not fill it."""


def is_har(path: Path, data: bytes) -> bool:
    """Whether a file is a HAR file, whose first record is a header's name: four bytes, between two counts of them."""
    return data[:4] == data[8:12] == b"\x04\0\0\0" or (
        path.suffix.lower() == ".har" and data.startswith(_LAHEY_SIGNATURE)
    )


def read_har(file: str, data: bytes) -> Symbols:
    headers: dict[str, list[bytes]] = {}
    records: list[bytes] = []
    with _damage_explained(file):
        for record in _lahey_records(data) if data.startswith(_LAHEY_SIGNATURE) else _records(data):
            if len(record) == 4 and record.strip():
                records = headers[_text(record)] = []
            else:
                records.append(record[4:])
        arrays = [name for name, records in headers.items() if _dimension_count(records) > 1]
    return Symbols("HAR", {name: partial(_read_header, file, headers[name]) for name in arrays})


@contextmanager
def _damage_explained(file: str) -> Iterator[None]:
    try:
        yield
    except (struct.error, ValueError, IndexError, StopIteration):
        raise InputError(
            Message("{file} is not a whole HAR file. It may be damaged: save it again in ViewHAR.", file=file)
        ) from None


def _records(data: bytes) -> Iterator[bytes]:
    """Each record stands between two copies of its length."""
    start = 0
    while start < len(data):
        (length,) = struct.unpack_from("<I", data, start)
        end = start + 4 + length
        if data[end : end + 4] != data[start : start + 4]:
            raise _DamagedFileError
        yield data[start + 4 : end]
        start = end + 4


def _lahey_records(data: bytes) -> Iterator[bytes]:
    """Lahey's compiler writes a length in one to four bytes, whose two lowest bits count those after the first."""
    start = len(_LAHEY_SIGNATURE)
    while start < len(data):
        body = start + 1 + (data[start] & 0b11)
        end = body + (int.from_bytes(data[start:body], "little") >> 2)
        # The closing length counts the opening one too, and is written backwards.
        width = ((end - start).bit_length() + 2 + 7) // 8
        if int.from_bytes(data[end : end + width], "big") >> 2 != end - start:
            raise _DamagedFileError
        yield data[body:end]
        start = end + width


def _text(raw: bytes) -> str:
    return raw.decode("latin-1").strip()


def _names(raw: bytes) -> list[str]:
    return [_text(raw[start : start + _NAME_LENGTH]) for start in range(0, len(raw), _NAME_LENGTH)]


def _integers(record: bytes, count: int, start: int = 0) -> tuple[int, ...]:
    return struct.unpack_from(f"<{count}i", record, start)


def _dimension_count(records: list[bytes]) -> int:
    """Returns the number of a header's dimensions, or zero if it holds text."""
    if records[0][:2] not in _NUMBER_TYPES:
        return 0
    if records[0].startswith(b"RE") and (set_count := _integers(records[1], 3)[-1]):
        return set_count
    return max((number for number, size in enumerate(_sizes(records[0]), 1) if size > 1), default=0)


def _sizes(description: bytes) -> tuple[int, ...]:
    """The sizes follow the type, the kind of storage and a long name, which together take 76 letters."""
    (count,) = _integers(description, 1, 76)
    return _integers(description, count, 80)


def _read_header(file: str, records: list[bytes]) -> Symbol:
    with _damage_explained(file):
        description, rest = records[0], iter(records[1:])
        kind, storage = description[:2], description[2:6]
        sizes = _sizes(description)[: _dimension_count(records)]
        sets = _read_sets(rest) if kind == b"RE" else []
        sets = sets or [("", []) for _ in sizes]
        labels = [own or [str(number + 1) for number in range(size)] for (_, own), size in zip(sets, sizes)]
        places, values = _sparse_cells(rest) if storage == b"SPSE" else _full_cells(rest, kind, sizes)
        indices = np.transpose(np.unravel_index(places, sizes, order="F")).tolist()
        cells = sorted(zip(indices, values.tolist(), strict=True))
        keys = [tuple(names[index] for names, index in zip(labels, place)) for place, _ in cells]
    return Symbol(distinct([name for name, _ in sets]), keys, [value for _, value in cells])


def _read_sets(records: Iterator[bytes]) -> list[tuple[str, list[str]]]:
    """Returns each dimension's set and its labels, which are none if the file only numbers them."""
    record = next(records)
    count = _integers(record, 3)[-1]
    # The sets' names follow three counts, the coefficient's name and a flag.
    first_name = 28
    first_status = first_name + _NAME_LENGTH * count
    statuses = record[first_status : first_status + count].decode("latin-1")
    single_elements = iter(_names(record[first_status + 5 * count + 4 :]))
    known: dict[str, list[str]] = {}
    sets = []
    for name, status in zip(_names(record[first_name:first_status]), statuses):
        # The labels of a known set are stored once, however many dimensions range over it.
        if status == "k" and name not in known:
            known[name] = _read_labels(records)
        labels = known[name] if status == "k" else [next(single_elements)] if status == "e" else []
        sets.append((name, labels))
    return sets


def _read_labels(records: Iterator[bytes]) -> list[str]:
    labels: list[str] = []
    while True:
        record = next(records)
        _, total, _ = _integers(record, 3)
        labels += _names(record[12:])
        if len(labels) >= total:
            return labels


def _sparse_cells(records: Iterator[bytes]) -> tuple[Ints, Floats]:
    """Returns the positions and values of the filled cells. Each record lists some positions, then their values."""
    (filled,) = _integers(next(records), 1)
    places: list[int] = []
    values: list[float] = []
    while len(places) < filled:
        record = next(records)
        count = _integers(record, 3)[-1]
        places += _integers(record, count, 12)
        values += struct.unpack_from(f"<{count}f", record, 12 + 4 * count)
    return np.array(places, dtype=int) - 1, np.array(values)


def _full_cells(records: Iterator[bytes], kind: bytes, sizes: tuple[int, ...]) -> tuple[Ints, Floats]:
    """Returns the positions and values of the filled cells. The file holds the array in blocks, with their bounds."""
    if kind.startswith(b"2"):
        blocks = [(_integers(record, 4, 12), record[28:]) for record in records]
    else:
        _, *rest = records
        blocks = [(_integers(bounds, 14, 4), numbers[4:]) for bounds, numbers in zip(rest[::2], rest[1::2])]
    if sum(len(numbers) for _, numbers in blocks) != 4 * math.prod(sizes):
        raise _DamagedFileError
    array = np.zeros(sizes)
    for bounds, numbers in blocks:
        block = array[tuple(slice(first - 1, last) for first, last, _ in zip(bounds[::2], bounds[1::2], sizes))]
        block[...] = np.frombuffer(numbers, _NUMBER_TYPES[kind]).reshape(block.shape, order="F")
    cells = array.ravel(order="F")
    return np.flatnonzero(cells), cells[cells != 0]
