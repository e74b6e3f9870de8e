"""The first page of a run about oil: how steady revenue is under each rule, and what that costs households."""

import numpy as np

from tarazu.economies.cge.reporting.answer import first_scenario
from tarazu.economies.cge.reporting.baseline import growth_in_words
from tarazu.economies.cge.reporting.first_page import shown_year, who_gains_chart
from tarazu.economies.cge.reporting.lasting_gain_page import lasting_gain_headline, return_on_capital
from tarazu.economies.cge.reporting.oil import (
    against_no_fund,
    groups_to_rank,
    rules_at_same_prices,
    spread_of_revenue_growth,
    steadiest,
)
from tarazu.economies.cge.reporting.over_time import as_percent, discount_rate, range_of_lasting_gains
from tarazu.frame.answer import IN_PERCENT, compared, courses_of, period_name, signed
from tarazu.frame.comparison import MOST_LINES, YEAR
from tarazu.frame.exhibits import MOST_SENTENCES, Chart, FirstPage, Line, Section
from tarazu.frame.first_page import Headline, headline_of, headline_table, if_moving, tell_result
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.arrays import Floats
from tarazu.support.messages import Message, listed

_MOST_PRICE_PATHS = 2
_AGAINST_NO_FUND = Message(
    'Against no fund at the same oil prices, the lasting gain runs from {low} under "{lowest}" to {high} under '
    '"{highest}".'
)
_ONE_AGAINST_NO_FUND = Message('Against no fund at the same oil prices, the lasting gain of "{lowest}" is {low}.')
_RESTS_ON_RETURNS = Message("These gains rest on a discount rate of {discount}, and on yearly returns of {returns}.")
_ON_CAPITAL = Message("about {rate} on private capital")
_ON_RESERVE, _ON_FUND = Message("{rate} on the reserve account"), Message("{rate} on the fund")
_NOTE = Message(
    "The lower the standard deviation of its growth, the steadier the revenue. The lasting gain is the share of "
    "households' spending that, gained every year, is worth as much as the scenario."
)


def oil_page(run_result: RunResult, sections: list[Section], assumed: list[str]) -> FirstPage:
    """The page takes its first chart from the `sections`, which are the summary and the charts of oil."""
    scenarios = compared(run_result)
    groups = rules_at_same_prices(run_result)
    ranked = groups_to_rank(groups)
    answer: list[str] = [steadiest(group) for group in ranked[:_MOST_PRICE_PATHS]]
    years = first_scenario(run_result).series["real_gdp"].periods
    year = shown_year(run_result) if scenarios else -1
    when = period_name(run_result, int(years[year]))
    every = [scenario for scenario in run_result.scenarios.values() if not scenario.stands_for]
    spreads = {scenario.name: spread_of_revenue_growth(scenario) for scenario in every}
    balances = {scenario.name: float(_balance_to_gdp(scenario)[-1]) for scenario in every}
    headlines = [
        Headline(Message("Standard deviation of revenue growth, points"), spreads),
        Headline(Message("Fund at the end, % of GDP"), balances if any(balances.values()) else {}),
        lasting_gain_headline(run_result),
    ]
    if scenarios:
        answer.append(range_of_lasting_gains(scenarios))
    # Under a fixed exchange rate a rule changes the budget, and hardly the real economy.
    is_pegged = all(scenario.settings["foreign_closure"] == "fixed-rate" for scenario in every)
    if not is_pegged and (rules := sorted(against_no_fund(groups), key=lambda rule: rule.lasting_gain)):
        gains = {rule.scenario.name: rule.lasting_gain for rule in rules}
        headlines.append(Headline(Message("Lasting gain against no fund, % of spending"), gains))
        low, high = (IN_PERCENT.format(value=signed(rule.lasting_gain)) for rule in (rules[0], rules[-1]))
        sentence = _AGAINST_NO_FUND if len(rules) > 1 else _ONE_AGAINST_NO_FUND
        answer.append(
            sentence.format(low=low, lowest=rules[0].scenario.label, high=high, highest=rules[-1].scenario.label)
        )
    if scenarios and any(balances.values()):
        answer.append(_returns_in_words(every))
    for name in () if is_pegged and ranked else ("real_gdp", "exchange_rate"):
        paths = if_moving(courses_of(run_result, name))
        answer += tell_result(run_result, paths, scenarios, year)[:1]
        headlines.append(headline_of(paths, year, Message("{name} in {when}", name=run_result.label(name), when=when)))
    title = Message("Revenue, the fund and households, {first} to {last}", first=years[0], last=years[-1])
    table = headline_table(run_result, title, headlines, _NOTE)

    opening_chart = next(item for section in sections for item in section.items if isinstance(item, Chart))
    # With one household there is no question of who gains, so the fund's balance takes that place.
    second = who_gains_chart(run_result, year) if scenarios else []
    if not second and any(balances.values()):
        second = [_balance_chart(run_result, ranked[0] if ranked else every)]
    assumed = [*assumed, *growth_in_words(run_result, alone=True)]
    return FirstPage(answer[:MOST_SENTENCES], table, [opening_chart, *second], assumed)


def _returns_in_words(scenarios: list[ScenarioResult]) -> Message:
    """A rule gains or loses mostly by what its money earns, beside what it would have earned at home."""
    returns = []
    for scenario in scenarios:
        if scenario.settings["oil_fund"] == "reserve":
            returns.append(_ON_RESERVE.format(rate=as_percent(scenario.path("reserve_account_return").mean())))
        elif scenario.settings["oil_fund"] != "none":
            returns.append(_ON_FUND.format(rate=as_percent(scenario.path("fund_return").mean())))
    if (earned := return_on_capital(scenarios[0])) is not None:
        returns.append(_ON_CAPITAL.format(rate=as_percent(earned)))
    discount = as_percent(discount_rate(scenarios[0]))
    return _RESTS_ON_RETURNS.format(discount=discount, returns=listed(list(dict.fromkeys(returns))))


def _balance_chart(run_result: RunResult, scenarios: list[ScenarioResult]) -> Chart:
    lines = [Line(scenario.label, _balance_to_gdp(scenario).tolist()) for scenario in scenarios[:MOST_LINES]]
    years = scenarios[0].series["gdp"].periods.tolist()
    return Chart(run_result.label("fund_balance"), "line", years, lines, YEAR, Message("% of GDP"))


def _balance_to_gdp(scenario: ScenarioResult) -> Floats:
    """In per cent. The fund is kept in foreign currency."""
    at_home = scenario.path("fund_balance") * scenario.path("exchange_rate")
    return np.nan_to_num(100 * at_home / scenario.path("gdp"))
