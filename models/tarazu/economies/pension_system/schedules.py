"""Values that are given at some ages or years of birth, the points, and move in a straight line between them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby, product

import numpy as np

from tarazu.economies.pension_system.parameters import YEAR_OF_BIRTH
from tarazu.frame.experiment import Experiment, Shock
from tarazu.frame.indices import ANY, Group, Index, covers, expanded
from tarazu.frame.parameters import Settings
from tarazu.support.arrays import Flags, Floats, Ints, Key
from tarazu.support.calendars import in_both_calendars, in_calendar_of

_OLDEST, _LAST_BORN_AFTER_BASE = 110, 150


def point_sets(settings: Settings) -> dict[str, list[str]]:
    """The ages and the years of birth at which a value may be given."""
    base_year = int(settings.number("base_year"))
    years = range(base_year - _OLDEST, base_year + _LAST_BORN_AFTER_BASE + 1)
    return {"age": [str(age) for age in range(_OLDEST + 1)], YEAR_OF_BIRTH: in_both_calendars(years)}


def members_with_values(name: str, groups: Sequence[str], settings: Settings) -> list[Key]:
    """Each group's points. A group without any has one value for all ages, and so stands by its name alone."""
    points = _points_in(setting.index for setting in settings.stated(name))
    members: list[Key] = []
    for group in groups:
        keys = [(group, point) for point in points]
        stated = [key for key in keys if any(_names_point(setting.index, key) for setting in settings.stated(name))]
        members += stated or [(group,)]
    return members


class Schedule:
    """One such parameter, for each year and group.

    Beyond the last point it stays as it is there, and so it does below the first age. A cohort that was born before
    the first year given is not reached by the points at all. A shock at a new point adds that point while it lasts.
    """

    def __init__(self, experiment: Experiment, name: str, groups: Sequence[str], years: Ints) -> None:
        self._is_by_birth = experiment.settings.parameters[name].index[-1] == YEAR_OF_BIRTH
        self._base_year = int(experiment.settings.number("base_year"))
        if self._is_by_birth:
            experiment = _in_run_calendar(experiment, name)
        settings, shocks = experiment.settings, experiment.shocks_to(name)
        indices: list[Index] = [setting.index for setting in settings.stated(name)]
        given = _points_in([*indices, *(shock.index for shock in shocks)]) or ["1"]
        # The point just below each given one keeps any jump at it sharp.
        points = sorted({*given, *(str(int(point) - 1) for point in given)}, key=int)
        self._positions = np.array(points, dtype=int)
        keys: list[Key] = list(product(groups, points))
        shape = (len(years), len(groups), len(points))

        stated = set(members_with_values(name, groups, settings))
        is_given = np.tile([key in stated for key in keys], (len(years), 1))
        values = np.tile([settings.number(name, key) for key in keys], (len(years), 1))
        self._fill_between(values.reshape(shape), is_given.reshape(shape))
        # Each layer of shocks is measured from the straight lines that the layers beneath it leave.
        for _, in_layer in groupby(shocks, lambda shock: shock.layer):
            layer: tuple[Shock, ...] = tuple(in_layer)
            values[1:] = replace(experiment, shocks=layer).path(name, years[1:], keys, values[1:])
            for shock in layer:
                is_given[1:] |= np.outer(shock.during(years[1:]), [_names_point(shock.index, key) for key in keys])
            self._fill_between(values.reshape(shape), is_given.reshape(shape))
        self._values = values.reshape(shape)

    def at(self, positions: Ints) -> Floats:
        """The values at these ages or years of birth, by year and group."""
        return _interpolated(self._values, self._positions, positions)

    def at_points(self, points: Sequence[str]) -> Floats:
        """The values at points as a user writes them, so with years of birth in either calendar."""
        return self.at(np.array([in_calendar_of(int(point), self._base_year) for point in points]))

    def _fill_between(self, values: Floats, is_given: Flags) -> None:
        for group in range(values.shape[1]):
            # The points that are given change only in the years in which a shock begins or ends.
            changes = np.flatnonzero(np.diff(is_given[:, group], axis=0).any(axis=1)) + 1
            for spell, given in zip(np.split(values[:, group], changes), is_given[[0, *changes], group]):
                if given.any():
                    filled = _interpolated(spell[:, given], self._positions[given], self._positions)
                    first_reached = int(given.argmax()) if self._is_by_birth else 0
                    spell[:, first_reached:] = filled[:, first_reached:]


def _in_run_calendar(experiment: Experiment, name: str) -> Experiment:
    """The parameter's own settings and shocks, with their years of birth in the calendar of the base year."""
    base_year = int(experiment.settings.number("base_year"))

    def converted(year: str) -> str:
        return year if year == ANY else str(in_calendar_of(int(year), base_year))

    settings = [
        replace(setting, index=(*setting.index[:1], *map(converted, setting.index[1:])))
        for setting in experiment.settings.stated(name)
    ]
    shocks = []
    for shock in experiment.shocks_to(name):
        years = [
            replace(part, members=tuple(map(converted, part.members))) if isinstance(part, Group) else converted(part)
            for part in shock.index[1:]
        ]
        shocks.append(replace(shock, index=(*shock.index[:1], *years)))
    return replace(experiment, settings=Settings(experiment.settings.parameters, settings), shocks=tuple(shocks))


def _interpolated(values: Floats, known: Ints, wanted: Ints) -> Floats:
    """Like `np.interp`, along the last axis of `values`."""
    place = np.interp(wanted, known, np.arange(len(known)))
    below, above = np.floor(place).astype(int), np.ceil(place).astype(int)
    return values[..., below] + (place - below) * (values[..., above] - values[..., below])


def _points_in(indices: Iterable[Index]) -> list[str]:
    points = (key[1] for index in indices for key in expanded(index) if len(key) == 2)
    return [point for point in dict.fromkeys(points) if point != ANY]


def _names_point(index: Index, key: Key) -> bool:
    """Whether the index takes in this group and point, and is not meant for all of the group's points."""
    return len(index) == 2 and index[1] != ANY and covers(index, key)
