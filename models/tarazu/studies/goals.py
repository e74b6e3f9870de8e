"""In a grid: the value of the last parameter at which an outcome meets a goal, for each mix of the others."""

from itertools import pairwise, product
from typing import Any

import numpy as np

from tarazu.frame.comparison import SCENARIO, SUMMARY
from tarazu.frame.exhibits import Chart, Entry, Line, Section, Table
from tarazu.scenarios.scenario import Scenario
from tarazu.scenarios.wording import shown
from tarazu.studies.study import Study
from tarazu.support.arrays import Floats, Key
from tarazu.support.errors import InputError
from tarazu.support.messages import Message, join

START = "start"
_MET = Message("{outcome} is {goal} in {period} with each of these: {mixes}.")
_UNMET = Message("No value of {name} from {low} to {high} meets the goal with: {others}.")
_BETWEEN = Message("These values lie on straight lines between solved points, and are not solved themselves.")
_NONE = Message("none in this range")


def read_goal(study: Study, vary: dict[str, list[Any]]) -> float | str | None:
    if "goal" not in study.keys:
        return None
    name, values = list(vary.items())[-1]
    if len(values) < 2 or not all(isinstance(value, int | float) for value in values):
        raise InputError(
            Message(
                "{place}: goal is met by the last parameter under vary. Give {name} two or more numbers.",
                place=study.place,
                name=name,
            )
        )
    return START if study.keys["goal"] == START else study.number("goal", 0, -np.inf, np.inf)


def _crossing(values: Floats, misses: Floats) -> float:
    for (low, below), (high, above) in pairwise(zip(values, misses)):
        if below * above <= 0:
            return float(low + (high - low) * below / ((below - above) or 1))
    return np.nan


def where_goal_is_met(
    study: Study,
    scenarios: list[Scenario],
    vary: dict[str, list[Any]],
    outcome: tuple[str, Key],
    levels: Floats,
    goals: Floats,
) -> Section:
    *others, last = vary
    order, label, unit = np.argsort(vary[last]), study.parameter_label(last), study.parameter(last).unit
    values, mixes = np.array(vary[last], dtype=float)[order], list(product(scenarios, *(vary[name] for name in others)))
    found = [_crossing(values, misses[order]) for misses in (levels - goals).reshape(len(mixes), -1)]

    def told(mix: tuple[Any, ...], *more: str) -> Message:
        parts = (join([study.parameter_label(n), shown(v, study.parameter(n).unit)]) for n, v in zip(others, mix[1:]))
        return join([*([mix[0].label] if len(scenarios) > 1 or not others else []), *parts, *more], ", ")

    met = [told(mix, join([label, shown(float(f"{v:.3g}"), unit)])) for mix, v in zip(mixes, found) if v == v]
    lead: list[str] = []
    if met:
        goal = shown(float(np.nanmean(goals)), study.unit(outcome[0]))
        lead.append(
            _MET.format(
                outcome=study.run_result.label(*outcome), goal=goal, period=study.when(), mixes=join(met[:12], "; ")
            )
        )
    if unmet := [told(mix) for mix, value in zip(mixes, found) if value != value]:
        lead.append(
            _UNMET.format(
                name=label, low=shown(values[0], unit), high=shown(values[-1], unit), others=join(unmet[:12], "; ")
            )
        )
    rows: list[list[Entry]] = [
        [
            mix[0].label,
            *(v if isinstance(v, int | float) else str(v) for v in mix[1:]),
            value if value == value else _NONE,
        ]
        for mix, value in zip(mixes, found)
    ]
    title = Message("What meets the goal")
    items: list[Table | Chart] = [Table(title, [SCENARIO, *map(study.parameter_label, vary)], rows, _BETWEEN)]
    if len(others) == 1 and met:
        lines = [Line(one.label, own.tolist()) for one, own in zip(scenarios, np.reshape(found, (len(scenarios), -1)))]
        items.append(Chart(title, "line", vary[others[0]], lines, study.parameter_label(others[0]), label))
    return Section(SUMMARY, items, lead=lead)
