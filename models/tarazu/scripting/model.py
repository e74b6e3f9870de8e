"""A model to script, as in GAMS: set, fix, free, solve, read."""

import tempfile
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import replace
from itertools import count
from os import PathLike
from pathlib import Path
from typing import Any

from tarazu.arrays import Ints
from tarazu.economies.economy import Outcome
from tarazu.economies.experiment import Release, Shock, Timed
from tarazu.economies.parameters import covers
from tarazu.errors import InputError, Problems
from tarazu.scripting.results import Results
from tarazu.scripting.values import SOURCE, dated, lines, plain, timed
from tarazu.scripting.workbench import Workbench
from tarazu.study.assembly import apply_lines
from tarazu.study.cautions import comparison_notes
from tarazu.study.changes import Interpreter, Line
from tarazu.study.loading import load_run
from tarazu.study.runner import Runner, no_progress, with_welfare
from tarazu.study.scenario import BASE, UNSHOCKED, Run, Scenario
from tarazu.text import Text, suggest


class Model:
    """A calibrated economy, and the changes that its next `solve` will apply. Made by `tarazu.load`.

    Values are in the SAM's units. A name may carry its index: "tariff_rate[c-tradable]".
    """

    def __init__(self, run: Run, solver: str = "embedded") -> None:
        self._runner = Runner(run, solver)
        self._scenario = UNSHOCKED
        self._solved: dict[str, tuple[Scenario, Outcome]] = {}
        self._last: str | None = None
        self._bench: Workbench | None = None
        self._bench_structure: object = None

    @property
    def _run(self) -> Run:
        return self._runner.run

    @property
    def _interpreter(self) -> Interpreter:
        return Interpreter(self._run.economy, self._run.sam, self._run.settings)

    @property
    def _periods(self) -> Ints:
        return self._run.economy.periods(self._run.settings)

    @property
    def scenarios(self) -> list[str]:
        """The run file's scenarios, any of which `reset` can start from."""
        return list(self._run.scenarios)

    def members(self, set_name: str) -> list[str]:
        """The members of a set, such as "activity", "commodity", "household" or "age"."""
        sets = self._run.economy.sets(self._run.sam, self._run.settings)
        if set_name not in sets:
            raise InputError(f"There is no set {set_name}. {suggest(set_name, sets)}")
        return list(sets[set_name])

    def calibrate(self, values: Mapping[str, Any] | None = None, /, **named: Any) -> None:
        """Changes the economy itself, base and all, like a run file's [set]. Earlier solves are forgotten."""
        run, problems = copy(self._run), Problems()
        apply_lines(run, lines({**(values or {}), **named}, "calibrate"), problems)
        problems.raise_if_any()
        self._runner.use(run)
        self._solved, self._last = {}, None

    def set(
        self, name: str, value: Any, *, start: int | None = None, end: int | None = None, phase_in: int | None = None
    ) -> None:
        """Shocks a parameter, like a line of a scenario: a number, a word, "-50%", or a list by period."""
        written = timed(value, self._periods, start, end, phase_in)
        symbol, index = self._interpreter.variable(name)
        if any(hold.name == symbol and hold.index == index for hold in self._scenario.holds):
            # What a swap holds is shocked by holding it elsewhere.
            hold = self._interpreter.shock(symbol, index, written, "set")
            self._scenario = replace(self._scenario, holds=_replacing(self._scenario.holds, [hold], start, end))
            return
        if self._bench and symbol not in self._run.economy.parameters and self.pyomo.component(symbol) is not None:
            changes: list[Any] = [self._interpreter.shock(symbol, index, written, "set")]
        else:
            changes = self._interpreter.changes(Line(name, written, "set", SOURCE), in_scenario=True)
        self._scenario = replace(self._scenario, changes=_replacing(self._scenario.changes, changes, start, end))

    def fix(self, name: str, value: Any = None, *, start: int | None = None, end: int | None = None) -> None:
        """Holds a variable at a value, or else at its current level. GAMS: `x.fx = value`."""
        symbol, index = self._interpreter.variable(name)
        if value is None:
            series = self._current().series.get(symbol)
            if series is None:
                raise InputError(f"fix: {symbol} has no level yet. {suggest(symbol, self._current().series)}")
            rows = series.periods >= (self._periods[0] if start is None else start)
            keys = [series.keys[at] for at in Timed(symbol, index, place="fix").members(series.keys)]
            holds = [
                Shock(symbol, key, start, end, "fix", values=tuple(series.of(*key)[rows].tolist())) for key in keys
            ]
        else:
            holds = [self._interpreter.shock(symbol, index, timed(value, self._periods, start, end), "fix")]
        self._forget(symbol, index)
        if symbol in self._run.economy.parameters and self._is_given(symbol, index):
            self._scenario = self._scenario.with_changes(*holds)
        else:
            self._scenario = replace(self._scenario, holds=(*self._scenario.holds, *holds))

    def free(self, name: str, *, start: int | None = None, end: int | None = None, together: bool = False) -> None:
        """Lets the solver choose a value. With `together`, an indexed one moves as a single unknown."""
        release = self._interpreter.release(name, {"from": start, "to": end}, "free", together)
        was_held = any(_within(hold, release.name, release.index) for hold in self._scenario.holds)
        self._forget(release.name, release.index)
        if not was_held or self._is_given(release.name, release.index):
            self._release(release)

    def swap(self, fix: str, free: str, value: Any = None, *, start: int | None = None, end: int | None = None) -> None:
        """Holds one variable, and frees another in its place. An indexed `free` moves as one for a single `fix`."""
        held, index = self._interpreter.variable(fix)
        series = self._current().series.get(held) if value is None or not index else None
        before = self._scenario
        try:
            self.fix(fix, value, start=start, end=end)
            self.free(
                free,
                start=start,
                end=end,
                together=series is None or sum(covers(index, key) for key in series.keys) == 1,
            )
        except InputError:
            self._scenario = before
            raise

    def target(
        self,
        hold: str,
        free: str,
        at: Any = "base",
        *,
        start: int | None = None,
        end: int | None = None,
        long_run: bool = False,
    ) -> None:
        """Finds the instrument `free` that brings `hold` to `at`: a number, a list, "+1%", "base" or "start"."""
        at, start = dated(at, start, self._periods)
        table = {"hold": hold, "free": free, "at": at, "from": start, "to": end, "long_run": long_run}
        goal, instrument = self._interpreter.target(table, "target")
        self._forget(goal.name, goal.index)
        self._forget(instrument.name, instrument.index)
        self._scenario = replace(self._scenario, holds=(*self._scenario.holds, goal))
        self._release(instrument)

    def reset(self, scenario: str | None = None) -> None:
        """Drops every set, fix and free, or replaces them with one of the run file's scenarios and its comparison."""
        self._scenario = UNSHOCKED if scenario is None else self._run.scenario(scenario)

    def solve(self, name: str = "scenario", *, compare_to: str | None = None) -> Results:
        """Solves with the changes made so far, and keeps the result under `name` for `results`."""
        if name == BASE and any(self._scenario.content):
            raise InputError("base names the economy without changes. Choose another name, or reset first.")
        other = self._comparison(name, compare_to)
        scenario = replace(
            self._scenario, name=name, label=UNSHOCKED.label if name == BASE else Text(name), compare_to=other
        )
        chain = [scenario, *(self._solved[one][0] for one in self._lineage(other))]
        if name in self._lineage(other):
            raise InputError(f"{name} would be compared with itself. Choose another name.")
        baseline: Callable[[], Outcome] = (
            self._runner.baseline(chain) if other is None else lambda: self._solved[other][1]
        )
        experiment = self._run.experiment(scenario)
        if self._bench is None:
            economy = self._runner.economy(experiment)
            outcome = economy.simulate(experiment, baseline)
        elif self._run.economy.structure(experiment) != self._bench_structure:
            raise InputError(
                "This change needs new equations, which would lose yours. Choose closures before you use .pyomo."
            )
        else:
            economy, outcome = self._bench.economy, self._bench.simulate(experiment, baseline)
        if other is not None:
            outcome = replace(outcome, notes=[*outcome.notes, *comparison_notes(self._run, scenario, chain[1])])
        self._keep(scenario, with_welfare(economy, experiment, outcome, baseline))
        self._last = name
        return self._results(reversed(self._lineage(name)))

    def level(self, name: str, period: int | None = None) -> Any:
        """The value in the latest solve, by default in its last period. GAMS: `x.l`."""
        self._current()
        return self._results([self._last or BASE]).level(name, self._last or BASE, period)

    def results(self) -> Results:
        """Every scenario that was solved, under its name, ready to write as one workbook."""
        self._current()
        return self._results(self._solved)

    def run(self, scenarios: Iterable[str] = (), *, jobs: int | None = None, scheduler: str | None = None) -> Results:
        """What `tarazu run` does: the run file's scenarios, or its study."""
        names = [scenarios] if isinstance(scenarios, str) else list(scenarios)
        self._refuse_if_edited("run")
        if self._run.study:
            return self._study(self._run, names, jobs, scheduler, None)
        return Results(self._runner.solve(names), self._run.inputs)

    def study(
        self,
        kind: str,
        *,
        jobs: int | None = None,
        scheduler: str | None = None,
        checkpoint: str | PathLike[str] | None = None,
        **keys: Any,
    ) -> Results:
        """A study with the keys of [study], of the changes made so far, or else of the run file's scenarios.

        With a `checkpoint` file, a study that is killed resumes from it.
        """
        self._refuse_if_edited("A study")
        run = replace(self._run, study={"kind": kind} | {key: plain(value) for key, value in keys.items()})
        if not any(self._scenario.content):
            return self._study(run, [], jobs, scheduler, checkpoint)
        run.scenarios = {
            "scenario": replace(self._scenario, name="scenario", label=Text("Scenario", "سناریو"), compare_to=None)
        }
        return self._study(run, ["scenario"], jobs, scheduler, checkpoint)

    def _refuse_if_edited(self, what: str) -> None:
        if self._bench is not None and self._bench.is_changed:
            raise InputError(f"{what} builds the model anew, without your Pyomo changes. Loop over solve instead.")

    def _study(
        self,
        run: Run,
        names: list[str],
        jobs: int | None,
        scheduler: str | None,
        checkpoint: str | PathLike[str] | None,
    ) -> Results:
        from tarazu.study.studies import run_study

        with tempfile.TemporaryDirectory() as scratch:
            path = Path(checkpoint or Path(scratch) / "runs")
            return Results(
                run_study(Runner(run, self._runner.solver.name), names, path, jobs, scheduler, no_progress), run.inputs
            )

    @property
    def pyomo(self) -> Any:
        """The Pyomo model of one period. Add variables and equations to it, then `solve`; it holds the last period."""
        if self._bench is None:
            experiment = self._run.experiment(self._scenario)
            self._bench, self._bench_structure = (
                Workbench(self._runner.build(experiment)),
                self._run.economy.structure(experiment),
            )
            if self._last:
                self._bench.show(self._solved[self._last][1])
        return self._bench.economy.model

    def _current(self) -> Outcome:
        return self._solved[self._last or self._solve_base()][1]

    def _solve_base(self) -> str:
        if BASE not in self._solved:
            self._solved[BASE] = UNSHOCKED, self._runner.compared([UNSHOCKED])
        return BASE

    def _keep(self, scenario: Scenario, outcome: Outcome) -> None:
        """What was compared with an earlier result of this name stays compared with that one."""
        name, solved = scenario.name, self._solved
        dependants = [one for one, _ in solved.values() if one.compare_to == name]
        if dependants and (self._bench is not None or solved[name][0].content != scenario.content):
            earlier = next(free for n in count(1) if (free := f"{name} (earlier {n})") not in solved)
            solved[earlier] = replace(solved[name][0], name=earlier, label=Text(earlier)), solved[name][1]
            for one in dependants:
                solved[one.name] = replace(one, compare_to=earlier), solved[one.name][1]
        solved[name] = scenario, outcome

    def _solve_from_file(self, name: str) -> str:
        """Solves one of the run file's scenarios as a comparison, and returns the name that it is kept under."""
        scenario = self._run.scenarios[name]
        if not any(scenario.content):
            return self._solve_base()
        taken = name == BASE or (name in self._solved and self._solved[name][0].content != scenario.content)
        kept = f"{name} (run file)" if taken else name
        if kept not in self._solved:
            other = None if scenario.compare_to is None else self._solve_from_file(scenario.compare_to)
            outcome = self._runner.compared(self._run.comparisons(scenario))
            self._solved[kept] = replace(scenario, name=kept, compare_to=other), outcome
        return kept

    def _comparison(self, name: str, asked: str | None) -> str | None:
        if asked is None and self._scenario.compare_to is not None and name != BASE:
            return self._solve_from_file(self._scenario.compare_to)
        if asked == BASE or (asked is None and self._run.economy.needs_sam and name != BASE):
            return self._solve_base()
        if asked is not None and asked not in self._solved:
            raise InputError(f"compare_to: {asked} has not been solved. {suggest(asked, self._solved)}")
        return asked

    def _lineage(self, name: str | None) -> list[str]:
        return [] if name is None else [name, *self._lineage(self._solved[name][0].compare_to)]

    def _results(self, names: Iterable[str]) -> Results:
        return Results(self._runner.findings([self._solved[name] for name in names]), self._run.inputs)

    def _is_given(self, name: str, index: tuple[str, ...]) -> bool:
        """Whether the closure, apart from the script's own fixing and freeing, holds this variable."""
        experiment = self._run.experiment(self._scenario)
        system = (self._bench.economy if self._bench else self._runner.economy(experiment)).system
        span = system.spans.get(name) or system.spans.get(self._run.economy.symbol(name))
        return span is None or all(system.fixed[at] for key, at in span.position.items() if covers(index, key))

    def _forget(self, name: str, index: tuple[str, ...]) -> None:
        scenario = self._scenario
        holds = tuple(hold for hold in scenario.holds if not _within(hold, name, index))
        releases = tuple(release for release in scenario.releases if not _within(release, name, index))
        self._scenario = replace(scenario, holds=holds, releases=releases)

    def _release(self, release: Release) -> None:
        scenario = self._scenario
        whole = release.start is None and release.end is None and not release.together
        changes = tuple(
            c
            for c in scenario.changes
            if not (whole and isinstance(c, Shock) and _within(c, release.name, release.index))
        )
        self._scenario = replace(scenario, changes=changes, releases=(*scenario.releases, release))


def _within(change: Any, name: str, index: tuple[str, ...]) -> bool:
    return change.name == name and len(index) <= len(change.index) and covers(index, change.index)


def _replacing(changes: Iterable[Any], new: list[Any], start: int | None, end: int | None) -> tuple[Any, ...]:
    """A new value drops those that it covers whole."""

    def is_covered(old: Any) -> bool:
        periods = (getattr(old, "start", None), getattr(old, "end", None))
        return _within(old, new[0].name, new[0].index) and (start, end) in ((None, None), periods)

    return (*(old for old in changes if not is_covered(old)), *new)


def load(
    path: str | PathLike[str],
    *,
    set: Mapping[str, Any] | None = None,
    parameters: str | PathLike[str] | None = None,
    accounts: str | PathLike[str] | None = None,
    sheet: str | None = None,
    range: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    transpose: bool = False,
    balance: bool = False,
    solver: str = "embedded",
) -> Model:
    """Loads and calibrates a run file, or the CGE for a SAM. The options are those of `tarazu run`."""
    options: dict[str, Any] = {
        "sheet": sheet,
        "range": range,
        "decimal": decimal,
        "encoding": encoding,
        "transpose": transpose,
        "balance": balance,
    }
    options |= {key: Path(file) for key, file in (("parameters", parameters), ("accounts", accounts)) if file}
    return Model(load_run(Path(path), lines(set or {}, "set"), options), solver)
