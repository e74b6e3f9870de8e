"""A baseline in levels and growth rates. It is no policy, so it is never told as a change from something else."""

from collections.abc import Iterable

import numpy as np

from tarazu.frame.answer import compared, period_name
from tarazu.frame.comparison import PERCENT, YEAR, titled
from tarazu.frame.exhibits import Chart, Entry, Line, Section, Table, format_number
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.frame.units import growth
from tarazu.sam.roles import Role
from tarazu.support.arrays import Floats, Ints
from tarazu.support.messages import Message, join, numeral

_VOLUMES = (
    "real_gdp",
    "real_private_spending",
    "real_government_purchases",
    "real_investment",
    "exports",
    "imports",
    "total_capital",
)
_SHARES_OF_GDP = (
    "private_spending",
    "government_purchases",
    "investment_value",
    "export_value",
    "import_value",
    "foreign_saving_at_home",
    "government_revenue",
    "government_deficit",
)
_WATCHED = ("government_revenue", "government_purchases", "investment_value")
_LARGE_DRIFT = 3
"""If one of those shares of GDP moves by more points than this, the first page says so."""
_MOST_YEARS = 11
_GROWTH = Message("Growth")
_A_YEAR = Message("% a year")
_HOW_TO_READ = Message("Changes are from the comparison in the same year, and welfare is a share of spending.")


def baselines(run_result: RunResult) -> list[ScenarioResult]:
    return [scenario for scenario in run_result.scenarios.values() if scenario.is_baseline and not scenario.stands_for]


def growth_in_words(run_result: RunResult, alone: bool = False) -> list[Message]:
    """A paragraph on the path that the scenarios are compared with. Unless `alone`, it says how to read changes."""
    first = next(scenario for scenario in run_result.scenarios.values() if not scenario.compare_to)
    years = first.series["real_gdp"].periods
    if len(years) == 1:
        return []
    sentences = [_HOW_TO_READ] if compared(run_result) and not alone else []
    for base in baselines(run_result) or [first]:
        sentence = Message(
            'In "{label}", real GDP grows by {rate}% a year from {first} to {last}.',
            label=base.label,
            rate=_rounded(_mean_growth(base.path("real_gdp"))),
            first=period_name(run_result, int(years[0])),
            last=period_name(run_result, int(years[-1])),
        )
        sentences.append(sentence)
        if base.is_baseline:
            sentences += _what_it_takes(run_result, base)
    return [join(sentences)]


def _what_it_takes(run_result: RunResult, baseline: ScenarioResult) -> list[Message]:
    """What meets the forecast, and what drifts on the way. A reader must judge whether these are likely."""
    sentences = []
    if abs(rate := _mean_growth(_mean_productivity(baseline))) >= 0.05:
        sentences.append(Message("Productivity grows by {rate}% a year.", rate=_rounded(rate)))
    if "closing_debt_to_gdp" in baseline.series:
        debt = _rounded(100 * baseline.path("closing_debt_to_gdp")[-1])
        sentences.append(Message("Public debt ends at {share}% of GDP.", share=debt))
    for label, amount in _present(run_result, baseline, _WATCHED).items():
        first, *_, last = 100 * amount / baseline.path("gdp")
        if abs(last - first) > _LARGE_DRIFT:
            drift = Message("{name} goes from {first}% of GDP to {last}%.")
            sentences.append(drift.format(name=label, first=_rounded(first), last=_rounded(last)))
    return sentences


def baseline_exhibits(run_result: RunResult, baseline: ScenarioResult) -> list[Table | Chart]:
    """A chart and a table of its growth rates, and then tables of its levels and its shares of GDP."""
    years = baseline.series["real_gdp"].periods
    shown = _shown_years(len(years))
    volumes = _present(run_result, baseline, _VOLUMES)
    amounts = _present(run_result, baseline, _SHARES_OF_GDP)
    shares: dict[Message, Floats] = {label: 100 * path / baseline.path("gdp") for label, path in amounts.items()}
    shares |= {label: 100 * path for label, path in _present(run_result, baseline, ["closing_debt_to_gdp"]).items()}

    def table(title: Message, unit: Message, paths: dict[Message, Floats], at: Ints, decimals: int | None) -> Table:
        columns: list[str] = ["", *(Message("{year}", year=year) for year in years[at].tolist())]
        rows: list[list[Entry]] = [[label, *path[at].tolist()] for label, path in paths.items()]
        title = titled(join([baseline.label, title], ": "), unit)
        return Table(title, columns, rows, decimals=[None, *[decimals] * len(columns)])

    exhibits: list[Table | Chart] = [
        table(Message("Levels"), run_result.unit("real_gdp"), volumes, shown, None),
        table(Message("Shares of GDP"), PERCENT, shares, shown, 1),
    ]
    if len(years) == 1:
        return exhibits
    growing = volumes | _drivers(run_result, baseline)
    rates = {label: np.concatenate([[np.nan], growth(path)]) for label, path in growing.items()}
    growth_table = table(_GROWTH, _A_YEAR, rates, shown, 1)
    growth_table.columns.append(Message("Mean"))
    for row, path in zip(growth_table.rows, growing.values()):
        row.append(_mean_growth(path))
    charted = _present(run_result, baseline, ["real_gdp", "real_private_spending", "real_investment"])
    lines = [Line(label, growth(path).tolist()) for label, path in charted.items()]
    chart = Chart(join([baseline.label, _GROWTH], ": "), "line", years[1:].tolist(), lines, YEAR, _A_YEAR)
    return [chart, growth_table, *exhibits]


def baseline_sections(run_result: RunResult) -> list[Section]:
    """Without other scenarios, the baseline is the first page, and needs no section of its own."""
    items = [item for baseline in baselines(run_result) for item in baseline_exhibits(run_result, baseline)]
    return [Section(Message("Baseline"), items)] if items and compared(run_result) else []


def _present(run_result: RunResult, baseline: ScenarioResult, names: Iterable[str]) -> dict[Message, Floats]:
    """The paths, by their labels, of those results that the run has and that are not zero throughout."""
    paths = {name: baseline.path(name) for name in names if name in baseline.series}
    return {run_result.label(name): path for name, path in paths.items() if np.abs(path).max() > 1e-9}


def _drivers(run_result: RunResult, baseline: ScenarioResult) -> dict[Message, Floats]:
    roles = run_result.provenance["roles"]
    supply = baseline.series["factor_supply"]
    drivers = {Message("Productivity, mean of activities"): _mean_productivity(baseline)}
    for (factor,) in supply.keys:
        if roles[factor] == Role.LABOUR.value:
            drivers[run_result.label("factor_supply", (factor,))] = supply.of(factor)
    return drivers


def _mean_productivity(baseline: ScenarioResult) -> Floats:
    """Each activity weighs as much as its value added in the first year."""
    productivity = baseline.series["productivity"]
    weights = baseline.series["value_added"].like(productivity)[0]
    return np.asarray(productivity.values @ weights / weights.sum())


def _shown_years(count: int) -> Ints:
    """The positions of the first years, which forecasts cover, of the last, and of some evenly spaced between."""
    if count <= _MOST_YEARS:
        return np.arange(count)
    first_years = _MOST_YEARS // 2
    step = -(-(count - first_years) // (_MOST_YEARS - first_years))
    return np.concatenate([np.arange(first_years), np.arange(count - 1, first_years - 1, -step)[::-1]])


def _mean_growth(path: Floats) -> float:
    """Compound growth from the first year to the last, in per cent a year."""
    return float(100 * ((path[-1] / path[0]) ** (1 / (len(path) - 1)) - 1))


def _rounded(value: float) -> Message:
    return numeral(format_number(value, 1))
