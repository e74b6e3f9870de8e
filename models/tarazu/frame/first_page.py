"""What economies make a first page from: a table of scenarios against results, and one sentence on each result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from tarazu.frame.answer import ChangePath, compared, range_sentences, tell
from tarazu.frame.comparison import SCENARIO, comparison_label, has_changes
from tarazu.frame.exhibits import Entry, Table
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.messages import Message, join

COMPARED_WITH = Message("Compared with")
_GONE = 1e-6
Paths = Mapping[str, ChangePath]
"""One result's changes, by the scenario's name."""


@dataclass(frozen=True)
class Headline:
    """A column of the first page's table. Its entries are by the scenario's name."""

    heading: str
    entries: Mapping[str, Entry]


def headline_of(paths: Paths, at: int = -1, name: str = "") -> Headline:
    """A result's change in one period. If no scenario has the result, the table leaves the column out."""
    first = next(iter(paths.values()), None)
    heading = join([name or first.name, first.unit_name], ", ") if first else ""
    return Headline(heading, {scenario: float(path.values[at]) for scenario, path in paths.items()})


def if_moving(paths: Paths) -> Paths:
    """The paths, or none if the result moves in no scenario."""
    return paths if any(path.moves for path in paths.values()) else {}


def original_comparison(run_result: RunResult, scenario: ScenarioResult) -> ScenarioResult | None:
    """What the scenario is compared with. A comparison that was solved again counts as its original."""
    comparison = run_result.scenarios.get(scenario.compare_to or "")
    return run_result.scenarios.get(comparison.stands_for, comparison) if comparison else None


def label_of_comparison(run_result: RunResult, scenario: ScenarioResult) -> str:
    comparison = original_comparison(run_result, scenario)
    return comparison.label if comparison else comparison_label(run_result, scenario)


def rivals(run_result: RunResult) -> list[list[ScenarioResult]]:
    """The scenarios in groups that have one comparison, and so can be ranked. Those against the base come first."""
    groups: dict[str, list[ScenarioResult]] = {}
    for scenario in compared(run_result):
        comparison = original_comparison(run_result, scenario)
        groups.setdefault(comparison.name if comparison else "", []).append(scenario)

    def rests_on_a_policy(name: str) -> bool:
        return bool(name and run_result.scenarios[name].changes and has_changes(run_result, run_result.scenarios[name]))

    return [groups[name] for name in sorted(groups, key=rests_on_a_policy)]


def headline_table(run_result: RunResult, title: str, headlines: Sequence[Headline], note: str = "") -> Table | None:
    """A row for each scenario that has any of these results. The table or its note says what they are compared with."""
    headlines = [headline for headline in headlines if headline.entries]
    names = {name for headline in headlines for name in headline.entries}
    scenarios = [scenario for scenario in run_result.scenarios.values() if scenario.name in names]
    if not scenarios:
        return None
    columns: list[str] = [SCENARIO, *(headline.heading for headline in headlines)]
    rows: list[list[Entry]] = [
        [scenario.label, *(headline.entries.get(scenario.name) for headline in headlines)] for scenario in scenarios
    ]
    comparisons = {
        scenario.name: label_of_comparison(run_result, scenario)
        for scenario in compared(run_result)
        if scenario.name in names
    }
    distinct = list(dict.fromkeys(comparisons.values()))
    notes = [note] if note else []
    if len(distinct) > 1:
        columns.insert(1, COMPARED_WITH)
        for row, scenario in zip(rows, scenarios):
            row.insert(1, comparisons.get(scenario.name))
    elif distinct:
        notes.insert(0, Message('Changes are measured from "{comparison}".', comparison=distinct[0]))
    return Table(title, columns, rows, join(notes) if notes else "")


def tell_result(run_result: RunResult, paths: Paths, scenarios: Sequence[ScenarioResult], at: int = -1) -> list[str]:
    """A sentence on one result in these scenarios. A second one follows if it was much larger on the way."""
    told = [(scenario, paths[scenario.name]) for scenario in scenarios if scenario.name in paths]
    if len(told) != 1:
        return [*range_sentences(run_result, told, at)] if told else []
    [(scenario, path)] = told
    if len(compared(run_result)) > 1:
        path = replace(path, name=Message('{name} under "{label}"', name=path.name, label=scenario.label))
    if len(path.periods) == 1:
        return [Message("{name}: {parts}.", name=path.name, parts=path.told(0))]
    return [tell(run_result, path)]


def main_scenarios(run_result: RunResult, results: Sequence[Paths]) -> list[ScenarioResult]:
    """Those that are compared with the base. Where the question is the long run, passing shocks stay in the table."""
    scenarios = next(iter(rivals(run_result)), [])
    lasting = [
        scenario
        for scenario in scenarios
        if any(abs(paths[scenario.name].values[-1]) > _GONE for paths in results if scenario.name in paths)
    ]
    return lasting if lasting and run_result.ends_at_rest else scenarios


def tell_results(run_result: RunResult, results: Sequence[Paths], at: int = -1) -> list[str]:
    """Sentences on the main scenarios, for each of these results that moves."""
    scenarios = main_scenarios(run_result, results)
    names = {scenario.name for scenario in scenarios}
    of_these = (if_moving({name: path for name, path in paths.items() if name in names}) for paths in results)
    return [sentence for paths in of_these for sentence in tell_result(run_result, paths, scenarios, at)]
