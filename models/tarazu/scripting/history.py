"""A script's solved scenarios by name, each with what it is compared with."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import count

from tarazu.frame.results import ScenarioResult
from tarazu.running.run import Run
from tarazu.running.run_result import run_result_of
from tarazu.running.runner import Runner
from tarazu.scenarios.scenario import BASE, UNSHOCKED, Scenario
from tarazu.scripting.results import Results
from tarazu.solve.translation.translated_model import TranslatedModel
from tarazu.support.errors import InputError
from tarazu.support.messages import Label, Message
from tarazu.support.text import suggest


@dataclass(frozen=True)
class _Solve:
    scenario: Scenario
    result: ScenarioResult
    compare_to: str | None
    revision: int
    """How often the script had changed the equations before this solve."""
    label: Message
    run: Run
    """The run as it was then, with the script's equations of that time."""


class History:
    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._entries: dict[str, _Solve] = {}
        self._revision = 0

    def __getitem__(self, name: str) -> ScenarioResult:
        return self._entries[name].result

    def equations_of(self, name: str) -> TranslatedModel:
        """The equations with which a scenario was solved, even if the script has changed them since."""
        entry = self._entries[name]
        return entry.run.build(entry.run.experiment(entry.scenario)).system

    def note_new_equations(self) -> None:
        """A comparison that the script did not solve itself is solved again when it is next needed."""
        self._revision += 1
        self._runner.forget()

    def solve(self, scenario: Scenario, name: str) -> None:
        other = self.include(scenario.comparison) if scenario.comparison else None
        result = self._runner.explained(scenario)
        self._runner.pinned[scenario] = result
        label = scenario.label if name == scenario.name else Label(name)
        self._keep(name, _Solve(scenario, result, other, self._revision, label, replace(self._runner.run)))

    def solve_again(self) -> None:
        """Solves every scenario for the run's present settings, with the equations that it had."""
        for name, entry in self._entries.items():
            run = replace(entry.run, settings=self._runner.run.settings)
            result = Runner(run, self._runner.solver.name).explained(entry.scenario)
            self._runner.pinned[entry.scenario] = result
            self._entries[name] = replace(entry, result=result, run=run)

    def _keep(self, name: str, new: _Solve) -> None:
        """What was compared with an earlier result of this name stays compared with that one."""
        entries = self._entries
        is_needed = any(entry.compare_to == name for entry in (*entries.values(), new))
        if is_needed and (name in self.lineage(new.compare_to) or not self._is_current(name, new.scenario)):
            names = (f"{name} (earlier {number})" for number in count(1))
            earlier = next(candidate for candidate in names if candidate not in entries)
            entries[earlier], entries[name] = replace(entries[name], label=Label(earlier)), new
            for key, entry in entries.items():
                entries[key] = replace(entry, compare_to=earlier) if entry.compare_to == name else entry
        else:
            entries[name] = new

    def _is_current(self, name: str, scenario: Scenario) -> bool:
        """Whether this name holds a solve of this scenario, with the equations as they now are."""
        entry = self._entries.get(name)
        return entry is not None and entry.revision == self._revision and entry.scenario.content == scenario.content

    def base(self) -> Scenario:
        """The baseline, or else the scenario without changes. It is solved if need be."""
        if BASE not in self._entries or self._entries[BASE].revision != self._revision:
            self.solve(replace(self._runner.run.baseline or UNSHOCKED), BASE)
        return self._entries[BASE].scenario

    def named(self, name: str) -> Scenario:
        """The solved scenario that `compare_to` names."""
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
        if scenario.is_empty or (scenario.is_baseline and not scenario.stands_for):
            self.base()
            return BASE
        is_taken = scenario.name == BASE or (scenario.name in self._entries and not scenario.stands_for)
        name = scenario.name
        if is_taken and not self._is_current(name, scenario):
            name = Message("{scenario} (run file)", scenario=name)
        if not self._is_current(name, scenario):
            # A copy is solved, so that the run file's own scenario is not tied to the present equations.
            self.solve(replace(scenario), name)
        return name

    def lineage(self, name: str | None) -> list[str]:
        """A scenario's name, then that of its comparison, and so on."""
        return [] if name is None else [name, *self.lineage(self._entries[name].compare_to)]

    def results(self, names: Iterable[str] | None = None) -> Results:
        solved = {self._as_named(name): self[name] for name in names or self._entries}
        return Results(run_result_of(self._runner, solved), self._runner.run.inputs)

    def _as_named(self, name: str) -> Scenario:
        entry = self._entries[name]
        other = None if entry.compare_to is None else self._as_named(entry.compare_to)
        return replace(entry.scenario, name=name, label=entry.label, comparison=other)
