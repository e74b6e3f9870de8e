"""Results for scripts: levels, pandas tables, and the folder of four files."""

import math
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.frame.units import Series
from tarazu.report.figure import Figure
from tarazu.running.figures.comparing import compare_with_solved
from tarazu.running.figures.exhibit import RECORD_KEYS, add_figures
from tarazu.running.figures.sources import script_figures
from tarazu.running.results_folder import COLUMNS, index_text, read_folder, write_folder, write_gdx
from tarazu.sam.matrix import Sam
from tarazu.sam.roles import Role
from tarazu.scenarios.names import split_index, split_name
from tarazu.scripting.display import Plotted, figure_of, results_html, save_charts
from tarazu.support.arrays import Floats, Key, spell
from tarazu.support.errors import InputError
from tarazu.support.messages import LANGUAGES, Message, say
from tarazu.support.text import fold, suggest

if TYPE_CHECKING:
    import pandas as pd


class Results:
    """Solved and verified scenarios. `Model.solve`, `Model.run` and `tarazu.load_results` return them.

    `variables` lists the names that can be read. A name may carry its index: "activity_output[a-oil]".

    Args:
        run_result: What a run found. The functions above supply it.
        inputs: The files that the run read, which `write` never overwrites.

    Example:
        results = model.solve("cut")
        print(results.change("real_gdp"), results.path("imports"))
        results.write("results/cut")
    """

    def __init__(self, run_result: RunResult, inputs: Iterable[Path] = ()) -> None:
        self._run_result, self._inputs = run_result, list(inputs)

    def __repr__(self) -> str:
        return f"<Results of {self._run_result.model}: {', '.join(self.scenarios)}>"

    @property
    def scenarios(self) -> list[str]:
        """The names of the scenarios, with those that they are compared with."""
        return list(self._run_result.scenarios)

    @property
    def variables(self) -> list[str]:
        """The names of all results, without their indices."""
        return list(dict.fromkeys(name for scenario in self._run_result.scenarios.values() for name in scenario.series))

    @property
    def notes(self) -> list[str]:
        """The run's warnings and other notes, in English. Read them before you rely on the numbers."""
        return [say(note) for note in self._run_result.notes]

    @property
    def understood(self) -> dict[str, list[str]]:
        """Each scenario's changes in words: what, for whom, from which value to which, and when."""
        scenarios = self._run_result.scenarios
        return {name: [say(sentence.text) for sentence in result.understood] for name, result in scenarios.items()}

    @property
    def figures(self) -> "pd.DataFrame":
        """The figures to compare with, as a pandas DataFrame with a row for each.

        Its columns are scenario, result, periods, measure, against, value, ours, agrees, fitted and source.
        """
        import pandas as pd

        return pd.DataFrame(self._run_result.provenance.get("figures", []), columns=list(RECORD_KEYS))

    def with_figures(self, figures: Any) -> "Results":
        """Sets these results beside what a paper printed or what history did, without solving again.

        Args:
            figures: A file, a list of dicts or a pandas DataFrame, with the columns of a run file's `figures`.

        Returns:
            The same results, whose `figures`, workbook and report have this comparison in place of any other.

        Example:
            results.with_figures([{"scenario": "cut", "result": "real_gdp", "value": "rises"}]).figures
        """
        run_result = replace(self._run_result, notes=list(self._run_result.notes))
        given, files = script_figures(figures, run_result.notes)
        add_figures(run_result, compare_with_solved(given, run_result))
        return Results(run_result, [*self._inputs, *files])

    def level(self, name: str, scenario: str | None = None, period: int | None = None) -> Any:
        """Reads a result in one period.

        Args:
            name: The result, with or without an index.
            scenario: The scenario. It may be left out if there is only one besides the comparisons.
            period: The year or period. By default it is the last.

        Returns:
            A number, or a pandas Series by account for an indexed name without its index.
        """
        return level_of(self._scenario(scenario).series, name, period)

    def change(self, name: str, scenario: str | None = None, period: int | None = None) -> Any:
        """Reads a result's change from the scenario's comparison, in one period.

        Args:
            name: The result, with or without an index.
            scenario: The scenario. It may be left out if there is only one besides the comparisons.
            period: The year or period. By default it is the last.

        Returns:
            A number or a Series, as from `level`. It is in per cent, but for rates and balances it is a difference in
            their own units: a rate that rises from 0.10 to 0.12 gives 0.02.
        """
        result, series, key = self._find(name, scenario)
        values = self._run_result.change(result, split_name(name)[0])
        if values is None:
            raise InputError(
                Message(
                    "{name} in the scenario {scenario} is compared with nothing. Read its level.",
                    name=name,
                    scenario=result.name,
                )
            )
        return _pick(series, values, key, period)

    def path(self, name: str | Iterable[str], scenario: str | None = None) -> Any:
        """Reads a result in every period.

        Args:
            name: The result, with or without an index, or a list of results.
            scenario: The scenario. It may be left out if there is only one besides the comparisons.

        Returns:
            A pandas Series by period. For an indexed name without its index, a DataFrame by period and account. For a
            list, a DataFrame with a column for each result, or for each of its accounts.
        """
        import pandas as pd

        if not isinstance(name, str):
            paths = [self.path(member, scenario) for member in self._members(name, scenario)]
            return pd.concat(paths, axis=1).sort_index()
        _, series, key = self._find(name, scenario)
        periods = pd.Index(series.periods, name="period")
        if key is None:
            return pd.DataFrame(series.values.copy(), periods, [index_text(key) for key in series.keys])
        return pd.Series(series.of(*key).copy(), periods, name=name)

    def to_frame(self, variables: Iterable[str] | None = None) -> "pd.DataFrame":
        """Puts the results in one long table, like results.csv.

        Args:
            variables: The names of the results to include, without indices. By default all are included.

        Returns:
            A pandas DataFrame with the columns scenario, variable, index, period and value.
        """
        import pandas as pd

        wanted = _names(variables, self.variables)
        if unknown := [name for name in wanted if name not in self.variables]:
            raise InputError(*(_no_result(name, self.variables) for name in unknown))
        rows = [
            (scenario.name, name, index, period, value)
            for scenario in self._run_result.scenarios.values()
            for name in wanted
            if (series := scenario.series.get(name))
            for index, values in zip(map(index_text, series.keys), series.values.T.tolist())
            for period, value in zip(series.periods.tolist(), values)
            if not math.isnan(value)
        ]
        return pd.DataFrame(rows, columns=list(COLUMNS))

    def sam(self, scenario: str | None = None, year: int | None = None) -> Sam:
        """Gives the SAM of a solved year of the CGE.

        Args:
            scenario: The scenario. It may be left out if there is only one besides the comparisons.
            year: The year. By default it is the last.

        Returns:
            A balanced SAM at that year's prices, which `tarazu.write_sam` can save.
        """
        _, cells, _ = self._find("sam_cell", scenario)
        position = {account: at for at, account in enumerate(self._run_result.accounts)}
        values = np.zeros((len(position), len(position)))
        for (row, column), value in zip(cells.keys, cells.values[_row(cells, year)]):
            values[position[row], position[column]] = value
        roles = {account: Role(role) for account, role in self._run_result.provenance["roles"].items()}
        return Sam(tuple(position), values, self._run_result.accounts, roles)

    def write(self, folder: str | PathLike[str], language: str | None = None) -> Path:
        """Writes the four files of a run: results.xlsx, report.html, results.csv and manifest.json.

        Args:
            folder: The folder, which is made if need be.
            language: "en" or "fa". By default it is the run's own.

        Returns:
            The folder that was written. It is another one if a file was locked, for example by Excel.
        """
        run_result = replace(self._run_result, language=self._language(language))
        written, kept = write_folder(run_result, Path(folder), self._inputs)
        for note in kept:
            warnings.warn(note, stacklevel=2)
        return written

    def plot(
        self,
        name: str | Iterable[str],
        scenarios: Iterable[str] | None = None,
        *,
        change: bool = False,
        language: str | None = None,
    ) -> Figure:
        """Draws a result's path in each scenario.

        Args:
            name: The result. An indexed name without its index gets a line for each account. The results in a list
                share one chart.
            scenarios: The names of the scenarios to draw. By default all are drawn.
            change: Whether to draw the change from the comparison, and not the level.
            language: "en" or "fa". By default it is the run's own.

        Returns:
            A figure that shows in a notebook. Its `save("gdp.png")` writes a PNG or SVG file.
        """
        names = _names(scenarios, self.scenarios)
        drawn = []
        for text in [name] if isinstance(name, str) else _listed(name):
            variable = split_name(text)[0]
            having = [scenario for scenario in names if variable in self._scenario(scenario).series] or names[:1]
            keys = [_find(self._scenario(scenario).series, text)[1] for scenario in having]
            drawn.append(Plotted(variable, keys[0], having))
        return figure_of(self._run_result, drawn, change, self._language(language))

    def save_charts(self, folder: str | PathLike[str], format: str = "svg", language: str | None = None) -> list[Path]:
        """Saves each of the report's charts as a file, named by its number and title.

        Args:
            folder: The folder for the files.
            format: "svg" or "png".
            language: "en" or "fa". By default it is the run's own.

        Returns:
            The files that were written.
        """
        return save_charts(self._run_result, Path(folder), format, self._language(language))

    def _language(self, language: str | None) -> str:
        if language not in (None, *LANGUAGES):
            suggestion = suggest(str(language), LANGUAGES)
            raise InputError(
                Message("There is no language {language}. {suggestion}", language=language, suggestion=suggestion)
            )
        return language or self._run_result.language

    def _repr_html_(self) -> str:
        return results_html(self._run_result)

    def write_gdx(self, path: str | PathLike[str]) -> None:
        """Writes every result as a GAMS parameter by scenario, index and period. This needs the extra `gams`.

        Args:
            path: The .gdx file to write.
        """
        write_gdx(self._run_result, Path(path), self._inputs)

    def _scenario(self, name: str | None) -> ScenarioResult:
        scenarios = self._run_result.scenarios
        if name is None:
            comparisons = {other for result in scenarios.values() for other in (result.compare_to, result.stands_for)}
            if len(main := [scenario for scenario in scenarios.values() if scenario.name not in comparisons]) == 1:
                return main[0]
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

    def _members(self, names: Iterable[str], scenario: str | None) -> Iterator[str]:
        """The names, with one for each account in place of an indexed name without its index."""
        for name in _listed(names):
            _, series, key = self._find(name, scenario)
            yield from [name] if key is not None else (spell(name, (index_text(key),)) for key in series.keys)

    def _find(self, text: str, scenario: str | None) -> tuple[ScenarioResult, Series, Key | None]:
        result = self._scenario(scenario)
        return result, *_find(result.series, text)


def _find(results: Mapping[str, Series], text: str) -> tuple[Series, Key | None]:
    """The series that a name means, and its member. The member is None for an indexed name without its index."""
    if not isinstance(text, str):
        raise InputError(Message("Name one result here. Only path and plot take a list."))
    name, index = split_name(text)
    if name not in results:
        raise InputError(_no_result(name, results))
    series = results[name]
    if not index:
        return series, () if () in series.column else None
    typed = tuple(split_index(index, {account for key in series.keys for account in key}))
    if typed in series.column:
        return series, typed
    # The moments of an indexed variable are named like standard_deviation[y[food]], or standard_deviation[y,food].
    for spelling in (_without_brackets, lambda key: tuple(map(fold, key))):
        for key in series.keys:
            if spelling(key) == spelling(typed):
                return series, key
    raise InputError(_no_result(text, (spell(name, key) for key in series.keys)))


def _without_brackets(key: Key) -> Key:
    return tuple(",".join(key).replace("[", ",").replace("]", "").split(","))


def _no_result(name: str, known: Iterable[str]) -> Message:
    return Message("There is no result {name}. {suggestion}", name=name, suggestion=suggest(name, known))


def _listed(names: Any) -> list[str]:
    listed = list(names) if isinstance(names, Iterable) else []
    if not listed or not all(isinstance(name, str) for name in listed):
        raise InputError(Message('Name a result, or a list of results, like ["real_gdp", "imports"].'))
    return list(dict.fromkeys(listed))


def _names(chosen: Iterable[str] | None, default: list[str]) -> list[str]:
    """A single name may stand in place of a list."""
    if chosen is None:
        return default
    return [chosen] if isinstance(chosen, str) else list(chosen)


def level_of(results: Mapping[str, Series], name: str, period: int | None) -> Any:
    series, key = _find(results, name)
    return _pick(series, series.values, key, period)


def _row(series: Series, period: int | None) -> int:
    periods = series.periods.tolist()
    if period is not None and period not in periods:
        raise InputError(
            Message(
                "There is no period {period}. Choose a number from {first} to {last}.",
                period=repr(period),
                first=periods[0],
                last=periods[-1],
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
    """Reads results back from a folder, without solving again.

    Args:
        folder: A folder that `tarazu run` or `Results.write` wrote.

    Returns:
        The stored results.
    """
    return Results(read_folder(Path(folder)))


def collect(results: Mapping[Any, Results], variables: Iterable[str] | None = None) -> "pd.DataFrame":
    """Puts several results in one table, for example those of a loop.

    Args:
        results: A dict of results, whose keys name the cases: {"low": first, "high": second}.
        variables: The names of the results to include. By default all are included.

    Returns:
        A pandas DataFrame with the column `case`, and then the columns of `Results.to_frame`.
    """
    import pandas as pd

    if not isinstance(results, Mapping):
        raise InputError(Message('collect takes a dict that names each case: collect({"low": first, "high": second}).'))
    frames = [
        case_results.to_frame(variables).assign(case=lambda frame, case=case: [case] * len(frame))
        for case, case_results in results.items()
    ]
    columns = ["case", *COLUMNS]
    return pd.concat(frames, ignore_index=True)[columns] if frames else pd.DataFrame(columns=columns)


def compare(before: Results | str | PathLike[str], after: Results | str | PathLike[str]) -> "pd.DataFrame":
    """Sets every value of two results side by side, like gdxdiff in GAMS.

    Args:
        before: Results, or a folder that holds them.
        after: The results, or the folder, to compare with those.

    Returns:
        A pandas DataFrame with the columns scenario, variable, index, period, before, after, difference and percent.
        A value that one side lacks is NaN.
    """
    old, new = ((side if isinstance(side, Results) else load_results(side)).to_frame() for side in (before, after))
    both = old.rename(columns={"value": "before"}).merge(
        new.rename(columns={"value": "after"}), "outer", list(COLUMNS[:-1])
    )
    both["difference"] = both["after"] - both["before"]
    both["percent"] = 100 * both["difference"] / both["before"].abs().where(both["before"] != 0)
    return both
