"""What ten times the scenarios, the years or the cells costs."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import tarazu
from measure import ROOT, TARAZU, medians
from random_sams import random_sam

_OIL_ECONOMY = f"""
model = "cge"
sam = "{(ROOT / "sam" / "iran-1380.xlsx").as_posix()}"
parameters = "{(ROOT / "data" / "iran-1380.csv").as_posix()}"
"""


def _growth(repeats: int, what: str, small: list, large: list) -> str:
    first, second = medians(repeats, [*TARAZU, "run", *small, "--out", "s"], [*TARAZU, "run", *large, "--out", "l"])
    time, memory = second.seconds / first.seconds, second.megabytes / first.megabytes
    return f"{what}: {first}; {second}; time grows {time:.1f} times, and memory {memory:.1f}"


def _tariff_cuts(scenarios: int, years: int) -> list:
    cuts = (f'[scenarios.cut-{n}]\ntariff_rate = "-{50 * n / scenarios:g}%"' for n in range(1, scenarios + 1))
    run = Path(f"cuts-{scenarios}-{years}.toml")
    run.write_text("\n".join([_OIL_ECONOMY, f"[set]\nyears = {years}", *cuts]), "utf-8")
    return [run]


def more_scenarios(repeats: int) -> Iterator[str]:
    yield _growth(repeats, "20 and 200 scenarios of ten years", _tariff_cuts(20, 10), _tariff_cuts(200, 10))


def more_years(repeats: int) -> Iterator[str]:
    yield _growth(repeats, "the CGE, five scenarios of 10 and 100 years", _tariff_cuts(5, 10), _tariff_cuts(5, 100))
    cohorts = [ROOT / "runs" / "funded-pensions.toml", "--no-robustness", "--scenario", "honoured", "--set"]
    yield _growth(repeats, "55 cohorts, 200 and 2,000 periods", [*cohorts, "periods=200"], [*cohorts, "periods=2000"])


def more_cells(repeats: int) -> Iterator[str]:
    runs, cells = [], []
    for sectors in (90, 900):
        sam = random_sam(1, sectors, households=14, inputs=45)
        tarazu.write_sam(sam, f"sam-{sectors}.csv")
        runs.append([f"sam-{sectors}.csv", "--set", "tariff_rate=0"])
        cells.append(f"{np.count_nonzero(sam.values):,}")
    yield _growth(repeats, f"{' and '.join(cells)} cells", *runs)


ALL = (more_scenarios, more_years, more_cells)
