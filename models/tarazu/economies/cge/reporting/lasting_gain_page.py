"""The first page's sentences on how households as a whole fare, and on what that verdict rests."""

import numpy as np

from tarazu.economies.cge.reporting.answer import gains, has_several_years, welfare_paths
from tarazu.economies.cge.reporting.over_time import (
    as_percent,
    comparison_of,
    discount_rate,
    gains_over_time,
    lasting_gain,
)
from tarazu.economies.cge.reporting.present_value import total
from tarazu.frame.answer import IN_PERCENT, compared, signed
from tarazu.frame.first_page import Headline, label_of_comparison
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.messages import Message

ALIKE = 0.005
"""Gains that differ by fewer percentage points than this look the same on the page."""
_NEAR = 0.02
"""Two yearly rates that differ by no more than this count as near each other."""
_GAIN = Message(
    'Against "{comparison}", households gain from "{label}": over the run, it is worth {gain} of their spending.'
)
_LOSS = Message(
    'Against "{comparison}", households lose from "{label}": over the run, it is worth {gain} of their spending.'
)
_NO_GAIN = Message('Against "{comparison}", households as a whole neither gain nor lose.')
_SAME_GAIN = Message('Against "{comparison}", each scenario is worth {gain} of households\' spending over the run.')
_RANKING = Message(
    'Against "{comparison}", households fare best over the run under "{best}" ({high} of their spending), and worst '
    'under "{worst}" ({low}).'
)
_ALL_LOSE = Message(
    'Against "{comparison}", households lose over the run in every scenario: least under "{best}" ({high} of their '
    'spending), and most under "{worst}" ({low}).'
)
_YET_THEY_LOSE = Message('Yet under "{label}" they lose in {count} of the {years} years, most in {when} ({loss}).')
_YET_THEY_GAIN = Message('Yet under "{label}" they gain in {count} of the {years} years; the loss lies in {part}.')
_LOSSES = (
    Message("the other years"),
    Message("lower government consumption"),
    Message("the smaller capital stock that is left"),
    Message("more debt or fewer assets abroad"),
)
"""Words for a loss in each part of a present value, in the order of those parts."""
_OTHER_IS_BEST = Message(
    'That ranking rests on the discount rate of {discount}: at {rate}, "{label}" is best, and private capital earns '
    "about {earned}."
)
_SIGN_TURNS = Message(
    'That verdict rests on the discount rate of {discount}: at {rate}, the lasting gain of "{label}" changes its sign, '
    "and private capital earns about {earned}."
)
_FAVOURS_INVESTMENT = Message(
    "Private capital earns about {earned} a year after depreciation, but the future is discounted at {discount}. So "
    "the lasting gain favours whatever raises investment."
)


def _gain_over_run(run_result: RunResult, scenario: ScenarioResult) -> float:
    """In per cent of spending. A run of one year has only that year's gain."""
    return lasting_gain(scenario) if has_several_years(run_result) else float(gains(run_result, scenario).total[0])


def lasting_gain_headline(run_result: RunResult) -> Headline:
    heading = Message("Lasting gain, % of spending")
    if not has_several_years(run_result):
        heading = Message("Households' gain, % of spending")
    return Headline(heading, {scenario.name: _gain_over_run(run_result, scenario) for scenario in compared(run_result)})


def verdict_on(run_result: RunResult, scenarios: list[ScenarioResult]) -> list[str]:
    """How households as a whole fare in scenarios that have one comparison."""
    values = np.array([_gain_over_run(run_result, scenario) for scenario in scenarios])
    comparison = label_of_comparison(run_result, scenarios[0])
    high, low = (IN_PERCENT.format(value=signed(float(value))) for value in (values.max(), values.min()))
    best, worst = scenarios[values.argmax()].label, scenarios[values.argmin()].label
    if high != low:
        sentence = _ALL_LOSE if values.max() < 0 else _RANKING
        return [sentence.format(comparison=comparison, best=best, high=high, worst=worst, low=low)]
    if high == IN_PERCENT.format(value=signed(0)):
        return [_NO_GAIN.format(comparison=comparison)]
    sentence = _SAME_GAIN if len(scenarios) > 1 else _GAIN if values[0] > 0 else _LOSS
    return [sentence.format(comparison=comparison, label=best, gain=high)]


def years_against_the_verdict(run_result: RunResult, scenarios: list[ScenarioResult]) -> list[str]:
    """A sentence, if the best scenario's lasting gain hides years of loss, or its lasting loss hides years of gain."""
    best = max(scenarios, key=lasting_gain)
    welfare = welfare_paths(run_result)[best.name]
    years, worst_year = len(welfare.values), int(welfare.values.argmin())
    if lasting_gain(best) > 0 and welfare.values[worst_year] < -ALIKE:
        count = int((welfare.values < -1e-6).sum())
        when, loss = welfare.when(run_result, worst_year), welfare.told(worst_year)
        return [_YET_THEY_LOSE.format(label=best.label, count=count, years=years, when=when, loss=loss)]
    if lasting_gain(best) < 0 and welfare.values.max() > ALIKE:
        count = int((welfare.values > 1e-6).sum())
        parts = gains_over_time(run_result, best).present_value(discount_rate(best))
        return [_YET_THEY_GAIN.format(label=best.label, count=count, years=years, part=_LOSSES[np.argmin(parts)])]
    return []


def return_on_capital(scenario: ScenarioResult) -> float | None:
    """What private capital earns after depreciation, on average over the years, and to the nearest per cent."""
    series = scenario.series
    if "mean_rental" not in series or not total(series, "real_investment").all():
        return None
    opening, new, closing = (total(series, name) for name in ("opening_capital", "new_capital", "closing_capital"))
    price_of_capital = total(series, "investment_value") / total(series, "real_investment")
    depreciation = (opening + new - closing) / opening
    return round(float(np.mean(total(series, "mean_rental") / price_of_capital - depreciation)), 2)


def at_other_discount_rates(run_result: RunResult, scenarios: list[ScenarioResult]) -> list[str]:
    """A sentence, if the best scenario or its sign changes at a discount rate up to about what capital earns."""
    best = max(scenarios, key=lasting_gain)
    earned = return_on_capital(comparison_of(run_result, best))
    if earned is None:
        return []
    over_time = [gains_over_time(run_result, scenario) for scenario in scenarios]
    position_of_best = [scenario.name for scenario in scenarios].index(best.name)
    for percent in range(int(100 * discount_rate(best)) + 1, round(100 * min(earned + _NEAR, 1)) + 1):
        gains_then = np.array([100 * yearly_gains.lasting_gain(percent / 100) for yearly_gains in over_time])
        gain_of_best = gains_then[position_of_best]
        rates = {"discount": discount_rate(best), "rate": percent / 100, "earned": earned}
        blanks = {name: as_percent(rate) for name, rate in rates.items()}
        if gains_then.max() > gain_of_best + ALIKE:
            return [_OTHER_IS_BEST.format(label=scenarios[gains_then.argmax()].label, **blanks)]
        if gain_of_best * lasting_gain(best) < 0 and abs(lasting_gain(best)) > ALIKE:
            return [_SIGN_TURNS.format(label=best.label, **blanks)]
    return []


def bias_to_investment(run_result: RunResult, scenario: ScenarioResult) -> list[str]:
    """A sentence, if capital earns well above the discount rate in the scenario's comparison."""
    earned = return_on_capital(comparison_of(run_result, scenario))
    if earned is None or earned < discount_rate(scenario) + _NEAR:
        return []
    return [_FAVOURS_INVESTMENT.format(earned=as_percent(earned), discount=as_percent(discount_rate(scenario)))]
