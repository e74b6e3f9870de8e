"""SAMs and results as GDX files, for GAMS."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from tarazu.frame.results import RunResult
from tarazu.sam.matrix import Sam
from tarazu.support.arrays import Key
from tarazu.tables.gdx import ROLES, GdxWriter


def is_gdx(path: Path) -> bool:
    return path.suffix.lower() == ".gdx"


def write_sam_gdx(sam: Sam, path: Path) -> None:
    writer, names = GdxWriter(), sam.accounts
    writer.add_set("account", {account: sam.label(account).en for account in names}, "Accounts")
    writer.add_pairs(ROLES, ["account", "*"], {name: role.value for name, role in sam.roles.items()}, "Roles")
    cells = (((names[row], names[column]), float(sam.values[row, column])) for row, column in np.argwhere(sam.values))
    writer.add_parameter("SAM", ["account", "account"], cells, "The column pays the row")
    writer.write(path)


def write_results_gdx(run_result: RunResult, path: Path) -> None:
    """Writes a parameter for each result, indexed by scenario, by the result's own index, and by period."""
    writer, scenarios = GdxWriter(), run_result.scenarios.values()
    all_series = [series for scenario in scenarios for series in scenario.series.values()]
    periods = sorted({period for series in all_series for period in series.periods.tolist()})
    writer.add_set("scenario", {scenario.name: scenario.label.en for scenario in scenarios}, "Scenarios")
    writer.add_set("period", dict.fromkeys(map(str, periods), ""), "Periods")
    for name in dict.fromkeys(name for scenario in scenarios for name in scenario.series):
        records = list(_records(run_result, name))
        indices = max((len(key) for _, key, _, _ in records), default=0)
        # A total stands beside its parts with an empty index, which GAMS does not have.
        padded = [
            ((scenario, *key, *["all"] * (indices - len(key)), str(period)), value)
            for scenario, key, period, value in records
        ]
        description = f"{run_result.label(name).en} ({run_result.unit(name).en})"
        writer.add_parameter(name, ["scenario", *["*"] * indices, "period"], padded, description)
    writer.write(path)


def _records(run_result: RunResult, name: str) -> Iterator[tuple[str, Key, int, float]]:
    """Each value of one result, after its scenario, index and period."""
    for scenario in run_result.scenarios.values():
        if series := scenario.series.get(name):
            for key, path in zip(series.keys, series.values.T.tolist()):
                for period, value in zip(series.periods.tolist(), path):
                    if not math.isnan(value):
                        yield scenario.name, key, period, value
