"""The headline effects of two runs, side by side."""

from collections.abc import Sequence

from tarazu.frame.answer import ChangePath, change_path, compared
from tarazu.frame.exhibits import CHANGE, Entry, Table
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.messages import Message, join

_NOTE = Message("Effects are changes from each scenario's comparison. Before: {before}. After: {after}.")


def headline_effects(before: RunResult, after: RunResult, names: Sequence[str], folders: tuple[str, str]) -> Table:
    """Each scenario's effects in both runs. The table has no rows if neither run compares scenarios, as in a study."""
    columns: list[str] = [
        "",
        Message("At the end, before"),
        Message("At the end, after"),
        Message("Largest, before"),
        Message("Largest, after"),
    ]
    note = _NOTE.format(before=folders[0], after=folders[1])
    table = Table(Message("Headline effects"), columns, [], note, [None, *[CHANGE] * 4])
    for old, new in _pairs(before, after):
        rows: list[list[Entry]] = []
        for name in names:
            paths = [_effect(before, old, name), _effect(after, new, name)]
            if moving := next((path for path in paths if path and path.moves), None):
                at_end = [float(path.values[-1]) if path else None for path in paths]
                largest = [float(path.values[path.peak]) if path else None for path in paths]
                rows.append([join(["  ", join([moving.name, moving.unit_name], ", ")], ""), *at_end, *largest])
        if rows:
            table.strong_rows.append(len(table.rows))
            labels = dict.fromkeys(scenario.label for scenario in (old, new) if scenario)
            table.rows += [[join(labels, " | "), *[None] * 4], *rows]
    return table


def _effect(run_result: RunResult, scenario: ScenarioResult | None, name: str) -> ChangePath | None:
    return change_path(run_result, scenario, name) if scenario else None


def _pairs(before: RunResult, after: RunResult) -> list[tuple[ScenarioResult | None, ScenarioResult | None]]:
    """Scenarios are matched by name. If each run has only one, the two are matched whatever their names."""
    old, new = ({scenario.name: scenario for scenario in compared(run)} for run in (before, after))
    if len(old) == len(new) == 1:
        return list(zip(old.values(), new.values()))
    return [(old.get(name), new.get(name)) for name in old | new]
