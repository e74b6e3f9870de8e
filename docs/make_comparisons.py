"""Writes docs/papers.md, by running each paper's run beside its table of figures. It takes about half a minute."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from tarazu.frame.exhibits import Table
from tarazu.frame.results import RunResult
from tarazu.running.figures.exhibit import FIGURES
from tarazu.running.loading import load_run
from tarazu.scripting.model import Model

DOCS = Path(__file__).parent
PAGE = DOCS / "papers.md"


@dataclass(frozen=True)
class Comparison:
    heading: str
    run: str
    departures: str
    """The page that says why the two differ."""
    only_fitted: bool = False
    """Whether to leave out the tests, which repeat those of the run before."""


COMPARISONS = (
    Comparison("Six cohorts", "replacement-rate", "life-cycle.md#beside-the-papers"),
    Comparison("55 cohorts", "funded-pensions", "life-cycle.md#beside-the-papers"),
    Comparison("Pension fund", "retirement-age", "pension-fund.md#beside-the-paper"),
    Comparison("Minimum wage", "minimum-wage", "minimum-wage.md#beside-the-paper"),
    Comparison("Minimum wage with tuned price stickiness", "minimum-wage-fitted", "minimum-wage.md#beside-the-paper"),
    Comparison(
        "Minimum wage with fitted shock sizes", "minimum-wage-shock-sizes", "minimum-wage.md#beside-the-paper", True
    ),
    Comparison("Oil fund", "oil-fund", "cge.md#iran-in-1380-beside-the-paper"),
    Comparison("Oil fund with fitted values", "oil-fund-fitted", "cge.md#iran-in-1380-beside-the-paper"),
)
_OPENING = """# Beside the papers

`python docs/make_comparisons.py` writes this page from the shipped runs and their [figures](figures.md), which are in
`data/*-figures.csv`. Those were model-transcribed from our copies of the papers, which have no charts; each table's
first row names its paper, and its notes say which readings are uncertain. A number agrees within 10%, and a direction
if ours has the same sign. Many rows restate one finding, so the counts are no score.
"""
_COUNT = "Figures to compare with: "


def section(comparison: Comparison) -> str:
    run_result = Model(load_run(DOCS.parent / "runs" / f"{comparison.run}.toml")).run()._run_result
    figures = next(part for part in run_result.sections if part.title == FIGURES)
    count = figures.paragraphs[0].removeprefix(_COUNT)
    opening = f"`runs/{comparison.run}.toml`: {count} See the [departures]({comparison.departures})."
    tables = [item for item in figures.items if isinstance(item, Table)]
    shown = [*_fitted_values(run_result), *(tables[-1:] if comparison.only_fitted else tables)]
    return "\n\n".join([f"## {comparison.heading}", opening, *map(_markdown, shown)]) + "\n"


def _fitted_values(run_result: RunResult) -> Iterator[Table]:
    if fitted := run_result.provenance.get("study", {}).get("fitted"):
        rows = [[f"`{name}`", f"{found['value']:.2g}", found["standing"]] for name, found in fitted.items()]
        yield Table("Fitted values", ["Parameter", "Value", "Verdict"], [[*row] for row in rows])


def _markdown(table: Table) -> str:
    """The gaps are left out, and so are the notes that follow each source."""
    columns = [at for at, heading in enumerate(table.columns) if heading != "Gap, %"]
    rows = [[table.columns[at] for at in columns], ["---"] * len(columns)]
    rows += [[table.formatted(at, row[at]).partition(". ")[0] for at in columns] for row in table.rows]
    lines = ["| " + " | ".join(cell.removeprefix("paper, ") for cell in row) + " |" for row in rows]
    return "\n".join([f"{table.title}:", "", *lines])


if __name__ == "__main__":
    PAGE.write_text("\n".join([_OPENING, *map(section, COMPARISONS)]), encoding="utf-8")
