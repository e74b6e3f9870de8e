"""A script's solved scenarios by name, each with what it is compared with."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import count

from tarazu.frame.results import ScenarioResult
from tarazu.running.run_result import run_result_of
from tarazu.running.runner import Runner
from tarazu.scenarios.scenario import BASE, UNSHOCKED, Scenario
from tarazu.scripting.results import Results
from tarazu.support.errors import InputError
from tarazu.support.messages import Label, Message
from tarazu.support.text import suggest


@dataclass(frozen=True)
class _Entry:
    scenario: Scenario
    result: ScenarioResult
    compare_to: str | None
    equations: int
    """How often the script had changed the equations by then."""
    label: Message


class History:
    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._entries: dict[str, _Entry] = {}
        self._equations = 0

    def __getitem__(self, name: str) -> ScenarioResult:
        return self._entries[name].result

    def note_new_equations(self) -> None:
        """A comparison that the script did not solve itself is solved again when it is next needed."""
        self._equations += 1
        self._runner.forget()

    def solve(self, scenario: Scenario, name: str) -> None:
        other = self.include(scenario.comparison) if scenario.comparison else None
        result = self._runner.explained(scenario)
        self._runner.pinned[scenario] = result
        label = scenario.label if name == scenario.name else Label(name)
        self._keep(name, _Entry(scenario, result, other, self._equations, label))

    def _keep(self, name: str, new: _Entry) -> None:
        """What was compared with an earlier result of this name stays compared with that one."""
        entries = self._entries
        is_needed = any(entry.compare_to == name for entry in (*entries.values(), new))
        if is_needed and (name in self.lineage(new.compare_to) or not self._is_current(name, new.scenario)):
            earlier = next(free for n in count(1) if (free := f"{name} (earlier {n})") not in entries)
            entries[earlier], entries[name] = replace(entries[name], label=Label(earlier)), new
            for key, entry in entries.items():
                entries[key] = replace(entry, compare_to=earlier) if entry.compare_to == name else entry
        else:
            entries[name] = new

    def _is_current(self, name: str, scenario: Scenario) -> bool:
        entry = self._entries.get(name)
        return entry is not None and (entry.equations, entry.scenario.content) == (
            self._equations,
            scenario.content,
        )

    def base(self) -> Scenario:
        if BASE not in self._entries or self._entries[BASE].equations != self._equations:
            self.solve(replace(UNSHOCKED), BASE)
        return self._entries[BASE].scenario

    def named(self, name: str) -> Scenario:
        if name == BASE:
            return self.base()
        if name not in self._entries:
            raise InputError(
                Message(
                    "compare_to: {name} has not been solved. {suggestion}",
                    name=name,
                    suggestion=suggest(name, self._entries),
                )
            )
        return self._entries[name].scenario

    def include(self, scenario: Scenario) -> str:
        """The name under which a comparison is kept. It is solved if need be."""
        for name, entry in self._entries.items():
            if entry.scenario is scenario:
                return name
        if scenario.is_empty:
            self.base()
            return BASE
        is_taken = scenario.name == BASE or (scenario.name in self._entries and not scenario.stands_for)
        name = (
            Message("{scenario} (run file)", scenario=scenario.name)
            if is_taken and not self._is_current(scenario.name, scenario)
            else scenario.name
        )
        if not self._is_current(name, scenario):
            # A copy, so that the run file's own scenario is not tied to today's equations.
            self.solve(replace(scenario), name)
        return name

    def lineage(self, name: str | None) -> list[str]:
        return [] if name is None else [name, *self.lineage(self._entries[name].compare_to)]

    def results(self, names: Iterable[str] | None = None) -> Results:
        solved = {self._as_named(name): self[name] for name in names or self._entries}
        return Results(run_result_of(self._runner, solved), self._runner.run.inputs)

    def _as_named(self, name: str) -> Scenario:
        entry = self._entries[name]
        other = None if entry.compare_to is None else self._as_named(entry.compare_to)
        return replace(entry.scenario, name=name, label=entry.label, comparison=other)
