"""GEMPACK's header array files, through its makers' library."""

import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.tables.symbols import Symbol, Symbols, distinct, needing


def is_har(path: Path, data: bytes) -> bool:
    """Its first record is a header's name: four bytes, between two counts of them."""
    return data[:4] == data[8:12] == b"\x04\0\0\0" or (path.suffix.lower() == ".har" and data.startswith(b"\xfd"))


def read_har(path: Path) -> Symbols:
    with needing("gempack", "harpy3", Message("{file}: a HAR file", file=path.name)):
        import harpy

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # harpy still uses this name, which NumPy 2.5 has dropped.
            vars(np).setdefault("chararray", np.char.chararray)
            headers = harpy.HarFileObj.loadFromDisk(str(path))["head_arrs"]
    except Exception as error:
        raise InputError(
            Message(
                "{path} cannot be opened as a HAR file ({error}). Save it again in ViewHAR.",
                path=path.name,
                error=error,
            )
        ) from None
    arrays = (one for one in headers if one["array"].ndim > 1 and one["array"].dtype.kind in "fi")
    return Symbols("HAR", {one["name"].strip(): partial(_read, one) for one in arrays})


def _read(header: Any) -> Symbol:
    array, sets = header["array"], header.get("sets") or []
    sets = sets if len(sets) == array.ndim else [{}] * array.ndim
    labels = [
        [str(label).strip() for label in one.get("dim_desc") or range(1, size + 1)]
        for one, size in zip(sets, array.shape)
    ]
    places = np.argwhere(array)
    keys = [tuple(own[at] for own, at in zip(labels, place)) for place in places.tolist()]
    values = array[tuple(places.T)].astype(float).tolist()
    return Symbol(distinct([str(one.get("name") or "").strip() for one in sets]), keys, values)
