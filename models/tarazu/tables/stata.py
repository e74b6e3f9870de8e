"""Stata's data files, as a table under their variables' names. Coded values are given by their labels."""

import io

from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.tables.grid import Cell, Grid


def _cell(value: object) -> Cell:
    if value != value or value is None:
        return ""
    return float(value) if isinstance(value, int | float) else str(value)


def read_stata(name: str, data: bytes) -> Grid:
    import pandas as pd

    try:
        frame = pd.read_stata(io.BytesIO(data))
    except Exception as error:
        raise InputError(
            Message(
                "{name} cannot be opened as a Stata file ({error}). Save it again, or as CSV.", name=name, error=error
            )
        ) from None
    rows = [list(map(_cell, row)) for row in frame.astype(object).to_numpy().tolist()]
    return Grid(name, None, [list(map(str, frame.columns)), *rows], decimal=".")
