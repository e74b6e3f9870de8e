"""Random oil prices: fan charts, and the chance that the fund runs dry."""

from dataclasses import dataclass

import numpy as np

from tarazu.arrays import Floats
from tarazu.errors import InputError
from tarazu.exhibits import Chart, Entry, Line, Section, Table
from tarazu.frame.answer import headed
from tarazu.frame.comparison import MOST_LINES, PERCENT, SCENARIO, SUMMARY, YEAR
from tarazu.frame.experiment import ON_TOP, Shock
from tarazu.frame.parameters import Kind
from tarazu.measures import RATE, Quantity, growth
from tarazu.scenarios.scenario import Scenario
from tarazu.studies.study import Study
from tarazu.studies.tasks import Task
from tarazu.text import Phrase, Text, join

PRICE_KEYS = ("process", "volatility", "persistence", "seed", "paths")
REVENUE_AND_FUND = (("government_revenue", ()), ("fund_balance", ()))
MEAN_REVENUE = Text("Mean revenue", "میانگین درآمد")
VOLATILITY = Text("Standard deviation of revenue growth, points", "انحراف معیار رشد درآمد، واحد درصد")
FINAL_BALANCE = Text("Mean fund balance, last year", "میانگین موجودی صندوق در سال آخر")
_PROCESSES = {
    "mean-reverting": Text("mean-reverting", "بازگشت به میانگین"),
    "random-walk": Text("a random walk", "گام تصادفی"),
}
_NO_PERSISTENCE = Text(
    "persistence is not used: a random walk's is 1. For another, choose the process mean-reverting.",
    "persistence به کار نمی‌رود: ماندگاری گام تصادفی 1 است. برای مقدار دیگر، فرایند mean-reverting را برگزینید.",
)
_UNDER = Text(
    "Over {paths} price paths, revenue averages {mean}, and its growth has a standard deviation of {spread} points.",
    "در {paths} مسیر قیمت، میانگین درآمد {mean} و انحراف معیار رشد آن {spread} واحد درصد است.",
)
_DRY = Text(
    "The chance that the fund has run dry by {year} is {chance}%, with a standard error of {error}.",
    "احتمال خالی شدن صندوق تا {year} برابر {chance} درصد است، با خطای معیار {error}.",
)
_PERCENTILES = (5, 25, 50, 75, 95)
_RAN_DRY = Text("Chance that the fund has run dry", "احتمال آنکه صندوق خالی شده باشد")


@dataclass(frozen=True)
class OilPrices:
    """The log price is an AR(1), shifted so that the expected price stays on the scenario's own path."""

    years: int
    volatility: float
    persistence: float
    seed: int
    description: Text

    @classmethod
    def of(cls, study: Study) -> "OilPrices":
        settings = study.run.settings
        if (
            "oil_activity" not in settings.parameters
            or settings.word("oil_activity") in ("", "none")
            or settings.number("years") < 3
        ):
            raise InputError(f"{study.place}: random oil prices need a CGE with an oil_activity and at least 3 years.")
        process = study.keys.get("process", "mean-reverting")
        if not isinstance(process, str) or process not in _PROCESSES:
            raise InputError(f"{study.place}: process is {' or '.join(_PROCESSES)}, not {process}.")
        if process == "random-walk" and study.number("persistence", 1, 0, 1) != 1:
            study.findings.notes.append(_NO_PERSISTENCE)
        volatility, seed = study.number("volatility", 0.25, 0, 2), study.whole("seed", 1, 0)
        persistence = 1.0 if process == "random-walk" else study.number("persistence", 0.8, 0, 1)
        words = Text(
            "The log price of oil is {process}, with yearly shocks of {volatility} and a persistence of {persistence} "
            "(assumed); seed {seed}.",
            "لگاریتم قیمت نفت از فرایند {process} پیروی می‌کند، "
            "با تکانه سالانه {volatility} و ماندگاری {persistence} (فرض‌شده)؛ بذر {seed}.",
        ).format(process=_PROCESSES[process], volatility=f"{volatility:g}", persistence=f"{persistence:g}", seed=seed)
        return cls(int(settings.number("years")), volatility, persistence, seed, words)

    def path(self, number: int, stream: int = 0) -> Floats:
        """It depends on the seed and its own number alone, so not on who draws it or when."""
        shocks = self.volatility * np.random.default_rng([self.seed, stream, number]).standard_normal(self.years - 1)
        weights = self.persistence ** np.arange(self.years - 1)
        log_price = np.convolve(shocks, weights)[: self.years - 1] - self.volatility**2 * np.cumsum(weights**2) / 2
        return np.exp(np.concatenate([[0.0], log_price]))

    def applied(self, scenario: Scenario, number: int, stream: int = 0) -> Scenario:
        moves = tuple((self.path(number, stream) - 1).tolist())
        return scenario.sharing(Shock("oil_price", values=moves, kind=Kind.PERCENT, layer=ON_TOP))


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

    answers, findings = study.solve(len(scenarios) * paths, task), study.findings
    findings.quantities["chance_fund_ran_dry"] = Quantity(_RAN_DRY, RATE)
    years = study.run.economy.periods(study.run.settings).tolist()
    rows: list[list[Entry]] = []
    fans: dict[tuple[int, str], Table | Chart] = {}
    dry_lines, lead = [], list[Phrase]()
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
                    Line(Text("Median", "میانه") if p == 50 else Text(f"{p}%", f"صدک {p}"), band.tolist())
                    for p, band in zip(_PERCENTILES, bands)
                ]
                title = join([findings.label(*outcome), scenario.label], ": ")
                fans[number, scenario.name] = Chart(title, "fan", years, lines, YEAR, findings.unit(outcome[0]))
    columns: list[Phrase] = [
        SCENARIO,
        Text("Paths", "مسیرها"),
        MEAN_REVENUE,
        VOLATILITY,
        FINAL_BALANCE,
        join([_RAN_DRY, PERCENT], ", "),
        Text("Its standard error", "خطای معیار آن"),
    ]
    note = Text(
        "Amounts are in {money}. The fund has run dry once its balance is zero after being above it.",
        "مبالغ به {money} است. صندوق وقتی خالی شده که موجودی آن پس از مثبت بودن به صفر برسد.",
    )
    table = Table(
        Text("Government revenue under random oil prices", "درآمد دولت با قیمت‌های تصادفی نفت"),
        columns,
        rows,
        note.format(money=findings.money),
        [None] * 3 + [2, None, 1, 1],
    )
    charts = [fans[key] for key in sorted(fans, key=lambda key: key[0])]
    charts += [Chart(_RAN_DRY, "line", years, dry_lines[:MOST_LINES], YEAR, PERCENT)] if dry_lines else []
    summary = Section(SUMMARY, [charts[-1 if dry_lines else 0], table], lead=[*lead[:6], prices.description])
    return [summary, Section(Text("Fan charts", "نمودارهای بادبزنی"), charts)]
