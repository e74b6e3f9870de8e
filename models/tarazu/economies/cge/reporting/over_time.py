"""Present values in words and in tables."""

from tarazu.economies.cge.reporting.present_value import HIGHEST_RETURN, LOWEST_RETURN, GainsOverTime, is_project
from tarazu.frame.answer import IN_PERCENT, ChangePath, period_name, signed
from tarazu.frame.comparison import SCENARIO, titled
from tarazu.frame.exhibits import CHANGE, Entry, Table, format_number, usual_decimals
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.messages import Message, numeral

WELFARE_OVER_TIME = Message("Welfare over time")
_WHAT_IT_IS = Message(
    "The lasting gain is the share of households' spending that, gained in every year of the run, is worth as much "
    "as the scenario. It counts government consumption, and the capital and foreign debt that are left in {last}. The "
    "discount rate is {rate}."
)


def lasting_gain(scenario: ScenarioResult) -> float:
    """The lasting gain in per cent."""
    return 100 * float(scenario.path("lasting_gain")[0])


def lasting_gain_in_words(run_result: RunResult, scenario: ScenarioResult, welfare: ChangePath) -> list[Message]:
    """The lasting gain beside the first year's effect, and for a project its present value and rate of return."""
    gain = IN_PERCENT.format(value=signed(lasting_gain(scenario)))
    if welfare.moves:
        sentence = Message(
            "Lasting gain: {gain} of spending, beside {first} in {when}, the first year that differs.",
            gain=gain,
            when=welfare.when(run_result, welfare.impact),
            first=welfare.told(welfare.impact),
        )
    else:
        sentence = Message("Lasting gain: {gain} of spending.", gain=gain)
    if not is_project(scenario.series, comparison_of(run_result, scenario).series):
        return [sentence]
    value = float(scenario.path("present_value_gain")[0])
    present_value = Message(
        "Present value at {rate}: {value} ({unit}).",
        rate=_discount_rate_in_words(scenario),
        value=numeral(format_number(value, usual_decimals(value))),
        unit=run_result.unit("present_value_gain"),
    )
    return [sentence, present_value, _return_in_words(run_result, scenario)]


def range_of_lasting_gains(scenarios: list[ScenarioResult]) -> Message:
    lowest, highest = min(scenarios, key=lasting_gain), max(scenarios, key=lasting_gain)
    low, high = (IN_PERCENT.format(value=signed(lasting_gain(scenario))) for scenario in (lowest, highest))
    if low == high:
        return Message("Lasting gain: {gain} of spending.", gain=low)
    return Message(
        'Lasting gain: from {low} of spending under "{lowest}" to {high} under "{highest}".',
        low=low,
        high=high,
        lowest=lowest.label,
        highest=highest.label,
    )


def _return_in_words(run_result: RunResult, scenario: ScenarioResult) -> Message:
    gains = gains_over_time(run_result, scenario)
    rates = gains.break_even_rates()
    if gains.internal_rate_of_return() is not None:
        return Message("Internal rate of return: {rate}.", rate=as_percent(rates[0]))
    if len(rates) > 1:
        return Message("It has no single rate of return, as its present value is zero at several discount rates.")
    if rates:
        return Message(
            "It has no rate of return, as its gains come before its costs: it pays at discount rates above {rate}.",
            rate=as_percent(rates[0]),
        )
    return Message(
        "It has no rate of return, as its present value keeps its sign at all discount rates from {low} to {high}.",
        low=as_percent(LOWEST_RETURN),
        high=as_percent(HIGHEST_RETURN),
    )


def lasting_gains_table(run_result: RunResult, welfare: dict[str, ChangePath]) -> Table:
    """`welfare` has the yearly gain of each scenario that is shown, by its name."""
    scenarios = [run_result.scenarios[name] for name in welfare]
    has_returns = any("internal_rate_of_return" in scenario.series for scenario in scenarios)
    columns: list[str] = [
        SCENARIO,
        Message("Lasting gain, % of spending"),
        Message("First year that differs"),
        Message("Welfare in that year, % of spending"),
        titled(Message("Present value"), run_result.unit("present_value_gain")),
    ]
    names_comparisons = len({scenario.compare_to for scenario in scenarios}) > 1
    if has_returns:
        columns.append(Message("Internal rate of return, %"))
    if names_comparisons:
        columns.append(Message("Compared with"))
    rows = []
    for scenario, path in zip(scenarios, welfare.values()):
        row: list[Entry] = [scenario.label, lasting_gain(scenario)]
        row += [int(path.periods[path.impact]), float(path.values[path.impact])] if path.moves else [None, None]
        row.append(float(scenario.path("present_value_gain")[0]))
        if has_returns:
            row.append(100 * float(scenario.path("internal_rate_of_return")[0]))
        if names_comparisons:
            row.append(comparison_of(run_result, scenario).label)
        rows.append(row)
    last = period_name(run_result, int(scenarios[0].series["lasting_gain"].periods[0]))
    note = _WHAT_IT_IS.format(last=last, rate=_discount_rate_in_words(scenarios[0]))
    return Table(WELFARE_OVER_TIME, columns, rows, note, [None, CHANGE, None, CHANGE, CHANGE, 1])


def parts_of_present_values(run_result: RunResult, scenarios: list[ScenarioResult]) -> Table:
    columns: list[str] = [
        SCENARIO,
        Message("Household welfare"),
        Message("Government consumption"),
        Message("Capital and stocks at the end"),
        Message("Oil fund less foreign debt at the end"),
        Message("Present value"),
    ]
    rows: list[list[Entry]] = []
    for scenario in scenarios:
        parts = gains_over_time(run_result, scenario).present_value(discount_rate(scenario))
        rows.append([scenario.label, *parts, parts.total])
    title = titled(Message("Parts of the present value"), run_result.unit("present_value_gain"))
    return Table(title, columns, rows, decimals=[None, *[CHANGE] * (len(columns) - 1)])


def comparison_of(run_result: RunResult, scenario: ScenarioResult) -> ScenarioResult:
    return run_result.scenarios[scenario.compare_to or scenario.name]


def gains_over_time(run_result: RunResult, scenario: ScenarioResult) -> GainsOverTime:
    return GainsOverTime.of(scenario.series, comparison_of(run_result, scenario).series)


def discount_rate(scenario: ScenarioResult) -> float:
    return float(scenario.settings["discount_rate"])


def _discount_rate_in_words(scenario: ScenarioResult) -> Message:
    return IN_PERCENT.format(value=numeral(f"{100 * discount_rate(scenario):g}"))


def as_percent(rate: float) -> Message:
    return IN_PERCENT.format(value=numeral(format_number(100 * rate, 1).removesuffix(".0")))
