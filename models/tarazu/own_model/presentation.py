"""The report on a user's model. We know nothing of its economics, so results come in the order of their declaration."""

from collections.abc import Callable, Sequence

import numpy as np

from tarazu.frame.answer import ChangePath, at_a_glance, compared, courses_of, headed, tell_all
from tarazu.frame.charts import path_charts, y_label_of
from tarazu.frame.comparison import MOST_LINES, PERCENT, PERIOD, SUMMARY, comparison_tables
from tarazu.frame.exhibits import MOST_SENTENCES, Chart, Entry, FirstPage, Line, Section, Table
from tarazu.frame.first_page import headline_of, headline_table, tell_results
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.own_model.blueprint import Blueprint, Timing
from tarazu.own_model.shocks import is_reported
from tarazu.support.arrays import Key, key_of
from tarazu.support.messages import Message, join

_MOST_TOLD, _MOST_AT_A_GLANCE, _MOST_CHARTS = 4, 6, 24
_MOST_MEMBERS = 60
"""A result with more members than this is left to the workbook's sheets of paths and to results.csv."""
_MOST_CORRELATED, _MOST_STOCHASTIC_SCENARIOS = 12, 6
_VARIABLE = Message("Variable")
_DEVIATION = Message("Deviation from the steady state, model units")
_HOW_SOLVED = {
    Timing.STATIC: Message("The model has no lags or leads, so each period stands by itself."),
    Timing.RECURSIVE: Message("The model is solved period by period. Period 0 holds the starting values."),
    Timing.FORESIGHT: Message(
        "The model is solved under perfect foresight. Period 0 is the old steady state; every change becomes known "
        "in period 1."
    ),
    Timing.STOCHASTIC: Message(
        "The model is solved to first order around its steady state, which is period 0. Responses and standard "
        "deviations are in each variable's own units."
    ),
}
_DECIDING_SHOCK = Message(
    "{name}: standard deviation {deviation:.4g}; {share:.0f}% of its variance comes from {shock}."
)
_DEVIATION_ALONE = Message("{name}: standard deviation {deviation:.4g}.")
_Member = tuple[str, Key]


def present(run_result: RunResult, blueprint: Blueprint, renamed: Callable[[str], str]) -> list[Section]:
    scenarios = list(run_result.scenarios.values())
    shown = {name: series for scenario in scenarios for name, series in scenario.series.items() if is_reported(name)}
    # Moments have periods of their own, and their own sections.
    periods = next(iter(shown.values())).periods
    given = {name for name, members in blueprint.symbols.items() if all(member.fixed for member in members)}
    is_stochastic = blueprint.timing is Timing.STOCHASTIC
    results = [name for name in shown if name not in given and np.array_equal(shown[name].periods, periods)]
    tabled = [name for name in results if len(shown[name].keys) <= _MOST_MEMBERS]
    # Single values say most about an economy as a whole, so they come first.
    members = [
        (name, key) for name in sorted(results, key=lambda name: shown[name].keys != [()]) for key in shown[name].keys
    ]
    moving = _first_that_move(run_result, members)
    changes = [courses_of(run_result, *member) for member in moving]
    summary = Section(SUMMARY, [], lead=[_HOW_SOLVED[blueprint.timing]])
    sections = [summary]
    if len(periods) == 1:
        summary.lead[:0] = _static_sentences(run_result, moving[:_MOST_TOLD])
        summary.items += _bar_charts(run_result, moving)
    elif moving or not is_stochastic or renamed("simulated_standard_deviation") in shown:
        # In a random simulation every period has shocks, so there is no impact or peak to tell.
        is_random = is_stochastic and any(scenario.settings.get(renamed("seed")) for scenario in scenarios)
        changes = [] if is_random else changes
        summary.lead[:0] = tell_all(run_result, changes[:_MOST_TOLD]) if changes else []
        window = _window(run_result, blueprint.timing, moving, len(periods))
        name, key = (moving or members)[0]
        summary.items += [
            *path_charts(run_result, name, window, bool(moving), key)[:1],
            *at_a_glance(run_result, changes),
        ]
        charts = [chart for name in tabled[:_MOST_CHARTS] for chart in _charts_of(run_result, name, window)]
        sections.append(Section(Message("Paths"), [*charts]))
    if is_stochastic:
        moments = _Moments(run_result, renamed)
        summary.lead[-1:-1] = moments.sentences()
        summary.items += moments.summary(with_chart=not summary.items)
        sections += moments.sections()
    else:
        summary.items += comparison_tables(run_result, Message("Main results"), tabled)
    if changes:
        summary.first_page = _first_page(run_result, changes, summary, blueprint.timing)
    return [*sections, _equations(blueprint)]


def _first_page(
    run_result: RunResult, changes: Sequence[dict[str, ChangePath]], summary: Section, timing: Timing
) -> FirstPage:
    """The first results that move. A stochastic model returns to its steady state, so its impact is shown."""
    at, title = -1, Message("What changes in the long run") if run_result.ends_at_rest else Message("What changes")
    first = max(changes[0].values(), key=lambda path: abs(path.values[path.peak]))
    if timing is Timing.STOCHASTIC:
        at = first.impact
    if len(first.periods) > 1 and not run_result.ends_at_rest:
        title = Message("What changes in {when}", when=first.when(run_result, at))
    table = headline_table(run_result, title, [headline_of(paths, at) for paths in changes])
    charts = [item for item in summary.items if isinstance(item, Chart)]
    return FirstPage(tell_results(run_result, changes, at)[:MOST_SENTENCES], table, charts, [_HOW_SOLVED[timing]])


def _first_that_move(run_result: RunResult, members: Sequence[_Member]) -> list[_Member]:
    """The first of these results that some scenario changes."""
    moving: list[_Member] = []
    for member in members:
        if len(moving) < _MOST_AT_A_GLANCE and any(path.moves for path in courses_of(run_result, *member).values()):
            moving.append(member)
    return moving


def _window(run_result: RunResult, timing: Timing, moving: Sequence[_Member], count: int) -> slice:
    """The periods to chart. A long horizon is cut where the paths have all but settled."""
    if timing in (Timing.STATIC, Timing.RECURSIVE):
        return slice(1 if timing is Timing.RECURSIVE else 0, None)
    last = 20
    for path in (path for member in moving for path in courses_of(run_result, *member).values()):
        distance = np.abs(np.nan_to_num(path.values - path.values[-1]))
        last = max(last, *np.flatnonzero(distance >= 0.01 * distance.max()).tolist()) if path.moves else last
    return slice(0, min(last + 2, count - 1))


def _charts_of(run_result: RunResult, name: str, window: slice) -> list[Chart]:
    """A single result has a line for each scenario. An indexed one has a chart for each, and a line by member."""
    having = [scenario for scenario in run_result.scenarios.values() if name in scenario.series]
    keys = having[0].series[name].keys
    if len(keys) == 1:
        return path_charts(run_result, name, window, key=keys[0])
    charts = []
    for scenario in [scenario for scenario in compared(run_result) if name in scenario.series][:_MOST_TOLD] or having[
        :1
    ]:
        series, changes = scenario.series[name], run_result.change(scenario, name) if scenario.changes else None
        values = (series.values if changes is None else changes)[window]
        widest = sorted(np.argsort(-np.abs(np.nan_to_num(values)).max(axis=0), kind="stable")[:MOST_LINES].tolist())
        lines = [Line(run_result.key_label(series.keys[at]), values[:, at].tolist()) for at in widest]
        title = join([run_result.label(name), scenario.label], ": ")
        if len(widest) < len(keys):
            title = Message("{title} (the largest {count} of {total})", title=title, count=len(widest), total=len(keys))
        unit = y_label_of(run_result, name, changes is not None)
        charts.append(Chart(title, "line", series.periods[window].tolist(), lines, PERIOD, unit))
    return charts


def _static_sentences(run_result: RunResult, members: Sequence[_Member]) -> list[str]:
    changes = [courses_of(run_result, *member) for member in members]
    sentences: list[str] = []
    for scenario in compared(run_result)[:MOST_LINES] if members else ():
        paths = [paths[scenario.name] for paths in changes if scenario.name in paths]
        told = [Message("{name}: {parts}.", name=path.name, parts=path.told(-1)) for path in paths]
        sentences.append(headed(scenario, told))
    return sentences


def _bar_charts(run_result: RunResult, members: Sequence[_Member]) -> list[Chart]:
    """The changes that are in per cent, which alone can share an axis."""
    members = [member for member in members if not run_result.quantities[member[0]].unit.by_difference]
    changes = [courses_of(run_result, *member) for member in members]
    lines = [
        Line(
            scenario.label,
            [float(paths[scenario.name].values[-1]) if scenario.name in paths else np.nan for paths in changes],
        )
        for scenario in compared(run_result)[:MOST_LINES]
    ]
    labels: list[Entry] = [run_result.label(*member) for member in members]
    return [Chart(Message("Changes from the comparison"), "bar", labels, lines, y_label=PERCENT)] if members else []


def _equations(blueprint: Blueprint) -> Section:
    counts: dict[str, int] = {}
    for equation in blueprint.parts.equations:
        counts[equation.name] = counts.get(equation.name, 0) + 1
    unknowns = {
        name: [",".join(key_of(member.member)) for member in members if not member.fixed]
        for name, members in blueprint.symbols.items()
    }
    count, meaning = Message("How many"), Message("Meaning")
    equations: list[list[Entry]] = [[name, number, blueprint.docs.get(name)] for name, number in counts.items()]
    variables: list[list[Entry]] = [
        [name, len(keys), blueprint.docs.get(name)] for name, keys in unknowns.items() if keys
    ]
    tables: list[Table | Chart] = [
        Table(Message("Unknowns"), [Message("Name"), count, meaning], variables),
        Table(Message("Equations"), [Message("Name"), count, meaning], equations),
    ]
    return Section(Message("The model"), tables)


class _Moments:
    """The tables and charts of a stochastic model, for each scenario whose parameters give moments of their own."""

    def __init__(self, run_result: RunResult, renamed: Callable[[str], str]) -> None:
        self._run_result, self._renamed = run_result, renamed
        distinct: dict[bytes, ScenarioResult] = {}
        for scenario in run_result.scenarios.values():
            distinct.setdefault(scenario.series[renamed("impulse_response")].values.tobytes(), scenario)
        self._scenarios = list(distinct.values())[:_MOST_STOCHASTIC_SCENARIOS]
        pairs = self._scenarios[0].series[renamed("impulse_response")].keys
        self._variables = list(dict.fromkeys(variable for variable, _ in pairs))
        self._shocks = list(dict.fromkeys(shock for _, shock in pairs))

    def _moment(self, scenario: ScenarioResult, kind: str, *key: str) -> float:
        return float(scenario.path(self._renamed(kind), *key)[0])

    def _name(self, variable: str) -> Message:
        return self._run_result.key_label((variable,))

    def _title(self, title: str, scenario: ScenarioResult) -> str:
        return join([title, scenario.label], ": ") if len(self._scenarios) > 1 else title

    def sentences(self) -> list[str]:
        sentences: list[str] = []
        for scenario in self._scenarios:
            told = []
            for variable in self._variables[:_MOST_TOLD]:
                shares = np.array([self._moment(scenario, "variance_share", variable, shock) for shock in self._shocks])
                if np.isfinite(shares).all():
                    sentence = (_DECIDING_SHOCK if len(self._shocks) > 1 else _DEVIATION_ALONE).format(
                        name=self._name(variable),
                        deviation=self._moment(scenario, "standard_deviation", variable),
                        share=100 * shares.max(),
                        shock=self._name(self._shocks[int(shares.argmax())]),
                    )
                    told.append(sentence)
            if told:
                sentences.append(headed(scenario, told))
        return sentences

    def summary(self, with_chart: bool) -> list[Table | Chart]:
        tables: list[Table | Chart] = [self._table_of_moments(scenario) for scenario in self._scenarios]
        return [self._responses(self._scenarios[0], self._variables[0]), *tables] if with_chart else tables

    def sections(self) -> list[Section]:
        responses = [
            self._responses(scenario, variable)
            for scenario in self._scenarios
            for variable in self._variables[:_MOST_CHARTS]
        ]
        shares = [self._matrix(scenario, "variance_share", self._shocks, 100, 1) for scenario in self._scenarios]
        others = self._variables[:_MOST_CORRELATED]
        correlations = [self._matrix(scenario, "correlation", others, 1, 2) for scenario in self._scenarios]
        about_responses: list[str] = [Message("Responses to an innovation of one standard deviation.")]
        return [
            Section(Message("Every shock"), [*responses], about_responses),
            Section(Message("Variance decomposition"), [*shares]),
            Section(Message("Correlation"), [*correlations]),
        ]

    def _table_of_moments(self, scenario: ScenarioResult) -> Table:
        kinds = ["standard_deviation", "hp_standard_deviation", "autocorrelation"]
        if self._renamed("simulated_standard_deviation") in scenario.series:
            kinds.append("simulated_standard_deviation")
        rows: list[list[Entry]] = []
        for variable in self._variables:
            name, _, index = variable.partition("[")
            series = scenario.series[name]
            column = [",".join(key) for key in series.keys].index(index.removesuffix("]"))
            moments = (self._moment(scenario, kind, variable) for kind in kinds)
            rows.append([self._name(variable), float(series.values[0, column]), *moments])
        columns = [_VARIABLE, Message("Steady state"), *(self._run_result.label(self._renamed(kind)) for kind in kinds)]
        return Table(self._title(Message("Exact moments"), scenario), [*columns], rows)

    def _matrix(self, scenario: ScenarioResult, kind: str, others: list[str], factor: int, decimals: int) -> Table:
        rows: list[list[Entry]] = [
            [self._name(variable), *(factor * self._moment(scenario, kind, variable, other) for other in others)]
            for variable in self._variables
        ]
        title = self._run_result.label(self._renamed(kind))
        title = join([title, PERCENT], ", ") if factor > 1 else title
        columns: list[str] = [_VARIABLE, *map(self._name, others)]
        return Table(self._title(title, scenario), columns, rows, decimals=[None] + [decimals] * len(others))

    def _responses(self, scenario: ScenarioResult, variable: str) -> Chart:
        """One variable's responses to the shocks that move it most."""
        responses = scenario.series[self._renamed("impulse_response")]
        by_size = sorted(self._shocks, key=lambda shock: -np.abs(responses.of(variable, shock)).max())
        shocks = [shock for shock in self._shocks if shock in by_size[:MOST_LINES]]
        lines = [Line(self._name(shock), responses.of(variable, shock).tolist()) for shock in shocks]
        title = self._title(self._name(variable), scenario)
        return Chart(title, "line", responses.periods.tolist(), lines, PERIOD, _DEVIATION)
