"""The commands that read a folder of results: tarazu compare and tarazu export."""

from argparse import Namespace
from pathlib import Path

from tarazu.commands.console import CONSOLE, tell
from tarazu.economies import economy_named, model_names
from tarazu.frame.exhibits import AS_GIVEN, CHANGE, Section, Table
from tarazu.frame.results import RunResult
from tarazu.report.sam_workbook import save_sections
from tarazu.report.side_by_side import headline_effects
from tarazu.report.terminal import render_table
from tarazu.running.results_folder import FILES, read_folder
from tarazu.scripting import results
from tarazu.support.files import backed_up
from tarazu.support.messages import Label, Message, counted, join
from tarazu.support.text import some

_SAME_WITHIN = 1e-8
_ROWS_PRINTED = 20
_FURTHER_HEADLINES = "deficit_to_gdp closing_debt_to_gdp cost_push total_jobs poverty_rate output employment".split()
_MOST_OF_OWN_MODEL = 6
_HEADINGS = {
    "scenario": Message("Scenario"),
    "variable": Message("Variable"),
    "index": Message("Index"),
    "period": Message("Period"),
    "before": Message("Before"),
    "after": Message("After"),
    "difference": Message("Difference"),
    "percent": Message("Percent"),
}
_ONLY_IN_ONE = Message("Only {folder} has {count:,} values, of the scenarios {scenarios}.")


def compare(arguments: Namespace) -> None:
    before, after = (read_folder(Path(folder)) for folder in (arguments.before, arguments.after))
    names = list(dict.fromkeys([*_headlines(before), *_headlines(after)]))
    effects = headline_effects(before, after, names, (arguments.before, arguments.after))
    both = results.compare(results.Results(before), results.Results(after))
    size = both[["before", "after"]].abs().max(axis=1)
    is_shared = both["difference"].notna()
    differing = both[is_shared & (both["difference"].abs() > _SAME_WITHIN * (1 + size))]
    largest_first = differing.loc[differing["percent"].abs().sort_values(ascending=False).index]
    summary = Message("{differing:,} of the {shared:,} values that both have differ.")
    notes = [summary.format(differing=len(differing), shared=is_shared.sum())]
    for folder, other_column in ((arguments.before, "after"), (arguments.after, "before")):
        alone = both[both[other_column].isna()]
        if len(alone):
            scenarios = some(alone["scenario"].unique())
            notes.append(_ONLY_IN_ONE.format(folder=folder, count=len(alone), scenarios=scenarios))
    rows = [list(row) for row in largest_first.itertuples(index=False)]
    # In English the headings are the columns' own names, by which programs read the file.
    headings: list[str] = [Label(column, _HEADINGS[column].fa) for column in both.columns]
    # One column holds both rates and amounts of money, so each value gets the decimals that it needs.
    decimals = [CHANGE if column == "percent" else AS_GIVEN for column in both.columns]
    table = Table(Message("Differences"), headings, rows, join(notes), decimals)
    if arguments.out:
        out = Path(arguments.out)
        inputs = [Path(folder) / name for folder in (arguments.before, arguments.after) for name in FILES]
        # A CSV file is for programs, and so is the same in every language.
        language = CONSOLE.language if out.suffix.lower() == ".xlsx" else "en"
        sections = [Section(table.title, [table])]
        if effects.rows and out.suffix.lower() == ".xlsx":
            sections.append(Section(effects.title, [effects]))
        with backed_up(out, tell):
            save_sections(sections, out, inputs, language)
    if effects.rows:
        tell(render_table(effects, fit=False, language=CONSOLE.language), end="\n\n")
    tell(render_table(table, _ROWS_PRINTED, fit=False, language=CONSOLE.language) if rows else table.note)


def _headlines(run_result: RunResult) -> list[str]:
    """The results that the economy names. A user's own model has its first single results."""
    if run_result.model in model_names() and "own_model" not in run_result.provenance:
        names = [*economy_named(run_result.model).headline, *_FURTHER_HEADLINES]
        return sorted(names, key=lambda name: name != "lasting_gain")
    series = next(iter(run_result.scenarios.values())).series
    return [name for name in series if series[name].keys == [()]][:_MOST_OF_OWN_MODEL]


def export(arguments: Namespace) -> None:
    stored, out = results.load_results(arguments.folder), arguments.out
    if arguments.charts:
        saved = stored.save_charts(out, arguments.charts, arguments.language)
        tell(counted(len(saved), "Wrote {count:,} chart to {out}.", "Wrote {count:,} charts to {out}.", out=out))
        return
    with backed_up(Path(out), tell):
        stored.write_gdx(out)
    tell(Message("Wrote {out}: a parameter for each of {count} results.", out=out, count=len(stored.variables)))
