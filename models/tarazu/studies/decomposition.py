"""Splitting the effect of several changes into parts that add up to it.

A change's part is its Shapley value: its effect, averaged over every order in which the changes could come.
A subset of the parts is a number whose bits say which parts it holds.
"""

from dataclasses import replace
from math import comb

import numpy as np

from tarazu.frame.comparison import SUMMARY, titled
from tarazu.frame.exhibits import CHANGE, Chart, Entry, FirstPage, Line, Section, Table
from tarazu.frame.parameters import Setting
from tarazu.frame.units import Quantity
from tarazu.scenarios.scenario import Change, Scenario
from tarazu.scenarios.wording import shown
from tarazu.studies.study import MOST_SENTENCES, Study
from tarazu.studies.tasks import Outcome, Task, TaskResult
from tarazu.support.arrays import Floats, spell
from tarazu.support.errors import InputError, SolveError
from tarazu.support.messages import Label, Message, join, numeral, say

_MOST_PARTS = 10
_NOTHING_DIFFERS = Message("{place}: no scenario differs from its comparison. Give a scenario two or more shocks.")
_MUST_ONLY_ADD = Message(
    "{place}: {scenario} must only add shocks to {other}. Give both the same targets and other lines."
)
_TOO_MANY = Message(
    "{place}: {scenario} has {count} shocks, and the limit is {most_parts}. Move some to its comparison."
)
_NEEDS_ALL = Message("{name}: {failure}\nA decomposition needs every combination of the shocks.")
_LARGEST = Message("{label}. {name} in {when}: {total}. The largest part, {most}, is from: {shock}.")
_IN_ONE_SENTENCE = Message(
    '{name} in {when} changes by {total} under "{label}"; the largest part, {most}, is from: {shock}.'
)
_METHOD = Message(
    "Each part is the shock's effect, averaged over every order of the shocks, so the parts add up to the whole."
)

Part = list[Change]
"""The changes that count as one shock."""


def _holds(subset: int, part_number: int) -> bool:
    return bool(subset & 2**part_number)


def shapley(by_subset: Floats) -> Floats:
    """Each part's Shapley value. `by_subset` has a row for each subset, with the result when just those parts apply."""
    count = len(by_subset).bit_length() - 1
    values = np.zeros((count, *by_subset.shape[1:]))
    for part in range(count):
        for subset in range(len(by_subset)):
            if not _holds(subset, part):
                effect = by_subset[subset + 2**part] - by_subset[subset]
                values[part] += effect / (count * comb(count - 1, subset.bit_count()))
    return values


def decomposition(study: Study) -> list[Section]:
    study.allow("outcomes", "period")
    outcomes = study.outcomes()
    items: list[Table | Chart] = []
    findings: list[Message] = []
    for studied in study.scenarios():
        scenario = study.variant(studied, {})
        if parts := _parts(study, scenario):
            exhibits, sentences = _present(study, scenario, parts, outcomes, _effects(study, scenario, parts, outcomes))
            items += exhibits
            findings += sentences
    if not items:
        raise InputError(_NOTHING_DIFFERS.format(place=study.place))
    answer: list[str] = [_IN_ONE_SENTENCE.format(**finding.arguments) for finding in findings]
    table = next(item for item in items if isinstance(item, Table))
    page = FirstPage(answer, table, [item for item in items if isinstance(item, Chart)], [_METHOD])
    return [Section(SUMMARY, items, [_METHOD], lead=[*findings[:MOST_SENTENCES]], first_page=page)]


def _parts(study: Study, scenario: Scenario) -> list[Part]:
    """The shocks that the scenario adds to its comparison."""
    comparison = scenario.comparison or replace(scenario, changes=())
    if comparison is scenario.parent:
        # The parent's shocks and instruments are inherited, so the scenario need not repeat any of its lines.
        common = replace(comparison, changes=(), holds=(), releases=())
        has_same_parent = True
    else:
        common = comparison
        has_same_parent = _parent_name(comparison) == _parent_name(scenario)
    adopted = {change.name for change in scenario.adopted}
    added = [change for change in scenario.changes if change not in common.changes and change.name not in adopted]
    keeps_lines = all(change in scenario.changes for change in common.changes if change.name not in adopted)
    keeps_targets = (scenario.holds, scenario.releases) == (common.holds, common.releases)
    if added and not (has_same_parent and keeps_lines and keeps_targets):
        raise InputError(_MUST_ONLY_ADD.format(place=study.place, scenario=scenario.name, other=comparison.name))
    by_account: dict[object, Part] = {}
    by_name: dict[object, Part] = {}
    for change in added:
        by_account.setdefault((change.name, change.index), []).append(change)
        by_name.setdefault(change.name, []).append(change)
    # If there would be too many parts, the shocks to all the accounts of one variable count as one.
    parts = list((by_account if len(by_account) <= _MOST_PARTS else by_name).values())
    if len(parts) > _MOST_PARTS:
        problem = _TOO_MANY.format(place=study.place, scenario=scenario.name, count=len(parts), most_parts=_MOST_PARTS)
        raise InputError(problem)
    return parts


def _parent_name(scenario: Scenario) -> str | None:
    return scenario.parent.original_name if scenario.parent else None


def _solve_subsets(
    study: Study, scenario: Scenario, parts: list[Part], outcomes: tuple[Outcome, ...]
) -> list[TaskResult]:
    def task_at(subset: int) -> Task:
        left_out = [change for number, part in enumerate(parts) if not _holds(subset, number) for change in part]
        changes = tuple(change for change in scenario.changes if change not in left_out)
        listed = join(map(str, changes), "; ")
        name = Message("{scenario} with only: {changes}", scenario=scenario.name, changes=listed)
        return Task(name, replace(scenario, changes=changes), outcomes)

    results = []
    for subset, result in enumerate(study.solve(2 ** len(parts), task_at)):
        if result is None:
            raise SolveError(_NEEDS_ALL.format(name=task_at(subset).name, failure=study.failure(task_at(subset))))
        results.append(result)
    return results


def _effects(study: Study, scenario: Scenario, parts: list[Part], outcomes: tuple[Outcome, ...]) -> Floats:
    """Records each part's path as `effect_on_...`, in the outcome's own units.

    Returns the changes in the reported period, with a row for each part and for the total, and a column by outcome.
    """
    results = _solve_subsets(study, scenario, parts, outcomes)
    names = ["; ".join(map(str, part)) if len(part) < 3 else part[0].name for part in parts]
    effects = np.empty((len(parts) + 1, len(outcomes)))
    for number, (name, key) in enumerate(outcomes):
        periods = results[0].periods[number]
        by_subset = np.array([result.paths[number] for result in results])
        with_none, with_all = by_subset[0], by_subset[-1]
        paths = np.array([*shapley(by_subset), with_all - with_none])
        variable, unit = f"effect_on_{name}", study.unit(name)
        label = Message("Effect on: {name}", name=study.run_result.label(name))
        study.run_result.quantities[variable] = Quantity(label, replace(unit, by_difference=True))
        for part_name, path in zip([*names, "total"], paths):
            study.record(scenario, Outcome(variable, (*key, part_name)), periods, path)
        position = study.period_position(periods)
        with np.errstate(divide="ignore", invalid="ignore"):
            effects[:, number] = paths[:, position] * (1 if unit.by_difference else 100 / abs(with_none[position]))
    for part_name, row in zip(names, effects):
        study.note_if_idle(part_name, np.array([np.zeros_like(row), row]))
    return effects


def _part_label(study: Study, part: Part) -> Message:
    """The parameter's label, and for a single change also its value and dates."""
    first = part[0]
    name = spell(first.name, first.index)
    if len(part) > 1:
        return study.parameter_label(name if first.index == part[-1].index else first.name)
    if isinstance(first, Setting):
        return titled(study.parameter_label(name), shown(first.value, study.parameter(name).unit))
    if "{" in str(first):
        # Braces are the syntax of a run file, and no words for a reader.
        return titled(study.parameter_label(name), Label(first.typed)) if first.typed else study.parameter_label(name)
    english, persian = (say(str(first), language).replace(f"{name} = ", "", 1) for language in ("en", "fa"))
    return study.parameter_label(name) + " (" + Label(english, say(numeral(persian), "fa")) + ")"


def _present(
    study: Study, scenario: Scenario, parts: list[Part], outcomes: tuple[Outcome, ...], effects: Floats
) -> tuple[list[Table | Chart], list[Message]]:
    """A table for the scenario, and a chart and a sentence for each outcome."""
    row_labels: list[Entry] = [*(_part_label(study, part) for part in parts), Message("All together")]
    columns: list[str] = [Message("Shock")]
    charts, sentences = [], []
    scales = []
    for outcome, column in zip(outcomes, effects.T.tolist()):
        label = study.run_result.label(*outcome)
        scale, unit = study.scale_and_unit(outcome.name)
        scales.append(scale)
        columns.append(join([label, unit], ", "))
        charts.append(
            Chart(label, "bar", row_labels, [Line(scenario.label, [scale * part for part in column])], y_label=unit)
        )
        *shares, total = column
        largest = int(np.abs(shares).argmax())
        sentence = _LARGEST.format(
            label=scenario.label,
            name=label,
            when=study.when(outcome.name),
            total=study.in_words(outcome.name, total),
            most=study.in_words(outcome.name, shares[largest]),
            shock=row_labels[largest],
        )
        sentences.append(sentence)
    rows: list[list[Entry]] = [
        [label, *map(study.change_entry, outcomes, row)] for label, row in zip(row_labels, (scales * effects).tolist())
    ]
    decimals = [None, *[CHANGE] * len(outcomes)]
    table = Table(study.dated(scenario.label), columns, rows, decimals=decimals, strong_rows=[len(parts)])
    return [table, *charts], sentences
