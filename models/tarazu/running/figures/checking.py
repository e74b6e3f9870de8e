"""What can be seen to be wrong with figures before anything is solved."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from tarazu.frame.parameters import Settings
from tarazu.running.figures.given import FigureToCompare
from tarazu.running.figures.measuring import NO_SUCH_PERIOD, NO_SUCH_RESULT, against_of, scenario_of
from tarazu.running.run import Run
from tarazu.scenarios.names import Names
from tarazu.support.arrays import spell
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Message
from tarazu.support.text import fold, suggest


def checked_figures(
    run: Run, figures: Sequence[FigureToCompare], as_written: Settings | None, problems: InputErrors
) -> tuple[FigureToCompare, ...]:
    """The figures, with their results spelt as the economy spells them.

    `as_written` are the settings that the figures were written for, or None if those are not known. The command line
    or a script may shorten the run, and a figure that this cuts off is no mistake.
    """
    checked = []
    comparisons = {name: scenario.compare_to for name, scenario in run.scenarios.items()}
    has_same_sets = as_written is not None and run.economy.sets(run.sam, as_written) == run.economy.sets(
        run.sam, run.settings
    )
    for figure in figures:
        periods = [*figure.periods[:1], *figure.periods[-1:]] if figure.periods else []
        # A scenario that could not be read is missing here, and its own mistake is reported.
        if all(draft.name in run.scenarios for draft in run.drafts):
            with problems.gather(figure.place):
                scenario_of(figure, comparisons, run.economy.has_base)
            with problems.gather(figure.place):
                if isinstance(against := against_of(figure, comparisons), int):
                    periods.append(against)
        if as_written is not None:
            with problems.gather(figure.place):
                _require_periods(run, periods, as_written)
        results = []
        for text in figure.results:
            with problems.gather(figure.place):
                results.append(_known_result(run, text, check_index=has_same_sets))
        checked.append(replace(figure, results=tuple(results)))
    return tuple(checked)


def _require_periods(run: Run, periods: Collection[int], as_written: Settings) -> None:
    known = {period for settings in (run.settings, as_written) for period in _result_periods(run, settings)}
    for period in periods:
        if period not in known:
            raise InputError(NO_SUCH_PERIOD.format(period=period, first=min(known), last=max(known)))


def _result_periods(run: Run, settings: Settings) -> range:
    """Without a base scenario, the results also have a steady state at each end."""
    periods = run.economy.periods(settings)
    margin = 0 if run.economy.has_base else 1
    return range(int(periods[0]) - margin, int(periods[-1]) + margin + 1)


def _known_result(run: Run, text: str, check_index: bool) -> str:
    names = Names(run, run.settings)
    name, key = names.result(text)
    declared = run.economy.declared()
    if name not in declared and not _is_in_the_equations(run, name):
        raise InputError(NO_SUCH_RESULT.format(name=name, suggestion=suggest(name, declared)))
    if key and check_index and _has_no_index(run, name):
        raise InputError(Message("{name} takes no index. Leave out [{index}].", name=name, index=",".join(key)))
    # A survey names groups of its own, which only its results show.
    if check_index and not run.tables:
        members = [*names.accounts.values(), *run.economy.labels(run.sam), *run.groups]
        folded = set(map(fold, members))
        for part in key:
            if fold(part) not in folded and not part.lstrip("-").isdecimal():
                problem = Message("there is no {name} for {text}.", name=name, text=part)
                raise InputError(problem + " " + suggest(part, members))
    return spell(name, key)


def _has_no_index(run: Run, name: str) -> bool:
    """Whether the equations have the result as a single value. Of other results, only a solve can tell."""
    system = run.model(run.settings).system
    span = system.spans.get(name) or system.report_spans.get(name)
    return span is not None and span.keys == [()]


def _is_in_the_equations(run: Run, name: str) -> bool:
    """A script's own variables are results too, though no economy declares them."""
    if not run.additions:
        return False
    system = run.model(run.settings).system
    return name in system.spans or name in system.report_spans
