"""Results for scripts: levels, pandas tables, and the folder of four files."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.frame.units import Series
from tarazu.report.figure import Figure
from tarazu.running.results_folder import COLUMNS, index_text, read_folder, write_folder, write_gdx
from tarazu.sam.matrix import Sam
from tarazu.sam.roles import Role
from tarazu.scenarios.names import split_index, split_name
from tarazu.scripting.display import figure_of, results_html, save_charts
from tarazu.support.arrays import Floats, Key, spell
from tarazu.support.errors import InputError
from tarazu.support.messages import LANGUAGES, Message, say
from tarazu.support.text import fold, suggest

if TYPE_CHECKING:
    import pandas as pd


class Results:
    """Solved and verified scenarios. A name may carry its index: "activity_output[a-oil]".

    `scenario` may be left out where there is one, or one besides those that it is compared with.
    """

    def __init__(self, run_result: RunResult, inputs: Iterable[Path] = ()) -> None:
        self._run_result, self._inputs = run_result, list(inputs)

    def __repr__(self) -> str:
        return f"<Results of {self._run_result.model}: {', '.join(self.scenarios)}>"

    @property
    def scenarios(self) -> list[str]:
        return list(self._run_result.scenarios)

    @property
    def variables(self) -> list[str]:
        return list(dict.fromkeys(name for scenario in self._run_result.scenarios.values() for name in scenario.series))

    @property
    def notes(self) -> list[str]:
        """The warnings that the report opens with."""
        return [say(note) for note in self._run_result.notes]

    @property
    def understood(self) -> dict[str, list[str]]:
        """Each scenario's changes in words: what, for whom, from which value to which, and when."""
        return {name: [say(one.text) for one in own.understood] for name, own in self._run_result.scenarios.items()}

    def level(self, name: str, scenario: str | None = None, period: int | None = None) -> Any:
        """A number, by default of the last period; a pandas Series for an indexed name without its index."""
        return level_of(self._scenario(scenario).series, name, period)

    def change(self, name: str, scenario: str | None = None, period: int | None = None) -> Any:
        """Like `level`, for the change from the comparison: per cent, or a difference for rates and balances."""
        own, series, key = self._find(name, scenario)
        values = self._run_result.change(own, split_name(name)[0])
        if values is None:
            raise InputError(
                Message(
                    "{name} in the scenario {own} is compared with nothing. Read its level.", name=name, own=own.name
                )
            )
        return _pick(series, values, key, period)

    def path(self, name: str, scenario: str | None = None) -> Any:
        """A pandas Series by period; a DataFrame for an indexed name without its index."""
        import pandas as pd

        _, series, key = self._find(name, scenario)
        periods = pd.Index(series.periods, name="period")
        if key is None:
            return pd.DataFrame(series.values.copy(), periods, [index_text(key) for key in series.keys])
        return pd.Series(series.of(*key).copy(), periods, name=name)

    def to_frame(self, variables: Iterable[str] | None = None) -> "pd.DataFrame":
        """The rows of results.csv: scenario, variable, index, period, value."""
        import pandas as pd

        wanted = self.variables if variables is None else [variables] if isinstance(variables, str) else list(variables)
        if unknown := [name for name in wanted if name not in self.variables]:
            raise InputError(
                *(
                    Message(
                        "There is no result {name}. {suggestion}", name=name, suggestion=suggest(name, self.variables)
                    )
                    for name in unknown
                )
            )
        rows = [
            (scenario.name, name, index, period, value)
            for scenario in self._run_result.scenarios.values()
            for name in wanted
            if (series := scenario.series.get(name))
            for index, values in zip(map(index_text, series.keys), series.values.T.tolist())
            for period, value in zip(series.periods.tolist(), values)
            if value == value
        ]
        return pd.DataFrame(rows, columns=list(COLUMNS))

    def sam(self, scenario: str | None = None, year: int | None = None) -> Sam:
        """The solved SAM of a CGE run, by default of its last year."""
        _, cells, _ = self._find("sam_cell", scenario)
        position = {account: at for at, account in enumerate(self._run_result.accounts)}
        values = np.zeros((len(position), len(position)))
        for (row, column), value in zip(cells.keys, cells.values[_row(cells, year)]):
            values[position[row], position[column]] = value
        roles = {account: Role(role) for account, role in self._run_result.provenance["roles"].items()}
        return Sam(tuple(position), values, self._run_result.accounts, roles)

    def write(self, folder: str | PathLike[str], language: str | None = None) -> Path:
        """Writes the workbook, report, CSV and manifest. Returns the folder, which differs if a file was locked."""
        run_result = replace(self._run_result, language=self._language(language))
        written, kept = write_folder(run_result, Path(folder), self._inputs)
        for note in kept:
            warnings.warn(note, stacklevel=2)
        return written

    def plot(
        self, name: str, scenarios: Iterable[str] | None = None, *, change: bool = False, language: str | None = None
    ) -> Figure:
        """A result's path in each scenario, or its `change`. The figure shows in a notebook, and has `save`."""
        names = self.scenarios if scenarios is None else [scenarios] if isinstance(scenarios, str) else list(scenarios)
        having = [one for one in names if split_name(name)[0] in self._scenario(one).series] or names[:1]
        keys = [self._find(name, one)[2] for one in having]
        return figure_of(self._run_result, split_name(name)[0], keys[0], having, change, self._language(language))

    def save_charts(self, folder: str | PathLike[str], format: str = "svg", language: str | None = None) -> list[Path]:
        """Saves each of the report's charts as "svg" or "png", under its number and title."""
        return save_charts(self._run_result, Path(folder), format, self._language(language))

    def _language(self, language: str | None) -> str:
        if language not in (None, *LANGUAGES):
            raise InputError(
                Message(
                    "There is no language {language}. {suggestion}",
                    language=language,
                    suggestion=suggest(str(language), LANGUAGES),
                )
            )
        return language or self._run_result.language

    def _repr_html_(self) -> str:
        return results_html(self._run_result)

    def write_gdx(self, path: str | PathLike[str]) -> None:
        """Writes every result as a GAMS parameter by scenario, index and period. Needs the extra `gams`."""
        write_gdx(self._run_result, Path(path), self._inputs)

    def _scenario(self, name: str | None) -> ScenarioResult:
        scenarios = self._run_result.scenarios
        if name is None:
            comparisons = {other for one in scenarios.values() for other in (one.compare_to, one.stands_for)}
            if len(own := [scenario for scenario in scenarios.values() if scenario.name not in comparisons]) == 1:
                return own[0]
            raise InputError(Message("Name a scenario. {suggestion}", suggestion=suggest("", scenarios)))
        if not isinstance(name, str):
            raise InputError(
                Message(
                    "{name} stands where the scenario's name goes. For a period, write period={name}.", name=repr(name)
                )
            )
        if name not in scenarios:
            raise InputError(
                Message("There is no scenario {name}. {suggestion}", name=name, suggestion=suggest(name, scenarios))
            )
        return scenarios[name]

    def _find(self, text: str, scenario: str | None) -> tuple[ScenarioResult, Series, Key | None]:
        own = self._scenario(scenario)
        return own, *_find(own.series, text)


def _find(results: Mapping[str, Series], text: str) -> tuple[Series, Key | None]:
    name, index = split_name(text)
    if name not in results:
        raise InputError(
            Message("There is no result {name}. {suggestion}", name=name, suggestion=suggest(name, results))
        )
    series = results[name]
    if not index:
        return series, () if () in series.column else None
    spelling = tuple(map(fold, split_index(index, {account for key in series.keys for account in key})))
    for key in series.keys:
        if tuple(map(fold, key)) == spelling:
            return series, key
    raise InputError(
        Message(
            "There is no result {text}. {suggestion}",
            text=text,
            suggestion=suggest(text, (spell(name, key) for key in series.keys)),
        )
    )


def level_of(results: Mapping[str, Series], name: str, period: int | None) -> Any:
    series, key = _find(results, name)
    return _pick(series, series.values, key, period)


def _row(series: Series, period: int | None) -> int:
    periods = series.periods.tolist()
    if period is not None and period not in periods:
        raise InputError(
            Message(
                "There is no period {period}. Choose a number from {periods} to {periods_2}.",
                period=repr(period),
                periods=periods[0],
                periods_2=periods[-1],
            )
        )
    return -1 if period is None else periods.index(period)


def _pick(series: Series, values: Floats, key: Key | None, period: int | None) -> Any:
    row = values[_row(series, period)]
    if key is not None:
        return float(row[series.column[key]])
    import pandas as pd

    return pd.Series(row.copy(), [index_text(key) for key in series.keys])


def load_results(folder: str | PathLike[str]) -> Results:
    """Reads a folder that a run or a script wrote."""
    return Results(read_folder(Path(folder)))


def collect(results: Mapping[Any, Results], variables: Iterable[str] | None = None) -> "pd.DataFrame":
    """The rows of several results in one table, whose first column, `case`, holds their keys."""
    import pandas as pd

    if not isinstance(results, Mapping):
        raise InputError(Message('collect takes a dict that names each case: collect({"low": first, "high": second}).'))
    frames = [
        one.to_frame(variables).assign(case=lambda frame, case=case: [case] * len(frame))
        for case, one in results.items()
    ]
    return (
        pd.concat(frames, ignore_index=True)[["case", *COLUMNS]] if frames else pd.DataFrame(columns=["case", *COLUMNS])
    )


def compare(before: Results | str | PathLike[str], after: Results | str | PathLike[str]) -> "pd.DataFrame":
    """Every value of two results or folders, side by side: before, after, difference and percent."""
    old, new = ((one if isinstance(one, Results) else load_results(one)).to_frame() for one in (before, after))
    both = old.rename(columns={"value": "before"}).merge(
        new.rename(columns={"value": "after"}), "outer", list(COLUMNS[:-1])
    )
    both["difference"] = both["after"] - both["before"]
    both["percent"] = 100 * both["difference"] / both["before"].abs().where(both["before"] != 0)
    return both
