"""The pension system: its time and memory, by the number of groups, and how often it solves unaided."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import tarazu
from measure import ROOT, TARAZU, medians
from scheme_draws import draw

RUN = ROOT / "tests" / "economies" / "pension_system" / "simple-scheme.toml"
RANGES = {
    "retirement_age": (50, 70),
    "contribution_rate": (0.05, 0.35),
    "accrual_rate": (0.005, 0.035),
    "reference_years": (1, 40),
    "valorisation": (0, 1),
    "indexation": (0, 1),
    "erosion": (0, 0.05),
    "basic_pension": (0, 0.25),
    "basic_pension_age": (60, 75),
    "contribution_link": (0, 1),
    "initial_rights": (0.3, 1.3),
    "coverage[low]": (0, 1),
    "coverage[middle]": (0.2, 1),
    "coverage[high]": (0.2, 1),
    "experience_return": (0, 0.07),
    "peak_age": (40, 60),
    "productivity_growth": (0, 0.03),
    "discount_factor": (0.94, 1.01),
    "risk_aversion": (1, 4),
    "hours_elasticity": (0, 1),
    "capital_share": (0.25, 0.55),
    "depreciation": (0.03, 0.1),
    "income_tax": (0, 0.3),
    "government_share": (0.05, 0.25),
    "debt_share": (0, 1),
    "total_fertility": (1.1, 3.5),
    "life_expectancy": (60, 90),
}


def pension_system(repeats: int) -> Iterator[str]:
    shares = {f"g{n}": (0.1, 0.3 + 0.25 * n, 0.15 + 0.06 * n) for n in range(10)}
    tables = (
        f"{name} = {{ {', '.join(f'{group} = {own[at]:g}' for group, own in shares.items())} }}"
        for at, name in enumerate(("group_share", "group_wage", "coverage"))
    )
    text = RUN.read_text("utf-8").replace("../../../data", (ROOT / "data").as_posix())
    Path("ten.toml").write_text("\n".join([text, "[set]", *tables]), "utf-8")
    runs = (RUN, "ten.toml", ROOT / "runs" / "iran-pensions.toml")
    three, ten, shipped = medians(repeats, *([*TARAZU, "run", run, "--no-robustness"] for run in runs))
    yield f"the simple scheme: {three}; with ten groups: {ten}, {ten.seconds / three.seconds:.1f} times as long"
    further_cells = (10 - 3) * 80 * 252
    yield f"for each group, age and year: {(ten.megabytes - three.megabytes) * 2**20 / further_cells:.0f} bytes"
    yield f"the shipped run: {shipped}"


def pension_draws(repeats: int) -> Iterator[str]:
    """Every parameter at once and uniformly: both steady states, the ageing path, and one with later retirement."""
    Path("plain.toml").write_text('model = "pension-system"')
    model, random, failures = tarazu.load("plain.toml"), np.random.default_rng(1), Counter()
    model.set("retirement_age", "+3", phase_in=10)
    for _ in range(200):
        model.calibrate({name: random.uniform(*limits) for name, limits in RANGES.items()})
        try:
            model.solve()
        except tarazu.SolveError as error:
            failures[str(error).partition(":")[0]] += 1
    yield f"{200 - failures.total()} of 200 solved; failures: {dict(failures)}"


def pension_scheme_draws(repeats: int) -> Iterator[str]:
    """Schemes with careers, a floor, a cap and a ceiling: both steady states, and the path with a reform by cohort."""
    Path("plain.toml").write_text('model = "pension-system"')
    failures = {}
    for seed in range(200):
        try:
            tarazu.load("plain.toml", set=draw(seed)).solve("base")
        except (tarazu.SolveError, tarazu.InputError) as error:
            failures[seed] = str(error).splitlines()[0]
    yield f"{200 - len(failures)} of 200 solved; failures: {failures}"


ALL = (pension_system, pension_draws, pension_scheme_draws)
