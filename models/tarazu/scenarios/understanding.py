"""What a run understood, in sentences and notes. It can be said before solving, and more exactly afterwards."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tarazu.frame.closure import moves_by_points
from tarazu.frame.comparison import OLD_STEADY_STATE
from tarazu.frame.experiment import OWN, RUN_WIDE, Experiment, Release, Shock
from tarazu.frame.results import ScenarioResult, Sentence
from tarazu.scenarios import notes
from tarazu.scenarios.effects import Effects, SettingEffect, ShockEffect, setting_effects
from tarazu.scenarios.scenario import UNSHOCKED, Scenario, Setup, settings_among, shocks_among
from tarazu.scenarios.wording import SentenceWriter, parent_sentence, table_sentence
from tarazu.support.arrays import Floats, Ints
from tarazu.support.calendars import conversion_note
from tarazu.support.messages import Message, Note, Severity, severity_of


@dataclass
class Understood:
    sentences: list[Sentence] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    idle_in_run: set[str] = field(default_factory=set)
    """The parameters that were set for the whole run, and have no effect in this scenario."""


def understand_setup(setup: Setup, experiment: Experiment) -> Understood:
    """What holds for every scenario. The experiment is one without changes of its own."""
    explainer = _Explainer(setup, experiment, None)
    sentences = explainer.understood.sentences
    in_force = [setting for name in setup.settings.parameters for setting in setup.settings.stated(name)]
    for table in dict.fromkeys(setting.table for setting in in_force if setting.table):
        sentences.append(table_sentence(table, [setting for setting in in_force if setting.table == table]))
    explainer.add_settings(setting_effects(setup.settings, setup.settings.given))
    explainer.add_shocks(explainer.effects.of_layer(RUN_WIDE))
    for fit in setup.fits:
        before = [setup.settings.number(fit.parameter, key) for key in fit.parameter_keys]
        after = [experiment.settings.number(fit.parameter, key) for key in fit.parameter_keys]
        sentences.append(explainer.writer.fit(fit, before, after))
    explainer.add_instruments(setup.own_releases)
    if setup.converted_years:
        sentences.append(Sentence(conversion_note(Message("Dates"), setup.converted_years), ""))
    for note in explainer.economy.notes(experiment):
        if severity_of(note) is Severity.SETTING:
            sentences.append(Sentence(note, ""))
    return explainer.understood


def understand(
    setup: Setup, scenario: Scenario, experiment: Experiment, result: ScenarioResult | None = None
) -> Understood:
    """What one scenario changes. With its `result`, the sentences also give the values that the solver chose."""
    explainer = _Explainer(setup, experiment, result)
    understood, effects = explainer.understood, explainer.effects
    if scenario.parent:
        understood.sentences.append(parent_sentence(scenario.parent, scenario.name))
    # A scenario's own behaviour stands both among its changes and among the adopted ones.
    own_settings = {id(setting): setting for setting in settings_among([*scenario.changes, *scenario.adopted])}
    settings = setting_effects(experiment.settings, list(own_settings.values()))
    shocks = effects.of_layer(OWN)
    explainer.add_settings(settings)
    explainer.add_shocks(shocks)
    if scenario.stands_for:
        # A copy also names the behaviour that it took from the other scenario's parents.
        adopted = shocks_among(scenario.adopted)
        for layer in sorted({shock.layer for shock in adopted} - {OWN}):
            explainer.add_shocks([effect for effect in effects.of_layer(layer) if effect.shock in adopted])
    # The experiment's targets include the amounts that are shares of GDP.
    explainer.add_targets(scenario, experiment.holds[len(setup.own_holds) :])
    explainer.add_instruments(experiment.releases[len(setup.own_releases) :])
    if not scenario.stands_for:
        idle_settings = filter(effects.is_idle_setting, settings)
        understood.notes += [notes.NO_EFFECT.format(name=effect.name) for effect in idle_settings]
        understood.notes += notes.about_idle_shocks(effects, shocks)
    understood.notes += notes.about_comparison(setup, scenario, effects, shocks)
    understood.notes = list(dict.fromkeys(understood.notes))
    understood.idle_in_run = set(_idle_in_run(setup, effects))
    return understood


def _idle_in_run(setup: Setup, effects: Effects) -> Iterator[str]:
    for setting in setup.settings.given:
        if not setup.economy.uses(setting.name, effects.experiment.settings):
            yield setting.name
    # A table of parameters serves many runs, so its values are named only if the economy cannot use them at all.
    typed = [setting for setting in setup.settings.given if not setting.table]
    for effect in filter(effects.is_idle_setting, setting_effects(setup.settings, typed)):
        yield effect.name
    common = [shock for shock in effects.experiment.shocks if shock.layer == RUN_WIDE]
    for name in dict.fromkeys(shock.name for shock in common):
        if effects.is_idle([shock for shock in common if shock.name == name]):
            yield name


class _Explainer:
    """Gathers a sentence, and any notes, for each change of one experiment."""

    def __init__(self, setup: Setup, experiment: Experiment, result: ScenarioResult | None) -> None:
        self.economy = setup.build(experiment)
        self.effects = Effects(self.economy, experiment)
        self.writer = SentenceWriter(setup.economy, setup.sam)
        self.understood = Understood()
        self._experiment = experiment
        self._result = result
        self._noted: set[object] = set()

    def _add_notes(self, change: Shock, new: Iterable[Note]) -> None:
        """The lines of one path, such as a row for each year, get each kind of note only once."""
        for note in new:
            subject = (change.name, change.index, note.template)
            if subject not in self._noted:
                self._noted.add(subject)
                self.understood.notes.append(note)

    def add_settings(self, effects: Sequence[SettingEffect]) -> None:
        for effect in effects:
            # The values of a parameter table have a sentence of their own.
            if not all(setting.table for setting in effect.settings):
                self.understood.sentences.append(self.writer.settings(effect))
            self.understood.notes += notes.about_settings(effect, self.economy.parameters[effect.name])

    def add_shocks(self, effects: Sequence[ShockEffect]) -> None:
        for effect in effects:
            shift = self.effects.closure_shift(effect.shock.name)
            shifted = None
            if shift and self._result:
                shifted = effect.after + self._solved(shift, effect.periods, effect.after)
            freed = self.effects.freed(effect.shock.name, effect.periods, effect.keys)
            self.understood.sentences.append(self.writer.shock(effect, shifted, bool((freed & effect.cells).any())))
            self._add_notes(effect.shock, notes.about_shock(effect, self.economy))
            self._add_notes(effect.shock, notes.about_inherited_trend(effect, self._experiment))

    def add_targets(self, scenario: Scenario, holds: Sequence[Shock]) -> None:
        periods = self.economy.periods(self._experiment.settings)
        if scenario.comparison:
            comparison = scenario.comparison.label
        else:
            comparison = UNSHOCKED.label if self.economy.has_base else OLD_STEADY_STATE
        for hold in holds:
            keys = self.economy.keys_of(hold.name, self._experiment.settings)
            self.understood.sentences.append(self.writer.target(hold, keys, periods, comparison))
            self._add_notes(hold, notes.about_goal(hold, periods, self.economy))

    def add_instruments(self, releases: Sequence[Release]) -> None:
        for release in releases:
            name = self.economy.parameter_name(release.name)
            given = self.economy.paths(self._experiment, [name])[name]
            solved = self._solved(self.economy.symbol(name), given.periods, given.values)
            cells = self._experiment.freed(release, given.periods, given.keys)
            effect = ShockEffect(Shock(name), given.periods, given.keys, given.values, solved, cells)
            by_points = moves_by_points(self.economy, release)
            self.understood.sentences.append(self.writer.instrument(replace(release, name=name), effect, by_points))
            self.understood.notes += notes.about_instrument(self._with_shifted_rates(effect), self.economy)

    def _with_shifted_rates(self, effect: ShockEffect) -> ShockEffect:
        """A common shift has no sign of its own that matters, so it is judged by the rates that it moves."""
        for name, shift in self.economy.shifted.items():
            if shift == effect.shock.name:
                rates = self.economy.paths(self._experiment, [name])[name]
                cells = np.broadcast_to(effect.cells, rates.values.shape)
                before, after = rates.values + effect.before, rates.values + effect.after
                return ShockEffect(Shock(name), effect.periods, rates.keys, before, after, cells)
        return effect

    def _solved(self, variable: str, periods: Ints, given: Floats) -> Floats:
        """The variable's solved values in these periods. Without a solution they are NaN, in the shape of `given`."""
        if self._result is None or variable not in self._result.series:
            return np.full(given.shape, np.nan)
        series = self._result.series[variable]
        return series.values[np.isin(series.periods, periods)]
