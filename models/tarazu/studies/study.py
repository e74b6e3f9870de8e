"""What every kind of study shares: its keys, its variants of a scenario, and its account of failed runs."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tarazu.frame.answer import IN_PERCENT, IN_POINTS, period_name, signed
from tarazu.frame.comparison import PERCENT
from tarazu.frame.exhibits import Entry, Section, Table, format_number, usual_decimals
from tarazu.frame.parameters import Parameter
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.frame.units import LEVEL, RATE, Check, Quantity, Series, Unit, change
from tarazu.running.run_result import data_sections, empty_run_result
from tarazu.running.runner import Runner
from tarazu.running.understood import study_understood
from tarazu.scenarios.interpreter import Interpreter
from tarazu.scenarios.parsing import read_plain, read_whole, require_keys
from tarazu.scenarios.scenario import UNSHOCKED, Scenario
from tarazu.studies.pool import Pool
from tarazu.studies.tasks import Task, TaskResult, Wanted
from tarazu.studies.variants import form_of, variant
from tarazu.support.arrays import Floats, Key
from tarazu.support.errors import InputError, InputErrors, SolveError
from tarazu.support.messages import Label, Message, join, numeral

MOST_RUNS = 1_000_000
_FAILURES_LISTED = 500
_IN_SOME = Message("In {count} runs: {note}")
_LAST = Message("the last period")
_FAILED = Message(
    "{failed} of {total} runs failed, and are left out of every figure. The failures may be the extreme cases."
)

_IDLE = Message(
    "{name} changes none of the outcomes in the reported period. It may belong to another closure, or need other "
    "outcomes or another period under [study]."
)


class Study:
    def __init__(self, runner: Runner, pool: Pool, names: Sequence[str]) -> None:
        self.run, self.keys = runner.run, runner.run.study
        self.place = f"{self.run.name}, [study]"
        self.run_result = empty_run_result(runner)
        self._pool, self._names = pool, names
        self._studied: list[Scenario] = []
        self._interpreter = Interpreter(self.run)
        self._total = self._failed = 0
        self._failures: list[list[Entry]] = []
        self._checks: dict[Message, Check] = {}
        self._notes: dict[Message, int] = {}

    def allow(self, *keys: str) -> None:
        problems = InputErrors()
        with problems.gather(self.place):
            require_keys(self.keys, ("kind", *keys))
        problems.raise_if_any()

    def _read(self, key: str, read: Callable[[Any], Any], default: Any) -> Any:
        try:
            return read(self.keys.get(key, default))
        except InputError as error:
            raise InputError(*(f"{self.place}, {key}: {problem}" for problem in error.problems)) from None

    def whole(self, key: str, default: int, least: int = 1) -> int:
        return self._read(key, lambda value: read_whole(value, key, least), default)

    def require_few(self, runs: int, keys: str) -> None:
        """To be called before anything of that size is made."""
        if runs > MOST_RUNS:
            raise InputError(
                Message(
                    "{place}: this asks for {runs:,} runs, and the limit is {most_runs:,}. Ask for fewer {keys}.",
                    place=self.place,
                    runs=runs,
                    most_runs=MOST_RUNS,
                    keys=keys,
                )
            )

    def number(self, key: str, default: float, low: float, high: float) -> float:
        number = self._read(key, lambda value: read_plain(value, key), default)
        if not low <= number <= high:
            raise InputError(
                Message(
                    "{place}: {key} must be a number from {low:g} to {high:g}.",
                    place=self.place,
                    key=key,
                    low=low,
                    high=high,
                )
            )
        return number

    def scenarios(self, with_bases: bool = False) -> list[Scenario]:
        """The chosen ones; by default all but the empty ones that others are compared with."""
        every = list(self.run.scenarios.values())
        usual = every if with_bases else [scenario for scenario in every if not scenario.is_empty] or every
        self._studied = [self.run.scenario(name) for name in self._names] or usual
        return self._studied

    def wanted(self, default: Sequence[str] = ()) -> Wanted:
        def read(names: Any) -> Wanted:
            if not (listed := [names] if isinstance(names, str) else names) or not isinstance(listed, list | tuple):
                raise InputError(Message('name one or more results, like ["real_gdp", "consumption[households]"].'))
            return tuple(dict.fromkeys(self._interpreter.names.result(str(name)) for name in listed))

        return self._read("outcomes", read, default or self.run.economy.headline)

    def varied(self, pairs: bool) -> dict[str, list[Any]]:
        vary = self.keys.get("vary")
        example = "armington = [1, 3]" if pairs else "armington = [1, 2, 3]"
        if not vary or not isinstance(vary, dict):
            raise InputError(
                Message(
                    "{place}: say what varies, under [study.vary], like: {example}", place=self.place, example=example
                )
            )
        if not pairs:
            points = math.prod(len(values) for values in vary.values() if isinstance(values, list | tuple))
            self.require_few(points * len(self.scenarios()), Message("values under vary"))
        problems = InputErrors()
        for name, values in vary.items():
            with problems.gather(f"{self.place}, vary"):
                if not isinstance(values, list | tuple) or not values or (pairs and len(values) != 2):
                    raise InputError(
                        Message(
                            "{name} needs {value}, like: {example}",
                            name=name,
                            value=Message("its lowest and highest value") if pairs else Message("a list of values"),
                            example=example,
                        )
                    )
                for value in values:
                    self.variant(UNSHOCKED, {name: value})
                valid = self._interpreter.names.parameter(name)[0].valid
                if pairs and (isinstance(valid, tuple) or valid.whole):
                    raise InputError(
                        Message('{name} has no values in between. Vary it in a study with kind = "grid".', name=name)
                    )
                if pairs and form_of(values[0]) != form_of(values[1]):
                    raise InputError(
                        Message("{name} needs two values of one kind: levels, percentages or points.", name=name)
                    )
        problems.raise_if_any()
        return {name: list(values) for name, values in vary.items()}

    def variant(self, scenario: Scenario, values: Mapping[str, Any]) -> Scenario:
        return variant(self._interpreter, scenario, values, self.place)

    def solve(self, count: int, task_at: Callable[[int], Task]) -> Iterator[TaskResult | None]:
        """Runs the tasks, and then reads their answers back one by one; None for a run that failed."""
        self.require_few(count, "runs")
        self._pool.run(count, task_at)
        if all(self._pool.store.get(task_at(number)).failure for number in range(count)):
            first = self._pool.store.get(task_at(0))
            raise (
                InputError(first.failure)
                if first.is_bad_input
                else SolveError(
                    Message("Every run failed. {name}: {failure}", name=task_at(0).name, failure=first.failure)
                )
            )
        return (self._counted(task_at(number)) for number in range(count))

    def _counted(self, task: Task) -> TaskResult | None:
        answer = self._pool.store.get(task)
        self._total += 1
        if answer.failure:
            self._failed += 1
            if len(self._failures) < _FAILURES_LISTED:
                self._failures.append([task.name, answer.failure])
            return None
        for check in answer.checks:
            self._checks[check.name] = max(check, self._checks.get(check.name, check), key=lambda one: one.error)
        for note in (Label(*pair) for pair in answer.notes):
            if note in self._notes or len(self._notes) < 3:
                self._notes[note] = self._notes.get(note, 0) + 1
        return answer

    def at(self, periods: Sequence[int]) -> int:
        """The position of the period that the study reports: its `period`, or else the last."""
        if "period" not in self.keys or len(periods) == 1:
            return len(periods) - 1
        if (period := self.whole("period", 0, 0)) not in periods:
            raise InputError(
                Message(
                    "{place}: period must be from {periods} to {periods_2}, not {period}.",
                    place=self.place,
                    periods=periods[0],
                    periods_2=periods[-1],
                    period=period,
                )
            )
        return list(periods).index(period)

    def parameter(self, written: str) -> Parameter:
        return self._interpreter.names.parameter(written)[0]

    def parameter_label(self, written: str) -> Message:
        parameter, index = self._interpreter.names.parameter(written)
        return (
            join([parameter.label, self.run_result.key_label(tuple(map(str, index)))], ": ")
            if index
            else parameter.label
        )

    def unit(self, name: str) -> Unit:
        return self.run_result.quantities.setdefault(name, Quantity(Label(name), LEVEL)).unit

    def effects(self, answer: TaskResult | None, wanted: Wanted) -> Floats:
        """Each outcome's level, and its change from the comparison, in the reported period."""
        if answer is None:
            return np.full((len(wanted), 2), np.nan)
        places = [self.at(periods) for periods in answer.periods]
        return np.array(
            [
                (path[at], change(path[at], reference[at], self.unit(name)))
                for (name, _), path, reference, at in zip(wanted, answer.paths, answer.references, places)
            ]
        )

    def told(self, name: str, value: float, is_change: bool = True) -> Message:
        """A change or a level, for a sentence."""
        unit = self.unit(name)
        if is_change and not unit.by_difference:
            return IN_PERCENT.format(value=signed(value))
        if unit == RATE:
            return (IN_POINTS if is_change else IN_PERCENT).format(value=signed(100 * value))
        return signed(value) if is_change else numeral(format_number(value, usual_decimals(value)))

    def change_unit(self, name: str) -> Message:
        if self.unit(name).by_difference:
            return Message("change, {unit}", unit=self.run_result.unit(name))
        return Message("% change")

    def record(self, scenario: Scenario, variable: str, key: Key, periods: Sequence[int], values: Any) -> None:
        """Adds one path to results.csv."""
        result = ScenarioResult(
            {},
            name=scenario.name,
            label=scenario.label,
            changes=scenario.described(),
            settings=self.run.experiment(scenario).settings.flat(),
        )
        series = self.run_result.scenarios.setdefault(scenario.name, result).series
        column = np.asarray(values, dtype=float).reshape(-1, 1)
        self.unit(variable)
        if variable in series:
            series[variable] = Series(
                [*series[variable].keys, key], np.array(periods), np.hstack([series[variable].values, column])
            )
        else:
            series[variable] = Series([key], np.array(periods), column)

    def record_statistic(
        self,
        scenario: Scenario,
        outcome: tuple[str, Key],
        of_change: bool,
        statistic: str,
        periods: Sequence[int],
        values: Any,
    ) -> None:
        """The statistic follows the outcome's own index. A change is a variable of its own, `change_in_...`."""
        name, key = outcome
        if of_change:
            label = join([self.run_result.label(name), self.change_unit(name)], ", ")
            unit = self.unit(name) if self.unit(name).by_difference else Unit(PERCENT, by_difference=True)
            name = f"change_in_{name}"
            self.run_result.quantities[name] = Quantity(label, unit)
        self.record(scenario, name, (*key, statistic), periods, values)

    def record_part(
        self, scenario: Scenario, outcome: tuple[str, Key], part: str, periods: Sequence[int], values: Any
    ) -> None:
        """A part of a change, in the outcome's own units, as `effect_on_...`."""
        name, key = outcome
        label = Message("Effect on: {name}", name=self.run_result.label(name))
        self.run_result.quantities[f"effect_on_{name}"] = Quantity(label, replace(self.unit(name), by_difference=True))
        self.record(scenario, f"effect_on_{name}", (*key, part), periods, values)

    def note_if_idle(self, name: str, results: Floats) -> None:
        """`results` has a row for each value that was tried."""
        if len(results) > 1 and np.allclose(results, results[0], rtol=1e-7, atol=1e-10):
            self.run_result.notes.append(_IDLE.format(name=name))

    def failure(self, task: Task) -> str:
        return self._pool.store.get(task).failure

    def when(self) -> Message:
        return period_name(self.run_result, self.whole("period", 0, 0)) if "period" in self.keys else _LAST

    def dated(self, title: Message) -> Message:
        return join([title, self.when()], ", ")

    def finish(self, sections: list[Section]) -> RunResult:
        run_result = self.run_result
        run_result.against_start = False
        run_result.notes += [
            note if n == self._total - self._failed else _IN_SOME.format(count=n, note=note)
            for note, n in self._notes.items()
        ]
        if self._failed:
            run_result.notes.append(_FAILED.format(failed=self._failed, total=self._total))
            columns: list[str] = [Message("Run"), Message("Reason")]
            table = Table(
                Message("Failed runs"),
                columns,
                [[name, why] for name, why in self._failures],
            )
            sections.append(Section(table.title, [table]))
        next(iter(run_result.scenarios.values())).checks = list(self._checks.values())
        counts = {"runs": self._total, "failed": self._failed, "resumed": self._pool.resumed}
        run_result.provenance["study"] = {"keys": dict(self.keys), **counts, "failures": self._failures}
        sections[0].paragraphs.append(
            Message("{count} runs were solved and verified.", count=self._total - self._failed)
        )
        sections[0].items.insert(0, self._understood())
        run_result.make_sections = (sections + data_sections(self.run)).copy
        return run_result

    def _understood(self) -> Table:
        table, notes = study_understood(self.run, self.run_result.understood, self._studied)
        self.run_result.notes += notes
        return table
