"""Which values are given and which unknown in each period, once targets and swaps are counted in."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tarazu.frame.economy import Baseline, Economy
from tarazu.frame.experiment import OWN, Experiment, Release, Timed
from tarazu.frame.parameters import ChangeKind
from tarazu.solve.diagnosis import closure_faults
from tarazu.solve.equation_system import EquationSystem, Tie
from tarazu.solve.translation.translated_model import Span, TranslatedModel
from tarazu.support.arrays import Flags, Floats, Ints, spell
from tarazu.support.errors import InputError, InputErrors, SolveError
from tarazu.support.messages import Message, counted
from tarazu.support.text import some, suggest


@dataclass
class Closure:
    """A row for each period. `held` is not-a-number except where a target stands."""

    unknown: Flags
    held: Floats
    ties: list[list[Tie]]

    def with_targets(self, values: Floats, row: int | slice = slice(None)) -> Floats:
        return np.where(np.isnan(self.held[row]), values, self.held[row])


def close(economy: Economy, experiment: Experiment, periods: Ints, baseline: Baseline | None) -> Closure:
    """Without a baseline, goals that are measured against it are left at zero."""
    system, problems = economy.system, InputErrors()
    unknown = np.tile(~system.fixed, (len(periods), 1))
    closure = Closure(unknown, np.full(unknown.shape, np.nan), [[] for _ in periods])
    for release in experiment.releases:
        with problems.gather():
            name = economy.symbol(release.name)
            if name in economy.not_instruments or (name in economy.parameters and name not in system.spans):
                raise InputError(
                    Message(
                        "{place}: {name} must be known in advance, so it cannot adjust. Free another value, or "
                        "try its values in a grid.",
                        place=release.place,
                        name=name,
                    )
                )
            span, members = _find(system, name, release)
            at = [span.at.start + member for member in members]
            if not system.fixed[at].all():
                raise InputError(
                    Message(
                        "{place}: {name} is already free. Free a fixed value.",
                        place=release.place,
                        name=spell(name, release.index),
                    )
                )
            if release.together and len(at) > 1:
                for row in np.flatnonzero(release.during(periods)):
                    closure.ties[row].append(Tie(tuple(at), moves_by_points(economy, release)))
            else:
                unknown[np.ix_(release.during(periods), at)] = True
    for hold in experiment.holds:
        with problems.gather():
            span, members = _find(system, hold.name, hold)
            base: Floats = np.zeros((len(periods), len(members)))
            if baseline and (hold.kind is not ChangeKind.LEVEL or hold.phase_in > 1):
                series = baseline().series.get(hold.name)
                if series is None:
                    raise InputError(
                        Message(
                            "{place}: the comparison has no path for {hold}. Give the value itself.",
                            place=hold.place,
                            hold=hold.name,
                        )
                    )
                rows = [0] * len(periods) if hold.of_start else slice(-len(periods), None)
                base = np.array([series.of(*span.keys[member])[rows] for member in members]).T
            block = np.ix_(hold.during(periods), [span.at.start + member for member in members])
            closure.held[block] = hold.applied(base, periods)
            unknown[block] = False
    problems.raise_if_any()
    _refuse_shocks_to_unknowns(economy, experiment, closure, periods)
    _require_square(economy, experiment, closure, periods)
    return closure


def moves_by_points(economy: Economy, release: Release) -> bool:
    """Rates and balances move together by the same amount. So do values of which one is zero, or it would stay so."""
    name = economy.symbol(release.name)
    span, members = _find(economy.system, name, release)
    declared = economy.declared().get(name)
    return declared is None or declared.unit.by_difference or not economy.system.start[span.at][members].all()


def _find(system: TranslatedModel, name: str, wanted: Timed) -> tuple[Span, list[int]]:
    if name not in system.spans:
        known = [known for known, span in system.spans.items() if span.keys]
        raise InputError(
            Message(
                "{place}: {name} is no variable of the equations, so it cannot be held or freed. {suggestion}",
                place=wanted.place,
                name=name,
                suggestion=suggest(name, known),
            )
        )
    return system.spans[name], wanted.members(system.spans[name].keys)


def _refuse_shocks_to_unknowns(economy: Economy, experiment: Experiment, closure: Closure, periods: Ints) -> None:
    """A shock to a value that the solver then chooses would be lost without a word."""
    problems = InputErrors()
    for shock in experiment.shocks:
        parameter = economy.parameters.get(shock.name)
        span = economy.system.spans.get(economy.symbol(shock.name))
        if not shock.during(periods).any():
            problems.add(
                Message(
                    "{place}: {shock} lies outside the run, which ends in {periods}. Change either.",
                    place=shock.place,
                    shock=shock,
                    periods=periods[-1],
                )
            )
        elif span is not None and (parameter is None or len(parameter.index) == len(span.keys[0] if span.keys else ())):
            with problems.gather():
                at = [span.at.start + member for member in shock.members(span.keys)]
                block, name = np.ix_(shock.during(periods), at), spell(shock.name, shock.index)
                is_freed = any(release.name == shock.name for release in experiment.releases)
                if shock.layer < OWN and is_freed:
                    # What a scenario inherits, it may free.
                    continue
                if shock.layer >= OWN and not np.isnan(closure.held[block]).any():
                    raise InputError(
                        Message(
                            "{place}: {name} is shocked, and also held at a value. Keep one.",
                            place=shock.place,
                            name=name,
                        )
                    )
                if closure.unknown[block].all() and is_freed:
                    raise InputError(
                        Message(
                            "{place}: {name} is shocked, and also freed for a target. Keep one.",
                            place=shock.place,
                            name=name,
                        )
                    )
                if closure.unknown[block].all():
                    raise InputError(
                        Message(
                            "{place}: the closure leaves {name} to the model, so it cannot be shocked. "
                            "{how_to_hold}, or make it a target.",
                            place=shock.place,
                            name=name,
                            how_to_hold=economy.how_to_hold(shock.name),
                        )
                    )
    problems.raise_if_any()


def _require_square(economy: Economy, experiment: Experiment, closure: Closure, periods: Ints) -> None:
    """Says it in the user's own holds and releases. The solver speaks of any other fault in the equations."""
    system, parts = economy.system, (*experiment.holds, *experiment.releases)
    spare = closure.unknown.sum(axis=1) + [len(ties) for ties in closure.ties] - system.equations.size
    if not economy.needs_sam and not spare[:-1].sum():
        # On a path, a value that is freed in one period may meet a target in another.
        spare[:-1] = 0
    if not parts or not spare.any():
        return
    row = int(np.flatnonzero(spare)[0])
    held, freed = (
        [one for one in group if one.during(periods)[row]] for group in (experiment.holds, experiment.releases)
    )

    def named(group: Sequence[Timed]) -> str:
        return some(dict.fromkeys(spell(one.name, one.index) for one in group)) or "nothing"

    remedy = (
        Message("Free {values} more, or hold less.") if spare[row] < 0 else Message("Hold {values} more, or free less.")
    )
    advice = (economy.instead_of(one.name, experiment.settings) for one in (held if spare[row] < 0 else freed))
    lines = [
        Message(
            "{place}: the model is not square in period {periods}. Held: {named}. Freed: {named_2}. {format}",
            place=parts[-1].place,
            periods=periods[row],
            named=named(held),
            named_2=named(freed),
            format=remedy.format(values=counted(abs(int(spare[row])), "{count:,} value", "{count:,} values")),
        ),
        *(f"  {line}" for line in dict.fromkeys(advice) if line),
        *closure_faults(EquationSystem(system, closure.unknown[row], closure.ties[row]), only_small=True),
    ]
    raise InputError("\n".join(lines))


def require_instruments_in_range(economy: Economy, experiment: Experiment, path: Floats) -> None:
    for release in experiment.releases:
        parameter = economy.parameters.get(release.name)
        if parameter is not None and not isinstance(parameter.valid, tuple):
            values = path[:, economy.system.spans[parameter.in_model].at]
            if not parameter.valid.holds(values):
                raise SolveError(
                    Message(
                        "the target needs {release} between {min:.4g} and {max:.4g}, but it must be {valid}. "
                        "Choose a nearer target, or another instrument.",
                        release=release.name,
                        min=values.min(),
                        max=values.max(),
                        valid=parameter.valid,
                    )
                )
