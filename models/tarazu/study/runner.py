"""Solving a run's scenarios, and gathering what they found."""

import platform
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from pyomo.version import version as pyomo_version

from tarazu._version import __version__
from tarazu.economies import economy_named
from tarazu.economies.comparison import comparison_table
from tarazu.economies.economy import Baseline, Economy, Outcome
from tarazu.economies.experiment import Experiment
from tarazu.errors import Problems, SolveError
from tarazu.exhibits import Section
from tarazu.measures import LEVEL, Check, Quantity
from tarazu.report.sam_sections import changes_table, roles_table
from tarazu.results import Findings, ScenarioResult, Stated
from tarazu.solve.solver import Solver
from tarazu.study.scenario import Run, Scenario
from tarazu.text import Text, join

Progress = Callable[[float, int], None]
"""Is told how much is done, and of how many."""

TARGETS = Text("Targets and instruments", "هدف‌ها و ابزارها")
_KEPT = 8


def no_progress(done: float, total: int) -> None:
    pass


class Runner:
    """Builds each structure of the model once, and remembers its latest solutions."""

    def __init__(self, run: Run, solver: str = "embedded", in_bulk: bool = False) -> None:
        self.run = run
        self.solver = Solver(solver, in_bulk)
        self._economies: dict[Hashable, Economy] = {}
        self._outcomes: dict[Hashable, Outcome] = {}
        self._on_progress: Callable[[float], None] = lambda share: None

    def use(self, run: Run) -> None:
        """Takes new settings for the same SAM. Built models stay; solutions do not."""
        self.run = run
        self._outcomes.clear()

    def build(self, experiment: Experiment) -> Economy:
        return self.run.economy(self.run.sam, experiment, self.solver)

    def economy(self, experiment: Experiment) -> Economy:
        return _recall(self._economies, self.run.economy.structure(experiment), lambda: self.build(experiment))

    def baseline(self, chain: Sequence[Scenario]) -> Baseline:
        return lambda: self.outcome(chain[1:] or [chain[0].unshocked()])

    def outcome(self, chain: Sequence[Scenario]) -> Outcome:
        """Solves the first scenario. The others are what it is compared with, in turn."""
        experiment = self.run.experiment(chain[0])

        def solve() -> Outcome:
            economy = self.economy(experiment)
            economy.on_progress = self._on_progress
            return economy.simulate(experiment, self.baseline(chain))

        deciding = chain if chain[0].holds else chain[:1]
        return _recall(self._outcomes, tuple(scenario.content for scenario in deciding), solve)

    def compared(self, chain: Sequence[Scenario]) -> Outcome:
        """The outcome with its welfare measures."""
        experiment, outcome = self.run.experiment(chain[0]), self.outcome(chain)
        return with_welfare(self.economy(experiment), experiment, outcome, self.baseline(chain))

    def solve(self, names: Sequence[str] = (), progress: Progress = no_progress) -> Findings:
        scenarios = self.run.chosen(list(names))
        solved: dict[str, tuple[Scenario, Outcome]] = {}
        problems, failures = Problems(), dict[str, str]()
        for done, scenario in enumerate(sorted(scenarios, key=lambda s: len(self.run.comparisons(s)))):
            chain = self.run.comparisons(scenario)
            self._on_progress = lambda share, done=done: progress(done + share, len(scenarios))  # type: ignore[misc]
            self._on_progress(0)
            if all(other.name in solved for other in chain[1:]):
                try:
                    with problems.gather():
                        solved[scenario.name] = scenario, self.compared(chain)
                except SolveError as error:
                    failures.setdefault(str(error), scenario.name)
        problems.raise_if_any()
        if failures:
            raise SolveError("\n".join(f"Scenario {name}: {reason}" for reason, name in failures.items()))
        return self.findings([solved[scenario.name] for scenario in scenarios])

    def verify(self, names: Sequence[str] = (), progress: Progress = no_progress) -> dict[str, list[Check]]:
        scenarios, checks = self.run.chosen(list(names)), {}
        for done, scenario in enumerate(scenarios):
            progress(done, len(scenarios))
            chain, experiment = self.run.comparisons(scenario), self.run.experiment(scenario)
            try:
                outcome = self.outcome(chain)
                checks[scenario.name] = outcome.checks + self.economy(experiment).further_checks(experiment, outcome)
            except SolveError as error:
                raise SolveError(f"Scenario {scenario.name}: {error}") from None
        return checks

    def findings(self, solved: Sequence[tuple[Scenario, Outcome]]) -> Findings:
        findings = self.empty_findings()
        authors: dict[Any, list[Text]] = {}
        for scenario, outcome in solved:
            settings = self.run.experiment(scenario).settings.flat()
            findings.scenarios[scenario.name] = ScenarioResult(
                scenario.name,
                scenario.label,
                outcome.series,
                scenario.compare_to,
                scenario.described(),
                settings,
                outcome.checks,
            )
            # A script's own variables have no declaration.
            findings.quantities |= {
                name: Quantity(Text(name), LEVEL) for name in outcome.series if name not in findings.quantities
            }
            for note in outcome.notes:
                authors.setdefault(note, []).append(scenario.label)
        for note, labels in authors.items():
            findings.notes.append(note if len(labels) == len(solved) else join([join(labels, "; "), note], ": "))
        scenarios, present, data = ([scenario for scenario, _ in solved], self.run.economy.present, self.data_sections)

        def sections() -> list[Section]:
            summary, *others = present(findings)
            return [summary, *instruments_section(findings, scenarios), *others, *data()]

        findings.make_sections = sections
        return findings

    def empty_findings(self) -> Findings:
        run, economy = self.run, self.run.economy
        provenance = {
            "versions": {
                "tarazu": __version__,
                "solver": self.solver.version,
                "pyomo": pyomo_version,
                "numpy": np.__version__,
                "python": platform.python_version(),
            },
            "run": run.name,
            "solver": self.solver.name,
            "inputs": [{"file": path.name, "sha256": digest} for path, digest in run.inputs.items()],
            "settings": run.settings.flat(),
        }
        if run.sam:
            provenance["roles"] = {account: role.value for account, role in run.sam.roles.items()}
        if run.balanced:
            provenance["balancing"] = [vars(change) for change in run.balanced.changes]
        labels = economy.labels(run.sam)
        return Findings(
            run.model,
            run.title,
            {},
            economy.declared(),
            _stated(run),
            labels,
            run.money,
            list(run.notes),
            provenance,
            run.language,
            not economy.needs_sam,
        )

    def data_sections(self) -> list[Section]:
        sam, balanced = self.run.sam, self.run.balanced
        tables = [
            *([roles_table(sam)] if sam else []),
            *([changes_table(balanced.changes, Text("Balancing", "ترازسازی"))] if balanced else []),
        ]
        return [Section(table.title, [table], in_report=False) for table in tables]


def with_welfare(economy: Economy, experiment: Experiment, outcome: Outcome, baseline: Baseline) -> Outcome:
    return replace(outcome, series=outcome.series | economy.welfare(experiment, outcome, baseline))


def _recall(memory: dict[Hashable, Any], key: Hashable, make: Callable[[], Any]) -> Any:
    memory[key] = memory.pop(key) if key in memory else make()
    while len(memory) > _KEPT:
        del memory[next(iter(memory))]
    return memory[key]


def _stated(run: Run) -> list[Stated]:
    rows = []
    for name, parameter in run.economy.parameters.items():
        unit, stated = parameter.unit.text.format(money=run.money), run.settings.stated(name)
        if (
            parameter.default is not None
            and all(setting.index for setting in stated)
            and run.economy.uses(name, run.settings)
        ):
            rows.append(Stated(name, "", parameter.default, parameter.label, unit, parameter.source))
        rows += [Stated(name, ",".join(s.index), s.value, parameter.label, unit, s.source, s.note) for s in stated]
    return rows


def instruments_section(findings: Findings, scenarios: Sequence[Scenario]) -> list[Section]:
    """What the targets held, and what their instruments had to be."""
    symbol = economy_named(findings.model).symbol
    names = [hold.name for scenario in scenarios for hold in scenario.holds]
    names += [symbol(release.name) for scenario in scenarios for release in scenario.releases]
    note = Text("The last period. The Levels sheet has every period.", "دوره آخر. همه دوره‌ها در برگه سطوح آمده است.")
    return [Section(TARGETS, [comparison_table(findings, TARGETS, dict.fromkeys(names), note=note)])] if names else []
