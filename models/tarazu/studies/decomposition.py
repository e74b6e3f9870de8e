"""Splitting the effect of several changes into parts that add up to it.

A change's part is its Shapley value: its effect, averaged over every order in which the changes could come.
"""

from dataclasses import replace
from math import comb

import numpy as np

from tarazu.frame.comparison import SUMMARY
from tarazu.frame.exhibits import CHANGE, Chart, Entry, Line, Section, Table
from tarazu.scenarios.scenario import Change, Scenario
from tarazu.studies.study import Study
from tarazu.studies.tasks import Task, Wanted
from tarazu.support.arrays import Floats
from tarazu.support.errors import InputError, SolveError
from tarazu.support.messages import Message, join, numeral

_MOST_PARTS = 10
_LARGEST = Message("{label}. {name} in {when}: {total}. The largest part, {most}, is from: {shock}.")


def shapley(values: Floats) -> Floats:
    """Row s of `values` is the result with the changes whose bits are set in s."""
    count = len(values).bit_length() - 1
    return np.array(
        [
            sum(
                (values[s | 1 << part] - values[s]) / (count * comb(count - 1, s.bit_count()))
                for s in range(len(values))
                if not s >> part & 1
            )
            for part in range(count)
        ]
    )


def decomposition(study: Study) -> list[Section]:
    study.allow("outcomes", "period")
    wanted = study.wanted()
    lead: list[str] = []
    items = [item for scenario in study.scenarios() for item in _decompose(study, scenario, wanted, lead)]
    if not items:
        raise InputError(
            Message(
                "{place}: no scenario differs from its comparison. Give a scenario two or more shocks.",
                place=study.place,
            )
        )
    words = Message(
        "Each part is the shock's effect, averaged over every order of the shocks, so the parts add up to the whole."
    )
    return [Section(SUMMARY, items, [words], lead=lead[:6])]


def _parts(study: Study, scenario: Scenario, other: Scenario) -> list[list[Change]]:
    # Of what it extends, a scenario keeps the shocks and the instruments' paths, but not the targets.
    shared = replace(other, changes=(), holds=(), releases=()) if other is scenario.parent else other
    adopted = {change.name for change in scenario.adopted}
    own = [change for change in scenario.changes if change not in shared.changes and change.name not in adopted]
    is_alike = other is scenario.parent or _name(other.parent) == _name(scenario.parent)
    if own and (
        not {change for change in shared.changes if change.name not in adopted} <= set(scenario.changes)
        or (scenario.holds, scenario.releases) != (shared.holds, shared.releases)
        or not is_alike
    ):
        raise InputError(
            Message(
                "{place}: {scenario} must only add shocks to {other}. Give both the same targets and other lines.",
                place=study.place,
                scenario=scenario.name,
                other=other.name,
            )
        )
    parts: dict[object, list[Change]] = {}
    for change in own:
        parts.setdefault((change.name, change.index), []).append(change)
    if len(parts) > _MOST_PARTS:
        # Shocks to many accounts of one variable count as one.
        parts = {name: [change for change in own if change.name == name] for name in dict.fromkeys(c.name for c in own)}
    if len(parts) > _MOST_PARTS:
        raise InputError(
            Message(
                "{place}: {scenario} has {count} shocks, and the limit is {most_parts}. Move some to its comparison.",
                place=study.place,
                scenario=scenario.name,
                count=len(parts),
                most_parts=_MOST_PARTS,
            )
        )
    return list(parts.values())


def _name(scenario: Scenario | None) -> str | None:
    return (scenario.stands_for or scenario.name) if scenario else None


def _in_words(study: Study, part: list[Change]) -> Message:
    name, _, value = str(part[0]).partition(" = ")
    if len(part) > 1:
        return study.parameter_label(name if part[0].index == part[-1].index else part[0].name)
    return join([study.parameter_label(name), Message("({value})", value=numeral(value))])


def _decompose(study: Study, scenario: Scenario, wanted: Wanted, lead: list[str]) -> list[Table | Chart]:
    """Adds its sentences to `lead`."""
    scenario = study.variant(scenario, {})
    parts = _parts(study, scenario, scenario.comparison or replace(scenario, changes=()))
    if not parts:
        return []
    names = ["; ".join(map(str, part)) if len(part) < 3 else part[0].name for part in parts]

    def task(subset: int) -> Task:
        left_out = [change for number, part in enumerate(parts) if not subset >> number & 1 for change in part]
        changes = tuple(change for change in scenario.changes if change not in left_out)
        return Task(
            Message("{scenario} with only: {changes}", scenario=scenario.name, changes="; ".join(map(str, changes))),
            replace(scenario, changes=changes),
            wanted,
        )

    answers = list(study.solve(2 ** len(parts), task))
    solved = [answer for answer in answers if answer is not None]
    if len(solved) < len(answers):
        raise SolveError(
            Message(
                "{name}: {failure}\nA decomposition needs every combination of the shocks.",
                name=task(answers.index(None)).name,
                failure=study.failure(task(answers.index(None))),
            )
        )
    effects = []
    for number, outcome in enumerate(wanted):
        values, periods = np.array([answer.paths[number] for answer in solved]), solved[0].periods[number]
        shares = [*shapley(values), values[-1] - values[0]]
        for name, path in zip([*names, "total"], shares):
            study.record_part(scenario, outcome, name, periods, path)
        at = study.at(periods)
        with np.errstate(divide="ignore", invalid="ignore"):
            effects.append(
                np.array(shares)[:, at] * (1 if study.unit(outcome[0]).by_difference else 100 / abs(values[0, at]))
            )
    for name, part in zip(names, np.array(effects).T):
        study.note_if_idle(name, np.array([np.zeros_like(part), part]))
    labels = [study.run_result.label(*outcome) for outcome in wanted]
    units = [study.change_unit(name) for name, _ in wanted]
    entries: list[Entry] = [*(_in_words(study, part) for part in parts), Message("All together")]
    for (name, _), label, effect in zip(wanted, labels, effects):
        largest = int(np.abs(effect[:-1]).argmax())
        total, most = (study.told(name, effect[at]) for at in (-1, largest))
        lead.append(
            _LARGEST.format(
                label=scenario.label, name=label, when=study.when(), total=total, most=most, shock=entries[largest]
            )
        )
    rows: list[list[Entry]] = [[entry, *row] for entry, row in zip(entries, np.array(effects).T.tolist())]
    columns: list[str] = [Message("Shock"), *(join(pair, ", ") for pair in zip(labels, units))]
    table = Table(
        study.dated(scenario.label), columns, rows, decimals=[None] + [CHANGE] * len(wanted), strong_rows=[len(names)]
    )
    return [
        table,
        *(
            Chart(label, "bar", entries, [Line(scenario.label, effect.tolist())], y_label=unit)
            for label, unit, effect in zip(labels, units, effects)
        ),
    ]
