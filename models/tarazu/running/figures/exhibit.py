"""The section that sets our numbers beside the figures, and the count of those that agree."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from tarazu.frame.answer import LONG_RUN
from tarazu.frame.comparison import OLD_STEADY_STATE, PERCENT, POINTS, SCENARIO
from tarazu.frame.exhibits import AS_GIVEN, Entry, Section, Table
from tarazu.frame.results import RunResult
from tarazu.frame.units import DEVIATION
from tarazu.running.figures.comparing import is_of_every_scenario
from tarazu.running.figures.given import Direction, Measure
from tarazu.running.figures.measuring import NEAR_ENOUGH, ComparedFigure, Scale
from tarazu.support.messages import Message, join

FIGURES = Message("Figures to compare with")
RECORD_KEYS = tuple("scenario result periods measure against value ours agrees fitted source".split())
_MEASURES = {
    Measure.LEVEL: Message("level"),
    Measure.CHANGE: Message("change"),
    Measure.MEAN: Message("mean"),
    Measure.SD: Message("standard deviation"),
    Measure.MEAN_GROWTH: Message("mean growth"),
    Measure.SD_GROWTH: Message("standard deviation of growth"),
}
_ALL_TESTS = Message("Figures to compare with: this run agrees with {agreeing} of {count}.")
_SOME_FITTED = Message(
    "Figures to compare with: of those that test it, this run agrees with {agreeing} of {count}. It also agrees with "
    "{met} of {fitted} that it was fitted to, which does not validate the model."
)
_ALL_FITTED = Message(
    "Figures to compare with: this run agrees with {met} of {fitted}. It was fitted to them all, so that does not "
    "validate the model."
)
_WHAT_AGREES = Message(
    "A number agrees if ours is within {percent}% of it, or within its own tolerance. A direction agrees if ours moves "
    "the same way, however little. The gap is ours less the figure, in per cent of the figure."
)
_TESTS = Message("Figures that test the run")
_FITTED = Message("Figures that the run was fitted to")
_NO_VALIDATION = Message("Values in the run were chosen to meet these, so agreement does not validate the model.")
_SIGNIFICANT_DIGITS = 4


def add_figures(run_result: RunResult, figures: Sequence[ComparedFigure]) -> None:
    """Gives a run's result these figures, in place of any that it has: in the manifest, and after the summary."""
    other_sections = run_result.make_sections
    run_result.provenance = run_result.provenance | {"figures": [_record(figure) for figure in figures]}

    def sections() -> list[Section]:
        summary, *others = other_sections()
        earlier_counts = [section.paragraphs[0] for section in others if section.title == FIGURES]
        warnings = [warning for warning in summary.warnings if warning not in earlier_counts]
        summary = replace(summary, warnings=[*warnings, agreement(figures)])
        others = [section for section in others if section.title != FIGURES]
        return [summary, _section(run_result, figures), *others]

    run_result.make_sections = sections


def agreement(figures: Sequence[ComparedFigure]) -> Message:
    """Counts those that agree. A figure that was fitted is never counted among the tests."""
    tests = [figure.agrees for figure in figures if not figure.is_fitted]
    fitted = [figure.agrees for figure in figures if figure.is_fitted]
    sentence = _ALL_TESTS if not fitted else _SOME_FITTED if tests else _ALL_FITTED
    return sentence.format(agreeing=sum(tests), count=len(tests), met=sum(fitted), fitted=len(fitted))


def _record(figure: ComparedFigure) -> dict[str, Any]:
    """A figure as programs read it, in the manifest and in a script. Its numbers are not rounded."""
    given = figure.given
    first, last = figure.periods[0], figure.periods[-1]
    return {
        "scenario": figure.scenario,
        "result": " / ".join(given.results),
        "periods": str(first) if first == last else f"{first}-{last}",
        "measure": given.measure.value,
        "against": "" if figure.origin is None else str(figure.origin),
        "value": str(given.value.value) if isinstance(given.value, Direction) else figure.value,
        "ours": figure.ours,
        "agrees": figure.agrees,
        "fitted": figure.is_fitted,
        "source": str(given.source),
    }


def _section(run_result: RunResult, figures: Sequence[ComparedFigure]) -> Section:
    tests = [figure for figure in figures if not figure.is_fitted]
    fitted = [figure for figure in figures if figure.is_fitted]
    tables = [_table(run_result, _TESTS, tests), _table(run_result, _FITTED, fitted, _NO_VALIDATION)]
    paragraphs: list[str] = [agreement(figures), _WHAT_AGREES.format(percent=f"{100 * NEAR_ENOUGH:g}")]
    return Section(FIGURES, [table for table in tables if table.rows], paragraphs)


def _table(run_result: RunResult, title: str, figures: Sequence[ComparedFigure], note: str = "") -> Table:
    columns: list[str] = [SCENARIO, Message("Result"), Message("Measure"), Message("Figure"), Message("This run")]
    columns += [Message("Gap, %"), Message("Verdict"), Message("Source")]
    rows = [_row(run_result, figure) for figure in figures]
    return Table(title, columns, rows, note, [None, None, None, AS_GIVEN, AS_GIVEN, 1, None, None])


def _row(run_result: RunResult, figure: ComparedFigure) -> list[Entry]:
    given = figure.given
    factor = 100 if figure.scale is Scale.FRACTION else 1
    scenario = run_result.scenarios[figure.scenario].label
    return [
        Message("Every scenario") if is_of_every_scenario(figure, run_result) else scenario,
        figure.label,
        _measure_in_words(run_result, figure),
        given.value.value if isinstance(given.value, Direction) else factor * figure.value,
        _rounded(factor * figure.ours),
        None if given.is_direction or figure.value == 0 else 100 * figure.gap,
        _verdict(figure),
        join(filter(None, (given.source, given.note)), ". "),
    ]


def _rounded(value: float) -> float:
    """The rows have different units, so each keeps its own leading digits, and all its whole digits."""
    whole_digits = math.floor(math.log10(abs(value))) + 1 if value else 0
    return round(value, max(0, _SIGNIFICANT_DIGITS - whole_digits))


def _verdict(figure: ComparedFigure) -> Message:
    if figure.agrees:
        verdict = Message("agrees")
    elif figure.has_other_sign:
        verdict = Message("has the other sign")
    else:
        verdict = Message("does not move") if figure.given.is_direction else Message("differs")
    if figure.given.tolerance is None:
        return verdict
    factor = 100 if figure.scale is Scale.FRACTION else 1
    return Message("{verdict} (tolerance {size})", verdict=verdict, size=f"{factor * figure.tolerance:.4g}")


def _measure_in_words(run_result: RunResult, figure: ComparedFigure) -> Message:
    """Says how our number was worked out, such as: mean growth, 1380 to 1409 (%)."""
    measure = figure.given.measure
    if measure is Measure.LEVEL and figure.given.is_comparison:
        measure = Measure.CHANGE
    parts = [_MEASURES[measure]]
    if when := _when(run_result, figure):
        parts.append(when)
    if origin := _unusual_origin(run_result, figure):
        parts.append(Message("against: {origin}", origin=origin))
    return Message("{title} ({unit})", title=join(parts, ", "), unit=_unit(run_result, figure))


def _unusual_origin(run_result: RunResult, figure: ComparedFigure) -> Message | None:
    """What ours is measured from, unless it is a change from the scenario's own comparison."""
    is_compared = run_result.against_start or run_result.scenarios[figure.scenario].compare_to
    is_usual_change = is_compared and figure.given.measure.is_of_one_period and not figure.given.against
    if figure.origin is None or is_usual_change:
        return None
    if isinstance(figure.origin, str):
        return run_result.scenarios[figure.origin].label
    return _period_name(run_result, figure.origin)


def _when(run_result: RunResult, figure: ComparedFigure) -> Message | None:
    first, last = figure.periods[0], figure.periods[-1]
    if first != last:
        return Message("{first} to {last}", first=first, last=last)
    # A moment, or a total over time, stands in period 0 without belonging to it.
    is_timeless = first == 0 and not (run_result.ends_at_rest and figure.origin is None)
    return None if is_timeless else _period_name(run_result, first)


def _period_name(run_result: RunResult, period: int) -> Message:
    series = next(iter(run_result.scenarios.values())).series
    longest = max((path.periods for path in series.values()), key=len)
    if run_result.against_start and period == longest[0]:
        return OLD_STEADY_STATE
    if run_result.ends_at_rest and period == longest[-1]:
        return LONG_RUN
    return (Message("{year}") if period > 1000 else Message("period {n}")).format(year=period, n=period)


def _unit(run_result: RunResult, figure: ComparedFigure) -> Message:
    measure = figure.given.measure
    if figure.scale is Scale.OWN_UNIT:
        return figure.unit.text.format(money=run_result.money)
    if figure.scale is Scale.PER_CENT:
        is_difference = measure is Measure.SD_GROWTH or (measure.is_of_growth and figure.origin is not None)
    else:
        is_difference = figure.origin is not None and figure.unit != DEVIATION
    return POINTS if is_difference else PERCENT
