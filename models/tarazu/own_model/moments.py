"""The tables, charts and sentences on the moments of a user's stochastic model."""

from collections.abc import Callable

import numpy as np

from tarazu.frame.answer import headed
from tarazu.frame.comparison import MOST_LINES, PERCENT, PERIOD, SCENARIO
from tarazu.frame.exhibits import Chart, Entry, FirstPage, Line, Section, Table
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.messages import Message, join

MOST_TOLD, MOST_CHARTS = 4, 24
_MOST_CORRELATED, _MOST_STOCHASTIC_SCENARIOS = 12, 6
_VARIABLE = Message("Variable")
_DEVIATION = Message("Deviation from the steady state, model units")
FIRST_ORDER = Message(
    "The model is solved to first order around its steady state, which is period 0. Responses and standard "
    "deviations are in each variable's own units."
)
_DECIDING_SHOCK = Message(
    "{name}: standard deviation {deviation:.4g}; {share:.0f}% of its variance comes from {shock}."
)
_VOLATILITY_RANGE = Message(
    'The standard deviation of {name} runs from {low:.3g} under "{lowest}" to {high:.3g} under "{highest}".'
)
_DEVIATION_ALONE = Message("{name}: standard deviation {deviation:.4g}.")


class MomentExhibits:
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
            for variable in self._variables[:MOST_TOLD]:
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

    def page_of_scenarios(self) -> FirstPage | None:
        """A first page that sets the scenarios' volatilities side by side, if they differ."""
        if len(self._scenarios) == 1:
            return None
        answer: list[str] = []
        variables = self._variables[:MOST_TOLD]
        rows: list[list[Entry]] = [[scenario.label] for scenario in self._scenarios]
        for variable in variables:
            deviations = [self._moment(scenario, "standard_deviation", variable) for scenario in self._scenarios]
            for row, deviation in zip(rows, deviations):
                row.append(deviation)
            if not np.isclose(min(deviations), max(deviations), rtol=1e-6, atol=0):
                lowest, highest = (self._scenarios[at].label for at in (np.argmin(deviations), np.argmax(deviations)))
                low, high, name = min(deviations), max(deviations), self._name(variable)
                answer.append(_VOLATILITY_RANGE.format(name=name, low=low, lowest=lowest, high=high, highest=highest))
        title = self._run_result.label(self._renamed("standard_deviation"))
        table = Table(title, [SCENARIO, *map(self._name, variables)], rows)
        charts = [self._responses(scenario, self._variables[0]) for scenario in self._scenarios]
        return FirstPage(answer or self.sentences(), table, charts, [FIRST_ORDER])

    def sections(self) -> list[Section]:
        responses = [
            self._responses(scenario, variable)
            for scenario in self._scenarios
            for variable in self._variables[:MOST_CHARTS]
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
