"""GEMPACK's header array files, through its makers' library."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.tables.symbols import Symbol, Symbols, distinct, needing


def is_har(path: Path, data: bytes) -> bool:
    """Whether a file is a HAR file, whose first record is a header's name: four bytes, between two counts of them."""
    return data[:4] == data[8:12] == b"\x04\0\0\0" or (path.suffix.lower() == ".har" and data.startswith(b"\xfd"))


@contextmanager
def _old_numpy_name() -> Iterator[None]:
    """harpy calls `numpy.chararray`, which NumPy 2.5 has dropped. The name is there only while harpy reads."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if hasattr(np, "chararray"):
            yield
            return
        vars(np)["chararray"] = np.char.chararray
        try:
            yield
        finally:
            del vars(np)["chararray"]


def read_har(path: Path) -> Symbols:
    with needing("gempack", "harpy3", Message("{file}: a HAR file", file=path.name)):
        import harpy

    try:
        with _old_numpy_name():
            headers = harpy.HarFileObj.loadFromDisk(str(path))["head_arrs"]
    except Exception as error:
        raise InputError(
            Message(
                "{path} cannot be opened as a HAR file ({error}). Save it again in ViewHAR.",
                path=path.name,
                error=error,
            )
        ) from None
    arrays = (header for header in headers if header["array"].ndim > 1 and header["array"].dtype.kind in "fi")
    return Symbols("HAR", {header["name"].strip(): partial(_read, header) for header in arrays})


def _read(header: Any) -> Symbol:
    array, sets = header["array"], header.get("sets") or []
    sets = sets if len(sets) == array.ndim else [{}] * array.ndim
    labels = [
        [str(label).strip() for label in dimension.get("dim_desc") or range(1, size + 1)]
        for dimension, size in zip(sets, array.shape)
    ]
    places = np.argwhere(array)
    keys = [
        tuple(dimension_labels[index] for dimension_labels, index in zip(labels, place)) for place in places.tolist()
    ]
    values = array[tuple(places.T)].astype(float).tolist()
    return Symbol(distinct([str(dimension.get("name") or "").strip() for dimension in sets]), keys, values)
