"""A model to script, as in GAMS: set, fix, free, solve, read."""

import tempfile
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from dataclasses import replace
from functools import partial
from itertools import count
from os import PathLike
from pathlib import Path
from typing import Any

from tarazu.arrays import Ints
from tarazu.economies.economy import Outcome
from tarazu.economies.experiment import Shock, Timed
from tarazu.economies.parameters import covers
from tarazu.errors import InputError, TarazuError
from tarazu.scripting.edits import cleared, freeing, holding, replacing, within
from tarazu.scripting.results import Results
from tarazu.scripting.shelf import Shelf
from tarazu.scripting.values import SOURCE, dated, lines, plain, timed
from tarazu.scripting.workbench import Workbench
from tarazu.study.cautions import comparison_notes
from tarazu.study.changes import Interpreter, Line
from tarazu.study.loading import load_run, recalibrated
from tarazu.study.runner import Runner, no_progress, with_welfare
from tarazu.study.scenario import BASE, SHOCK, UNSHOCKED, Run
from tarazu.text import Text, suggest


class Model:
    """A calibrated economy, and the changes that its next `solve` will apply. Made by `tarazu.load`.

    Values are in the SAM's units. A name may carry its index: "tariff_rate[c-tradable]".
    """

    def __init__(self, run: Run, solver: str = "embedded") -> None:
        self._runner = Runner(run, solver)
        self._shelf = Shelf(self._runner)
        self._scenario = UNSHOCKED
        self._steps: list[Callable[[], None]] = []
        """The calls that made the scenario, to be made again after `calibrate`."""
        self._last: str | None = None
        self._bench: Workbench | None = None
        self._bench_structure: object = None
        if not run.drafts and SHOCK in run.scenarios:
            self.reset(SHOCK)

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
        """Changes the economy itself, base and all, like [set]. Changes stay; earlier solves are forgotten."""
        before = self._run, self._scenario, self._shelf, self._last
        self._runner.use(recalibrated(self._run, lines({**(values or {}), **named}, "calibrate")))
        self._scenario, self._shelf, self._last = UNSHOCKED, Shelf(self._runner), None
        try:
            for step in self._steps:
                step()
        except TarazuError:
            run, self._scenario, self._shelf, self._last = before
            self._runner.use(run)
            raise

    def set(
        self, name: str, value: Any, *, start: int | None = None, end: int | None = None, phase_in: int | None = None
    ) -> None:
        """Shocks a parameter, like a line of a scenario: a number, a word, "-50%", or a list by period."""
        self._do(self._set, name, timed(value, self._periods, start, end, phase_in))

    def fix(self, name: str, value: Any = None, *, start: int | None = None, end: int | None = None) -> None:
        """Holds a variable at a value, or else at its current level. GAMS: `x.fx = value`."""
        self._do(self._fix, name, value, start, end)

    def free(self, name: str, *, start: int | None = None, end: int | None = None, together: bool = False) -> None:
        """Lets the solver choose a value. With `together`, an indexed one moves as a single unknown."""
        self._do(self._free, name, start, end, together, False)

    def swap(self, fix: str, free: str, value: Any = None, *, start: int | None = None, end: int | None = None) -> None:
        """Holds one variable, and frees another in its place. An indexed `free` moves as one for a single `fix`."""
        self._do(self._swap, fix, free, value, start, end)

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
        self._do(self._target, table)

    def reset(self, scenario: str | None = None) -> None:
        """Drops every set, fix and free, or replaces them with one of the run file's scenarios and its comparison."""
        self._do(self._reset, scenario)
        self._steps, self._last = self._steps[-1:], None

    def _do(self, step: Callable[..., None], *arguments: Any) -> None:
        """Makes a change whole or not at all."""
        before, call = self._scenario, partial(step, *deepcopy(arguments))
        try:
            call()
        except TarazuError:
            self._scenario = before
            raise
        self._steps.append(call)

    def _reset(self, scenario: str | None) -> None:
        self._scenario = UNSHOCKED if scenario is None else self._run.scenario(scenario)

    def _set(self, name: str, written: Any) -> None:
        scenario, (symbol, index) = self._scenario, self._interpreter.variable(name)
        if held := [hold for hold in scenario.holds if (hold.name, hold.index) == (symbol, index)]:
            # What a swap holds is shocked by holding it elsewhere.
            hold = replace(self._interpreter.shock(symbol, index, written, "set"), long_run=held[-1].long_run)
            self._scenario = replace(scenario, holds=replacing(scenario.holds, [hold]))
            return
        if self._bench and symbol not in self._run.economy.parameters and self.pyomo.component(symbol) is not None:
            changes: list[Any] = [self._interpreter.shock(symbol, index, written, "set")]
        else:
            changes = self._interpreter.changes(Line(name, written, "set", SOURCE), in_scenario=True)
        if self._bench:
            self._bench.forget_values(self._run.economy.symbol(symbol), index)
        self._scenario = replace(scenario, changes=replacing(scenario.changes, changes))

    def _fix(self, name: str, value: Any, start: int | None, end: int | None) -> None:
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
        self._clear(replace(holds[0], index=index))
        if symbol in self._run.economy.parameters and self._is_given(symbol, index):
            if self._bench:
                self._bench.forget_values(symbol, index)
            self._scenario = self._scenario.with_changes(*holds)
        else:
            self._scenario = holding(self._scenario, holds)

    def _free(self, name: str, start: int | None, end: int | None, together: bool, paired: bool) -> None:
        release = self._interpreter.release(name, {"from": start, "to": end}, "swap" if paired else "free", together)
        was_held = any(within(hold, release) for hold in self._scenario.holds)
        self._clear(release)
        if not was_held or self._is_given(release.name, release.index):
            self._scenario = freeing(self._scenario, replace(release, paired=paired))

    def _swap(self, fix: str, free: str, value: Any, start: int | None, end: int | None) -> None:
        held, index = self._interpreter.variable(fix)
        series = self._current().series.get(held) if value is None or not index else None
        together = series is None or sum(covers(index, key) for key in series.keys) == 1
        # A result may bear the name of the parameter that steers it.
        instrument = self._run.economy.symbol(held) if free == fix else free
        self._fix(fix, value, start, end)
        self._free(instrument, start, end, together, True)

    def _target(self, table: dict[str, Any]) -> None:
        goal, instrument = self._interpreter.target(table, "target")
        self._clear(goal)
        self._clear(instrument)
        self._scenario = freeing(holding(self._scenario, [goal]), instrument)

    def _clear(self, new: Timed) -> None:
        self._scenario = cleared(self._scenario, new, int(self._periods[0]))

    def solve(self, name: str = "scenario", *, compare_to: str | None = None) -> Results:
        """Solves with the changes made so far, and keeps the result under `name` for `results`."""
        if name == BASE and any(self._scenario.content):
            raise InputError("base names the economy without changes. Choose another name, or reset first.")
        other = self._shelf.comparison(name, compare_to, self._scenario.compare_to)
        scenario = replace(
            self._scenario, name=name, label=UNSHOCKED.label if name == BASE else Text(name), compare_to=other
        )
        chain = [scenario, *(self._shelf.solved[one][0] for one in self._shelf.lineage(other))]
        if name in self._shelf.lineage(other):
            raise InputError(f"{name} would be compared with itself. Choose another name.")
        baseline: Callable[[], Outcome] = (
            self._runner.baseline(chain) if other is None else lambda: self._shelf.solved[other][1]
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
        if other is None and self._bench is not None and not self._run.economy.needs_sam:
            # The script's own equations have their own old steady state.
            baseline = outcome.at_rest
        if other is not None:
            outcome = replace(outcome, notes=[*outcome.notes, *comparison_notes(self._run, scenario, chain[1])])
        self._shelf.keep(scenario, with_welfare(economy, experiment, outcome, baseline), self._bench is None)
        self._last = name
        return self._shelf.results(reversed(self._shelf.lineage(name)))

    def level(self, name: str, period: int | None = None) -> Any:
        """The value in the latest solve since `reset`, or else in the base; by default its last. GAMS: `x.l`."""
        self._current()
        return self._shelf.results([self._last or BASE]).level(name, self._last or BASE, period)

    def results(self) -> Results:
        """Every scenario that was solved, under its name, ready to write as one workbook."""
        self._current()
        return self._shelf.results(self._shelf.solved)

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
        """A study, by the keys that [study] takes, of the changes made so far, or else of the run file's scenarios.

        With a `checkpoint` file, a study that is killed resumes from it.
        """
        self._refuse_if_edited("A study")
        run = replace(self._run, study={"kind": kind} | {key: plain(value) for key, value in keys.items()})
        if not any(self._scenario.content):
            return self._study(run, [], jobs, scheduler, checkpoint)
        name = next(free for n in count() if (free := "scenario" + "+" * n) not in run.scenarios)
        run.scenarios = run.scenarios | {name: replace(self._scenario, name=name, label=Text("Scenario", "سناریو"))}
        return self._study(run, [name], jobs, scheduler, checkpoint)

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
                self._bench.show(self._shelf.solved[self._last][1])
        return self._bench.economy.model

    def _current(self) -> Outcome:
        return self._shelf.solved[self._last or self._shelf.base()][1]

    def _is_given(self, name: str, index: tuple[str, ...]) -> bool:
        """Whether the closure, apart from the script's own fixing and freeing, holds this variable."""
        experiment = self._run.experiment(self._scenario)
        system = (self._bench.economy if self._bench else self._runner.economy(experiment)).system
        span = system.spans.get(name) or system.spans.get(self._run.economy.symbol(name))
        return span is None or all(system.fixed[at] for key, at in span.position.items() if covers(index, key))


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
