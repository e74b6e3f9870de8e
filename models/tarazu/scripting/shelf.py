"""A script's solved scenarios by name, each with what it is compared with."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import count

from tarazu.economies.economy import Outcome
from tarazu.errors import InputError
from tarazu.scripting.results import Results
from tarazu.study.runner import Runner
from tarazu.study.scenario import BASE, UNSHOCKED, Scenario
from tarazu.text import Text, suggest


class Shelf:
    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self.solved: dict[str, tuple[Scenario, Outcome]] = {}

    def keep(self, scenario: Scenario, outcome: Outcome, same_equations: bool) -> None:
        """What was compared with an earlier result of this name stays compared with that one."""
        name, solved = scenario.name, self.solved
        dependants = [one for one, _ in solved.values() if one.compare_to == name]
        if dependants and not (same_equations and solved[name][0].content == scenario.content):
            earlier = next(free for n in count(1) if (free := f"{name} (earlier {n})") not in solved)
            solved[earlier] = replace(solved[name][0], name=earlier, label=Text(earlier)), solved[name][1]
            for one in dependants:
                solved[one.name] = replace(one, compare_to=earlier), solved[one.name][1]
        solved[name] = scenario, outcome

    def base(self) -> str:
        if BASE not in self.solved:
            self.solved[BASE] = UNSHOCKED, self._runner.compared([UNSHOCKED])
        return BASE

    def comparison(self, name: str, asked: str | None, in_run_file: str | None) -> str | None:
        """The name of what a scenario is compared with, which is solved if need be."""
        if asked is None and in_run_file is not None and name != BASE:
            return self._from_run_file(in_run_file)
        if asked == BASE or (asked is None and self._runner.run.economy.needs_sam and name != BASE):
            return self.base()
        if asked is not None and asked not in self.solved:
            raise InputError(f"compare_to: {asked} has not been solved. {suggest(asked, self.solved)}")
        return asked

    def _from_run_file(self, name: str) -> str:
        run = self._runner.run
        scenario = run.scenarios[name]
        if not any(scenario.content):
            return self.base()
        taken = name == BASE or (name in self.solved and self.solved[name][0].content != scenario.content)
        kept = f"{name} (run file)" if taken else name
        if kept not in self.solved:
            other = None if scenario.compare_to is None else self._from_run_file(scenario.compare_to)
            outcome = self._runner.compared(run.comparisons(scenario))
            self.solved[kept] = replace(scenario, name=kept, compare_to=other), outcome
        return kept

    def lineage(self, name: str | None) -> list[str]:
        return [] if name is None else [name, *self.lineage(self.solved[name][0].compare_to)]

    def results(self, names: Iterable[str]) -> Results:
        return Results(self._runner.findings([self.solved[name] for name in names]), self._runner.run.inputs)
