"""The CGE's blocks. Every file here sets `BLOCK`, and is found by being here."""

from importlib import import_module
from pkgutil import iter_modules

from tarazu.economies.cge.block import Block


def find_blocks() -> list[Block]:
    found = (import_module(f"{__name__}.{module.name}").BLOCK for module in iter_modules(__path__))
    return sorted(found, key=lambda block: block.rank)
