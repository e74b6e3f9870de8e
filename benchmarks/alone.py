"""tarazu by itself: whole commands, and how often it solves unaided."""

import statistics
import timeit
from collections import Counter
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import tarazu
from measure import IMPORTS, ROOT, TARAZU, medians, outside
from random_sams import random_sam
from tarazu.economies.life_cycle.economy import LifeCycle

RUNS = ROOT / "runs"


def start_up(repeats: int) -> Iterator[str]:
    yield f"tarazu --help: {medians(3 * repeats, [*TARAZU, '--help'])[0].seconds:.2f} s"


def oil_fund(repeats: int) -> Iterator[str]:
    imports, run = medians(repeats, IMPORTS, [*TARAZU, "run", RUNS / "oil-fund.toml"])
    yield f"{run}; {run.seconds / imports.seconds:.2f} times the bare imports"


def building(repeats: int) -> Iterator[str]:
    command = [*TARAZU, "sam", "build", outside("iran_io_1395.csv"), "--out", "sam.xlsx"]
    yield f"Iran's 89 activities: {medians(repeats, command)[0]}"


def subsidy_reform(repeats: int) -> Iterator[str]:
    tarazu.write_sam(tarazu.build_sam(outside("iran_io_1395.csv")), "sam.xlsx")
    fuels = "c-s23,c-s42,c-s43"
    settings = ["years=10", "oil_activity=a-s05", "oil_supply=output", f"energy[{fuels}]=true"]
    settings += [f"implicit_subsidy[{fuels}]=0.75", f"sales_tax_rate[{fuels}]=0"]
    command = [*TARAZU, "run", "sam.xlsx", *(part for one in settings for part in ("--set", one))]
    yield f"a 75% fuel subsidy abolished, 89 activities, ten years: {medians(repeats, command)[0]}"


def balancing(repeats: int) -> Iterator[str]:
    for accounts, inputs in ((200, 91), (2000, 10)):
        sam = random_sam(1, (accounts - 18) // 2, inputs=inputs)
        noise = np.random.default_rng(1).uniform(0.9, 1.1, sam.values.shape)
        tarazu.write_sam(sam.with_values(sam.values * noise), "sam.xlsx")
        for method in ("cross-entropy", "gras"):
            timing = medians(repeats, [*TARAZU, "sam", "balance", "sam.xlsx", "--method", method, "--out", "new.xlsx"])[
                0
            ]
            yield f"{len(sam.accounts)} accounts, {np.count_nonzero(sam.values)} cells, {method}: {timing}"
    names = [f"n{number}" for number in range(5001)]
    Path("big.csv").write_text("," + ",".join(names) + "\n" + "".join(name + ",1" * 5001 + "\n" for name in names))
    yield f"refusing a full SAM of 5,001 accounts: {medians(1, [*TARAZU, 'sam', 'check', 'big.csv'], status=2)[0]}"


def south_africa(repeats: int) -> Iterator[str]:
    command = [
        *TARAZU,
        "run",
        outside("SASAM-2015-Data-Resource.xlsx"),
        "--sheet",
        "Micro SAM 2015",
        "--set",
        "tariff_rate=0",
    ]
    one, thirty = medians(repeats, command, [*command, "--set", "years=30"])
    yield f"base and one scenario: {one}; for 30 years: {thirty}"


_SIX = "discount_factor risk_aversion consumption_floor leisure_weight capital_share depreciation replacement_rate"
_FIFTY_FIVE = (
    "time_preference intertemporal_elasticity leisure_elasticity leisure_weight capital_share contribution_rate "
    "government_share debt_share transfer_share"
)
_PER_DECADE = {"population_growth": (-0.1, 0.5), "productivity_growth": (-0.05, 0.5)}
_PER_YEAR = {"population_growth": (-0.01, 0.04), "productivity_growth": (0, 0.03), "depreciation": (0, 0.1)}
# With more debt than a year's output, and elastic hours, the debt rule can feed on itself.
_PER_YEAR |= {"debt_share": (0, 1)}
# By scenario: the run, the parameters drawn over their whole valid range, and those with a range of their own.
DRAWN = {
    "cut": ("replacement-rate", _SIX, _PER_DECADE),
    "lost": ("funded-pensions", _FIFTY_FIVE, _PER_YEAR),
    # No income tax can honour the rights of a much larger scheme.
    "honoured": ("funded-pensions", _FIFTY_FIVE, _PER_YEAR | {"contribution_rate": (0, 0.2)}),
}


def life_cycle_draws(repeats: int) -> Iterator[str]:
    """Every parameter at once and uniformly, with a reform and its path."""
    for scenario, (run, names, own) in DRAWN.items():
        valid = {name: LifeCycle.parameters[name].valid for name in names.split()}
        ranges = {name: (limits.low, limits.high) for name, limits in valid.items()} | own
        model, random, failures = tarazu.load(RUNS / f"{run}.toml"), np.random.default_rng(1), Counter()
        model.reset(scenario)
        for _ in range(200):
            model.calibrate({name: random.uniform(*limits) for name, limits in ranges.items()})
            try:
                model.solve()
            except tarazu.SolveError as error:
                failures[str(error).partition(":")[0]] += 1
        yield f"{run}, {scenario}: {200 - failures.total()} of 200 solved; failures: {dict(failures)}"


def minimum_wage_again(repeats: int) -> Iterator[str]:
    model, habits = tarazu.load(RUNS / "minimum-wage.toml"), iter(np.linspace(0.5, 0.7, 150 * repeats))

    def solve_and_read(name: str) -> float:
        model.set("habit", next(habits))
        return model.solve().level(name)

    for name in ("output", "standard_deviation[output]", "hp_standard_deviation[output]"):
        seconds = statistics.median(timeit.repeat(partial(solve_and_read, name), number=1, repeat=50 * repeats))
        yield f"set, solve, and read {name}: {1000 * seconds:.1f} ms"


def oil_prices(repeats: int) -> Iterator[str]:
    command = [*TARAZU, "run", RUNS / "oil-price-risk.toml", "--set", "study.paths=1000", "--jobs"]
    two, one = medians(repeats, *([*command, jobs, "--out", f"out-{jobs}"] for jobs in (2, 1)))
    assert Path("out-1/results.csv").read_bytes() == Path("out-2/results.csv").read_bytes()
    yield f"1,000 paths, 3 rules: two processes {two}; one {one}; {one.seconds / two.seconds:.2f} times as fast"


ALL = (
    start_up,
    oil_fund,
    building,
    subsidy_reform,
    balancing,
    south_africa,
    minimum_wage_again,
    oil_prices,
    life_cycle_draws,
)
