"""In a grid: the value of the last parameter at which an outcome meets a goal, for each mix of the others."""

from itertools import pairwise, product
from typing import Any

import numpy as np

from tarazu.arrays import Floats, Key
from tarazu.errors import InputError
from tarazu.exhibits import Chart, Entry, Line, Section, Table
from tarazu.frame.comparison import SCENARIO, SUMMARY
from tarazu.scenarios.scenario import Scenario
from tarazu.scenarios.wording import shown
from tarazu.studies.study import Study
from tarazu.text import Phrase, Text, join

START = "start"
_MET = Text(
    "{outcome} is {goal} in {period} with each of these: {mixes}.",
    "با هر یک از این‌ها، {outcome} در {period} برابر {goal} می‌شود: {mixes}.",
)
_UNMET = Text(
    "No value of {name} from {low} to {high} meets the goal with: {others}.",
    "با این‌ها هیچ مقداری از {name}، از {low} تا {high}، به هدف نمی‌رسد: {others}.",
)
_BETWEEN = Text(
    "These values lie on straight lines between solved points, and are not solved themselves.",
    "این مقادیر با درون‌یابی خطی میان نقاط حل‌شده به دست آمده‌اند و خود حل نشده‌اند.",
)
_NONE = Text("none in this range", "در این بازه نیست")


def read_goal(study: Study, vary: dict[str, list[Any]]) -> float | str | None:
    if "goal" not in study.keys:
        return None
    name, values = list(vary.items())[-1]
    if len(values) < 2 or not all(isinstance(value, int | float) for value in values):
        raise InputError(
            f"{study.place}: goal is met by the last parameter under vary. Give {name} two or more numbers."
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

    def told(mix: tuple[Any, ...], *more: Phrase) -> Text:
        parts = (join([study.parameter_label(n), shown(v, study.parameter(n).unit)]) for n, v in zip(others, mix[1:]))
        return join([*([mix[0].label] if len(scenarios) > 1 or not others else []), *parts, *more], ", ")

    met = [told(mix, join([label, shown(float(f"{v:.3g}"), unit)])) for mix, v in zip(mixes, found) if v == v]
    lead: list[Phrase] = []
    if met:
        goal = shown(float(np.nanmean(goals)), study.unit(outcome[0]))
        lead.append(
            _MET.format(
                outcome=study.findings.label(*outcome), goal=goal, period=study.when(), mixes=join(met[:12], "; ")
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
    title = Text("What meets the goal", "آنچه به هدف می‌رسد")
    items: list[Table | Chart] = [Table(title, [SCENARIO, *map(study.parameter_label, vary)], rows, _BETWEEN)]
    if len(others) == 1 and met:
        lines = [Line(one.label, own.tolist()) for one, own in zip(scenarios, np.reshape(found, (len(scenarios), -1)))]
        items.append(Chart(title, "line", vary[others[0]], lines, study.parameter_label(others[0]), label))
    return Section(SUMMARY, items, lead=lead)
