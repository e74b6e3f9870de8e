"""How much a result depends on parameters that are known only within ranges.

Each parameter is set to both its ends for the tornado chart. All are drawn together, uniformly, for the percentiles.
"""

from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from tarazu.frame.comparison import PERCENT, SCENARIO, SUMMARY, titled
from tarazu.frame.exhibits import CHANGE, Chart, Entry, FirstPage, Line, Section, Table
from tarazu.frame.units import Quantity, Unit
from tarazu.frame.verdict import NOTHING_ELSE_TESTED, Verdict
from tarazu.scenarios.scenario import Scenario
from tarazu.studies.study import MOST_SENTENCES, Study
from tarazu.studies.tasks import Outcome, Task
from tarazu.studies.variants import between, latin_hypercube
from tarazu.support.arrays import Floats
from tarazu.support.messages import Message, join

_HEADINGS = {
    "central": Message("Central"),
    "mean": Message("Mean"),
    "p5": Message("5th percentile"),
    "p95": Message("95th percentile"),
}
_FINDING = Message(
    "{label}. {name} in {when}: {central}, and from {low} to {high} in nine draws of ten. {sign} It depends most "
    "on: {parameter}."
)
_IN_ONE_SENTENCE = Message(
    '{name} in {when} under "{label}": {central}, and from {low} to {high} in nine draws of ten; it depends most '
    "on: {parameter}."
)
_SIGNS_HOLD = Message("Within the ranges that were drawn, every sign holds in nine draws of ten.")
_SIGNS_UNSURE = Message("Within the ranges that were drawn, the sign is not sure for: {results}.")


class _Sensitivity(NamedTuple):
    """What was found for one outcome of one scenario."""

    scenario: Scenario
    outcome: Outcome
    period: int
    is_change: bool
    statistics: dict[str, float]
    """The keys are those of the table's headings."""
    at_ends: Floats
    """A row for each parameter, with the outcome at its low and its high value."""


def sensitivity(study: Study) -> list[Section]:
    study.allow("vary", "outcomes", "period", "draws", "seed")
    vary = study.varied(as_ranges=True)
    outcomes = study.outcomes()
    scenarios = study.scenarios()
    draw_count = study.whole("draws", 100, 2)
    # The points are the scenario as it is, then each parameter's two ends, and then the draws.
    points: list[dict[str, Any]] = [{}, *({name: end} for name, ends in vary.items() for end in ends)]
    first_draw = len(points)
    study.require_few(len(scenarios) * (first_draw + draw_count), "draws")
    for shares in latin_hypercube(draw_count, len(vary), study.whole("seed", 1, 0)).tolist():
        points.append({name: between(low, high, share) for (name, (low, high)), share in zip(vary.items(), shares)})

    def task_at(number: int) -> Task:
        scenario_number, point_number = divmod(number, len(points))
        return study.variant_task(scenarios[scenario_number], points[point_number], outcomes)

    all_results = study.solve(len(scenarios) * len(points), task_at)
    findings: list[_Sensitivity] = []
    figures_at_ends = []
    for scenario in scenarios:
        results = list(islice(all_results, len(points)))
        levels, changes = np.stack([study.reported(result, outcomes) for result in results], axis=1)
        figures_at_ends += [levels[1:first_draw], changes[1:first_draw]]
        solved = next(filter(None, results), None)
        if solved is None:
            continue
        for outcome, periods, own_levels, own_changes in zip(outcomes, solved.periods, levels.T, changes.T):
            # Where nothing is compared, it is the level that is uncertain.
            is_change = bool(np.nan_to_num(own_changes).any())
            values = own_changes if is_change else own_levels
            statistics = _statistics(values[0], values[first_draw:])
            period = periods[study.period_position(periods)]
            at_ends = values[1:first_draw].reshape(-1, 2)
            findings.append(_Sensitivity(scenario, outcome, period, is_change, statistics, at_ends))
    for name, at_both_ends in zip(vary, np.hstack(figures_at_ends).reshape(len(vary), 2, -1)):
        study.note_if_idle(name, at_both_ends)
    for finding in findings:
        _record(study, finding, list(vary))
    charts = [_tornado(study, finding, vary) for finding in findings]
    lead = [_in_words(study, finding, list(vary)) for finding in findings[:MOST_SENTENCES]]
    method = Message("The percentiles are of {count} draws, uniform within each range.", count=draw_count)
    tables = list(_tables(study, findings))
    answer: list[str] = [_IN_ONE_SENTENCE.format(**finding.arguments) for finding in lead]
    page = FirstPage(answer, _page_table(study, findings), charts[:2], [method])
    summary = Section(SUMMARY, [*charts[:1], *tables], [method], lead=[*lead], first_page=page)
    if changes_found := [finding for finding in findings if finding.is_change]:
        study.run_result.robustness = _verdict(study, changes_found)
    return [summary, Section(Message("Tornado charts"), [*charts])]


def _verdict(study: Study, findings: list[_Sensitivity]) -> Verdict:
    unsure = [
        join([study.run_result.label(*finding.outcome), " (", finding.scenario.label, ")"], "")
        for finding in findings
        if not finding.statistics["p5"] * finding.statistics["p95"] > 0
    ]
    sentence = _SIGNS_UNSURE.format(results=join(unsure, "; ")) if unsure else _SIGNS_HOLD
    return Verdict([sentence, NOTHING_ELSE_TESTED], signs_hold=not unsure)


def _statistics(central: float, drawn: Floats) -> dict[str, float]:
    drawn = drawn[np.isfinite(drawn)]
    of_draws = [drawn.mean(), *np.percentile(drawn, [5, 95])] if len(drawn) else [np.nan] * 3
    return dict(zip(_HEADINGS, map(float, [central, *of_draws])))


def _record(study: Study, finding: _Sensitivity, parameters: list[str]) -> None:
    """Each statistic follows the outcome's own index. A change is a variable of its own, `change_in_...`."""
    name, key = finding.outcome
    if finding.is_change:
        label = join([study.run_result.label(name), study.change_unit(name)], ", ")
        unit = study.unit(name) if study.unit(name).by_difference else Unit(PERCENT, by_difference=True)
        name = f"change_in_{name}"
        study.run_result.quantities[name] = Quantity(label, unit)
    values = dict(finding.statistics)
    for parameter, ends in zip(parameters, finding.at_ends):
        values |= {f"{parameter} {end}": value for end, value in zip(("low", "high"), ends)}
    for statistic, value in values.items():
        study.record(finding.scenario, Outcome(name, (*key, statistic)), [finding.period], [value])


def _unit(study: Study, finding: _Sensitivity) -> Message:
    name = finding.outcome.name
    return study.change_unit(name) if finding.is_change else study.run_result.unit(name)


def _in_words(study: Study, finding: _Sensitivity, parameters: list[str]) -> Message:
    central, low, high = (finding.statistics[name] for name in ("central", "p5", "p95"))
    spans = np.nan_to_num(np.ptp(finding.at_ends, axis=1))
    return _FINDING.format(
        label=finding.scenario.label,
        name=study.run_result.label(*finding.outcome),
        when=study.when(finding.outcome.name),
        central=study.in_words(finding.outcome.name, central, finding.is_change),
        low=study.in_words(finding.outcome.name, low, finding.is_change),
        high=study.in_words(finding.outcome.name, high, finding.is_change),
        sign=Message("Its sign holds.") if low * high > 0 else Message("Its sign is not sure."),
        parameter=study.parameter_label(parameters[int(spans.argmax())]),
    )


def _tables(study: Study, findings: list[_Sensitivity]) -> Iterator[Table]:
    """One table for each unit."""
    rows_by_unit: dict[Message, list[list[Entry]]] = {}
    for finding in findings:
        row: list[Entry] = [finding.scenario.label, study.run_result.label(*finding.outcome)]
        rows_by_unit.setdefault(_unit(study, finding), []).append([*row, *finding.statistics.values()])
    title = study.dated(Message("How sure the results are"))
    columns: list[str] = [SCENARIO, Message("Outcome"), *_HEADINGS.values()]
    for unit, rows in rows_by_unit.items():
        yield Table(titled(title, unit), columns, rows, decimals=[None] * 2 + [CHANGE] * len(_HEADINGS))


def _page_table(study: Study, findings: list[_Sensitivity]) -> Table:
    """All the outcomes in one table, each with its unit."""
    rows: list[list[Entry]] = []
    for finding in findings:
        scale, unit = study.scale_and_unit(finding.outcome.name, finding.is_change)
        outcome = join([study.run_result.label(*finding.outcome), unit], ", ")
        rows.append([finding.scenario.label, outcome, *(scale * value for value in finding.statistics.values())])
    columns: list[str] = [SCENARIO, Message("Outcome"), *_HEADINGS.values()]
    return Table(study.dated(Message("How sure the results are")), columns, rows)


def _tornado(study: Study, finding: _Sensitivity, vary: dict[str, list[Any]]) -> Chart:
    """The parameter that moves the outcome most comes first."""
    moves = finding.at_ends - finding.statistics["central"]
    order = np.argsort(-np.abs(np.nan_to_num(moves)).max(axis=1), kind="stable")
    names = [join([study.parameter_label(name), f"({low}\u00a0…\u00a0{high})"]) for name, (low, high) in vary.items()]
    at_low, at_high = moves[order].T.tolist()
    return Chart(
        join([finding.scenario.label, study.run_result.label(*finding.outcome)], ": "),
        "bar",
        [names[number] for number in order],
        [Line(Message("Low value"), at_low), Line(Message("High value"), at_high)],
        y_label=Message("distance from the central result, in {unit}", unit=_unit(study, finding)),
    )
