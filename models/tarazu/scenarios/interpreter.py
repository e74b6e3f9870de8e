"""From `name[index] = value`, wherever it was written, to checked settings and shocks."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from tarazu.frame.experiment import Experiment, Shock, Timed
from tarazu.frame.indices import Index, covers, expanded
from tarazu.frame.parameters import FLAG, ChangeKind, Parameter, Range, Scope, Setting
from tarazu.frame.units import LEVEL
from tarazu.scenarios.dates import DATE_KEYS, read_dates
from tarazu.scenarios.names import Names, split_name
from tarazu.scenarios.numerals import read_flag, read_numeral
from tarazu.scenarios.scenario import UNSHOCKED, Change, Scenario
from tarazu.scenarios.setup import Setup
from tarazu.scenarios.values import Subject, kind_of, require_in_range
from tarazu.scenarios.written import TYPED, Assignment, ByAccount, InputSource, require_keys
from tarazu.support.arrays import Ints, spell
from tarazu.support.errors import InputError
from tarazu.support.messages import Label, Message
from tarazu.support.text import fold, fold_word, suggest
from tarazu.tables.toml_text import read_inline

_VALUE_KEYS = ("value", "add")
_SPELL_KEYS = (*_VALUE_KEYS, *DATE_KEYS)


def single(assignment: Assignment) -> Iterator[Assignment]:
    """With text in braces or brackets read, and a value by account taken apart."""
    value = assignment.value
    inner = value.get("value") if isinstance(value, dict) and not isinstance(value, ByAccount) else value
    if isinstance(inner, str) and inner.strip().startswith(("{", "[")):
        read = read_inline(inner)
        if inner is not value:
            is_spell = isinstance(read, dict) and not is_by_account(read)
            dates = {key: part for key, part in value.items() if key != "value"}
            if is_spell and (twice := dates.keys() & read.keys()):
                raise InputError(Message("{twice} is given twice. Keep one.", twice=min(twice)))
            read = dates | (read if is_spell else {"value": read})
        yield from single(replace(assignment, value=read, entrance=InputSource.TEXT, style=TYPED))
    elif is_by_account(value):
        name, index = split_name(assignment.name)
        if index or not value:
            raise InputError(f"a value for each account goes with the name alone, like {name} = {{ c-food = 0.1 }}.")
        for account, part in value.items():
            yield from single(replace(assignment, name=f"{name}[{account}]", value=part))
    elif isinstance(value, dict) and (key := next((k for k in _VALUE_KEYS if is_by_account(value.get(k))), None)):
        dates = {other: part for other, part in value.items() if other != key}
        accounts = ByAccount(
            {name: dates | (part if isinstance(part, dict) else {key: part}) for name, part in value[key].items()}
        )
        yield from single(replace(assignment, value=accounts))
    else:
        yield assignment


def is_by_account(value: Any) -> bool:
    return isinstance(value, ByAccount) or (isinstance(value, dict) and value.keys().isdisjoint(_SPELL_KEYS))


class Interpreter:
    """Checks names, values and dates against one economy, as it stands in the scenario `beneath`."""

    def __init__(self, setup: Setup, beneath: Scenario | None = None, periods: Ints | None = None) -> None:
        self.setup, self.economy = setup, setup.economy
        self._beneath = setup.experiment(replace(UNSHOCKED, parent=beneath))
        self.settings = self._beneath.settings if beneath else setup.settings
        self.names = Names(setup, self.settings, self._beneath.shocks)
        self.periods = self.economy.periods(self.settings) if periods is None else periods

    def changes(self, assignment: Assignment, in_scenario: bool) -> list[Change]:
        """Outside a scenario, a value without dates is a setting, unless it is one that the SAM gives."""
        return [change for one in single(assignment) for change in self._changes(one, in_scenario)]

    def _changes(self, written: Assignment, in_scenario: bool) -> list[Change]:
        parameter, index = self.names.parameter(written.name)
        if in_scenario and parameter.scope is Scope.RUN:
            raise InputError(
                Message(
                    "{parameter} is the same in every scenario. Move it to [set]; in a script, calibrate it.",
                    parameter=parameter.name,
                )
            )
        value = written.value
        has_dates = isinstance(value, list | tuple) or (isinstance(value, dict) and not _is_one_value(value))
        if parameter.scope is Scope.TIMED and (in_scenario or has_dates or not parameter.has_default):
            return [self._lasting(parameter, shock) for shock in self.shocks(parameter.name, index, written)]
        if has_dates:
            raise InputError(
                Message("{parameter} cannot change from period to period. Give it one value.", parameter=parameter.name)
            )
        return self._settings(parameter, index, written)

    def _settings(self, parameter: Parameter, index: Index, written: Assignment) -> list[Change]:
        setting = Setting(parameter.name, (), "", written.source, written.note, written.place, table=written.table)
        if isinstance(parameter.valid, tuple):
            word = self._word(
                parameter, written.value.get("value") if isinstance(written.value, dict) else written.value
            )
            return [replace(setting, index=key, value=word) for key in expanded(index)]
        subject = self.subject(parameter.name, index)
        (number,), kind, typed = self._values(written.value, subject, written)
        keys = expanded(index)
        if kind is not ChangeKind.LEVEL and parameter.defaults:
            having = self.economy.members_with_values(parameter.name, self.settings)
            keys, setting = [key for key in having if covers(index, key)] or keys, replace(setting, table="")
        elif kind is not ChangeKind.LEVEL:
            keys += [
                one.index for one in self.settings.stated(parameter.name) if one.index and covers(index, one.index)
            ]
            setting = replace(setting, table="")
        before = {key: self.settings.number(parameter.name, key) for key in keys}
        if kind is not ChangeKind.LEVEL and np.isnan(list(before.values())).all():
            raise InputError(
                Message("{spelling} has no value to change. Give the value itself.", spelling=subject.spelling)
            )
        before = {key: value for key, value in before.items() if kind is ChangeKind.LEVEL or not math.isnan(value)}
        if kind is ChangeKind.PERCENT and number and not any(before.values()):
            raise InputError(
                Message(
                    "{parameter} is zero, so {number:+g}% of it changes nothing. Give the value itself: {number_2:g}",
                    parameter=parameter.name,
                    number=100 * number,
                    number_2=number,
                )
            )
        values = {key: float(kind.applied(number, value)) for key, value in before.items()}
        for value in values.values():
            require_in_range(value, subject, as_typed=kind is ChangeKind.LEVEL)
        return [replace(setting, index=key, value=value, typed=typed, kind=kind) for key, value in values.items()]

    def _word(self, parameter: Parameter, value: Any) -> str:
        assert isinstance(parameter.valid, tuple)
        if parameter.valid == FLAG:
            return FLAG[read_flag(value, parameter.name)]
        text = f"{value:g}" if isinstance(value, float) else str(value)
        words = {fold_word(word): word for word in parameter.valid if not word.startswith("<")}
        kinds = [word[1:-1] for word in parameter.valid if word.startswith("<")]
        accounts = {fold(account): account for kind in kinds for account in self.names.sets[kind].values()}
        if found := words.get(fold_word(text)) or accounts.get(fold(text)):
            return found
        raise InputError(
            Message(
                "{parameter} cannot be '{text}'. {suggestion}",
                parameter=parameter.name,
                text=text,
                suggestion=suggest(text, [*words.values(), *accounts.values()]),
            )
        )

    def _lasting(self, parameter: Parameter, shock: Shock) -> Shock:
        if parameter.one_off and shock.kind is ChangeKind.PERCENT:
            size = shock.values[0]
            raise InputError(
                Message(
                    "{parameter} is zero without the shock, so give the value itself: {size:g} for {size_2:g}%.",
                    parameter=parameter.name,
                    size=size,
                    size_2=100 * size,
                )
            )
        for value in shock.values if shock.kind is ChangeKind.LEVEL else ():
            require_in_range(value, self.subject(shock.name, shock.index, shock.start))
        if parameter.one_off and shock.end is None:
            start = int(self.periods[0]) if shock.start is None else shock.start
            return replace(shock, start=start, end=start + max(len(shock.values), shock.phase_in) - 1)
        return shock

    def shocks(self, name: str, index: Index, written: Assignment) -> list[Shock]:
        """One for each spell."""
        value = written.value
        has_spells = isinstance(value, list | tuple) and any(isinstance(spell, dict) for spell in value)
        return [self._shock(name, index, one, written) for one in (value if has_spells else [value])]

    def _shock(self, name: str, index: Index, value: Any, written: Assignment) -> Shock:
        table = value if isinstance(value, dict) else {"value": value}
        require_keys(table, _SPELL_KEYS)
        start = self.dates(table)[0]
        values, kind, typed = self._values(table, self.subject(name, index, start), written)
        start, end, phase_in = self.dates(table, len(values))
        return Shock(name, index, start, end, written.place, values=values, kind=kind, phase_in=phase_in, typed=typed)

    def _values(self, value: Any, subject: Subject, written: Assignment) -> tuple[tuple[float, ...], ChangeKind, str]:
        """The numbers, what they say, and the first as it was typed."""
        table = value if isinstance(value, dict) else {"value": value}
        keys = [key for key in _VALUE_KEYS if table.get(key) is not None]
        listed = table[keys[0]] if len(keys) == 1 else []
        numerals = [
            read_numeral(one, written.style) for one in (listed if isinstance(listed, list | tuple) else [listed])
        ]
        if not numerals:
            raise InputError(
                f"{subject.parameter.name} needs a value, or else an amount to add: {{ value = 1.2, from = 3 }} or "
                "{ add = -5000 }"
            )
        if keys == ["add"]:
            if any(one.is_percent or (one.is_points and not subject.parameter.is_rate) for one in numerals):
                raise InputError(Message('add takes an amount, like -5000 or 0.02. For per cent, write value = "+2%".'))
            kinds = {ChangeKind.ADD}
        else:
            kinds = {kind_of(numeral, subject, written.entrance) for numeral in numerals}
        if len(kinds) > 1:
            raise InputError(
                Message(
                    "{parameter} needs a list of values of one kind: levels, percentages, or amounts like {{ add "
                    "= [5, -5] }}.",
                    parameter=subject.parameter.name,
                )
            )
        return tuple(numeral.size for numeral in numerals), kinds.pop(), numerals[0].text

    def dates(self, table: dict[str, Any], values: int = 1) -> tuple[int | None, int | None, int]:
        return read_dates(table, self.periods, not self.economy.needs_sam, values)

    def subject(self, name: str, index: Index, start: int | None = None) -> Subject:
        parameter = self.economy.parameters.get(name)
        if parameter is None:
            quantity = self.economy.quantities.get(name)
            parameter = Parameter(name, Label(name), None, Range(), quantity.unit if quantity else LEVEL)
        return Subject(parameter, spell(name, index), lambda: self._now(Timed(name, index, start), self._beneath))

    def _now(self, wanted: Timed, experiment: Experiment) -> tuple[str, float]:
        """The first member that is not zero, for advice. Other faults of the input are reported in their own place."""
        if wanted.name not in self.economy.parameters:
            return wanted.name, math.nan
        try:
            path = self.setup.model(self.settings).paths(experiment, [wanted.name])[wanted.name]
            members = wanted.members(path.keys)
        except (InputError, KeyError):
            return wanted.name, math.nan
        values = path.values[int(wanted.during(path.periods).argmax()), members]
        at = int(np.argmax(values != 0))
        return spell(wanted.name, path.keys[members[at]]), float(values[at])


def _is_one_value(table: dict[str, Any]) -> bool:
    return table.keys() <= set(_VALUE_KEYS) and not any(isinstance(one, list | tuple) for one in table.values())
