"""Random oil prices: fan charts, and the chance that the fund runs dry."""

from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from tarazu.frame.answer import headed
from tarazu.frame.comparison import MOST_LINES, PERCENT, SCENARIO, SUMMARY, YEAR
from tarazu.frame.exhibits import Chart, Entry, FirstPage, Line, Section, Table
from tarazu.frame.experiment import ON_TOP, Shock
from tarazu.frame.parameters import ChangeKind
from tarazu.frame.units import RATE, Quantity, growth
from tarazu.scenarios.scenario import Scenario
from tarazu.scenarios.wording import shown
from tarazu.studies.study import MOST_SENTENCES, Study
from tarazu.studies.tasks import Outcome, Task
from tarazu.support.arrays import Floats
from tarazu.support.errors import InputError
from tarazu.support.messages import Message, Note, join, listed

PRICE_KEYS = ("process", "volatility", "persistence", "seed", "paths")
REVENUE_AND_FUND = (Outcome("government_revenue"), Outcome("fund_balance"))
MEAN_REVENUE = Message("Mean revenue")
VOLATILITY = Message("Standard deviation of revenue growth, points")
FINAL_BALANCE = Message("Mean fund balance, last year")
_PERCENTILES = (5, 25, 50, 75, 95)
_PROCESSES = {"mean-reverting": Message("mean-reverting"), "random-walk": Message("a random walk")}

_NEEDS_OIL = Message("{place}: random oil prices need a CGE with an oil_activity and at least 3 years.")
_NO_SUCH_PROCESS = Message("{place}: process is mean-reverting or random-walk, not {process}.")
_NO_PERSISTENCE = Note("persistence is not used: a random walk's is 1. For another, choose the process mean-reverting.")
_DESCRIPTION = Message(
    "The log price of oil is {process}, with yearly shocks of {volatility} and a persistence of {persistence} "
    "(assumed); seed {seed}."
)
_REVENUE = Message(
    "Over {paths} price paths, revenue averages {mean}, and its growth has a standard deviation of {spread} points."
)
_DRY = Message("The chance that the fund has run dry by {year} is {chance}%, with a standard error of {error}.")
_STEADINESS = Message('Under "{label}", the growth of revenue has a standard deviation of {spread} points.')
_STEADINESS_AND_DRY = Message(
    'Under "{label}", the growth of revenue has a standard deviation of {spread} points, and the chance that the fund '
    "has run dry by {year} is {chance}%, give or take {error} points."
)
_RAN_DRY = Message("Chance that the fund has run dry")
_TABLE_NOTE = Message("Amounts are in {money}. The fund has run dry once its balance is zero after being above it.")


@dataclass(frozen=True)
class OilPrices:
    """The log price is an AR(1), shifted so that the expected price stays on the scenario's own path."""

    years: int
    volatility: float
    persistence: float
    seed: int
    description: Message

    @classmethod
    def of(cls, study: Study) -> "OilPrices":
        settings = study.run.settings
        has_oil = "oil_activity" in settings.parameters and settings.word("oil_activity") not in ("", "none")
        if not has_oil or settings.number("years") < 3:
            raise InputError(_NEEDS_OIL.format(place=study.place))
        process = study.keys.get("process", "mean-reverting")
        if not isinstance(process, str) or process not in _PROCESSES:
            raise InputError(_NO_SUCH_PROCESS.format(place=study.place, process=process))
        persistence = study.number("persistence", 1.0 if process == "random-walk" else 0.8, 0, 1)
        if process == "random-walk" and persistence != 1:
            study.run_result.notes.append(_NO_PERSISTENCE)
            persistence = 1.0
        volatility = study.number("volatility", 0.25, 0, 2)
        seed = study.whole("seed", 1, 0)
        description = _DESCRIPTION.format(
            process=_PROCESSES[process], volatility=f"{volatility:g}", persistence=f"{persistence:g}", seed=seed
        )
        return cls(int(settings.number("years")), volatility, persistence, seed, description)

    def path(self, number: int, stream: int = 0) -> Floats:
        """One path, relative to the scenario's own. It is the same in whichever process or order it is drawn."""
        shocks = self.volatility * np.random.default_rng([self.seed, stream, number]).standard_normal(self.years - 1)
        weights = self.persistence ** np.arange(self.years - 1)
        variance = self.volatility**2 * np.cumsum(weights**2)
        log_price = np.convolve(shocks, weights)[: self.years - 1] - variance / 2
        return np.exp(np.concatenate([[0.0], log_price]))

    def applied(self, scenario: Scenario, number: int, stream: int = 0) -> Scenario:
        """The scenario, with that path on top of its own oil price and its comparisons'."""
        moves = tuple((self.path(number, stream) - 1).tolist())
        return scenario.surprised_by(Shock("oil_price", values=moves, kind=ChangeKind.PERCENT, layer=ON_TOP))


class Performance(NamedTuple):
    """How a fund's rule does along one price path, or on average over many."""

    mean_revenue: float
    revenue_volatility: float
    """The standard deviation of revenue growth, in points."""
    final_fund_balance: float

    @classmethod
    def of(cls, revenue: Floats, balance: Floats) -> "Performance":
        return cls(float(revenue.mean()), float(growth(revenue).std(ddof=1)), float(balance[-1]))

    @classmethod
    def mean(cls, performances: "list[Performance]") -> "Performance":
        return cls(*np.mean(performances, axis=0).tolist())

    def blanks(self) -> dict[str, str]:
        """The figures for a sentence."""
        return {"mean": f"{self.mean_revenue:,.0f}", "spread": f"{self.revenue_volatility:.2f}"}


def fund_rule(study: Study, scenario: Scenario) -> str:
    return study.run.experiment(scenario).settings.word("oil_fund")


def returns_in_words(study: Study, scenarios: list[Scenario]) -> list[Message]:
    """Funds that earn different returns differ by more than their rules."""
    phrases = []
    for scenario in scenarios:
        if (rule := fund_rule(study, scenario)) != "none":
            name = "reserve_account_return" if rule == "reserve" else "fund_return"
            rate = shown(study.run.experiment(scenario).settings.number(name), RATE)
            phrases.append(Message('{rate} under "{label}"', rate=rate, label=scenario.label))
    return [Message("The fund earns a yearly return of {returns}.", returns=listed(phrases))] if phrases else []


def oil_prices(study: Study) -> list[Section]:
    study.allow(*PRICE_KEYS, "outcomes")
    prices = OilPrices.of(study)
    path_count = study.whole("paths", 200)
    scenarios = study.scenarios(with_bases=True)
    study.require_few(len(scenarios) * path_count, "paths")
    outcomes = tuple(dict.fromkeys([*REVENUE_AND_FUND, Outcome("oil_price"), *study.outcomes(["government_revenue"])]))
    variants = [study.variant(scenario, {}) for scenario in scenarios]

    def task_at(number: int) -> Task:
        scenario_number, path_number = divmod(number, path_count)
        scenario = variants[scenario_number]
        name = Message("{scenario}, path {number}", scenario=scenario.name, number=path_number + 1)
        return Task(name, prices.applied(scenario, path_number), outcomes)

    results = study.solve(len(scenarios) * path_count, task_at)
    study.run_result.quantities["chance_fund_ran_dry"] = Quantity(_RAN_DRY, RATE)
    years = study.run.economy.periods(study.run.settings).tolist()
    rows: list[list[Entry]] = []
    lead: list[str] = []
    answer: list[str] = []
    dry_lines = []
    fans: dict[Outcome, list[Chart]] = {outcome: [] for outcome in outcomes}
    for scenario in scenarios:
        solved = [result.paths for result in islice(results, path_count) if result]
        if not solved:
            continue
        # Each outcome has a row for each price path and a column for each year.
        paths = dict(zip(outcomes, np.stack(solved, axis=1)))
        revenue, balance = (paths[outcome] for outcome in REVENUE_AND_FUND)
        performance = Performance.mean(list(map(Performance.of, revenue, balance)))
        sentences = [_REVENUE.format(paths=len(solved), **performance.blanks())]
        steadiness = _STEADINESS.format(label=scenario.label, **performance.blanks())
        chance = error = None
        if fund_rule(study, scenario) != "none":
            ran_dry = _share_run_dry(revenue, balance)
            chance = 100 * float(ran_dry[-1])
            error = (chance * (100 - chance) / len(solved)) ** 0.5
            sentences.append(_DRY.format(chance=f"{chance:.1f}", error=f"{error:.1f}", year=years[-1]))
            steadiness = _STEADINESS_AND_DRY.format(
                **steadiness.arguments, year=years[-1], chance=f"{chance:.0f}", error=f"{error:.0f}"
            )
            study.record(scenario, Outcome("chance_fund_ran_dry"), years, ran_dry)
            dry_lines.append(Line(scenario.label, (100 * ran_dry).tolist()))
        rows.append([scenario.label, len(solved), *performance, chance, error])
        lead.append(headed(scenario, sentences))
        answer.append(steadiness)
        for outcome in outcomes:
            bands = _record_bands(study, scenario, outcome, years, paths[outcome])
            # The price itself is drawn only for the first scenario.
            if bands.any() and (outcome.name != "oil_price" or len(rows) == 1):
                fans[outcome].append(_fan(study, scenario, outcome, years, bands))
    charts = [chart for outcome in outcomes for chart in fans[outcome]]
    opening_chart = charts[0]
    if dry_lines:
        opening_chart = Chart(_RAN_DRY, "line", years, dry_lines[:MOST_LINES], YEAR, PERCENT)
        charts.append(opening_chart)
    table = _table(study, rows)
    summary = Section(SUMMARY, [opening_chart, table], lead=[*lead[:MOST_SENTENCES], prices.description])
    assumed = [prices.description, *returns_in_words(study, scenarios)]
    summary.first_page = FirstPage(answer, table, [charts[0], *charts[1:][-1:]], [*assumed])
    return [summary, Section(Message("Fan charts"), [*charts])]


def _share_run_dry(revenue: Floats, balance: Floats) -> Floats:
    """For each year, the share of the paths along which the fund has been emptied by then."""
    was_filled = np.maximum.accumulate(balance, axis=1) > 0
    is_empty = balance <= 1e-9 * np.abs(revenue)
    return np.logical_or.accumulate(was_filled & is_empty, axis=1).mean(axis=0)


def _record_bands(study: Study, scenario: Scenario, outcome: Outcome, years: list[int], paths: Floats) -> Floats:
    """Records the mean and the percentiles of the paths, and returns the percentiles."""
    bands = np.percentile(paths, _PERCENTILES, axis=0)
    statistics = {"mean": paths.mean(axis=0)} | {f"p{percent}": band for percent, band in zip(_PERCENTILES, bands)}
    for statistic, values in statistics.items():
        study.record(scenario, Outcome(outcome.name, (*outcome.key, statistic)), years, values)
    return bands


def _fan(study: Study, scenario: Scenario, outcome: Outcome, years: list[int], bands: Floats) -> Chart:
    lines = [
        Line(Message("Median") if percentile == 50 else Message("{percentile}%", percentile=percentile), band)
        for percentile, band in zip(_PERCENTILES, bands.tolist())
    ]
    title = join([study.run_result.label(*outcome), scenario.label], ": ")
    return Chart(title, "fan", [*years], lines, YEAR, study.run_result.unit(outcome.name))


def _table(study: Study, rows: list[list[Entry]]) -> Table:
    decimals_by_column: dict[str, int | None] = {
        SCENARIO: None,
        Message("Paths"): None,
        MEAN_REVENUE: None,
        VOLATILITY: 2,
        FINAL_BALANCE: None,
        join([_RAN_DRY, PERCENT], ", "): 1,
        Message("Its standard error"): 1,
    }
    title = Message("Government revenue under random oil prices")
    note = _TABLE_NOTE.format(money=study.run_result.money)
    return Table(title, list(decimals_by_column), rows, note, list(decimals_by_column.values()))
