from typing import Any

from tarazu.solve.continuation import follow_branch
from tarazu.support.work import Work


def follow(*arguments: Any) -> Any:
    return follow_branch(*arguments, Work())
