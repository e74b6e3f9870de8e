"""SAMs and results as GDX files, for GAMS."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from tarazu.frame.results import RunResult
from tarazu.sam.matrix import Sam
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
    """A parameter for each result, by scenario, its own index and period."""
    writer, scenarios = GdxWriter(), run_result.scenarios.values()
    periods = sorted(
        {period for one in scenarios for series in one.series.values() for period in series.periods.tolist()}
    )
    writer.add_set("scenario", {one.name: one.label.en for one in scenarios}, "Scenarios")
    writer.add_set("period", dict.fromkeys(map(str, periods), ""), "Periods")

    def rows(name: str) -> Iterator[tuple[tuple[str, ...], float]]:
        for one in scenarios:
            series = one.series.get(name)
            for key, values in zip(series.keys, series.values.T.tolist()) if series else ():
                dated = zip(one.series[name].periods.tolist(), values)
                yield from (((one.name, *key, str(period)), value) for period, value in dated if value == value)

    for name in dict.fromkeys(name for one in scenarios for name in one.series):
        found = list(rows(name))
        width = max((len(key) for key, _ in found), default=2)
        # A total stands beside its parts with an empty index, which GAMS does not have.
        padded = [((*key[:-1], *["all"] * (width - len(key)), key[-1]), value) for key, value in found]
        description = f"{run_result.label(name).en} ({run_result.unit(name).en})"
        writer.add_parameter(name, ["scenario", *["*"] * (width - 2), "period"], padded, description)
    writer.write(path)
