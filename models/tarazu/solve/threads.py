"""Work that LAPACK or CasADi does without Python's lock, on several cores."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

Result = TypeVar("Result")


def side_by_side(tasks: Sequence[Callable[[], Result]]) -> list[Result]:
    """No thread outlives the call, so a script may fork after it."""
    first, *others = tasks
    with ThreadPoolExecutor(len(tasks)) as pool:
        # The context holds NumPy's error state.
        later = [pool.submit(copy_context().run, task) for task in others]
        return [first(), *(one.result() for one in later)]
