"""Random oil prices: fan charts, and the chance that the fund runs dry."""

from dataclasses import dataclass

import numpy as np

from tarazu.frame.answer import headed
from tarazu.frame.comparison import MOST_LINES, PERCENT, SCENARIO, SUMMARY, YEAR
from tarazu.frame.exhibits import Chart, Entry, Line, Section, Table
from tarazu.frame.experiment import ON_TOP, Shock
from tarazu.frame.parameters import ChangeKind
from tarazu.frame.units import RATE, Quantity, growth
from tarazu.scenarios.scenario import Scenario
from tarazu.studies.study import Study
from tarazu.studies.tasks import Task
from tarazu.support.arrays import Floats
from tarazu.support.errors import InputError
from tarazu.support.messages import Message, join

PRICE_KEYS = ("process", "volatility", "persistence", "seed", "paths")
REVENUE_AND_FUND = (("government_revenue", ()), ("fund_balance", ()))
MEAN_REVENUE = Message("Mean revenue")
VOLATILITY = Message("Standard deviation of revenue growth, points")
FINAL_BALANCE = Message("Mean fund balance, last year")
_PROCESSES = {
    "mean-reverting": Message("mean-reverting"),
    "random-walk": Message("a random walk"),
}
_NO_PERSISTENCE = Message(
    "persistence is not used: a random walk's is 1. For another, choose the process mean-reverting."
)
_UNDER = Message(
    "Over {paths} price paths, revenue averages {mean}, and its growth has a standard deviation of {spread} points."
)
_DRY = Message("The chance that the fund has run dry by {year} is {chance}%, with a standard error of {error}.")
_PERCENTILES = (5, 25, 50, 75, 95)
_RAN_DRY = Message("Chance that the fund has run dry")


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
        if (
            "oil_activity" not in settings.parameters
            or settings.word("oil_activity") in ("", "none")
            or settings.number("years") < 3
        ):
            raise InputError(
                Message(
                    "{place}: random oil prices need a CGE with an oil_activity and at least 3 years.",
                    place=study.place,
                )
            )
        process = study.keys.get("process", "mean-reverting")
        if not isinstance(process, str) or process not in _PROCESSES:
            raise InputError(
                Message(
                    "{place}: process is {processes}, not {process}.",
                    place=study.place,
                    processes=" or ".join(_PROCESSES),
                    process=process,
                )
            )
        if process == "random-walk" and study.number("persistence", 1, 0, 1) != 1:
            study.run_result.notes.append(_NO_PERSISTENCE)
        volatility, seed = study.number("volatility", 0.25, 0, 2), study.whole("seed", 1, 0)
        persistence = 1.0 if process == "random-walk" else study.number("persistence", 0.8, 0, 1)
        words = Message(
            "The log price of oil is {process}, with yearly shocks of {volatility} and a persistence of "
            "{persistence} (assumed); seed {seed}.",
            process=_PROCESSES[process],
            volatility=f"{volatility:g}",
            persistence=f"{persistence:g}",
            seed=seed,
        )
        return cls(int(settings.number("years")), volatility, persistence, seed, words)

    def path(self, number: int, stream: int = 0) -> Floats:
        """It depends on the seed and its own number alone, so not on who draws it or when."""
        shocks = self.volatility * np.random.default_rng([self.seed, stream, number]).standard_normal(self.years - 1)
        weights = self.persistence ** np.arange(self.years - 1)
        log_price = np.convolve(shocks, weights)[: self.years - 1] - self.volatility**2 * np.cumsum(weights**2) / 2
        return np.exp(np.concatenate([[0.0], log_price]))

    def applied(self, scenario: Scenario, number: int, stream: int = 0) -> Scenario:
        moves = tuple((self.path(number, stream) - 1).tolist())
        return scenario.sharing(Shock("oil_price", values=moves, kind=ChangeKind.PERCENT, layer=ON_TOP))


def steadiness(revenue: Floats, balance: Floats) -> list[float]:
    """One path's mean revenue, the standard deviation of its growth, and its last balance."""
    return [float(revenue.mean()), float(growth(revenue).std(ddof=1)), float(balance[-1])]


def oil_prices(study: Study) -> list[Section]:
    study.allow(*PRICE_KEYS, "outcomes")
    prices, paths, scenarios = (OilPrices.of(study), study.whole("paths", 200), study.scenarios(with_bases=True))
    study.require_few(len(scenarios) * paths, "paths")
    wanted = tuple(dict.fromkeys([*REVENUE_AND_FUND, ("oil_price", ()), *study.wanted(["government_revenue"])]))
    variants = [study.variant(scenario, {}) for scenario in scenarios]

    def task(number: int) -> Task:
        at, path = divmod(number, paths)
        return Task(f"{scenarios[at].name}, path {path + 1}", prices.applied(variants[at], path), wanted)

    answers, run_result = study.solve(len(scenarios) * paths, task), study.run_result
    run_result.quantities["chance_fund_ran_dry"] = Quantity(_RAN_DRY, RATE)
    years = study.run.economy.periods(study.run.settings).tolist()
    rows: list[list[Entry]] = []
    fans: dict[tuple[int, str], Table | Chart] = {}
    dry_lines, lead = [], list[str]()
    for scenario in scenarios:
        solved = np.array([answer.paths for answer in (next(answers) for _ in range(paths)) if answer])
        if not len(solved):
            continue
        revenue, balance = solved[:, 0], solved[:, 1]
        has_fund = study.run.experiment(scenario).settings.word("oil_fund") != "none"
        was_filled = np.maximum.accumulate(balance, axis=1) > 0
        ran_dry = np.logical_or.accumulate(was_filled & (balance <= 1e-9 * np.abs(revenue)), axis=1).mean(axis=0)
        chance = float(ran_dry[-1])
        error = 100 * (chance * (1 - chance) / len(solved)) ** 0.5
        means = np.mean([steadiness(*pair) for pair in zip(revenue, balance)], axis=0).tolist()
        rows.append([scenario.label, len(solved), *means, *([100 * chance, error] if has_fund else [None, None])])
        told = [_UNDER.format(mean=f"{means[0]:,.0f}", spread=f"{means[1]:.2f}", paths=len(solved))]
        told += [_DRY.format(chance=f"{100 * chance:.1f}", error=f"{error:.1f}", year=years[-1])] * has_fund
        lead.append(headed(scenario, told))
        if has_fund:
            study.record(scenario, "chance_fund_ran_dry", (), years, ran_dry)
            dry_lines.append(Line(scenario.label, (100 * ran_dry).tolist()))
        for number, outcome in enumerate(wanted):
            bands = np.percentile(solved[:, number], _PERCENTILES, axis=0)
            for statistic, values in zip(
                ["mean", *(f"p{p}" for p in _PERCENTILES)], [solved[:, number].mean(axis=0), *bands]
            ):
                study.record_statistic(scenario, outcome, False, statistic, years, values)
            if bands.any() and (outcome[0] != "oil_price" or len(rows) == 1):
                lines = [
                    Line(Message("Median") if p == 50 else Message("{percentile}%", percentile=p), band.tolist())
                    for p, band in zip(_PERCENTILES, bands)
                ]
                title = join([run_result.label(*outcome), scenario.label], ": ")
                fans[number, scenario.name] = Chart(title, "fan", years, lines, YEAR, run_result.unit(outcome[0]))
    columns: list[str] = [
        SCENARIO,
        Message("Paths"),
        MEAN_REVENUE,
        VOLATILITY,
        FINAL_BALANCE,
        join([_RAN_DRY, PERCENT], ", "),
        Message("Its standard error"),
    ]
    note = Message("Amounts are in {money}. The fund has run dry once its balance is zero after being above it.")
    table = Table(
        Message("Government revenue under random oil prices"),
        columns,
        rows,
        note.format(money=run_result.money),
        [None] * 3 + [2, None, 1, 1],
    )
    charts = [fans[key] for key in sorted(fans, key=lambda key: key[0])]
    charts += [Chart(_RAN_DRY, "line", years, dry_lines[:MOST_LINES], YEAR, PERCENT)] if dry_lines else []
    summary = Section(SUMMARY, [charts[-1 if dry_lines else 0], table], lead=[*lead[:6], prices.description])
    return [summary, Section(Message("Fan charts"), charts)]
