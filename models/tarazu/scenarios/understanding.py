"""What a run understood, in sentences and notes. It can be said before solving, and more exactly after."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tarazu.frame.closure import moves_by_points
from tarazu.frame.comparison import OLD_STEADY_STATE
from tarazu.frame.experiment import OWN, RUN_WIDE, Experiment, Release, Shock
from tarazu.frame.parameters import ChangeKind, Setting
from tarazu.frame.results import ScenarioResult, Sentence
from tarazu.frame.units import RATE
from tarazu.scenarios import notes as doubts
from tarazu.scenarios import wording
from tarazu.scenarios.effects import SettingEffect, ShockEffect, setting_effects, shock_effects
from tarazu.scenarios.notes import NO_EFFECT, IdleTest, about_comparison
from tarazu.scenarios.scenario import UNSHOCKED, Scenario, Setup
from tarazu.scenarios.wording import Words
from tarazu.support.arrays import Floats
from tarazu.support.messages import Severity, severity_of


@dataclass
class Understood:
    sentences: list[Sentence] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    idle_in_run: set[str] = field(default_factory=set)
    """Parameters that were set for the whole run, and have no effect in this scenario."""


def understand_setup(setup: Setup, experiment: Experiment) -> Understood:
    """What holds for every scenario. The experiment is one without changes of its own."""
    reader = _Reader(setup, experiment, None)
    counting = [one for name in setup.settings.parameters for one in setup.settings.stated(name)]
    tables = dict.fromkeys(one.table for one in counting if one.table)
    found = Understood([wording.of_table(table, [one for one in counting if one.table == table]) for table in tables])
    reader.add_settings(found, setting_effects(setup.settings, setup.settings.given))
    reader.add_shocks(found, shock_effects(reader.economy, experiment, RUN_WIDE))
    for fit in setup.fits:
        before, after = (one.number(fit.parameter, fit.parameter_key) for one in (setup.settings, experiment.settings))
        found.sentences.append(wording.of_fit(reader.words, fit, before, after))
    for release in setup.own_releases:
        reader.add_release(found, release)
    notes = reader.economy.notes(experiment)
    found.sentences += [Sentence(note, "") for note in notes if severity_of(note) is Severity.SETTING]
    return found


def understand(
    setup: Setup, scenario: Scenario, experiment: Experiment, outcome: ScenarioResult | None = None
) -> Understood:
    reader = _Reader(setup, experiment, outcome)
    economy, idle = reader.economy, reader.idle
    found = Understood([wording.of_parent(scenario.parent, scenario.name)] if scenario.parent else [])
    own = [one for one in (*scenario.changes, *scenario.adopted) if isinstance(one, Setting)]
    settings = setting_effects(experiment.settings, list({id(one): one for one in own}.values()))
    reader.add_settings(found, settings)
    effects = shock_effects(economy, experiment, OWN)
    reader.add_shocks(found, effects)
    inherited = [one for one in scenario.adopted if isinstance(one, Shock) and one.layer != OWN and scenario.stands_for]
    for layer in sorted({one.layer for one in inherited}):
        reader.add_shocks(found, [one for one in shock_effects(economy, experiment, layer) if one.shock in inherited])
    periods = economy.periods(experiment.settings)
    other = scenario.comparison.label if scenario.comparison else UNSHOCKED.label if economy.has_base else None
    for hold in scenario.holds:
        keys = economy.system.spans[hold.name].keys
        found.sentences.append(wording.of_hold(reader.words, hold, keys, periods, other or OLD_STEADY_STATE))
        found.notes += doubts.about_dates(hold, int(periods[0]), int(periods[-1]) + (not economy.needs_sam))
    for release in scenario.releases:
        reader.add_release(found, release)
    if not scenario.stands_for:
        found.notes += [NO_EFFECT.format(name=one.settings[0].name) for one in settings if reader.is_idle(one)]
        found.notes += idle.about_shocks(effects)
    found.notes += about_comparison(setup, economy, scenario, experiment, effects)
    found.idle_in_run = set(_idle_in_run(setup, reader, experiment))
    return found


def _idle_in_run(setup: Setup, reader: "_Reader", experiment: Experiment) -> Iterator[str]:
    """A table of parameters serves many runs, so only what the economy cannot use at all counts against it."""
    yield from (one.name for one in setup.settings.given if not setup.economy.uses(one.name, experiment.settings))
    for effect in setting_effects(setup.settings, [one for one in setup.settings.given if not one.table]):
        if reader.is_idle(effect):
            yield effect.settings[0].name
    common = [shock for shock in experiment.shocks if shock.layer == RUN_WIDE]
    for name in dict.fromkeys(shock.name for shock in common):
        if reader.idle.is_idle([shock for shock in common if shock.name == name]):
            yield name


class _Reader:
    def __init__(self, setup: Setup, experiment: Experiment, outcome: ScenarioResult | None) -> None:
        self.economy, self._experiment, self._outcome = setup.build(experiment), experiment, outcome
        self.words, self.idle = Words(setup.economy, setup.sam), IdleTest(self.economy, experiment)

    def is_idle(self, effect: SettingEffect) -> bool:
        return not effect.moves_nothing and self.idle.is_idle(effect.settings)

    def add_settings(self, found: Understood, effects: Sequence[SettingEffect]) -> None:
        for effect in effects:
            if not all(one.table for one in effect.settings):
                found.sentences.append(wording.of_settings(self.words, effect))
            notes: list[str] = []
            for setting, before in zip(effect.settings, effect.before):
                if not isinstance(setting.value, str) and not isinstance(before, str) and setting.value != before:
                    number = _number_of(setting, before)
                    notes += doubts.about_value(setting, self.economy.parameters[setting.name], number, before)
            found.notes += notes[:3]

    def add_shocks(self, found: Understood, effects: Sequence[ShockEffect]) -> None:
        for effect in effects:
            shock, really = effect.shock, None
            if self.idle.is_shifted(shock.name) and self._outcome:
                really = effect.after + self._solved(self.economy.shifted[shock.name], effect)
            found.sentences.append(wording.of_shock(self.words, effect, really))
            if (parameter := self.economy.parameters.get(shock.name)) and effect.cells.any():
                found.notes += doubts.about_whole_steps(effect, parameter)
                row = effect.rows[0]
                before = float(max(effect.before[row, effect.cells[row]], key=abs))
                if not effect.moves_nothing or shock.kind is ChangeKind.PERCENT:
                    number = max(shock.values, key=abs) if shock.kind is ChangeKind.PERCENT else shock.values[0]
                    found.notes += doubts.about_value(shock, parameter, number, before)
            found.notes += doubts.about_dates(
                shock, int(effect.periods[0]), int(effect.periods[-1]) + (not self.economy.needs_sam)
            )

    def add_release(self, found: Understood, release: Release) -> None:
        name = self.economy.parameter_name(release.name)
        path = self.economy.paths(self._experiment, [name])[name]
        cells = release.cells(path.periods, path.keys)
        effect = ShockEffect(Shock(name), path.periods, path.keys, path.values, path.values, cells)
        effect = replace(effect, after=self._solved(self.economy.symbol(name), effect))
        by_points = moves_by_points(self.economy, release)
        found.sentences.append(wording.of_release(self.words, effect, replace(release, name=name), by_points))
        flipped = cells & (effect.before * effect.after <= 0) & (np.abs(effect.after) > 1e-9) & (effect.after < 0)
        parameter = self.economy.parameters.get(name)
        is_tax = (
            parameter is not None
            and parameter.unit is RATE
            and not parameter.has_sign
            and name not in self.economy.shifted.values()
        )
        if is_tax and flipped.any():
            row, at = np.unravel_index(np.where(flipped, effect.after, np.inf).argmin(), flipped.shape)
            before, after = float(effect.before[row, at]), float(effect.after[row, at])
            found.notes.append(doubts.about_instrument(release, path.keys[at], int(path.periods[row]), before, after))

    def _solved(self, symbol: str, like: ShockEffect) -> Floats:
        if self._outcome is None or symbol not in self._outcome.series:
            return np.full(like.after.shape, np.nan)
        series = self._outcome.series[symbol]
        return series.values[np.isin(series.periods, like.periods)]


def _number_of(setting: Setting, before: float) -> float:
    """The number as it was read, before it became a level."""
    value = float(setting.value)
    return {ChangeKind.ADD: value - before, ChangeKind.PERCENT: round(value / (before or 1) - 1, 12)}.get(
        setting.kind, value
    )
