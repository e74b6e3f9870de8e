"""The report on a user's model. We know nothing of its economics, so results come in the order of their declaration."""

from collections.abc import Callable, Sequence

import numpy as np

from tarazu.frame.answer import ChangePath, at_a_glance, compared, courses_of, headed, tell_all
from tarazu.frame.charts import path_charts, y_label_of
from tarazu.frame.comparison import MOST_LINES, PERCENT, PERIOD, SUMMARY, comparison_tables
from tarazu.frame.exhibits import MOST_SENTENCES, Chart, Entry, FirstPage, Line, Section, Table
from tarazu.frame.first_page import headline_of, headline_table, tell_results
from tarazu.frame.results import RunResult
from tarazu.own_model.blueprint import Blueprint, Timing
from tarazu.own_model.moments import FIRST_ORDER, MOST_CHARTS, MOST_TOLD, MomentExhibits
from tarazu.own_model.shocks import is_reported
from tarazu.support.arrays import Key, key_of
from tarazu.support.messages import Message, join

_MOST_AT_A_GLANCE = 6
_MOST_MEMBERS = 60
"""A result with more members than this is left to the workbook's sheets of paths and to results.csv."""
_HOW_SOLVED = {
    Timing.STATIC: Message("The model has no lags or leads, so each period stands by itself."),
    Timing.RECURSIVE: Message("The model is solved period by period. Period 0 holds the starting values."),
    Timing.FORESIGHT: Message(
        "The model is solved under perfect foresight. Period 0 is the old steady state; every change becomes known "
        "in period 1."
    ),
    Timing.STOCHASTIC: FIRST_ORDER,
}
_Member = tuple[str, Key]


def present(run_result: RunResult, blueprint: Blueprint, renamed: Callable[[str], str]) -> list[Section]:
    scenarios = list(run_result.scenarios.values())
    shown = {name: series for scenario in scenarios for name, series in scenario.series.items() if is_reported(name)}
    # Moments have periods of their own, and their own sections.
    periods = next(iter(shown.values())).periods
    given = {name for name, members in blueprint.symbols.items() if all(member.fixed for member in members)}
    is_stochastic = blueprint.timing is Timing.STOCHASTIC
    results = [name for name in shown if name not in given and np.array_equal(shown[name].periods, periods)]
    tabled = [name for name in results if len(shown[name].keys) <= _MOST_MEMBERS]
    # Single values say most about an economy as a whole, so they come first.
    members = [
        (name, key) for name in sorted(results, key=lambda name: shown[name].keys != [()]) for key in shown[name].keys
    ]
    moving = _first_that_move(run_result, members)
    changes = [courses_of(run_result, *member) for member in moving]
    summary = Section(SUMMARY, [], lead=[_HOW_SOLVED[blueprint.timing]])
    sections = [summary]
    if len(periods) == 1:
        summary.lead[:0] = _static_sentences(run_result, moving[:MOST_TOLD])
        summary.items += _bar_charts(run_result, moving)
    elif moving or not is_stochastic or renamed("simulated_standard_deviation") in shown:
        # In a random simulation every period has shocks, so there is no impact or peak to tell.
        is_random = is_stochastic and any(scenario.settings.get(renamed("seed")) for scenario in scenarios)
        changes = [] if is_random else changes
        summary.lead[:0] = tell_all(run_result, changes[:MOST_TOLD]) if changes else []
        window = _window(run_result, blueprint.timing, moving, len(periods))
        name, key = (moving or members)[0]
        summary.items += [
            *path_charts(run_result, name, window, bool(moving), key)[:1],
            *at_a_glance(run_result, changes),
        ]
        charts = [chart for name in tabled[:MOST_CHARTS] for chart in _charts_of(run_result, name, window)]
        sections.append(Section(Message("Paths"), [*charts]))
    if is_stochastic:
        moments = MomentExhibits(run_result, renamed)
        summary.lead[-1:-1] = moments.sentences()
        summary.items += moments.summary(with_chart=not summary.items)
        sections += moments.sections()
        summary.first_page = moments.page_of_scenarios()
    else:
        summary.items += comparison_tables(run_result, Message("Main results"), tabled)
    if changes:
        summary.first_page = _first_page(run_result, changes, summary, blueprint.timing)
    return [*sections, _equations(blueprint)]


def _first_page(
    run_result: RunResult, changes: Sequence[dict[str, ChangePath]], summary: Section, timing: Timing
) -> FirstPage:
    """The first results that move. A stochastic model returns to its steady state, so its impact is shown."""
    at, title = -1, Message("What changes in the long run") if run_result.ends_at_rest else Message("What changes")
    first = max(changes[0].values(), key=lambda path: abs(path.values[path.peak]))
    if timing is Timing.STOCHASTIC:
        at = first.impact
    if len(first.periods) > 1 and not run_result.ends_at_rest:
        title = Message("What changes in {when}", when=first.when(run_result, at))
    table = headline_table(run_result, title, [headline_of(paths, at) for paths in changes])
    charts = [item for item in summary.items if isinstance(item, Chart)]
    return FirstPage(tell_results(run_result, changes, at)[:MOST_SENTENCES], table, charts, [_HOW_SOLVED[timing]])


def _first_that_move(run_result: RunResult, members: Sequence[_Member]) -> list[_Member]:
    """The first of these results that some scenario changes."""
    moving: list[_Member] = []
    for member in members:
        if len(moving) < _MOST_AT_A_GLANCE and any(path.moves for path in courses_of(run_result, *member).values()):
            moving.append(member)
    return moving


def _window(run_result: RunResult, timing: Timing, moving: Sequence[_Member], count: int) -> slice:
    """The periods to chart. A long horizon is cut where the paths have all but settled."""
    if timing in (Timing.STATIC, Timing.RECURSIVE):
        return slice(1 if timing is Timing.RECURSIVE else 0, None)
    last = 20
    for path in (path for member in moving for path in courses_of(run_result, *member).values()):
        distance = np.abs(np.nan_to_num(path.values - path.values[-1]))
        last = max(last, *np.flatnonzero(distance >= 0.01 * distance.max()).tolist()) if path.moves else last
    return slice(0, min(last + 2, count - 1))


def _charts_of(run_result: RunResult, name: str, window: slice) -> list[Chart]:
    """A single result has a line for each scenario. An indexed one has a chart for each, and a line by member."""
    having = [scenario for scenario in run_result.scenarios.values() if name in scenario.series]
    keys = having[0].series[name].keys
    if len(keys) == 1:
        return path_charts(run_result, name, window, key=keys[0])
    charts = []
    for scenario in [scenario for scenario in compared(run_result) if name in scenario.series][:MOST_TOLD] or having[
        :1
    ]:
        series, changes = scenario.series[name], run_result.change(scenario, name) if scenario.changes else None
        values = (series.values if changes is None else changes)[window]
        widest = sorted(np.argsort(-np.abs(np.nan_to_num(values)).max(axis=0), kind="stable")[:MOST_LINES].tolist())
        lines = [Line(run_result.key_label(series.keys[at]), values[:, at].tolist()) for at in widest]
        title = join([run_result.label(name), scenario.label], ": ")
        if len(widest) < len(keys):
            title = Message("{title} (the largest {count} of {total})", title=title, count=len(widest), total=len(keys))
        unit = y_label_of(run_result, name, changes is not None)
        charts.append(Chart(title, "line", series.periods[window].tolist(), lines, PERIOD, unit))
    return charts


def _static_sentences(run_result: RunResult, members: Sequence[_Member]) -> list[str]:
    changes = [courses_of(run_result, *member) for member in members]
    sentences: list[str] = []
    for scenario in compared(run_result)[:MOST_LINES] if members else ():
        paths = [paths[scenario.name] for paths in changes if scenario.name in paths]
        told = [Message("{name}: {parts}.", name=path.name, parts=path.told(-1)) for path in paths]
        sentences.append(headed(scenario, told))
    return sentences


def _bar_charts(run_result: RunResult, members: Sequence[_Member]) -> list[Chart]:
    """The changes that are in per cent, which alone can share an axis."""
    members = [member for member in members if not run_result.quantities[member[0]].unit.by_difference]
    changes = [courses_of(run_result, *member) for member in members]
    lines = [
        Line(
            scenario.label,
            [float(paths[scenario.name].values[-1]) if scenario.name in paths else np.nan for paths in changes],
        )
        for scenario in compared(run_result)[:MOST_LINES]
    ]
    labels: list[Entry] = [run_result.label(*member) for member in members]
    return [Chart(Message("Changes from the comparison"), "bar", labels, lines, y_label=PERCENT)] if members else []


def _equations(blueprint: Blueprint) -> Section:
    counts: dict[str, int] = {}
    for equation in blueprint.parts.equations:
        counts[equation.name] = counts.get(equation.name, 0) + 1
    unknowns = {
        name: [",".join(key_of(member.member)) for member in members if not member.fixed]
        for name, members in blueprint.symbols.items()
    }
    count, meaning = Message("How many"), Message("Meaning")
    equations: list[list[Entry]] = [[name, number, blueprint.docs.get(name)] for name, number in counts.items()]
    variables: list[list[Entry]] = [
        [name, len(keys), blueprint.docs.get(name)] for name, keys in unknowns.items() if keys
    ]
    tables: list[Table | Chart] = [
        Table(Message("Unknowns"), [Message("Name"), count, meaning], variables),
        Table(Message("Equations"), [Message("Name"), count, meaning], equations),
    ]
    return Section(Message("The model"), tables)
