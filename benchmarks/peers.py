"""tarazu beside Dynare, cgelab and pystdcge. Where the model is the same, so must the answers be."""

import re
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from importlib.util import find_spec
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

import cohorts_loop
import dynare
import tarazu
from measure import ROOT, TARAZU, Timing, UnavailableError, medians, outside, solving_alone

RUNS = ROOT / "runs"
_IRAN = """
model = "cge"
sam = "sam.csv"
accounts = "roles.csv"
[set]
years = 30
factor_closure = "mobile"
factor_elasticity = 0.8
rental_rate = 0.2
[scenarios.dearer-imports]
world_import_price = "+10%"
"""


def side_by_side(repeats: int, run: Path, scenarios: list[str], peers: dict, answers: dict) -> Iterator[str]:
    """Each peer writes its answers to the folder of its name. `answers` has our numbers for each of its files."""
    ours = [*TARAZU, "run", run, "--no-robustness", *(part for name in scenarios for part in ("--scenario", name))]
    whole, solving, *others = medians(repeats, ours, solving_alone(run, *scenarios), *peers.values())
    whole.solve_seconds = solving.solve_seconds
    yield from _compared(whole, dict(zip(peers, others)), answers)


def _compared(whole: Timing, peers: dict[str, Timing], answers: dict) -> Iterator[str]:
    yield f"tarazu {whole}"
    for peer, timing in peers.items():
        theirs = {file: np.loadtxt(Path(peer, file), delimiter=",") for file in answers}
        gap = max(np.abs(np.asarray(answers[file]) - one).max() / np.abs(one).max() for file, one in theirs.items())
        if not gap < 1e-6:
            raise RuntimeError(f"the answers differ by {gap:.2g}, so the times are not compared")
        ratio = timing.seconds / whole.seconds
        yield f"{peer} {timing}; tarazu is {ratio:.2f} times as fast; the answers agree to {gap:.0e}"


def cohorts_beside_dynare(repeats: int, only_tuned: bool = True) -> Iterator[str]:
    run = RUNS / "funded-pensions.toml"
    results = tarazu.load(run).run(["honoured"], robustness=False)
    dynare.write_cohorts({-0.012946: results})
    answers = {"answer.csv": results.path("capital_per_effective_worker")}
    yield from side_by_side(repeats, run, ["honoured"], dynare.commands("cohorts", only_tuned), answers)


def loop_beside_dynare(repeats: int) -> Iterator[str]:
    run = RUNS / "funded-pensions.toml"
    cases = dict(cohorts_loop.solve_all(run))
    dynare.write_cohorts(cases)
    answers = {"answer.csv": np.array([one.path("capital_per_effective_worker") for one in cases.values()]).T}
    peers = dynare.commands("cohorts", only_tuned=True)
    whole, *others = medians(repeats, [sys.executable, cohorts_loop.__file__, run, "ours.csv"], *peers.values())
    yield from _compared(whole, dict(zip(peers, others)), answers)


def pension_fund_beside_dynare(repeats: int, only_tuned: bool = True) -> Iterator[str]:
    run = RUNS / "retirement-age.toml"
    results = tarazu.load(run).run(robustness=False)
    dynare.write_pension_fund(tarazu.load(run), results)
    answers = {f"{scenario}.csv": results.path("output", scenario) for scenario in results.scenarios}
    yield from side_by_side(repeats, run, [], dynare.commands("fund", only_tuned), answers)


def beside_default_dynare(repeats: int) -> Iterator[str]:
    """Dynare's default options are so slow on the two paths that they have a benchmark of their own."""
    for name, compare in (("55 cohorts", cohorts_beside_dynare), ("the pension fund", pension_fund_beside_dynare)):
        yield from (f"{name}: {line}" for line in compare(repeats, only_tuned=False))


def minimum_wage_beside_dynare(repeats: int) -> Iterator[str]:
    run = RUNS / "minimum-wage.toml"
    dynare.write_minimum_wage(tarazu.load(run))
    answers = {"answer.csv": tarazu.load(run).run(["oil"]).path("output")[1:-1] / 10}
    yield from side_by_side(repeats, run, [], dynare.commands("wage"), answers)


def philippines_for_both() -> tuple[pd.DataFrame, pd.DataFrame]:
    """The SAM without what the two models treat differently: private payments abroad, land, and export margins."""
    sam = tarazu.balance_sam(tarazu.read_sam(outside("002_IFPRI_SAM_PHL_2018_SAM.csv"))).sam
    table = tarazu.aggregate_sam(sam, {"flnd": "fcap"}).to_frame()
    used = table.index[table.any(axis=1)]
    table = table.loc[used, used]
    for payer in [name for name in used if name.startswith(("ent", "hhd"))]:
        table.loc["s-i", [payer, "row"]] += np.array([1, -1]) * table.loc["row", payer]
        table.loc["row", payer] = 0.0
    ours = table.copy()
    goods = [name for name in used if name.startswith("c")]
    imports, home = (
        table.loc["row", goods],
        table.loc[[a for a in used if sam.roles[a] == "activity"], goods].sum() - table.loc[goods, "row"],
    )
    for account, share in (("trc-m", imports / (imports + home)), ("trc-d", home / (imports + home))):
        ours.loc[account, goods] = share * table.loc["trc", goods]
        ours[account] = table["trc"] * ours.loc[account].sum() / table["trc"].sum()
    return table, ours.drop(index="trc", columns="trc").fillna(0.0)


def cge_beside_pystdcge(repeats: int) -> Iterator[str]:
    if not find_spec("pystdcge"):
        raise UnavailableError("pystdcge is not installed")
    theirs, ours = philippines_for_both()
    theirs.to_csv("theirs.csv")
    ours.to_csv("ours.csv")
    run = Path("country.toml")
    run.write_text(
        'model = "cge"\nsam = "ours.csv"\n[set]\nyears = 30\nfactor_elasticity = '
        '0.8\n[scenarios.cut]\ntariff_rate = "-50%"\n'
    )
    results = tarazu.load(run).run()
    outputs = np.concatenate([results.path("activity_output", scenario) for scenario in results.scenarios])
    Path("pystdcge").mkdir()
    peer = [sys.executable, ROOT / "benchmarks" / "pystdcge_years.py", "theirs.csv", "pystdcge/answer.csv"]
    yield from side_by_side(repeats, run, [], {"pystdcge": peer}, {"answer.csv": outputs})


def _write_iran_for_both() -> None:
    """Taxes are paid straight to the government, and stocks are investment, as cgelab has no such accounts."""
    sam = tarazu.build_sam(outside("iran_io_1395.csv"))
    merged = {account: "government" for account, role in sam.roles.items() if role == "government" or "tax" in role}
    sam = tarazu.aggregate_sam(sam, merged | {"investment": "investment", "stocks": "investment"})
    sam.to_frame().to_csv("sam.csv")
    roles = {account: str(role) for account, role in sam.roles.items()} | {
        "government": "government",
        "investment": "investment",
    }
    pd.Series(roles, name="role").to_csv("roles.csv", index_label="account")
    Path("iran.toml").write_text(_IRAN)


def cge_beside_cgelab(repeats: int) -> Iterator[str]:
    if not find_spec("cgelab"):
        raise UnavailableError("cgelab is not installed")
    _write_iran_for_both()
    peer = [sys.executable, ROOT / "benchmarks" / "cgelab_years.py", "sam.csv", "answer.csv"]
    ours, theirs = medians(repeats, [*TARAZU, "run", "iran.toml"], peer)
    results = tarazu.load_results("results/iran")
    outputs = np.concatenate([results.path("activity_output", scenario) for scenario in results.scenarios])
    gaps = np.abs(outputs.sum(axis=1) / np.loadtxt("answer.csv", delimiter=",").sum(axis=1) - 1)
    yield f"tarazu {ours}; cgelab {theirs}; tarazu is {theirs.seconds / ours.seconds:.2f} times as fast"
    yield f"total output differs by {gaps[0]:.0e} in the base year, and by at most {gaps.max():.1%} after it"


def uniqueness_beside_dynare(repeats: int) -> Iterator[str]:
    """Writes Dynare's verdicts where the tests read them."""
    names = ("inflation_response", "growth_response", "money_smoothing")
    grid = [dict(zip(names, point)) for point in product((-3, -0.5, 0.9, 1.1, 1.5, 4), (-6, -1.5, 0, 2, 6), (0, 0.6))]
    model = tarazu.load(RUNS / "retirement-age.toml", set={"periods": 20})
    dynare.write_check(model, grid)
    said = subprocess.run(dynare.commands("saddle")["default"], capture_output=True, text=True).stdout
    verdicts = [
        "explosive" if int(surplus) > 0 else "indeterminate" if int(surplus) < 0 else "unique" if ok == "1" else "rank"
        for surplus, ok in re.findall(r"surplus: (\S+) (\S+)", said)
    ]
    assert len(verdicts) == len(grid), said[-3000:]
    pd.DataFrame(grid).assign(verdict=verdicts).to_csv(ROOT / "tests" / "expected" / "dynare-check.csv", index=False)
    yield f"Dynare's verdicts: {dict(Counter(verdicts))}; tests/frame/test_uniqueness.py compares ours"


ALL = (
    uniqueness_beside_dynare,
    cohorts_beside_dynare,
    loop_beside_dynare,
    pension_fund_beside_dynare,
    beside_default_dynare,
    minimum_wage_beside_dynare,
    cge_beside_cgelab,
    cge_beside_pystdcge,
)
