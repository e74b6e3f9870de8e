"""A scenario under another assumption."""

from dataclasses import replace

import numpy as np

from tarazu.frame.assumptions import OtherClosure, OtherValues, Question, Swaps
from tarazu.frame.experiment import Shock
from tarazu.frame.parameters import ChangeKind, Range, Setting
from tarazu.frame.results import RunResult
from tarazu.running.run import Run
from tarazu.scenarios.scenario import UNSHOCKED, Change, Scenario, is_unsolved, without_layers


def in_use(run: Run, assumption: OtherValues) -> OtherValues:
    """The assumption with only those of its parameters that the run uses, since naming another would switch it on."""
    switched_off = run.economy.switched_off(run.experiment(UNSHOCKED))
    factors = {
        name: factor
        for name, factor in assumption.factors.items()
        if name not in switched_off and run.economy.uses(name, run.settings)
    }
    return replace(assumption, factors=factors)


def fitted_among(run: Run, assumption: OtherValues) -> list[str]:
    """The assumption's parameters that the run fits to a figure. The fit would take any other value back."""
    settings = run.experiment(UNSHOCKED).settings
    return [name for name in assumption.factors if any(map(is_unsolved, settings.stated(name)))]


def own_schedules(run: Run, scenario: Scenario, assumption: OtherValues) -> list[str]:
    """The assumption's parameters for which the scenario has its own schedule, in place of a default one.

    The moved defaults would be stated for the whole run, and would then mix with the scenario's values.
    """
    return [name for name in assumption.factors if run.economy.parameters[name].defaults and name in scenario.names]


def with_other_values(run: Run, scenario: Scenario, assumption: OtherValues) -> Scenario:
    """The scenario, its parents and its comparisons, with the other values wherever any of them has its own."""

    def moved(change: Change) -> Change:
        return _moved(run, change, assumption) if change.name in assumption.factors else change

    def with_own_lines_moved(owner: Scenario) -> Scenario:
        owner = owner.with_relatives(with_own_lines_moved)
        return replace(owner, changes=tuple(map(moved, owner.changes)), adopted=tuple(map(moved, owner.adopted)))

    # A later value overrides an earlier one, so the defaults go first.
    run_wide: list[Change] = []
    for name in assumption.factors:
        parameter = run.economy.parameters[name]
        if parameter.default is not None:
            run_wide.append(Setting(name, (), parameter.default))
        if parameter.defaults:
            keys = run.economy.members_with_values(name, run.settings)
            run_wide += [Setting(name, key, parameter.defaults[key]) for key in keys if key in parameter.defaults]
        run_wide += run.settings.stated(name)
    run_wide += [shock for shock in run.common_shocks if shock.name in assumption.factors]
    return with_own_lines_moved(scenario).sharing(*map(moved, run_wide))


def _moved(run: Run, change: Change, assumption: OtherValues) -> Change:
    valid, factor = run.economy.parameters[change.name].valid, assumption.factors[change.name]
    assert isinstance(valid, Range), "only numbers can be given other values"

    def level(value: float) -> float:
        return float(np.clip(factor * value + assumption.added, valid.low, valid.high))

    if not isinstance(change, Shock):
        return change if isinstance(change.value, str) else replace(change, value=level(change.value))
    if change.kind is ChangeKind.LEVEL:
        return replace(change, values=tuple(map(level, change.values)))
    if change.kind is ChangeKind.ADD:
        return replace(change, values=tuple(factor * value for value in change.values))
    # A percentage or a growth rate applies to a value that has been moved already.
    return change


def swaps_for(run: Run, run_result: RunResult, scenario: Scenario, assumption: OtherClosure) -> Swaps:
    """What the other closure holds and frees in this scenario, and what stands in its way."""
    assert scenario.comparison is not None
    experiment = run.experiment(scenario)
    in_comparison = without_layers(scenario.comparison.layered())
    in_scenario = without_layers(scenario.layered())
    differences = [change for change in in_scenario if change not in in_comparison]
    # What the comparison sets and the scenario does not is a difference between the two as well.
    differences += [change for change in in_comparison if change not in in_scenario]
    policy = [*differences, *experiment.holds, *experiment.releases]
    policy += [hold for parent in _own_parents(scenario) for hold in parent.holds]
    comparison = run_result.scenarios[scenario.comparison.name].series
    return assumption.swaps(Question(run.build(experiment).system, experiment.settings, policy, comparison))


def with_other_closure(scenario: Scenario, swaps: Swaps) -> Scenario:
    """The scenario with these swaps. A parent whose targets are part of the policy meets them under the swaps too."""
    parent = scenario.parent
    if parent and parent in _own_parents(scenario) and parent.compare_to == scenario.compare_to:
        has_instruments = any(ancestor.instruments for ancestor in _own_parents(scenario))
        parent = with_other_closure(parent, swaps) if has_instruments else parent
    holds, releases = (*scenario.holds, *swaps.holds), (*scenario.releases, *swaps.releases)
    return replace(scenario.with_changes(*swaps.changes), parent=parent, holds=holds, releases=releases)


def _own_parents(scenario: Scenario) -> list[Scenario]:
    """The scenarios that it extends, and that its comparison neither is nor extends."""
    shared = {relative.name for relative in scenario.comparison.lineage()} if scenario.comparison else set()
    return [parent for parent in scenario.lineage()[1:] if parent.name not in shared]
