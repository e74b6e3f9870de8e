"""From `name[index] = value`, wherever it was written, to checked settings and shocks."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tarazu.frame.experiment import Experiment, Shock, Timed
from tarazu.frame.indices import Index, covers, expanded
from tarazu.frame.parameters import FLAG, ChangeKind, Parameter, Range, Scope, Setting
from tarazu.frame.units import LEVEL
from tarazu.scenarios.names import Names, split_name
from tarazu.scenarios.parsing import (
    DATE_KEYS,
    TYPED,
    Assignment,
    ByAccount,
    InputSource,
    Numeral,
    read_dates,
    read_flag,
    read_numeral,
    require_keys,
)
from tarazu.scenarios.scenario import UNSHOCKED, Change, Scenario, Setup
from tarazu.scenarios.wording import shown
from tarazu.support.arrays import Ints, spell
from tarazu.support.errors import InputError
from tarazu.support.messages import Label, Message
from tarazu.support.text import fold, fold_word, suggest
from tarazu.tables.toml_text import read_inline


@dataclass(frozen=True)
class Subject:
    """What a value is given to. A result that a target holds is described as a parameter without a default."""

    parameter: Parameter
    spelling: str
    now: Callable[[], tuple[str, float]]
    """One member's name and the value that it would have, or not-a-number. It may be slow, and serves only advice."""

    @property
    def valid(self) -> Range:
        return self.parameter.valid if isinstance(self.parameter.valid, Range) else Range()


def kind_of(numeral: Numeral, subject: Subject, entrance: InputSource) -> ChangeKind:
    parameter = subject.parameter
    if numeral.is_points:
        if not parameter.is_rate:
            raise InputError(
                Message(
                    "{spelling} is no rate, so it has no points. {readings}",
                    spelling=subject.spelling,
                    readings=_readings(numeral, subject),
                )
            )
        if not numeral.sign and numeral.size:
            raise InputError(
                Message(
                    '"{text}" needs a sign. {readings}',
                    text=numeral.text,
                    readings=_readings(numeral, subject, entrance),
                )
            )
        return ChangeKind.ADD
    if numeral.is_percent:
        return _kind_of_percentage(numeral, subject, entrance)
    if numeral.sign == "+" and not (entrance is InputSource.TABLE and parameter.has_sign):
        return ChangeKind.ADD
    return ChangeKind.LEVEL


def _kind_of_percentage(numeral: Numeral, subject: Subject, entrance: InputSource) -> ChangeKind:
    parameter, size = subject.parameter, numeral.size
    could_be_growth = parameter.is_rate and parameter.has_sign and subject.valid.holds(size)
    if entrance is InputSource.TABLE:
        # A table of parameters states levels, unless a sign can only mean a change.
        return ChangeKind.PERCENT if numeral.sign and not could_be_growth else ChangeKind.LEVEL
    if entrance is InputSource.TEXT:
        if numeral.sign or not size:
            return ChangeKind.PERCENT
        raise InputError(
            Message(
                '"{text}" could be a level or a change. {readings}',
                text=numeral.text,
                readings=_readings(numeral, subject),
            )
        )
    # Excel drops the plus of +30%. A price or a quantity is not given as a level in per cent, but a rate is.
    is_rise = not numeral.sign and not parameter.is_rate and 0 < size < 1
    if is_rise or numeral.sign == "+" or (numeral.sign == "-" and not could_be_growth):
        return ChangeKind.PERCENT
    move = "cut" if numeral.sign else "rise"
    raise InputError(
        Message(
            "{text} could be the new {parameter} or a {move} in it. {readings}",
            text=numeral.text,
            parameter=parameter.name,
            move=move,
            readings=_readings(numeral, subject, entrance),
        )
    )


def _readings(numeral: Numeral, subject: Subject, entrance: InputSource = InputSource.TEXT) -> str:
    """Each thing that may have been meant, with the value that it would give, and how to write it."""
    parameter, size = subject.parameter, numeral.size
    member, now = subject.now()
    more, amount = "less" if size < 0 else "more", f"{100 * abs(size):.10g}"
    signed = f"{100 * size:+.10g}"
    percent, points = f'"{signed}%"', f'"{signed} points"'
    level = f"{size:.10g}"
    if entrance is not InputSource.TEXT:
        percent = f'{{ value = "{signed}%" }}' if size < 0 else Message("'{signed}% with the apostrophe", signed=signed)
        points, level = f"'{signed} points", Message("{level} in a cell of General format", level=level)
    offers = [(size, Message("for the level, {en}, write {level}", en=shown(size, parameter.unit).en, level=level))]
    for kind, words, written in (
        (ChangeKind.ADD, f"{amount} points", points),
        (ChangeKind.PERCENT, f"{amount}%", percent),
    ):
        value = float(kind.applied(size, now))
        if (parameter.is_rate or kind is ChangeKind.PERCENT) and value != now:
            gives = "" if math.isnan(value) else Message(", which gives {en},", en=shown(value, parameter.unit).en)
            offers.append((value, f"for {words} {more}{gives} write {written}"))
    possible = [offer for value, offer in offers if math.isnan(value) or subject.valid.holds(value)]
    advice = "; ".join(possible) or Message("it must be {valid}", valid=subject.valid)
    today = (
        "" if math.isnan(now) else Message("{member} would be {en}. ", member=member, en=shown(now, parameter.unit).en)
    )
    return f"{today}{advice[0].upper()}{advice[1:]}."


def require_in_range(value: float, subject: Subject, as_typed: bool = True) -> None:
    """Advice is only for a level `as_typed`, and not for the result of a change."""
    valid, parameter = subject.valid, subject.parameter
    if valid.holds(value):
        return
    offers = []
    if as_typed and parameter.is_rate and abs(value) >= 1 and valid.holds(value / 100):
        offers.append(Message("For {value:g}%, write {value_2:g}.", value=value, value_2=value / 100))
    if as_typed and value < 0 <= valid.low and not (now := subject.now()[1]) + value < valid.low:
        gives = "" if math.isnan(now) else Message(", which gives {en},", en=shown(now + value, parameter.unit).en)
        offers.append(
            Message(
                "For {value:g} less{gives} write {{ add = {value_2:g} }}.", value=-value, gives=gives, value_2=value
            )
        )
    raise InputError(
        " ".join(
            [
                Message(
                    "{spelling} is {value:g}, but it must be {valid}.",
                    spelling=subject.spelling,
                    value=value,
                    valid=valid,
                ),
                *offers,
            ]
        )
    )


_VALUE_KEYS = ("value", "add")
_SPELL_KEYS = (*_VALUE_KEYS, *DATE_KEYS)


def split_assignment(assignment: Assignment) -> Iterator[Assignment]:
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
        yield from split_assignment(replace(assignment, value=read, entrance=InputSource.TEXT, style=TYPED))
    elif is_by_account(value):
        name, index = split_name(assignment.name)
        if index or not value:
            raise InputError(f"a value for each account goes with the name alone, like {name} = {{ c-food = 0.1 }}.")
        for account, part in value.items():
            yield from split_assignment(replace(assignment, name=f"{name}[{account}]", value=part))
    elif isinstance(value, dict) and (key := next((k for k in _VALUE_KEYS if is_by_account(value.get(k))), None)):
        dates = {other: part for other, part in value.items() if other != key}
        accounts = ByAccount(
            {name: dates | (part if isinstance(part, dict) else {key: part}) for name, part in value[key].items()}
        )
        yield from split_assignment(replace(assignment, value=accounts))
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
        return [change for one in split_assignment(assignment) for change in self._changes(one, in_scenario)]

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
