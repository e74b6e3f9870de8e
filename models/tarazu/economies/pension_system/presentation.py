"""The public cost of pensions with and without each reform, who pays, and the ageing behind it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tarazu.economies.pension_system.assumptions import YEARS_TO_HEADLINE
from tarazu.economies.pension_system.first_page import first_page
from tarazu.frame.answer import IN_PERCENT, IN_POINTS, compared, headed, signed
from tarazu.frame.comparison import MOST_LINES, PERCENT, SCENARIO, SUMMARY, YEAR, comparison_tables, titled
from tarazu.frame.exhibits import CHANGE, Chart, Entry, Line, Section, Table, format_number
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.messages import Message, numeral

_YEARS_SHOWN = 75
_SMALLEST_GAIN_TOLD = 0.005
_TOTALS = (
    "public_pension_cost pension_deficit pension_spending pension_contributions basic_spending accrued_rights "
    "replacement_rate contribution_rate benefit_scale dependency_ratio consumption_tax interest_rate foreign_assets "
    "spending_amount contributions_amount deficit_amount public_cost_amount reserves_amount contributors pensioners "
    "effective_retirement_age wage capital_output_ratio output_per_head"
).split()
_ROWS_OF_YEARS = (0, 5, 15, 25, 35, 50)
_SMALLEST_RATE_TOLD = 5e-4
_OF_OUTPUT = Message("% of output")
_COST_OF_REFORM = Message("The public cost in {year} differs by {change} of output: it is {own}%, against {other}%.")
_WITH_BASIC = Message("Of that, the basic pension takes {basic}% of output, and the fund's deficit {deficit}%.")
_COST_OF_BASE = Message(
    'Under "{label}" the public cost of pensions is {first}% of output in {start}, {then}% in {year} and {last}% in '
    "{end}."
)
_PAID_BY = {
    "consumption_tax": Message("The consumption tax is then {own}%, against {other}%."),
    "contribution_rate": Message("The contribution rate is then {own}%, against {other}%."),
    "benefit_scale": Message("Pensions are then {own}% of what the formula gives, against {other}%."),
}
_LOSE_MOST = Message("{group} born in {born} lose most ({gain} of consumption).")
_GAIN_MOST = Message("{group} born in {born} gain most ({gain} of consumption).")
_HOW_TO_READ = Message(
    "A period is a year. The base year is a steady state with its population frozen, and ageing becomes known "
    "the year after, so levels jump then: read the differences between scenarios first. Amounts are per unit of "
    "productivity, which grows by {growth}% a year. Unless a target says otherwise, the consumption tax pays the "
    "public cost, which is the fund's deficit and any basic pension."
)
_FULL_CAREERS = Message(
    "Everyone works from the first age, and service has no ceiling. So a new pension is {rate}% of insured "
    "earnings in the base year, and that rises with later retirement."
)


def present(run_result: RunResult) -> list[Section]:
    # The base comes last, so that each reform has the same colour in every chart.
    charted = sorted(run_result.scenarios.values(), key=lambda scenario: scenario.compare_to is None)[-MOST_LINES:]
    base = charted[-1]
    years = base.series["output"].periods[:-1][: _YEARS_SHOWN + 1].tolist()
    headline_row = min(YEARS_TO_HEADLINE, len(years) - 1)

    def chart(name: str, unit: Message) -> Chart:
        lines = [Line(scenario.label, (100 * scenario.path(name)[: len(years)]).tolist()) for scenario in charted]
        return Chart(run_result.label(name), "line", years, lines, YEAR, unit)

    replacement_rate = np.nan_to_num(base.series["replacement_rate"].values[0]).max()
    how_to_read: list[str] = [_HOW_TO_READ.format(growth=f"{100 * base.path('productivity_growth')[0]:.3g}")]
    if "service" not in base.series:
        how_to_read.append(_FULL_CAREERS.format(rate=f"{100 * replacement_rate:.0f}"))
    summary = Section(
        SUMMARY,
        [
            _cost_table(run_result, years),
            _payers_table(run_result, years, headline_row),
            _balance_table(run_result),
            chart("public_pension_cost", _OF_OUTPUT),
        ],
        how_to_read,
        lead=[
            *(_reform_in_words(run_result, reform, years, headline_row) for reform in compared(run_result)),
            _base_in_words(base, years, headline_row),
        ],
    )
    cost, base_in_words = chart("public_pension_cost", _OF_OUTPUT), _base_in_words(base, years, headline_row)
    summary.first_page = replace(first_page(run_result, years, headline_row, base_in_words, cost), assumed=how_to_read)
    title = Message("The fund and the economy")
    fund_and_economy = Section(
        title,
        [
            *_accounts_tables(run_result, years),
            *comparison_tables(run_result, title, _TOTALS, headline_row),
            chart("pension_spending", _OF_OUTPUT),
            chart("pension_contributions", _OF_OUTPUT),
            chart("consumption_tax", PERCENT),
            chart("interest_rate", PERCENT),
        ],
    )
    population = Section(Message("Population"), [_pyramid(base, len(years)), chart("dependency_ratio", PERCENT)])
    return [summary, *_who_pays(run_result), fund_and_economy, population]


def _in_percent(scenario: ScenarioResult, row: int, name: str = "public_pension_cost") -> Message:
    return numeral(format_number(100 * scenario.path(name)[row], 1))


def _base_in_words(base: ScenarioResult, years: list[int], headline_row: int) -> Message:
    return _COST_OF_BASE.format(
        label=base.label,
        start=years[0],
        first=_in_percent(base, 0),
        year=years[headline_row],
        then=_in_percent(base, headline_row),
        end=years[-1],
        last=_in_percent(base, len(years) - 1),
    )


def _reform_in_words(run_result: RunResult, reform: ScenarioResult, years: list[int], headline_row: int) -> Message:
    comparison = run_result.scenarios[reform.compare_to or reform.name]
    change = reform.path("public_pension_cost") - comparison.path("public_pension_cost")
    sentences = [
        _COST_OF_REFORM.format(
            year=years[headline_row],
            change=IN_POINTS.format(value=signed(100 * change[headline_row])),
            own=_in_percent(reform, headline_row),
            other=_in_percent(comparison, headline_row),
        )
    ]
    if reform.path("basic_spending")[headline_row]:
        basic, deficit = (_in_percent(reform, headline_row, name) for name in ("basic_spending", "pension_deficit"))
        sentences.append(_WITH_BASIC.format(basic=basic, deficit=deficit))
    for name, sentence in _PAID_BY.items():
        if abs(reform.path(name) - comparison.path(name))[headline_row] >= _SMALLEST_RATE_TOLD:
            own, other = (_in_percent(scenario, headline_row, name) for scenario in (reform, comparison))
            sentences.append(sentence.format(own=own, other=other))
    welfare = reform.series["welfare_gain"]
    gains = 100 * np.nan_to_num(welfare.values[welfare.periods <= years[-1]])
    for sentence, sign in ((_LOSE_MOST, -1), (_GAIN_MOST, 1)):
        cohort, group = np.unravel_index((sign * gains).argmax(), gains.shape)
        if sign * gains[cohort, group] > _SMALLEST_GAIN_TOLD:
            sentences.append(
                sentence.format(
                    group=run_result.key_label(welfare.keys[group]),
                    born=welfare.periods[cohort],
                    gain=IN_PERCENT.format(value=signed(gains[cohort, group])),
                )
            )
    return headed(reform, sentences)


def _rows_shown(years: list[int]) -> list[int]:
    return [*(row for row in _ROWS_OF_YEARS if row < len(years) - 1), len(years) - 1]


def _cost_table(run_result: RunResult, years: list[int]) -> Table:
    shown = _rows_shown(years)
    columns: list[str] = [SCENARIO, *(Message("{year}", year=years[row]) for row in shown)]
    title = Message("The public cost of pensions: the fund's deficit and any basic pension")
    table = Table(title, columns, [], decimals=[None] + [2] * len(shown))
    if reforms := compared(run_result):
        _add_heading(table, Message("Difference from the comparison, points"))
    for reform in reforms:
        if (change := run_result.change(reform, "public_pension_cost")) is not None:
            table.rows.append([reform.label, *(100 * change[shown, 0]).tolist()])
    _add_heading(table, Message("Level, % of output"))
    for scenario in run_result.scenarios.values():
        table.rows.append([scenario.label, *(100 * scenario.path("public_pension_cost")[shown]).tolist()])
    return table


def _payers_table(run_result: RunResult, years: list[int], row: int) -> Table:
    """The parts of the public cost in the headline's year, and the rates through which people pay."""
    headings = {
        "public_pension_cost": Message("Public cost, % of output"),
        "pension_deficit": Message("Fund's deficit, % of output"),
        "basic_spending": Message("Basic pension, % of output"),
        "consumption_tax": Message("Consumers: tax, %"),
        "contribution_rate": Message("Workers: contribution, %"),
        "benefit_scale": Message("Pensioners: % of the formula"),
    }
    rows: list[list[Entry]] = [
        [scenario.label, *(100 * float(scenario.path(name)[row]) for name in headings)]
        for scenario in run_result.scenarios.values()
    ]
    title = Message("The cost in {year}, and who pays it", year=years[row])
    return Table(title, [SCENARIO, *headings.values()], rows, decimals=[None, 2, 2, 2, 1, 1, 1])


def _accounts_tables(run_result: RunResult, years: list[int]) -> Iterator[Table]:
    """Head counts and amounts over the years, as a fund publishes them. There are amounts only with `gdp`."""
    shown = _rows_shown(years)
    amounts = ("contributions_amount", "spending_amount", "deficit_amount", "reserves_amount")
    counts_title = Message("Contributors and pensioners, in the unit of the population's figures")
    amounts_title = titled(Message("The fund's accounts"), run_result.unit("deficit_amount"))
    for title, names in ((counts_title, ("contributors", "pensioners")), (amounts_title, amounts)):
        table = Table(title, ["", *(Message("{year}", year=years[row]) for row in shown)], [])
        for scenario in run_result.scenarios.values():
            if names[0] in scenario.series:
                _add_heading(table, scenario.label)
                table.rows += [[run_result.label(name), *scenario.path(name)[shown].tolist()] for name in names]
        if table.rows:
            yield table


def _add_heading(table: Table, heading: str) -> None:
    table.strong_rows.append(len(table.rows))
    table.rows.append([heading, *(None for _ in table.columns[1:])])


def _balance_table(run_result: RunResult) -> Table:
    rises = {"balancing_rise": Message("Rise in contributions that balances 75 years, points")}
    if any(scenario.path("basic_spending").any() for scenario in run_result.scenarios.values()):
        rises["balancing_rise_with_basic"] = Message("The same with the basic pension, points")
    rows: list[list[Entry]] = []
    for scenario in run_result.scenarios.values():
        year_of_running_out = scenario.path("reserves_run_out")[0]
        rows.append(
            [
                scenario.label,
                100 * float(scenario.path("accrued_rights")[0]),
                *(100 * float(scenario.path(name)[0]) for name in rises),
                Message("never") if np.isnan(year_of_running_out) else int(year_of_running_out),
            ]
        )
    columns: list[str] = [
        SCENARIO,
        Message("Rights accrued by the base year, % of output"),
        *rises.values(),
        run_result.label("reserves_run_out"),
    ]
    return Table(Message("The actuarial balance"), columns, rows, decimals=[None, 0, *(1 for _ in rises)])


def _who_pays(run_result: RunResult) -> list[Section]:
    """The gains by year of birth and group. A run without a reform has no such section."""
    reforms = compared(run_result)
    if not reforms:
        return []
    welfare = reforms[0].series["welfare_gain"]
    base_year = reforms[0].series["output"].periods[0]
    births = welfare.periods[welfare.periods <= base_year + _YEARS_SHOWN // 2]
    groups = [run_result.key_label(key) for key in welfare.keys]
    in_table = np.flatnonzero(births % 10 == 0) if len(births) > 20 else np.arange(len(births))
    table = Table(
        Message("Gain by year of birth, % of consumption for the rest of life"),
        ["", *(Message("{year_of_birth}", year_of_birth=year) for year in births[in_table])],
        [],
        decimals=[None] + [CHANGE] * len(in_table),
    )
    charts = []
    for reform in reforms:
        gains_by_group = 100 * reform.series["welfare_gain"].values[: len(births)].T
        _add_heading(table, reform.label)
        table.rows += [[group, *gains[in_table].tolist()] for group, gains in zip(groups, gains_by_group)]
        lines = [Line(group, gains.tolist()) for group, gains in zip(groups, gains_by_group)]
        charts.append(
            Chart(reform.label, "line", births.tolist(), lines, Message("Year of birth"), Message("% of consumption"))
        )
    return [Section(Message("Who pays"), [table, *charts[:MOST_LINES]])]


def _pyramid(scenario: ScenarioResult, year_count: int) -> Chart:
    """The shares of five-year bands, with the oldest on top, in three of the years that are shown."""
    population = scenario.series["population"]
    ages = np.array([int(age) for (age,) in population.keys])
    bands = [ages // 5 == band for band in np.unique(ages // 5)[::-1]]
    names: list[Entry] = [Message("{low} to {high}", low=ages[band][0], high=ages[band][-1]) for band in bands]
    lines = []
    for row in sorted({0, year_count // 3, year_count - 1}):
        people = population.values[row]
        shares = [float(100 * people[band].sum() / people.sum()) for band in bands]
        lines.append(Line(Message("{year}", year=population.periods[row]), shares))
    return Chart(Message("The population pyramid"), "bar", names, lines, y_label=Message("% of adults"))
