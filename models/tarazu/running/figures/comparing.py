"""All of a run's figures beside its results, with those marked that the run was made to meet."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from tarazu.frame.indices import covers
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.running.figures.given import FigureToCompare, Use
from tarazu.running.figures.measuring import ComparedFigure, against_of, compare_figure, member_of, scenario_of
from tarazu.running.run import Run
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Message, Severity, as_note, counted

_DEPENDS_ON_SCENARIO = Message("this figure names no scenario, and ours differs between them. Name one.")


def compare_figures(run: Run, run_result: RunResult) -> list[ComparedFigure]:
    """The figures on the run's own scenarios that were solved. With --scenario, the others are passed over."""
    solved = [name for name in run_result.scenarios if _is_the_runs_own(run, run_result.scenarios[name])]
    comparisons = {name: scenario.compare_to for name, scenario in run.scenarios.items()}
    compared = []
    problems = InputErrors()
    for figure in run.figures:
        with problems.gather(figure.place):
            name, against = scenario_of(figure, comparisons, run.economy.has_base), against_of(figure, comparisons)
            if name in solved and (not isinstance(against, str) or against in solved):
                ours = _compared(figure, run_result, name, against, solved)
                compared.append(replace(ours, is_fitted=ours.is_fitted or _is_imposed(run, ours, run_result)))
    if not run.is_overridden:
        problems.raise_if_any()
    if problems.found:
        left_out = counted(
            len(problems.found),
            "{count} figure was left out of the comparison, as it does not suit the values that you set. {first}",
            "{count} figures were left out of the comparison, as they do not suit the values that you set. {first}",
            first=problems.found[0],
        )
        run_result.notes.append(as_note(left_out, Severity.DETAIL))
    return compared


def _is_the_runs_own(run: Run, result: ScenarioResult) -> bool:
    """A script may solve other changes under the name of one of the run's scenarios."""
    scenario = run.scenarios.get(result.name)
    return scenario is not None and scenario.described() == result.changes


def compare_with_solved(figures: Sequence[FigureToCompare], run_result: RunResult) -> list[ComparedFigure]:
    """Figures beside results that are already solved, or stored."""
    comparisons = {name: scenario.compare_to for name, scenario in run_result.scenarios.items()}
    compared = []
    problems = InputErrors()
    for figure in figures:
        with problems.gather(figure.place):
            name = scenario_of(figure, comparisons, has_base=not run_result.against_start)
            compared.append(_compared(figure, run_result, name, against_of(figure, comparisons), comparisons))
    problems.raise_if_any()
    return compared


def _compared(
    figure: FigureToCompare, run_result: RunResult, name: str, against: str | int | None, solved: Iterable[str]
) -> ComparedFigure:
    compared = compare_figure(figure, run_result, name, against)
    if is_of_every_scenario(compared, run_result):
        others = [compare_figure(figure, run_result, other, against).ours for other in solved]
        if not np.allclose(others, compared.ours, rtol=1e-6, atol=1e-12):
            raise InputError(_DEPENDS_ON_SCENARIO)
    return replace(compared, is_fitted=figure.use is Use.TUNED)


def is_of_every_scenario(compared: ComparedFigure, run_result: RunResult) -> bool:
    """Whether the figure names no scenario, in a run that has several and no base."""
    scenarios = run_result.scenarios.values()
    has_several = len(scenarios) > 1 and not any(scenario.compare_to for scenario in scenarios)
    return run_result.against_start and has_several and not compared.given.scenario


def _is_imposed(run: Run, compared: ComparedFigure, run_result: RunResult) -> bool:
    """Whether a target, or a fit of the old steady state, holds the result in any of the figure's periods."""
    series = run_result.scenarios[compared.scenario].series
    name, key = member_of(series, compared.given.results[0], run_result.quantities)
    periods = np.array(compared.periods)
    if periods[-1] == series[name].periods[0] and any(
        (fit.outcome, fit.outcome_key) == (name, key) for fit in run.fits
    ):
        return True
    lineage = run.scenarios[compared.scenario].lineage()
    # A scenario inherits its parents' instruments and not their targets, so its own changes are free to move it.
    holding = lineage[:1] if compared.origin in {parent.name for parent in lineage[1:]} else lineage
    holds = (hold for scenario in holding for hold in scenario.holds)
    return any(hold.name == name and covers(hold.index, key) and hold.during(periods).any() for hold in holds)
