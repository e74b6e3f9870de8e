"""A model to script, as in GAMS: set, fix, free, solve, read."""

import tempfile
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from dataclasses import replace
from itertools import count
from os import PathLike
from pathlib import Path
from typing import Any

from tarazu.frame.experiment import Shock, Timed
from tarazu.frame.indices import covers, is_open
from tarazu.frame.results import ScenarioResult
from tarazu.running.loading import load_run, recalibrated
from tarazu.running.run import Run
from tarazu.running.run_result import empty_run_result, run_result_of
from tarazu.running.runner import Runner, no_progress
from tarazu.running.understood import understood_table, unsolved_result
from tarazu.scenarios.names import Names
from tarazu.scenarios.parsing import Assignment
from tarazu.scenarios.scenario import BASE, SHOCK, UNSHOCKED, Scenario, with_like_behaviour
from tarazu.scripting.display import model_html
from tarazu.scripting.history import History
from tarazu.scripting.idle_edits import idle_edits, refusal
from tarazu.scripting.own_closure import split_own_closure
from tarazu.scripting.pyomo_edits import PyomoEdits
from tarazu.scripting.results import Results, level_of
from tarazu.scripting.steps import PYOMO, Steps
from tarazu.scripting.values import SOURCE, assignments, plain, written
from tarazu.support.arrays import Ints
from tarazu.support.errors import InputError
from tarazu.support.messages import Label, Message
from tarazu.support.text import some, suggest


class Model:
    """A calibrated economy, and the changes that its next `solve` will apply. Made by `tarazu.load`.

    Values are in the SAM's units. A name may carry its index: "tariff_rate[c-tradable]".
    """

    def __init__(self, run: Run, solver: str = "embedded") -> None:
        self._runner = Runner(run, solver)
        self._history = History(self._runner)
        self._steps = Steps(run)
        self._latest: tuple[Scenario, Steps] | None = None
        """The latest solve, and the calls that led to it."""
        self._last: str | None = None
        self._edits: PyomoEdits | None = None
        if not run.drafts and SHOCK in run.scenarios:
            self.reset(SHOCK)

    @property
    def _run(self) -> Run:
        return self._runner.run

    @property
    def _periods(self) -> Ints:
        return self._run.economy.periods(self._run.settings)

    def _repr_html_(self) -> str:
        """The changes that the next solve will apply, and the parameters."""
        scenario, run_result = self._steps.scenario, empty_run_result(self._runner)
        unsolved = {scenario: unsolved_result(self._run, scenario)}
        return model_html(run_result, understood_table(self._run, run_result.understood, unsolved))

    @property
    def scenarios(self) -> list[str]:
        """The run file's scenarios, any of which `reset` can start from."""
        return list(self._run.scenarios)

    def members(self, set_name: str) -> list[str]:
        """The members of a set, such as "activity", "commodity", "household" or "age"."""
        sets = self._run.economy.sets(self._run.sam, self._run.settings)
        if set_name not in sets:
            raise InputError(
                Message(
                    "There is no set {set_name}. {suggestion}", set_name=set_name, suggestion=suggest(set_name, sets)
                )
            )
        return list(sets[set_name])

    def calibrate(self, values: Mapping[str, Any] | None = None, /, **named: Any) -> None:
        """Changes the economy itself, base and all, like [set]. Changes stay; earlier solves are forgotten."""
        self._notice()
        run = recalibrated(self._run, assignments({**(values or {}), **named}, "calibrate"))
        self._steps = self._steps.again(run)
        self._runner.use(run)
        self._history, self._last, self._latest = History(self._runner), None, None

    def set(
        self, name: str, value: Any, *, start: int | None = None, end: int | None = None, phase_in: int | None = None
    ) -> None:
        """Shocks a parameter, like a line of a scenario: a number, a word, "-50%", a list by period, or by account."""
        dates = {"from": start, "to": end, "phase_in": phase_in}
        self._do(Steps.set, Assignment(name, written(value, self._periods, dates), "set", SOURCE))

    def fix(self, name: str, value: Any = None, *, start: int | None = None, end: int | None = None) -> None:
        """Holds a variable at a value, or else at its current level. GAMS: `x.fx = value`."""
        self._do(Steps.fix, name, self._goal(name, value, start, end))

    def free(self, name: str, *, start: int | None = None, end: int | None = None, together: bool = False) -> None:
        """Lets the solver choose a value. With `together`, an indexed one moves as a single unknown."""
        self._do(Steps.free, name, start, end, together, False)

    def swap(self, fix: str, free: str, value: Any = None, *, start: int | None = None, end: int | None = None) -> None:
        """Holds one variable, and frees another in its place. An indexed `free` moves as one for a single `fix`."""
        held, index = Names(self._run, self._run.settings).variable(fix)
        series = self._current().series.get(held) if value is None or not index else None
        together = sum(covers(index, key) for key in series.keys) == 1 if series else not is_open(index)
        self._do(Steps.swap, fix, self._goal(fix, value, start, end), free, start, end, together)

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
        goal = written(at, self._periods, {"from": start, "to": end})
        self._do(Steps.target, {"hold": hold, "free": free, "at": goal, "long_run": long_run})

    def reset(self, scenario: str | None = None) -> None:
        """Drops every set, fix and free, or replaces them with one of the run file's scenarios and its comparison."""
        self._notice()
        self._steps, self._last = self._steps.reset(scenario), None
        self._show()

    def rebase(self) -> None:
        """Makes the latest solve what `set`, `reset` and comparisons start from, like `extends` in a run file.

        Its shocks stay, and what it freed keeps its solved path; its targets and swaps end.
        """
        if self._latest is None:
            raise InputError(
                Message("rebase starts from the latest solve, and there is none since load or calibrate. Solve first.")
            )
        self._notice()
        self._steps = self._steps.rebased(*self._latest)
        self._show()

    def _do(self, step: Callable[..., None], *arguments: Any) -> None:
        """Makes a change whole or not at all."""
        self._notice()
        self._steps = self._steps.then(step, *deepcopy(arguments))
        self._show()

    def _notice(self) -> None:
        """Takes what was done through Pyomo as the calls that it amounts to, in their turn."""
        if self._edits:
            gone, edits = self._edits.notice()
            try:
                self._steps = self._steps.then(Steps.drop, gone) if gone else self._steps
                self._steps = self._steps.then(Steps.edit, edits) if edits else self._steps
            finally:
                self._show()

    def _show(self, result: ScenarioResult | None = None) -> None:
        if self._edits:
            scenario, run = self._steps.scenario, self._run
            holds, releases = (run.own_holds, run.own_releases) if scenario.parent else ((), ())
            self._edits.show(result, (*holds, *scenario.holds), (*releases, *scenario.releases))

    def _goal(self, name: str, value: Any, start: int | None, end: int | None) -> Assignment | list[Shock]:
        """Current levels are read now, so that a later `calibrate` cannot move them."""
        if value is not None:
            return Assignment(name, written(value, self._periods, {"from": start, "to": end}), "fix")
        symbol, index = Names(self._run, self._run.settings).variable(name)
        series = self._current().series.get(symbol)
        if series is None:
            raise InputError(
                Message(
                    "fix: {symbol} has no level yet. {suggestion}",
                    symbol=symbol,
                    suggestion=suggest(symbol, self._current().series),
                )
            )
        rows = series.periods >= (self._periods[0] if start is None else start)
        rows &= series.periods <= (series.periods[-1] if end is None else end)
        if not rows.any():
            raise InputError(
                Message(
                    "fix: the run's periods are {periods} to {periods_2}. Choose among them.",
                    periods=self._periods[0],
                    periods_2=self._periods[-1],
                )
            )
        keys = [series.keys[at] for at in Timed(symbol, index, place="fix").members(series.keys)]
        return [Shock(symbol, key, start, end, "fix", values=tuple(series.of(*key)[rows].tolist())) for key in keys]

    def solve(self, name: str = "scenario", *, compare_to: str | None = None) -> Results:
        """Solves with the changes made so far, and keeps the result under `name` for `results`."""
        scenario = self._with_pyomo_edits()
        if name == BASE and not scenario.is_empty:
            raise InputError(Message("base names the economy without changes. Choose another name, or reset first."))
        if name == compare_to:
            raise InputError(Message("{name} would be compared with itself. Choose another name.", name=name))
        if compare_to is not None:
            scenario = replace(scenario, comparison=self._history.named(compare_to), names_comparison=True)
        elif scenario.comparison is None and self._run.economy.has_base and name != BASE:
            scenario = replace(scenario, comparison=self._history.base())
        elif name == BASE:
            scenario = replace(scenario, comparison=None)
        scenario = replace(scenario, name=name, label=UNSHOCKED.label if name == BASE else Label(name))
        scenario = with_like_behaviour(self._run, scenario)
        self._history.solve(scenario, name)
        self._last, self._latest = name, (scenario, self._steps)
        if self._edits:
            self._edits.settle()
            self._show(self._history[name])
        return self._history.results(reversed(self._history.lineage(name)))

    def _with_pyomo_edits(self) -> Scenario:
        """Hands the script's own equations to the run, so that every comparison has them. Returns what is left."""
        self._notice()
        run, scenario = self._run, self._steps.scenario
        plain = run.economy.structure(run.experiment(UNSHOCKED))
        run.mentioned |= scenario.names
        if run.economy.structure(run.experiment(UNSHOCKED)) != plain:
            self._history.note_new_equations()
        if self._edits is None:
            return scenario
        additions = self._edits.additions()
        trial = replace(run, additions=additions, own_holds=(), own_releases=())
        economy = trial.build(trial.experiment(scenario))
        if idle := idle_edits(economy, trial.experiment(scenario)):
            self._steps = self._steps.then(Steps.drop, idle, PYOMO)
            raise InputError(*map(refusal, idle))
        scenario, holds, releases = split_own_closure(economy, scenario, additions.in_equations)
        if scenario.parent and not holds and not releases:
            holds, releases = run.own_holds, run.own_releases
        if (additions, holds, releases) != (run.additions, run.own_holds, run.own_releases):
            self._history.note_new_equations()
        run.additions, run.own_holds, run.own_releases = additions, holds, releases
        return scenario

    def level(self, name: str, period: int | None = None) -> Any:
        """The value in the latest solve since `reset`, or else in the base; by default its last. GAMS: `x.l`."""
        return level_of(self._current().series, name, period)

    def results(self) -> Results:
        """Every scenario that was solved, under its name, ready to write as one workbook."""
        self._current()
        return self._history.results()

    def run(self, scenarios: Iterable[str] = (), *, jobs: int | None = None, scheduler: str | None = None) -> Results:
        """What `tarazu run` does: the run file's scenarios, or its study."""
        names = [scenarios] if isinstance(scenarios, str) else list(scenarios)
        scenario = self._with_pyomo_edits()
        parts = (*scenario.changes, *scenario.holds, *scenario.releases)
        if edited := some(dict.fromkeys(part.name for part in parts if part.place == PYOMO)):
            raise InputError(
                Message(
                    "run solves the run file's scenarios, which would ignore what you did to {edited} in Pyomo. "
                    "Call reset with a scenario's name, and then solve.",
                    edited=edited,
                )
            )
        if self._run.study:
            return self._study(replace(self._run), names, jobs, scheduler, None)
        runner = Runner(replace(self._run), self._runner.solver.name)
        return Results(run_result_of(runner, runner.solve(names)), self._run.inputs)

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
        scenario = self._with_pyomo_edits()
        study = {"kind": kind} | {key: plain(value) for key, value in keys.items()}
        run = replace(self._run, study=study)
        if scenario.is_empty:
            return self._study(run, [], jobs, scheduler, checkpoint)
        name = next(free for n in count() if (free := "scenario" + "+" * n) not in run.scenarios)
        run.scenarios = run.scenarios | {name: replace(scenario, name=name, label=Message("Scenario"))}
        return self._study(run, [name], jobs, scheduler, checkpoint)

    def _study(
        self,
        run: Run,
        names: list[str],
        jobs: int | None,
        scheduler: str | None,
        checkpoint: str | PathLike[str] | None,
    ) -> Results:
        from tarazu.studies import run_study

        with tempfile.TemporaryDirectory() as scratch:
            path = Path(checkpoint or Path(scratch) / "runs")
            return Results(
                run_study(Runner(run, self._runner.solver.name), names, path, jobs, scheduler, no_progress), run.inputs
            )

    @property
    def pyomo(self) -> Any:
        """The Pyomo model of one period. Add variables and equations to it, then `solve`; it holds the last period."""
        if self._edits is None:
            run, experiment = self._run, self._run.experiment(self._steps.scenario)
            self._edits = PyomoEdits(run.economy(run.sam, experiment, self._runner.solver))
            self._show(self._history[self._last] if self._last else None)
        self._steps.pyomo = self._edits.model
        return self._edits.model

    def _current(self) -> ScenarioResult:
        start = self._steps.start or UNSHOCKED
        return self._history[self._last or self._history.include(start)]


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
    symbol: str | None = None,
    where: str | None = None,
    survey: str | PathLike[str] | None = None,
    population_table: str | PathLike[str] | None = None,
) -> Model:
    """Loads and calibrates a run file, or the CGE for a SAM. The options are those of `tarazu run`."""
    options: dict[str, Any] = {
        "sheet": sheet,
        "symbol": symbol,
        "where": where,
        "range": range,
        "decimal": decimal,
        "encoding": encoding,
        "transpose": transpose,
        "balance": balance,
    }
    files = {"parameters": parameters, "accounts": accounts, "survey": survey, "population_table": population_table}
    options |= {key: Path(file) for key, file in files.items() if file}
    return Model(load_run(Path(path), assignments(set or {}, "set"), options), solver)
