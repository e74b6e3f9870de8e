"""Names for the array types that pass between layers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

Key = tuple[str, ...]
"""The accounts that pick one member of an indexed variable; empty for a scalar."""


def key_of(index: Any) -> Key:
    """The key for a Pyomo index."""
    if index is None:
        return ()
    return tuple(map(str, index)) if isinstance(index, tuple) else (str(index),)


def spell(name: str, key: Sequence[object]) -> str:
    """A name with its index, as a user types it: `tariff_rate[c-food]`."""
    return f"{name}[{','.join(map(str, key))}]" if key else name
