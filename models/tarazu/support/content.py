"""A digest of all that a value holds, by which to tell whether work that rests on it must be done again."""

import pickle
from dataclasses import fields, is_dataclass
from hashlib import sha256

import numpy as np

from tarazu.support.messages import Message


def content_digest(value: object, places: dict[str, int] | None = None) -> str:
    """Every field of a dataclass counts, even one that its `==` ignores. A field that is added later counts too.

    If `places` is given, a field called `place` counts only by which others are equal to it, so that moving a row of
    a sheet changes nothing. The places are then gathered in that dictionary.
    """

    def plain(part: object) -> object:
        if isinstance(part, Message):
            return part.en, part.fa
        if part is None or isinstance(part, str | int | float):
            return part
        if isinstance(part, np.ndarray) and not part.dtype.hasobject:
            return part.shape, part.dtype.str, sha256(part.tobytes()).digest()
        if type(part) in (tuple, list):
            return [plain(member) for member in part]  # type: ignore[attr-defined]
        if isinstance(part, dict):
            return "dict", [(plain(key), plain(member)) for key, member in part.items()]
        if isinstance(part, set | frozenset):
            return "set", sorted(repr(plain(member)) for member in part)
        if is_dataclass(part):
            return type(part).__name__, [of_field(field.name, getattr(part, field.name)) for field in fields(part)]
        # Equal values may be pickled differently, which only costs time. Different values never are pickled alike.
        return pickle.dumps(part)

    def of_field(name: str, part: object) -> object:
        if name == "place" and places is not None and isinstance(part, str) and part:
            return places.setdefault(part, len(places))
        return plain(part)

    return sha256(repr(plain(value)).encode()).hexdigest()
