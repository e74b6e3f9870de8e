"""The economies. Each is a folder whose `economy` module has a subclass of `Economy`."""

from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import fold_word, suggest

if TYPE_CHECKING:
    from tarazu.frame.economy import Economy


@cache
def model_names() -> list[str]:
    """The names that a run file's key `model` may have."""
    return sorted(path.parent.name.replace("_", "-") for path in Path(__file__).parent.glob("*/economy.py"))


@cache
def economy_named(name: str) -> type["Economy"]:
    """The class of an economy, whose module is imported only now."""
    for known in model_names():
        if fold_word(known) == fold_word(name):
            return import_module(f"{__name__}.{known.replace('-', '_')}.economy").ECONOMY
    raise InputError(
        Message("there is no model {name}. {suggestion}", name=name, suggestion=suggest(name, model_names()))
    )
