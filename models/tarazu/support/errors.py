"""The two ways in which tarazu fails: bad input, and no solution."""

from collections.abc import Iterator
from contextlib import contextmanager

from tarazu.support.messages import Message, join

MOST_PROBLEMS_SHOWN = 40


class TarazuError(Exception):
    """A failure whose message is written for the user."""

    exit_status = 1

    @property
    def message(self) -> str:
        """What went wrong, as a message that can be translated."""
        return join(self.args)

    def __str__(self) -> str:
        return self.message


class InputError(TarazuError):
    """One or more faults in the input, each with its place and its remedy."""

    exit_status = 2

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = list(dict.fromkeys(problems))

    @property
    def message(self) -> str:
        lines = self.problems[:MOST_PROBLEMS_SHOWN]
        if hidden := len(self.problems) - len(lines):
            lines.append(Message("... and {hidden} more problems.", hidden=hidden))
        return join(lines, "\n")


class SolveError(TarazuError):
    """The model has no solution that could be found and verified."""

    exit_status = 3


class InputErrors:
    """Gathers input faults, so that the user hears of all of them at once."""

    def __init__(self) -> None:
        self.found: list[str] = []

    def add(self, problem: str) -> None:
        self.found.append(problem)

    @contextmanager
    def gather(self, place: str = "") -> Iterator[None]:
        """Keep the faults of the enclosed step, and go on."""
        try:
            yield
        except InputError as error:
            self.found += [join([place, problem], ": ") if place else problem for problem in error.problems]

    def raise_if_any(self) -> None:
        if self.found:
            raise InputError(*self.found)
