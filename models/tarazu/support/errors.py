"""The two ways in which tarazu fails: bad input, and no solution."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from tarazu.support.messages import Message, join

MOST_PROBLEMS_SHOWN = 40


class TarazuError(Exception):
    """Any failure that tarazu explains to its user. Catch it to catch both `InputError` and `SolveError`.

    `str(error)` is the explanation, in English.

    Attributes:
        exit_status: What the command line exits with after this error.
    """

    exit_status = 1

    @property
    def message(self) -> str:
        """What went wrong. The text is English, and also knows its Persian."""
        return join(self.args)

    def __str__(self) -> str:
        return self.message


class InputError(TarazuError):
    """One or more mistakes in the input, each with its place and its remedy.

    Args:
        *problems: A sentence or two for each mistake.

    Attributes:
        problems: Each mistake once, in English. `str(error)` shows only the first 40.

    Example:
        try:
            model = tarazu.load("run.toml")
        except tarazu.InputError as error:
            for problem in error.problems:
                print(problem)
    """

    exit_status = 2
    _part = ""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = list(dict.fromkeys(problems))

    @property
    def message(self) -> str:
        """The problems, one on each line."""
        lines = self.problems[:MOST_PROBLEMS_SHOWN]
        if hidden := len(self.problems) - len(lines):
            lines.append(Message("... and {hidden} more problems.", hidden=hidden))
        return join(lines, "\n")


class SolveError(TarazuError):
    """No solution was found, or the one that was found failed its checks. The text says where, and what to try."""

    exit_status = 3


@contextmanager
def concerning(part: str) -> Iterator[None]:
    """Marks an error as one in that part of a line, such as its name, which may have a cell of its own."""
    try:
        yield
    except InputError as error:
        error._part = error._part or part
        raise


class InputErrors:
    """Gathers mistakes in the input, so that the user hears of all of them at once."""

    def __init__(self) -> None:
        self.found: list[str] = []

    def add(self, problem: str) -> None:
        self.found.append(problem)

    @contextmanager
    def gather(self, place: str = "", cells_of_parts: Mapping[str, str] | None = None) -> Iterator[None]:
        """Keeps the problems that the enclosed step raises, each after the `place` if there is one, and goes on."""
        try:
            yield
        except InputError as error:
            problems = error.problems
            if cell := (cells_of_parts or {}).get(error._part):
                problems = [join([problem, Message("Correct it in cell {cell}.", cell=cell)]) for problem in problems]
            self.found += [join([place, problem], ": ") if place else problem for problem in problems]

    def raise_if_any(self) -> None:
        if self.found:
            raise InputError(*self.found)
