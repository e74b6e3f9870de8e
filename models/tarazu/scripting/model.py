"""A model to script, as in GAMS: set, fix, free, solve, read."""

import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from itertools import count
from os import PathLike
from pathlib import Path
from typing import Any

from pyomo.core import ConcreteModel, Expression

from tarazu.frame.additions import ScriptPayment
from tarazu.frame.experiment import Shock, Timed
from tarazu.frame.indices import covers, is_open
from tarazu.frame.results import ScenarioResult
from tarazu.running.figures.sources import as_figures_key
from tarazu.running.loading import load_run, recalibrated, with_baseline, with_figures
from tarazu.running.run import Run
from tarazu.running.run_result import empty_run_result, run_result_of
from tarazu.running.runfile import as_paths
from tarazu.running.runner import Runner, no_progress
from tarazu.running.understood import understood_table, unsolved_result
from tarazu.scenarios.names import Names
from tarazu.scenarios.parsing import Assignment
from tarazu.scenarios.scenario import BASE, SHOCK, UNSHOCKED, Scenario, with_like_behaviour
from tarazu.scripting.display import model_html
from tarazu.scripting.history import History
from tarazu.scripting.horizon import LONGEST, follows_dates, last_date, with_horizon
from tarazu.scripting.pyomo_edits import PYOMO, PyomoEdits, edits_without_effect
from tarazu.scripting.pyomo_equations import split_own_closure
from tarazu.scripting.results import Results, level_of
from tarazu.scripting.standalone import standalone_model
from tarazu.scripting.steps import Steps
from tarazu.scripting.values import SOURCE, assignments, plain, written
from tarazu.support.arrays import Ints
from tarazu.support.errors import InputError
from tarazu.support.messages import Label, Message, join
from tarazu.support.text import some, suggest

_TAKEN_BACK = Message(
    "{pyomo}: the value for {name} would have no effect, as it is worked out from parameters, or has "
    "nothing to act on here. It was taken back. For what can be set, see: tarazu describe"
)


class Model:
    """A calibrated economy, and the changes that its next `solve` will apply. `tarazu.load` makes one.

    Change it with `set`, `fix`, `free`, `swap` and `target`, and then call `solve`. Changes stay until `reset`.
    Values are in the SAM's units. A name may carry its index: "tariff_rate[c-tradable]". The command
    `tarazu describe FILE` lists every name.

    Args:
        run: The loaded run. Call `tarazu.load`, which supplies it.
        solver: Which IPOPT to use, as in `tarazu.load`.

    Example:
        model = tarazu.load("runs/oil-fund.toml")
        model.set("tariff_rate", "-50%")
        print(model.solve("cut").change("real_gdp"))
    """

    def __init__(self, run: Run, solver: str = "embedded") -> None:
        self._runner = Runner(run, solver)
        self._history = History(self._runner)
        self._steps = Steps(run)
        self._latest: tuple[Scenario, Steps] | None = None
        """The latest solve, and the calls that led to it."""
        self._last: str | None = None
        """The name of the latest solve since `reset`."""
        self._edits: PyomoEdits | None = None
        self._payments: list[ScriptPayment] = []
        if not run.drafts and SHOCK in run.scenarios:
            self.reset(SHOCK)

    @property
    def _run(self) -> Run:
        return self._runner.run

    @property
    def _periods(self) -> Ints:
        """The periods in which a change may fall."""
        run = with_horizon(self._run, LONGEST) if follows_dates(self._run) else self._run
        return run.economy.periods(run.settings)

    def _repr_html_(self) -> str:
        """The changes that the next solve will apply, and the parameters."""
        scenario, run_result = self._steps.scenario, empty_run_result(self._runner)
        unsolved = {scenario: unsolved_result(self._run, scenario)}
        return model_html(run_result, understood_table(self._run, run_result.understood, unsolved))

    @property
    def scenarios(self) -> list[str]:
        """The names of the run file's scenarios. `reset` can start from any of them."""
        return list(self._run.scenarios)

    def members(self, set_name: str) -> list[str]:
        """Lists the members of a set.

        Args:
            set_name: The set, such as "activity", "commodity", "factor", "household", "age" or "shock".

        Returns:
            The members' names, as they are written in an index.
        """
        sets = self._run.economy.sets(self._run.sam, self._run.settings)
        if set_name not in sets:
            raise InputError(
                Message(
                    "There is no set {set_name}. {suggestion}", set_name=set_name, suggestion=suggest(set_name, sets)
                )
            )
        return list(sets[set_name])

    def calibrate(self, values: Mapping[str, Any] | None = None, /, **named: Any) -> None:
        """Changes the economy itself, and so the base too, like the table [set] of a run file.

        The changes made with `set`, `fix` and the others stay. Earlier solves are forgotten.

        Args:
            values: Values by name. Use this for names with an index: {"armington[c-food]": 3}.
            **named: Values by keyword: `model.calibrate(armington=3, years=10)`.
        """
        self._take_pyomo_edits()
        self._start_again(recalibrated(self._run, assignments({**(values or {}), **named}, "calibrate")))

    def baseline(
        self, values: Mapping[str, Any] | None = None, /, *, targets: Iterable[Mapping[str, Any]] = (), **named: Any
    ) -> None:
        """Gives the economy a baseline, like the table [baseline] of a run file, in place of any that it has.

        The baseline is the scenario "base". Every solve starts from its solved path, and is compared with it. The
        changes made with `set`, `fix` and the others stay. Earlier solves are forgotten.

        Args:
            values: Shocks by name, in any form that `set` takes. Use this for names with an index.
            targets: Targets as in a run file, each a dict with the keys "hold", "at" and "free".
            **named: Shocks by keyword. With no argument at all, the baseline is removed.

        Example:
            model.baseline(
                government_consumption="15% of GDP",
                targets=[{"hold": "real_gdp", "at": "5% a year", "free": "productivity"}],
            )
        """
        table = {name: written(value, self._periods) for name, value in {**(values or {}), **named}.items()}
        for target in [targets] if isinstance(targets, Mapping) else targets:
            has_goal = isinstance(target, Mapping) and "at" in target
            goal = {"at": written(target["at"], self._periods)} if has_goal else {}
            table.setdefault("targets", []).append({**target, **goal} if goal else target)
        self._take_pyomo_edits()
        self._start_again(with_baseline(self._run, deepcopy(table)))

    def _start_again(self, run: Run) -> None:
        """Makes the script's changes again, on a run that was read anew."""
        self._steps = self._steps.again(run)
        self._runner.use(run)
        self._history, self._last, self._latest = History(self._runner), None, None

    def set(
        self, name: str, value: Any, *, start: int | None = None, end: int | None = None, phase_in: int | None = None
    ) -> None:
        """Shocks a parameter, or a variable that `fix` holds, like a line of a scenario.

        A later call for the same name replaces an earlier one in its own periods, so changes do not pile up.

        Args:
            name: The parameter, with or without an index. Without one, the change applies to every member.
            value: A number; a word, such as a closure's name; a change from the base, such as "-50%" or "+2 points";
                growth or a share of GDP, such as "5% a year" or "15% of GDP"; a list with a value for each period; a
                dict or a pandas Series by account, or for some years; or what `Results.path` returns.
            start: The first period. By default it is the first of the run.
            end: The last period. By default the change lasts.
            phase_in: The number of periods over which the value is reached, in equal steps.

        Example:
            model.set("world_import_price[c-food]", "+20%", start=1396, phase_in=3)
        """
        dates = {"from": start, "to": end, "phase_in": phase_in}
        self._do(Steps.set, Assignment(name, written(value, self._periods, dates), "set", SOURCE))

    def fix(self, name: str, value: Any = None, *, start: int | None = None, end: int | None = None) -> None:
        """Holds a variable at a value. In GAMS: `x.fx = value`.

        For each variable that you fix, `free` another, so that the model stays square. `swap` does both.

        Args:
            name: The variable, with or without an index.
            value: Anything that `set` takes. By default the variable is held at its path in the latest solve, or else
                in the base.
            start: The first period. By default it is the first of the run.
            end: The last period. By default the change lasts.
        """
        self._do(Steps.fix, name, self._goal(name, value, start, end))

    def free(self, name: str, *, start: int | None = None, end: int | None = None, together: bool = False) -> None:
        """Lets the solver choose a value that was given. In GAMS: `x.lo = -inf; x.up = inf`.

        Args:
            name: The parameter or fixed variable, with or without an index.
            start: The first period. By default it is the first of the run.
            end: The last period. By default the change lasts.
            together: Whether the members of an indexed name move as a single unknown. Rates then move by the same
                points, and other values in proportion.
        """
        self._do(Steps.free, name, start, end, together, False)

    def swap(self, fix: str, free: str, value: Any = None, *, start: int | None = None, end: int | None = None) -> None:
        """Holds one variable, and frees another in its place.

        Args:
            fix: The variable to hold.
            free: The value to free. If `fix` is a single value, the members of an indexed `free` move together.
            value: The level at which `fix` is held. By default it is its path in the latest solve, or else in the base.
            start: The first period. By default it is the first of the run.
            end: The last period. By default the change lasts.

        Example:
            model.swap(fix="exchange_rate", free="foreign_saving")
        """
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
        """Asks the next solve to find the value of an instrument that brings a variable to a goal.

        Args:
            hold: The variable that must meet the goal.
            free: The instrument. The members of an indexed instrument move together.
            at: The goal: a number; a list by period; a change from the comparison, such as "+1%"; "base" for the
                comparison's own path; "start" for its first period; growth or a share of GDP, such as "5% a year"
                or "60% of GDP"; a dict with values for some years; or the name of another result, which it is to equal.
            start: The first period. By default it is the first of the run.
            end: The last period. By default the change lasts.
            long_run: Whether the goal is met in the new steady state alone, by one lasting value of the instrument.

        Example:
            model.target(hold="government_saving", free="sales_tax_rate", at="base")
        """
        goal = written(at, self._periods, {"from": start, "to": end})
        self._do(Steps.target, {"hold": hold, "free": free, "at": goal, "long_run": long_run})

    def reset(self, scenario: str | None = None) -> None:
        """Drops every `set`, `fix`, `free`, `swap` and `target`. What was done through `pyomo` stays.

        Args:
            scenario: One of the run file's `scenarios`, whose changes and comparison then take their place.
        """
        self._take_pyomo_edits()
        self._steps, self._last = self._steps.reset(scenario), None
        self._update_pyomo()

    def rebase(self) -> None:
        """Makes the latest solve what `set`, `reset` and comparisons start from, like `extends` in a run file.

        Its shocks stay, and what it freed keeps its solved path. Its targets and swaps end.
        """
        if self._latest is None:
            raise InputError(
                Message("rebase starts from the latest solve, and there is none since load or calibrate. Solve first.")
            )
        self._take_pyomo_edits()
        self._steps = self._steps.rebased(*self._latest)
        self._update_pyomo()

    def _do(self, step: Callable[..., None], *arguments: Any) -> None:
        """Makes a change whole, or not at all."""
        self._take_pyomo_edits()
        if follows_dates(self._run):
            unlimited = self._steps.again(with_horizon(self._run, LONGEST))
            self._reach(last_date(unlimited.then(step, *deepcopy(arguments)).scenario))
        self._steps = self._steps.then(step, *deepcopy(arguments))
        self._update_pyomo()

    def _reach(self, period: int) -> None:
        """Lengthens a static model's horizon if need be. Earlier solves are made again, so that all can be compared."""
        if follows_dates(self._run) and period > self._run.economy.periods(self._run.settings)[-1]:
            run = with_horizon(self._run, period)
            self._steps = self._steps.again(run)
            self._runner.use(run)
            self._history.solve_again()

    def _take_pyomo_edits(self) -> None:
        """Turns what the script has done through Pyomo since the last call into steps, so that all keep their order."""
        if self._edits:
            gone, edits = self._edits.notice()
            try:
                if gone:
                    self._steps = self._steps.then(Steps.drop, gone)
                if edits:
                    self._steps = self._steps.then(Steps.edit, edits)
            finally:
                self._update_pyomo()

    def _update_pyomo(self, result: ScenarioResult | None = None) -> None:
        """Brings the script's Pyomo model up to date with the closure, and with a result if there is one."""
        if self._edits:
            scenario, run = self._steps.scenario, self._run
            holds, releases = (run.own_holds, run.own_releases) if scenario.parent else ((), ())
            self._edits.show(result, (*holds, *scenario.holds), (*releases, *scenario.releases))

    def _goal(self, name: str, value: Any, start: int | None, end: int | None) -> Assignment | list[Shock]:
        """What `fix` holds a variable at. Current levels are read now, so that a later `calibrate` cannot move them."""
        if value is not None:
            return Assignment(name, written(value, self._periods, {"from": start, "to": end}), "fix")
        self._reach(max(start or 1, end or 1))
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
                    "fix: the run's periods are {first} to {last}. Choose among them.",
                    first=self._periods[0],
                    last=self._periods[-1],
                )
            )
        keys = [series.keys[at] for at in Timed(symbol, index, place="fix").members(series.keys)]
        return [Shock(symbol, key, start, end, "fix", values=tuple(series.of(*key)[rows].tolist())) for key in keys]

    def solve(self, name: str = "scenario", *, compare_to: str | None = None) -> Results:
        """Solves every period with the changes made so far, and checks the solution.

        Args:
            name: The name under which the scenario is kept for `results`. A later solve of that name replaces it.
            compare_to: The name of an earlier solve to compare with. By default the comparison is the base, or the old
                steady state in an economy that has no base scenario.

        Returns:
            The results of this scenario and of its comparison.

        Raises:
            InputError: The changes cannot be understood, or they leave the model not square.
            SolveError: No solution was found, or it fails its checks.
        """
        scenario = self._with_pyomo_edits()
        if name == BASE and not scenario.adds_nothing:
            raise InputError(Message("base names the economy without changes. Choose another name, or reset first."))
        if name == compare_to:
            raise InputError(Message("{name} would be compared with itself. Choose another name.", name=name))
        if name == BASE and self._run.baseline:
            scenario = self._run.baseline
        elif compare_to is not None:
            scenario = replace(scenario, comparison=self._history.named(compare_to), names_comparison=True)
        elif scenario.comparison is None and self._run.economy.has_base and name != BASE:
            scenario = replace(scenario, comparison=self._history.base())
        elif name == BASE:
            scenario = replace(scenario, comparison=None)
        base = self._run.baseline or UNSHOCKED
        scenario = replace(scenario, name=name, label=base.label if name == BASE else Label(name))
        scenario = with_like_behaviour(self._run, scenario)
        self._history.solve(scenario, name)
        self._last, self._latest = name, (scenario, self._steps)
        if self._edits:
            self._edits.settle()
            self._update_pyomo(self._history[name])
        return self._history.results(reversed(self._history.lineage(name)))

    def _with_pyomo_edits(self) -> Scenario:
        """Hands the script's own equations to the run, so that every comparison has them too.

        Returns the scenario to solve, without what was fixed or freed only to make those equations square.
        """
        self._take_pyomo_edits()
        run, scenario = self._run, self._steps.scenario
        structure = run.economy.structure(run.experiment(UNSHOCKED))
        run.mentioned |= scenario.names
        if run.economy.structure(run.experiment(UNSHOCKED)) != structure:
            self._history.note_new_equations()
        if self._edits is None:
            return scenario
        # A payment whose expression the script has deleted is gone.
        payments = tuple(paid for paid in self._payments if self._edits.model.component(paid.name) is not None)
        additions = replace(self._edits.additions(), payments=payments)
        trial = replace(run, additions=additions, own_holds=(), own_releases=())
        economy = trial.build(trial.experiment(scenario))
        if idle := edits_without_effect(economy, trial.experiment(scenario)):
            self._steps = self._steps.then(Steps.drop, idle, PYOMO)
            raise InputError(*(_TAKEN_BACK.format(pyomo=PYOMO, name=name) for name in idle))
        scenario, holds, releases = split_own_closure(economy, scenario, additions.in_equations)
        if scenario.parent and not holds and not releases:
            holds, releases = run.own_holds, run.own_releases
        if (additions, holds, releases) != (run.additions, run.own_holds, run.own_releases):
            self._history.note_new_equations()
        run.additions, run.own_holds, run.own_releases = additions, holds, releases
        return scenario

    def level(self, name: str, period: int | None = None) -> Any:
        """Reads a value from the latest solve since `reset`, or else from the base. In GAMS: `x.l`.

        Args:
            name: The result, with or without an index.
            period: The year or period. By default it is the last.

        Returns:
            A number, or a pandas Series by account for an indexed name without its index.
        """
        return level_of(self._current().series, name, period)

    def results(self) -> Results:
        """Gathers all that was solved since `load` or `calibrate`.

        Returns:
            Every scenario under its name, ready to write as one workbook.
        """
        self._current()
        return self._history.results()

    def run(
        self,
        scenarios: Iterable[str] = (),
        *,
        jobs: int | None = None,
        scheduler: str | None = None,
        robustness: bool | None = None,
    ) -> Results:
        """Does what `tarazu run` does, without writing: it solves the run file's scenarios, or runs its study.

        Changes made with `set`, `fix` and the others play no part. Your own equations do.

        Args:
            scenarios: The names of the scenarios to solve, each with its comparison. By default all are solved.
            jobs: The number of processes for a study, or for robustness. By default every core is used.
            scheduler: The address of a Dask cluster on which to run either.
            robustness: Whether to repeat the run under other assumptions, and say whether its answer holds. By default
                it is as `tarazu.load` or the run file says.

        Returns:
            The results, which `write` turns into the four files of a run.
        """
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
        run = _with_robustness(self._run, robustness)
        if run.study:
            return self._study(run, names, jobs, scheduler, None)
        runner = Runner(run, self._runner.solver.name)
        if run.robustness:
            from tarazu.studies.robustness import run_with_robustness

            return Results(run_with_robustness(runner, names, jobs, scheduler), run.inputs)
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
        """Runs a study of the changes made so far. If there are none, it studies the run file's scenarios.

        Args:
            kind: "grid", "sensitivity", "decomposition", "oil-prices", "frontier" or "fit".
            jobs: The number of processes for a study. By default every core is used.
            scheduler: The address of a Dask cluster on which to run a study.
            checkpoint: A file that keeps the finished runs. A study that was stopped resumes from it.
            **keys: The other keys of a run file's table [study], such as `vary` and `outcomes`. A fit also takes
                `figures`, as `tarazu.load` does, in place of the run's. They may call your changes "scenario".

        Returns:
            The study's results.

        Example:
            model.study("grid", vary={"armington": [1, 2, 4]}, outcomes=["real_gdp"])
        """
        scenario = self._with_pyomo_edits()
        figures = keys.pop("figures", None) if kind == "fit" else None
        study = {"kind": kind} | {key: plain(value) for key, value in keys.items()}
        run = replace(self._run, study=study)
        names = []
        if not scenario.adds_nothing:
            name = next(free for n in count() if (free := "scenario" + "+" * n) not in run.scenarios)
            run.scenarios = run.scenarios | {name: replace(scenario, name=name, label=Message("Scenario"))}
            names = [name]
        if kind == "fit":
            run = with_figures(run, figures, names)
        return self._study(run, [] if kind == "fit" else names, jobs, scheduler, checkpoint)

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
        """The Pyomo model of one period, to which you can add variables and equations before you call `solve`.

        It shows the values of the last period. To hand the economy to another solver, use `to_pyomo`.
        """
        if self._edits is None:
            run, experiment = self._run, self._run.experiment(self._steps.scenario)
            self._edits = PyomoEdits(run.economy(run.sam, experiment, self._runner.solver))
            self._update_pyomo(self._history[self._last] if self._last else None)
        self._steps.pyomo = self._edits.model
        return self._edits.model

    def add_payment(self, name: str, amount: Any, *, payer: str, receiver: str) -> None:
        """Adds a tax or a transfer to the CGE. It enters the budgets of both accounts, and the solved SAM.

        Like your own equations, it is part of the model, and so of the base too. To compare with and without it,
        give it a rate that is a mutable `Param` of zero, and `set` that rate in a scenario.

        Args:
            name: The name of its result, and of its expression in `model.pyomo`.
            amount: What is paid in a year, in home currency at current prices, as an expression of `model.pyomo`.
            payer: The account that pays: a household, a firm, a factor, the government or the world.
            receiver: The account that is paid: a household, a firm, the government or the world.

        Example:
            m = model.pyomo
            m.levy_rate = Param(initialize=0, mutable=True)
            model.add_payment("levy", m.levy_rate * m.income["households"], payer="households", receiver="government")
            model.set("levy_rate", 0.05)
        """
        economy, payment = self._run.economy, ScriptPayment(name, payer, receiver)
        faults = economy.payment_faults(self._run.sam, payment)
        is_taken = hasattr(self.pyomo, name) or name in economy.declared() or name in economy.parameters
        if is_taken or not name.isidentifier():
            faults.append(Message("This name is taken, or is not one word. Choose another, such as wage_levy."))
        if faults:
            raise InputError(*(join([f"add_payment({name!r})", fault], ": ") for fault in faults))
        self.pyomo.add_component(name, Expression(expr=amount))
        self._payments = [*(earlier for earlier in self._payments if earlier.name != name), payment]

    def to_pyomo(self, period: int | str | None = None) -> ConcreteModel:
        """Copies the latest solve since `reset`, or else the base, into a model that any Pyomo solver can solve.

        The copy has the scenario's closure and targets, and your own equations. It has as many equations as unfixed
        variables, and its values are the solution. Changing it changes nothing else.

        Args:
            period: A year of the CGE, or a period of another economy with `m.lag` and `m.lead` fixed. Period 0 of
                those economies is the old steady state, and the one after the horizon is the new. "path" gives all
                periods at once, as `m.period[t].capital`. By default it is the period that `level` reads.

        Returns:
            A new `ConcreteModel`, without an objective.

        Example:
            m = model.to_pyomo(1385)
            m.world_import_price["c-tradable"].fix(1.2)
            SolverFactory("ipopt").solve(m)
        """
        if self._last is None:
            # The base has yet to be solved, and it must have the script's own equations.
            self._with_pyomo_edits()
        name = self._current_name()
        solved = self._history[name].solved_path
        assert solved is not None
        return standalone_model(self._history.equations_of(name), solved, period)

    def _current_name(self) -> str:
        return self._last or self._history.include(self._steps.start or UNSHOCKED)

    def _current(self) -> ScenarioResult:
        return self._history[self._current_name()]


def load(
    path: str | PathLike[str] | ConcreteModel,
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
    population_table: str | PathLike[str] | Sequence[str | PathLike[str]] | None = None,
    shocks: Mapping[str, Any] | None = None,
    figures: Any = None,
    robustness: bool | None = None,
) -> Model:
    """Loads a run file, a SAM for the CGE, or a Pyomo model of your own. The options are those of `tarazu run`.

    Args:
        path: A run file (.toml), a job workbook, or a SAM in any format that `read_sam` reads. It may also be a
            model from `tarazu.period_model`, which is copied as it is now, and takes only `set`, `solver` and `shocks`.
        set: Values by name that override those of the files, like the table [set]: {"years": 5, "armington": 2}.
        parameters: A table of parameters, with the columns name, index and value.
        accounts: A table of the SAM's accounts, with the columns account, role and label.
        sheet: The sheet that holds the SAM.
        range: The cells that hold the SAM, such as "B7:GN202".
        decimal: The decimal mark, "." or ",", where the numbers leave doubt.
        encoding: The encoding of a text file, such as "windows-1256".
        transpose: Whether the file's rows pay its columns. Usually the columns pay the rows.
        balance: Whether to balance the SAM if it needs it. The results record the changes.
        solver: "embedded" for the IPOPT that comes with tarazu, or "executable" for an ipopt program of your own.
        symbol: The array that holds the SAM, in a GAMS, GDX or HAR file.
        where: Which of several SAMs in a list or an array to read, such as "region=North".
        survey: A table of households' records, for poverty in the CGE.
        population_table: A table of people and death rates, or a list of them, for the pension system.
        shocks: For a model of your own, the parameters that are unforeseen shocks, with their standard deviations:
            {"e": 0.01}. The model is then solved to first order around its steady state.
        figures: Figures to compare with, in place of the run file's: a file, a list of dicts or a pandas DataFrame.
            They are about the run file's scenarios. For those that you solve yourself, use `Results.with_figures`.
        robustness: Whether `Model.run` tests its answer under other assumptions. By default it is as the run file says.

    Returns:
        A model to change and solve.

    Raises:
        InputError: A file or a value cannot be used. The error lists every problem.

    Example:
        model = tarazu.load("sam/iran-1395.xlsx", set={"base_year": 1395, "years": 5})
    """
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
    options |= {key: as_paths(file) for key, file in files.items() if file}
    if figures is not None:
        options["figures"] = as_figures_key(figures)
    if not isinstance(path, str | PathLike):
        if needless := some(key for key, option in options.items() if option):
            raise InputError(Message("A model of your own reads no files. Leave out {needless}.", needless=needless))
        # Most scripts load a file, and need not wait for this import.
        from tarazu.scripting.own_run import own_run

        return Model(_with_robustness(own_run(path, shocks, assignments(set or {}, "set")), robustness), solver)
    if shocks is not None:
        raise InputError(Message("shocks is for a Pyomo model of your own. Leave it out, and use set or Model.set."))
    return Model(_with_robustness(load_run(Path(path), assignments(set or {}, "set"), options), robustness), solver)


def _with_robustness(run: Run, robustness: bool | None) -> Run:
    """A copy of the run, in which a script's choice wins over the run file's."""
    if robustness not in (None, True, False):
        raise InputError(Message("robustness must be True or False, not {value}.", value=repr(robustness)))
    return replace(run, robustness=run.robustness if robustness is None else bool(robustness))
