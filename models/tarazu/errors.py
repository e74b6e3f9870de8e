"""The two ways in which tarazu fails: bad input, and no solution."""

from collections.abc import Iterator
from contextlib import contextmanager

MOST_PROBLEMS_SHOWN = 40


class TarazuError(Exception):
    """A failure whose message is written for the user."""

    exit_status = 1


class InputError(TarazuError):
    """One or more faults in the input, each with its place and its remedy."""

    exit_status = 2

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = list(dict.fromkeys(problems))

    def __str__(self) -> str:
        lines = self.problems[:MOST_PROBLEMS_SHOWN]
        if hidden := len(self.problems) - len(lines):
            lines.append(f"... and {hidden} more problems.")
        return "\n".join(lines)


class SolveError(TarazuError):
    """The model has no solution that could be found and verified."""

    exit_status = 3


class Problems:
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
            self.found += [f"{place}: {problem}" if place else problem for problem in error.problems]

    def raise_if_any(self) -> None:
        if self.found:
            raise InputError(*self.found)
