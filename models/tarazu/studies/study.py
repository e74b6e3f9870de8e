"""What every kind of study shares: reading its keys, solving its tasks, and recording results, notes and failures."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tarazu.frame.answer import IN_PERCENT, IN_POINTS, period_name, signed
from tarazu.frame.comparison import HELD, PERCENT, POINTS, shown_in
from tarazu.frame.exhibits import CHANGE, Entry, Section, Table, format_number, usual_decimals
from tarazu.frame.parameters import Parameter
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.frame.units import LEVEL, RATE, RELATIVE_GAIN, Check, Quantity, Series, Unit, change
from tarazu.running.run_result import data_sections, empty_run_result
from tarazu.running.runner import Runner
from tarazu.running.understood import study_understood
from tarazu.scenarios.interpreter import Interpreter
from tarazu.scenarios.parsing import read_flag, read_plain, read_whole, require_keys
from tarazu.scenarios.scenario import UNSHOCKED, Scenario
from tarazu.scenarios.wording import shown
from tarazu.studies.pool import Pool
from tarazu.studies.tasks import Outcome, Task, TaskResult
from tarazu.studies.variants import form_of, variant
from tarazu.support.arrays import Floats
from tarazu.support.errors import InputError, InputErrors, SolveError
from tarazu.support.messages import Label, Message, Note, as_note, join, numeral, say, severity_of

MOST_RUNS = 1_000_000
MOST_SENTENCES = 6
"""A study's summary opens with at most this many findings."""
_MOST_FAILURES_LISTED = 500
_MOST_NOTES_OF_A_SEVERITY = 3

_TOO_MANY_RUNS = Message("{place}: this asks for {runs:,} runs, and the limit is {most_runs:,}. Ask for fewer {keys}.")
_OUT_OF_RANGE = Message("{place}: {key} must be a number from {low:g} to {high:g}.")
_NO_SUCH_PERIOD = Message("{place}: period must be from {first} to {last}, not {period}.")
_NOTHING_VARIES = Message("{place}: say what varies, under [study.vary], like: {example}")
_NEEDS_RANGE = Message("{name} needs its lowest and highest value, like: {example}")
_NEEDS_LIST = Message("{name} needs a list of values, like: {example}")
_FAILED = Note(
    "{failed} of {total} runs failed, and are left out of every figure. The failures may be the extreme cases."
)
_IDLE = Note(
    "{name} changes none of the outcomes in the reported period. It may belong to another closure, or need other "
    "outcomes or another period under [study]."
)


class Reported(NamedTuple):
    """Values in the period that the study reports, one for each outcome. They are NaN if the run failed."""

    levels: Floats
    changes: Floats


class Study:
    """One study under way. Each kind of study is a function that takes this, and returns the report's sections."""

    def __init__(self, runner: Runner, pool: Pool, scenario_names: Sequence[str]) -> None:
        self.run = runner.run
        self.keys = runner.run.study
        self.place = join([self.run.name, "[study]"], ", ")
        self.run_result = empty_run_result(runner)
        self._pool = pool
        self._scenario_names = scenario_names
        self._studied: list[Scenario] = []
        self._interpreter = Interpreter(self.run)
        self._total = self._failed = 0
        self._failures: list[list[Entry]] = []
        self._worst_checks: dict[Message, Check] = {}
        self._note_counts = Counter[str]()
        self._sums_over_time: set[str] = set()
        self._held: set[Outcome] = set()
        self._last_years: set[int] = set()

    def allow(self, *keys: str) -> None:
        """Refuses every key of [study] but these."""
        problems = InputErrors()
        with problems.gather(self.place):
            require_keys(self.keys, ("kind", *keys))
        problems.raise_if_any()

    def _read(self, key: str, read: Callable[[Any], Any], default: Any) -> Any:
        problems = InputErrors()
        with problems.gather(join([self.place, key], ", ")):
            value = read(self.keys.get(key, default))
        problems.raise_if_any()
        return value

    def whole(self, key: str, default: int, least: int = 1) -> int:
        return self._read(key, lambda value: read_whole(value, key, least), default)

    def flag(self, key: str) -> bool:
        return self._read(key, lambda value: read_flag(value, key), False)

    def number(self, key: str, default: float, low: float, high: float) -> float:
        number = self._read(key, lambda value: read_plain(value, key), default)
        if not low <= number <= high:
            raise InputError(_OUT_OF_RANGE.format(place=self.place, key=key, low=low, high=high))
        return number

    def require_few(self, runs: int, keys: str) -> None:
        """Refuses too many runs. Call it before making anything of that size."""
        if runs > MOST_RUNS:
            raise InputError(_TOO_MANY_RUNS.format(place=self.place, runs=runs, most_runs=MOST_RUNS, keys=keys))

    def scenarios(self, with_bases: bool = False) -> list[Scenario]:
        """The scenarios that the user chose. By default they are all that change something."""
        every = list(self.run.scenarios.values())
        changing = [scenario for scenario in every if with_bases or not (scenario.is_empty or scenario.is_baseline)]
        self._studied = [self.run.scenario(name) for name in self._scenario_names] or changing or every
        return self._studied

    def outcomes(self, default: Sequence[str] = ()) -> tuple[Outcome, ...]:
        def read(written: Any) -> tuple[Outcome, ...]:
            names = [written] if isinstance(written, str) else written
            if not isinstance(names, list | tuple) or not names:
                raise InputError(Message('name one or more results, like ["real_gdp", "consumption[households]"].'))
            return tuple(dict.fromkeys(Outcome(*self._interpreter.names.result(str(name))) for name in names))

        return self._read("outcomes", read, default or self.run.economy.headline)

    def varied(self, as_ranges: bool) -> dict[str, list[Any]]:
        """The table [study.vary]. Each parameter has a list of values, or else the two ends of a range."""
        vary = self.keys.get("vary")
        example = "armington = [1, 3]" if as_ranges else "armington = [1, 2, 3]"
        if not vary or not isinstance(vary, dict):
            raise InputError(_NOTHING_VARIES.format(place=self.place, example=example))
        if not as_ranges:
            points = math.prod(len(values) for values in vary.values() if isinstance(values, list | tuple))
            self.require_few(points * len(self.scenarios()), Message("values under vary"))
        problems = InputErrors()
        for name, values in vary.items():
            with problems.gather(join([self.place, "vary"], ", ")):
                if not isinstance(values, list | tuple) or not values or (as_ranges and len(values) != 2):
                    raise InputError((_NEEDS_RANGE if as_ranges else _NEEDS_LIST).format(name=name, example=example))
                for value in values:
                    self.variant(UNSHOCKED, {name: value})
                if as_ranges:
                    self._require_range(name, *values)
        problems.raise_if_any()
        return {name: list(values) for name, values in vary.items()}

    def _require_range(self, name: str, low: Any, high: Any) -> None:
        valid = self.parameter(name).valid
        if isinstance(valid, tuple) or valid.whole:
            problem = Message('{name} has no values in between. Vary it in a study with kind = "grid".', name=name)
            raise InputError(problem)
        if form_of(low) != form_of(high):
            raise InputError(Message("{name} needs two values of one kind: levels, percentages or points.", name=name))

    def period_position(self, periods: Sequence[int]) -> int:
        """The position of the period that the study reports, which is its `period` or else the last."""
        if "period" not in self.keys or len(periods) == 1:
            return len(periods) - 1
        period = self.whole("period", 0, 0)
        if period not in periods:
            problem = _NO_SUCH_PERIOD.format(place=self.place, first=periods[0], last=periods[-1], period=period)
            raise InputError(problem)
        return periods.index(period)

    def variant(self, scenario: Scenario, values: Mapping[str, Any]) -> Scenario:
        return variant(self._interpreter, scenario, values, self.place)

    def variant_task(self, scenario: Scenario, values: Mapping[str, Any], outcomes: tuple[Outcome, ...]) -> Task:
        """The task of solving the scenario and its comparison with these values."""
        listed = ", ".join(
            f"{name}={value:.6g}" if isinstance(value, float) else f"{name}={value}" for name, value in values.items()
        )
        name = f"{scenario.name} | {listed}" if values else scenario.name
        return Task(name, self.variant(scenario, values), outcomes, with_reference=True)

    def solve(self, count: int, task_at: Callable[[int], Task]) -> Iterator[TaskResult | None]:
        """Runs all the tasks, and then reads their results back one by one. A run that failed gives None."""
        self.require_few(count, Message("runs"))
        self._pool.run(count, task_at)
        if all(self.failure(task_at(number)) for number in range(count)):
            first = self._pool.store.get(task_at(0))
            if first.is_bad_input:
                raise InputError(first.failure)
            raise SolveError(
                Message("Every run failed. {name}: {failure}", name=task_at(0).name, failure=first.failure)
            )
        return (self._counted(task_at(number)) for number in range(count))

    def failure(self, task: Task) -> str:
        return self._pool.store.get(task).failure

    def _counted(self, task: Task) -> TaskResult | None:
        """Reads a task's result, and adds its failure, checks and notes to the study's account of them."""
        result = self._pool.store.get(task)
        self._total += 1
        if result.failure:
            self._failed += 1
            if len(self._failures) < _MOST_FAILURES_LISTED:
                self._failures.append([task.name, result.failure])
            return None
        self._held.update(result.held)
        for outcome, periods in zip(task.outcomes, result.periods):
            if len(periods) == 1 and self.run.economy.has_base and self.unit(outcome.name).is_change:
                self._sums_over_time.add(outcome.name)
            self._last_years.add(int(periods[-1]))
        for check in result.checks:
            if check.error >= self._worst_checks.setdefault(check.name, check).error:
                self._worst_checks[check.name] = check
        for note in result.notes:
            alike = sum(severity_of(kept) is severity_of(note) for kept in self._note_counts)
            if note in self._note_counts or alike < _MOST_NOTES_OF_A_SEVERITY:
                self._note_counts[note] += 1
        return result

    def reported(self, result: TaskResult | None, outcomes: tuple[Outcome, ...]) -> Reported:
        levels, changes = np.full((2, len(outcomes)), np.nan)
        if result is not None:
            for number, outcome in enumerate(outcomes):
                position = self.period_position(result.periods[number])
                levels[number] = result.paths[number][position]
                changes[number] = change(levels[number], result.references[number][position], self.unit(outcome.name))
        return Reported(levels, changes)

    def parameter(self, written: str) -> Parameter:
        return self._interpreter.names.require_parameter(written)

    def parameter_label(self, written: str) -> Message:
        parameter, index = self._interpreter.names.parameter(written)
        if not index:
            return parameter.label
        return join([parameter.label, self.run_result.key_label(tuple(map(str, index)))], ": ")

    def setting_in_words(self, written: str, value: Any) -> Message:
        """A parameter's label with a value that the study tries."""
        is_plain = isinstance(value, int | float | str)
        in_words = shown(value, self.parameter(written).unit) if is_plain else str(value)
        return Message("{name} at {value}", name=self.parameter_label(written), value=in_words)

    def with_rates_in_percent(self, table: Table, varied: Sequence[str]) -> Table:
        """For a first page. The table's columns after its first must be those of the `varied` parameters."""
        columns, rows = list(table.columns), [list(row) for row in table.rows]
        for column, name in enumerate(varied, 1):
            if self.parameter(name).unit == RATE:
                columns[column] = join([columns[column], PERCENT], ", ")
                for row in rows:
                    if isinstance(share := row[column], int | float):
                        row[column] = 100.0 * share
        return replace(table, columns=columns, rows=rows)

    def unit(self, name: str) -> Unit:
        """A result that the economy does not declare, such as a script's own, is declared here as a plain level."""
        return self.run_result.quantities.setdefault(name, Quantity(Label(name), LEVEL)).unit

    def change_unit(self, name: str) -> Message:
        if self.unit(name).by_difference:
            return Message("change, {unit}", unit=self.run_result.unit(name))
        return Message("% change")

    def change_decimals(self, name: str) -> int:
        """A fraction needs four decimals to show what two show of a percentage."""
        return 4 if self.unit(name) in (RATE, RELATIVE_GAIN) else CHANGE

    def scale_and_unit(self, name: str, is_change: bool = True) -> tuple[int, Message]:
        """The factor and the unit with which a change or a level is shown, if fractions are to be in per cent."""
        if not is_change:
            return shown_in(self.run_result, name)
        unit = self.unit(name)
        if unit in (RATE, RELATIVE_GAIN):
            return 100, POINTS if unit == RATE else PERCENT
        return 1, self.change_unit(name)

    def is_held(self, outcome: Outcome) -> bool:
        return outcome in self._held

    def change_entry(self, outcome: Outcome, value: float) -> Entry:
        """A change for a table, in which a price that the closure holds is shown as held."""
        return HELD if self.is_held(outcome) and abs(value) < 1e-6 else value

    def in_words(self, name: str, value: float, is_change: bool = True) -> Message:
        """A change or a level of the result `name`, for a sentence."""
        unit = self.unit(name)
        if is_change and not unit.by_difference:
            return IN_PERCENT.format(value=signed(value))
        if unit == RELATIVE_GAIN:
            return IN_PERCENT.format(value=signed(100 * value))
        if unit == RATE:
            return (IN_POINTS if is_change else IN_PERCENT).format(value=signed(100 * value))
        return signed(value) if is_change else numeral(format_number(value, usual_decimals(value)))

    def when(self, name: str = "") -> Message:
        """The period that is reported, or that of the result `name`."""
        if name in self._sums_over_time:
            return Message("the run as a whole")
        if "period" in self.keys:
            return period_name(self.run_result, self.whole("period", 0, 0))
        if self.run.economy.has_base and len(self._last_years) == 1:
            return period_name(self.run_result, *self._last_years)
        return Message("the last period")

    def dated(self, title: Message) -> Message:
        return join([title, self.when()], ", ")

    def record(self, scenario: Scenario, outcome: Outcome, periods: Sequence[int], values: ArrayLike) -> None:
        """Adds one path to results.csv."""
        if scenario.name not in self.run_result.scenarios:
            settings = self.run.experiment(scenario).settings.flat()
            self.run_result.scenarios[scenario.name] = ScenarioResult(
                {}, name=scenario.name, label=scenario.label, changes=scenario.described(), settings=settings
            )
        self.unit(outcome.name)
        series = self.run_result.scenarios[scenario.name].series
        keys, columns = [outcome.key], np.asarray(values, dtype=float).reshape(-1, 1)
        if outcome.name in series:
            earlier = series[outcome.name]
            keys, columns = [*earlier.keys, *keys], np.hstack([earlier.values, columns])
        series[outcome.name] = Series(keys, np.array(periods), columns)

    def note_if_idle(self, name: str, results: Floats) -> None:
        """`results` has a row for each value of `name` that was tried."""
        if len(results) > 1 and np.allclose(results, results[0], rtol=1e-7, atol=1e-10):
            self.run_result.notes.append(_IDLE.format(name=name))

    def finish(self, sections: list[Section]) -> RunResult:
        """Adds the runs' notes, checks and failures to the sections that the kind of study made."""
        run_result = self.run_result
        run_result.against_start = False
        solved = self._total - self._failed
        for note, count in self._note_counts.items():
            in_some = as_note(Message("In {count} runs: {note}", count=count, note=note), severity_of(note))
            run_result.notes.append(note if count == solved else in_some)
        if self._failed:
            run_result.notes.append(_FAILED.format(failed=self._failed, total=self._total))
            table = Table(Message("Failed runs"), [Message("Run"), Message("Reason")], self._failures)
            sections.append(Section(table.title, [table]))
        next(iter(run_result.scenarios.values())).checks = list(self._worst_checks.values())
        run_result.provenance["study"] = {
            "keys": dict(self.keys),
            "runs": self._total,
            "failed": self._failed,
            "resumed": self._pool.resumed,
            "failures": [[say(name), say(reason)] for name, reason in self._failures],
        }
        understood, notes = study_understood(self.run, run_result.understood, self._studied)
        run_result.notes += notes
        sections[0].items.insert(0, understood)
        closures = {
            join(self.run.economy.closure_in_words(result.settings)) for result in run_result.scenarios.values()
        }
        # Where scenarios differ in their closures, what was understood says so.
        if len(closures) == 1 and (closure := closures.pop()):
            assumed = sections[0].first_page.assumed if sections[0].first_page else sections[0].paragraphs
            assumed.insert(0, Message("Closure. {words}", words=closure))
        sections[0].paragraphs.append(Message("{count} runs were solved and verified.", count=solved))
        run_result.make_sections = (sections + data_sections(self.run)).copy
        return run_result
