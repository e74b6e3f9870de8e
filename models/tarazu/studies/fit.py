"""The study that chooses parameters so that the run comes nearest to its figures, and reports the run at them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tarazu.frame.exhibits import AS_GIVEN, Entry, Section, Table
from tarazu.frame.indices import includes
from tarazu.frame.results import RunResult, ScenarioResult, StatedParameter
from tarazu.frame.units import Series
from tarazu.running.figures.comparing import compare_figures
from tarazu.running.figures.given import Use
from tarazu.running.figures.measuring import ComparedFigure, against_of, compare_figure, member_of, scenario_of
from tarazu.running.loading import recalibrated
from tarazu.running.run import Run
from tarazu.running.run_result import run_result_of
from tarazu.running.runner import Runner
from tarazu.scenarios.interpreter import Interpreter
from tarazu.scenarios.parsing import Assignment
from tarazu.scenarios.scenario import Change, Scenario, without_layers
from tarazu.studies.least_squares import MOST_STEPS, BestPoint, Standing, best_point, standings
from tarazu.studies.pool import Pool
from tarazu.studies.study import Study
from tarazu.studies.tasks import Outcome, Task, TaskResult
from tarazu.studies.variants import between, form_of, variant
from tarazu.support.arrays import Floats
from tarazu.support.errors import InputError, InputErrors, SolveError
from tarazu.support.messages import Message, Note, Severity, as_note, counted, join
from tarazu.support.text import some

FITTED = Message("fitted")
_FIT = Message("Fitted values")
_MOST_STARTS = 100
_NOTHING_TO_FIT = Message(
    "{place}: a fit needs numbers to come near. Give them under figures, or on a sheet Figures. A direction, or a "
    "figure with fit = false, only tests the fit."
)
_SAME_ENDS = Message("{name} has the same value at both ends of its range. To hold it there, put it under [set].")
_SEVERAL_VALUES = Message(
    "{name} has different values in the scenarios {scenarios}, so no single value can be fitted. Fit it in a run "
    "that has one of them."
)
_NO_START = Message("The fit found no values within the ranges at which the run solves. Narrow them. {failure}")
_SUMMARY = Message(
    "The fit brings the typical gap (root mean square) from the {figures} figures down to {after}%, from {before}%."
)
_VALUES = Message("The fitted values are: {values}.")
_MOST_VALUES_TOLD = 6
_METHOD = Message(
    "The fit minimises the sum of the squared relative gaps from {figures} numbers. It tried {points} sets of values. "
    "Its search is local, so other values may fit better: raise starts under [study] to look for them."
)
_STANDINGS = Message(
    "Not identified: other values fit just as well, at least if other parameters change too. Weakly identified: the "
    "standard error that the gaps imply is more than half of the range."
)
_ON_BOUND = Note("On a bound of their range, so that the range decides them and not the figures: {names}.")
_NOT_IDENTIFIED = Note("Not identified, as other values fit just as well: {names}. Do not quote these as estimates.")
_WEAK = Note("Only weakly identified, as much of their range fits nearly as well: {names}.")
_NOT_CONVERGED = Note(
    "The fit was still improving after {steps} steps. Put its values under [set] and run it again, or vary fewer."
)
_NOTES = (
    (_ON_BOUND, (Standing.ON_LOWER_BOUND, Standing.ON_UPPER_BOUND)),
    (_NOT_IDENTIFIED, (Standing.NOT_IDENTIFIED,)),
    (_WEAK, (Standing.WEAK,)),
)


def fitted_run(study: Study, runner: Runner, pool: Pool, scenario_names: Sequence[str]) -> RunResult:
    """Unlike other studies, it reports an ordinary run: that at the best values."""
    study.allow("vary", "starts", "seed")
    starts, seed = int(study.number("starts", study.whole("starts", 1), 1, _MOST_STARTS)), study.whole("seed", 1, 0)
    problem = _FitProblem(study, runner, pool, scenario_names)
    if not any(figure.can_be_fitted for figure in study.run.figures):
        raise InputError(_NOTHING_TO_FIT.format(place=study.place))
    first = problem.choose_figures(seed)
    best = best_point(problem.gaps, first, starts, seed)
    if best is None:
        raise SolveError(_NO_START.format(failure=problem.failures[0]))
    found = dict(zip(problem.ranges, standings(problem.gaps, best)))

    run = problem.run_at(best.shares)
    # The figures that were fitted are marked as such. Directions took no part, and stay tests.
    run.figures = [replace(figure, use=Use.TUNED) if figure.can_be_fitted else figure for figure in run.figures]
    runner.use(run)
    run_result = run_result_of(runner, runner.solve(scenario_names))
    _report(run_result, study, problem, first, best, found)
    return run_result


class _FitProblem:
    """The gaps from the figures, as a function of each parameter's share of its range."""

    def __init__(self, study: Study, runner: Runner, pool: Pool, scenario_names: Sequence[str]) -> None:
        self._study, self._runner, self._pool = study, runner, pool
        self._scenario_names = scenario_names
        self._run = replace(study.run, study={})
        self._interpreter = Interpreter(self._run)
        self.ranges = study.varied(as_ranges=True)
        problems = InputErrors()
        self.owners: dict[str, list[str]] = {}
        """For each parameter, the scenarios that set it. Their shock is fitted, and not the economy's own value."""
        for name, (low, high) in self.ranges.items():
            with problems.gather(join([study.place, "vary"], ", ")):
                self.owners[name] = self._owners_of(name)
                if between(low, high, 0) == between(low, high, 1):
                    raise InputError(_SAME_ENDS.format(name=name))
        problems.raise_if_any()
        self.figures: list[ComparedFigure] = []
        self.failures: list[str] = []
        self.gaps_at: dict[bytes, Floats] = {}
        self._outcomes: dict[str, tuple[Outcome, ...]] = {}
        self._solved: set[str] = set()
        self._sample = study.run_result

    def _owners_of(self, name: str) -> list[str]:
        parameter, index = self._interpreter.names.parameter(name)
        lines: dict[str, tuple[Change, ...]] = {}
        for scenario in self._run.scenarios.values():
            own = [line for line in scenario.changes if line.name == parameter.name and includes(line.index, index)]
            if own:
                lines[scenario.name] = tuple(without_layers(own))
        # Only the scenarios that the figures are about decide this. Another that has the same line follows them.
        fitted = {scenario: own for scenario, own in lines.items() if scenario in self._scenarios_of_figures()}
        if len(set(fitted.values())) > 1:
            raise InputError(_SEVERAL_VALUES.format(name=name, scenarios=some(fitted)))
        return [scenario for scenario, own in lines.items() if own in fitted.values()]

    def _scenarios_of_figures(self) -> set[str]:
        """The scenarios that the figures to fit are about, with those that they extend or are compared with."""
        scenarios, has_base = self._run.scenarios, self._run.economy.has_base
        comparisons = {name: scenario.compare_to for name, scenario in scenarios.items()}
        named: list[Scenario] = []
        for figure in self._run.figures:
            is_of_old_steady_state = not has_base and figure.periods == range(1) and not figure.scenario
            if figure.can_be_fitted and not is_of_old_steady_state:
                names = (scenario_of(figure, comparisons, has_base), against_of(figure, comparisons))
                named += [scenarios[name] for name in names if isinstance(name, str)]
        related = (other for scenario in named for other in (scenario, *scenario.comparisons()))
        return {relative.name for scenario in related for relative in scenario.lineage()}

    def _own_values(self) -> Floats:
        """The run's own values, where they lie within the ranges, and else the middles."""
        shares = []
        for name, (low, high) in self.ranges.items():
            parameter, index = self._interpreter.names.parameter(name)
            share = 0.5
            if not self.owners[name] and not form_of(low):
                start, end = (float(between(low, high, at)) for at in (0, 1))
                share = (self._run.settings.number(parameter.name, tuple(map(str, index))) - start) / (end - start)
            shares.append(share if 0 <= share <= 1 else 0.5)
        return np.array(shares)

    def values(self, shares: Floats) -> dict[str, Any]:
        return {
            name: between(low, high, float(share)) for (name, (low, high)), share in zip(self.ranges.items(), shares)
        }

    def _assignments(self, shares: Floats) -> list[Assignment]:
        """The values that belong to the economy itself, and so to every scenario."""
        values = self.values(shares)
        return [Assignment(name, values[name], self._study.place, FITTED) for name in values if not self.owners[name]]

    def run_at(self, shares: Floats) -> Run:
        """The run with these values, as if they stood under [set], or in the scenarios that have them."""
        run = recalibrated(self._run, self._assignments(shares))
        run.is_overridden = self._run.is_overridden
        # A script's own scenario was never written down, so it is not read again.
        scenarios = self._run.scenarios | run.scenarios
        values, interpreter = self.values(shares), Interpreter(run)

        def varied(scenario: Scenario) -> Scenario:
            scenario = scenario.with_relatives(varied)
            own = {name: value for name, value in values.items() if scenario.original_name in self.owners[name]}
            if not own:
                return scenario
            return replace(scenario, changes=variant(interpreter, scenario, own, self._study.place).changes)

        run.scenarios = {name: varied(scenario) for name, scenario in scenarios.items()}
        run.baseline = run.scenarios[run.baseline.name] if run.baseline else None
        return run

    def choose_figures(self, seed: int) -> Floats:
        """Solves one whole run, which shows any mistake in the figures and what they need. Returns its point."""
        first, random = self._own_values(), np.random.default_rng(seed)
        for shares in (first, np.full_like(first, 0.5), *random.random((6, len(first)))):
            try:
                run = self.run_at(shares)
                self._runner.use(run)
                self._sample = run_result_of(self._runner, self._runner.solve(self._scenario_names))
                break
            except SolveError as error:
                self.failures.append(error.message)
        else:
            raise SolveError(_NO_START.format(failure=self.failures[0]))
        self.figures = [figure for figure in compare_figures(run, self._sample) if figure.given.can_be_fitted]
        if not self.figures:
            raise InputError(_NOTHING_TO_FIT.format(place=self._study.place))
        for figure in self.figures:
            for name in (figure.scenario, figure.origin):
                if isinstance(name, str):
                    series = self._sample.scenarios[name].series
                    needed = (Outcome(*member_of(series, text, {})) for text in figure.given.results)
                    self._outcomes[name] = tuple(dict.fromkeys((*self._outcomes.get(name, ()), *needed)))
        return shares

    def gaps(self, points: Floats) -> Floats:
        """A row of gaps for each point. All that are new are solved together, on as many cores as pay."""
        tasks = {point.tobytes(): self._tasks(point) for point in points if point.tobytes() not in self.gaps_at}
        new = {task.digest: task for own in tasks.values() for task in own if task.digest not in self._solved}
        self._pool.run(len(new), list(new.values()).__getitem__)
        self._solved.update(new)
        for point, own in tasks.items():
            self.gaps_at[point] = self._gaps_of({task.name: self._pool.store.get(task) for task in own})
        return np.array([self.gaps_at[point.tobytes()] for point in points])

    def _tasks(self, shares: Floats) -> list[Task]:
        """A task for each scenario that a figure needs. There are none if the values do not go together."""
        try:
            run = self.run_at(shares)
        except InputError as error:
            self.failures.append(error.message)
            return []
        # The workers have the run as it was read, so each scenario brings the values along.
        changes = (self._interpreter.changes(assignment, False) for assignment in self._assignments(shares))
        shared = [change for own in changes for change in own]
        scenarios = {scenario.name: scenario for scenario in run.chosen(self._scenario_names)}
        return [Task(name, scenarios[name].sharing(*shared), outcomes) for name, outcomes in self._outcomes.items()]

    def _gaps_of(self, results: Mapping[str, TaskResult]) -> Floats:
        no_solution = np.full(len(self.figures), np.nan)
        failures = [result.failure for result in results.values() if result.failure]
        self.failures += failures[:1]
        if failures or not results:
            return no_solution
        scenarios = {name: self._as_scenario(name, result) for name, result in results.items()}
        solved = replace(self._sample, scenarios=self._sample.scenarios | scenarios)
        try:
            compared = [compare_figure(each.given, solved, each.scenario, each.origin) for each in self.figures]
        except InputError as error:
            self.failures.append(error.message)
            return no_solution
        return np.array([figure.gap for figure in compared])

    def _as_scenario(self, name: str, result: TaskResult) -> ScenarioResult:
        """A task's paths, in the form in which figures are measured."""
        series: dict[str, Series] = {}
        for outcome, periods, path in zip(self._outcomes[name], result.periods, result.paths):
            earlier = series.get(outcome.name, Series([], np.array(periods), np.empty((len(periods), 0))))
            values = np.column_stack([earlier.values, path])
            series[outcome.name] = Series([*earlier.keys, outcome.key], earlier.periods, values)
        return replace(self._sample.scenarios[name], series=series)


def _typical(gaps: Floats) -> str:
    return f"{100 * np.sqrt(np.mean(gaps**2)):.1f}"


def _report(
    run_result: RunResult,
    study: Study,
    problem: _FitProblem,
    first: Floats,
    best: BestPoint,
    found: Mapping[str, Standing],
) -> None:
    """Adds the fitted values to the run's result: in its notes, its manifest and a section of their own."""
    values = problem.values(best.shares)
    for note, kinds in _NOTES:
        if names := [name for name, standing in found.items() if standing in kinds]:
            run_result.notes.append(note.format(names=join(names, ", ")))
    if not best.has_converged:
        run_result.notes.append(_NOT_CONVERGED.format(steps=MOST_STEPS))
    if failed := sum(bool(np.isnan(gaps).any()) for gaps in problem.gaps_at.values()):
        no_solution = counted(
            failed,
            "The fit tried {count} set of values that has no solution. {failure}",
            "The fit tried {count} sets of values that have no solution. The first: {failure}",
            failure=problem.failures[0],
        )
        run_result.notes.append(as_note(no_solution, Severity.DETAIL))
    run_result.parameters += _fitted_shocks(run_result, study, problem, values)
    run_result.provenance["study"] = {
        "keys": dict(study.keys),
        "fitted": {name: {"value": values[name], "standing": str(found[name].value)} for name in values},
        "sum_of_squares": best.sum_of_squares,
        "converged": best.has_converged,
        "points": len(problem.gaps_at),
    }
    before = _typical(problem.gaps(first[None])[0])
    in_words = _SUMMARY.format(figures=len(best.gaps), after=_typical(best.gaps), before=before)
    method = _METHOD.format(figures=len(best.gaps), points=len(problem.gaps_at))
    table = _table(study, problem, first, best, found)
    listed_values = _in_words(study, values) if len(values) <= _MOST_VALUES_TOLD else []
    other_sections = run_result.make_sections

    def sections() -> list[Section]:
        summary, *others = other_sections()
        # The fit is the answer here. What the run shows at the fitted values comes after it.
        if page := summary.first_page:
            page = replace(page, answer=[in_words, *page.answer], assumed=[*listed_values, *page.assumed])
        summary = replace(summary, lead=[in_words, *listed_values, *summary.lead], first_page=page)
        return [summary, Section(_FIT, [table], [in_words, method]), *others]

    run_result.make_sections = sections


def _in_words(study: Study, values: Mapping[str, Any]) -> list[str]:
    rounded = {name: float(f"{value:.3g}") if isinstance(value, float) else value for name, value in values.items()}
    return [_VALUES.format(values=join((study.setting_in_words(*setting) for setting in rounded.items()), "; "))]


def _fitted_shocks(
    run_result: RunResult, study: Study, problem: _FitProblem, values: Mapping[str, Any]
) -> Iterable[StatedParameter]:
    """The list of parameters has only settings, and a fitted shock must be marked as fitted too."""
    names = Interpreter(study.run).names
    marked = {stated.name for stated in run_result.parameters if stated.source == FITTED}
    for written, value in values.items():
        parameter, index = names.parameter(written)
        if problem.owners[written] or parameter.name not in marked:
            unit = parameter.unit.text.format(money=run_result.money)
            where = some(problem.owners[written])
            yield StatedParameter(
                parameter.name, ",".join(map(str, index)), value, parameter.label, unit, FITTED, where
            )


def _table(study: Study, problem: _FitProblem, first: Floats, best: BestPoint, found: Mapping[str, Standing]) -> Table:
    columns: list[str] = [Message("Parameter"), Message("Name"), Message("Fitted value"), Message("Start")]
    columns += [Message("Lowest"), Message("Highest"), Message("Verdict")]
    points = [problem.values(shares) for shares in (best.shares, first, np.zeros_like(first), np.ones_like(first))]
    rows: list[list[Entry]] = [
        [study.parameter_label(name), name, *(values[name] for values in points), standing.value]
        for name, standing in found.items()
    ]
    return Table(_FIT, columns, rows, _STANDINGS, [None, None, *[AS_GIVEN] * 4, None])
