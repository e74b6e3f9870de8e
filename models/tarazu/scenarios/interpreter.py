"""From one `name[index] = value`, wherever it was written, to checked settings and shocks."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from tarazu.frame.experiment import Shock, Timed
from tarazu.frame.indices import Index, covers, expanded
from tarazu.frame.parameters import FLAG, NO_LIMIT, ChangeKind, Parameter, Range, Scope, Setting
from tarazu.frame.units import LEVEL
from tarazu.scenarios.names import Names
from tarazu.scenarios.parsing import (
    SPELL_KEYS,
    VALUE_KEYS,
    Assignment,
    Dates,
    InputSource,
    Numeral,
    as_text,
    read_dates,
    read_flag,
    read_numeral,
    read_whole,
    require_keys,
    split_assignment,
)
from tarazu.scenarios.scenario import UNSHOCKED, Change, Scenario, Setup
from tarazu.scenarios.wording import more_or_less, shown
from tarazu.support.arrays import Ints, Key, spell
from tarazu.support.calendars import in_calendar_of
from tarazu.support.errors import InputError
from tarazu.support.messages import Label, Message, join
from tarazu.support.text import fold, fold_word, suggest

_RUN_WIDE = Message("{parameter} is the same in every scenario. Move it to [set]; in a script, calibrate it.")
_NOT_DATED = Message("{parameter} cannot change from period to period. Give it one value.")
_NO_SUCH_CHOICE = Message("{parameter} cannot be '{text}'. {suggestion}")
_NOTHING_TO_CHANGE = Message("{spelling} has no value to change. Give the value itself.")
_PERCENT_OF_ZERO = Message(
    "{parameter} is zero, so {percent:+g}% of it changes nothing. Give the value itself: {fraction:g}"
)
_PERCENT_OF_ONE_OFF = Message(
    "{parameter} is zero without the shock, so give the value itself: {fraction:g} for {percent:g}%."
)
_NO_VALUE = Message(
    "{parameter} needs a value, or else an amount to add: {{ value = 1.2, from = 3 }} or {{ add = -5000 }}"
)
_MIXED_KINDS = Message(
    "{parameter} needs a list of values of one kind: levels, percentages, or amounts like {{ add = [5, -5] }}."
)
_WORDS_FOR_NO_LIMIT = (NO_LIMIT, "ندارد", "هیچ")
_OUT_OF_RANGE = Message("{spelling} is {value:g}, but it must be {valid}.")


class _Current(NamedTuple):
    """One member of a parameter, and the value that it would have without the change. NaN means unknown."""

    name: str
    value: float


class _SpellValues(NamedTuple):
    numbers: tuple[float, ...]
    kind: ChangeKind
    typed: str
    """The first number as it was typed."""


@dataclass(frozen=True)
class _Recipient:
    """What a value is given to. A result that a target holds counts as a parameter without a default."""

    parameter: Parameter
    spelling: str
    current: Callable[[], _Current]
    """This may have to build the model, so it is called only for the advice in an error."""

    @property
    def valid(self) -> Range:
        return self.parameter.valid if isinstance(self.parameter.valid, Range) else Range()


class Interpreter:
    """Checks names, values and dates against one economy, as it stands in the scenario `parent`."""

    def __init__(self, setup: Setup, parent: Scenario | None = None, periods: Ints | None = None) -> None:
        self.setup = setup
        self.economy = setup.economy
        self._inherited = setup.experiment(replace(UNSHOCKED, parent=parent))
        self.settings = self._inherited.settings if parent else setup.settings
        self.names = Names(setup, self.settings, self._inherited.shocks)
        self.periods = self.economy.periods(self.settings) if periods is None else periods

    def changes(self, assignment: Assignment, in_scenario: bool) -> list[Change]:
        """Outside a scenario, a value without dates is a setting, unless it is a value that the SAM gives."""
        changes: list[Change] = []
        for written in split_assignment(assignment):
            parameter, index = self.names.parameter(written.name)
            has_dates = _has_dates(written.value)
            if in_scenario and parameter.scope is Scope.RUN:
                raise InputError(_RUN_WIDE.format(parameter=parameter.name))
            if parameter.scope is Scope.TIMED and (in_scenario or has_dates or not parameter.has_default):
                changes += [self._checked(parameter, shock) for shock in self.shocks(parameter.name, index, written)]
            elif has_dates:
                raise InputError(_NOT_DATED.format(parameter=parameter.name))
            else:
                changes += self._settings(parameter, index, written)
        return changes

    def shocks(self, name: str, index: Index, written: Assignment) -> list[Shock]:
        """One shock for each spell of the assignment."""
        value = written.value
        lists_spells = isinstance(value, list | tuple) and any(isinstance(part, dict) for part in value)
        shocks = []
        for part in value if lists_spells else [value]:
            keys = _as_table(part)
            require_keys(keys, SPELL_KEYS)
            numbers, kind, typed = _read_values(keys, self._recipient(name, index, self.dates(keys).start), written)
            start, end, phase_in = self.dates(keys, len(numbers))
            shocks.append(
                Shock(name, index, start, end, written.place, values=numbers, kind=kind, phase_in=phase_in, typed=typed)
            )
        return shocks

    def dates(self, keys: dict[str, Any], value_count: int = 1) -> Dates:
        typed = {key: read_whole(keys[key], key) for key in ("from", "to") if keys.get(key) is not None}
        dates = {key: self._in_run_calendar(year) for key, year in typed.items()}
        return read_dates(keys | dates, self.periods, not self.economy.needs_sam, value_count)

    def _in_run_calendar(self, year: int) -> int:
        """Converts between solar and Gregorian years. A year before the run stays as typed, for the error to name."""
        converted = in_calendar_of(year, int(self.periods[0]))
        if converted == year or converted < self.periods[0]:
            return year
        self.setup.converted_years[year] = converted
        return converted

    def _checked(self, parameter: Parameter, shock: Shock) -> Shock:
        """Checks the shock's range. A one-off shock without an end is given one."""
        if shock.kind is ChangeKind.LEVEL:
            for value in shock.values:
                _require_in_range(value, self._recipient(shock.name, shock.index, shock.start), shock.kind)
        if parameter.one_off and shock.kind is ChangeKind.PERCENT:
            size = shock.values[0]
            raise InputError(_PERCENT_OF_ONE_OFF.format(parameter=parameter.name, fraction=size, percent=100 * size))
        if parameter.one_off and shock.end is None:
            start = int(self.periods[0]) if shock.start is None else shock.start
            return replace(shock, start=start, end=start + max(len(shock.values), shock.phase_in) - 1)
        return shock

    def _settings(self, parameter: Parameter, index: Index, written: Assignment) -> list[Setting]:
        """One setting for each member. A relative change becomes the level that it gives."""
        setting = Setting(parameter.name, (), "", written.source, written.note, written.place, table=written.table)
        keys = _as_table(written.value)
        if isinstance(parameter.valid, tuple):
            choice = self._choice(parameter.name, parameter.valid, keys.get("value"))
            return [replace(setting, index=member, value=choice) for member in expanded(index)]
        recipient = self._recipient(parameter.name, index)
        (number,), kind, typed = _read_values(keys, recipient, written)
        if kind is ChangeKind.LEVEL:
            levels = dict.fromkeys(expanded(index), number)
        else:
            before = self._values_to_change(parameter, index)
            if not before:
                raise InputError(_NOTHING_TO_CHANGE.format(spelling=recipient.spelling))
            if kind is ChangeKind.PERCENT and number and not any(before.values()):
                problem = _PERCENT_OF_ZERO.format(parameter=parameter.name, percent=100 * number, fraction=number)
                raise InputError(problem)
            levels = {member: float(kind.applied(number, value)) for member, value in before.items()}
            # The table gave the change, not the level, so it is not named as the level's source.
            setting = replace(setting, table="")
        for level in levels.values():
            _require_in_range(level, recipient, kind)
        values = {member: NO_LIMIT if level == math.inf else level for member, level in levels.items()}
        return [replace(setting, index=member, value=value, typed=typed, kind=kind) for member, value in values.items()]

    def members_with_values(self, parameter: Parameter, index: Index) -> list[Key]:
        """The members within the index that have a value, given or by default."""
        members = self.economy.members_with_values(parameter.name, self.settings)
        return [member for member in members if len(index) <= len(member) and covers(index, member)]

    def _values_to_change(self, parameter: Parameter, index: Index) -> dict[Key, float]:
        """A relative change also reaches each member within the index that has a value of its own."""
        if parameter.is_interpolated:
            members = self.members_with_values(parameter, index)
        elif parameter.defaults:
            members = self.members_with_values(parameter, index) or expanded(index)
        else:
            stated = [setting.index for setting in self.settings.stated(parameter.name)]
            members = expanded(index) + [member for member in stated if member and covers(index, member)]
        values = {member: self.settings.number(parameter.name, member) for member in members}
        return {member: value for member, value in values.items() if math.isfinite(value)}

    def _choice(self, name: str, valid: tuple[str, ...], value: Any) -> str:
        """Reads a setting in words. Among the `valid` words, `<factor>` stands for any account of that set."""
        if valid == FLAG:
            return FLAG[read_flag(value, name)]
        text = as_text(value)
        words = {fold_word(word): word for word in valid if not word.startswith("<")}
        sets = [self.names.sets[word.strip("<>")] for word in valid if word.startswith("<")]
        accounts = {fold(account): account for members in sets for account in members.values()}
        if choice := words.get(fold_word(text)) or accounts.get(fold(text)):
            return choice
        suggestion = suggest(text, [*words.values(), *accounts.values()])
        raise InputError(_NO_SUCH_CHOICE.format(parameter=name, text=text, suggestion=suggestion))

    def _recipient(self, name: str, index: Index, start: int | None = None) -> _Recipient:
        parameter = self.economy.parameters.get(name)
        if parameter is None:
            quantity = self.economy.quantities.get(name)
            parameter = Parameter(name, Label(name), None, Range(), quantity.unit if quantity else LEVEL)
        return _Recipient(parameter, spell(name, index), lambda: self._current(Timed(name, index, start)))

    def _current(self, wanted: Timed) -> _Current:
        """The first member that is not zero, in the first period of the change."""
        if wanted.name not in self.economy.parameters:
            return _Current(wanted.name, math.nan)
        try:
            path = self.setup.model(self.settings).paths(self._inherited, [wanted.name])[wanted.name]
            members = wanted.members(path.keys)
        except (InputError, KeyError):
            # Such faults of the input are reported in their own place.
            return _Current(wanted.name, math.nan)
        values = path.values[int(wanted.during(path.periods).argmax()), members]
        position = int(np.argmax(values != 0))
        return _Current(spell(wanted.name, path.keys[members[position]]), float(values[position]))


def _as_table(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {"value": value}


def _has_dates(value: Any) -> bool:
    """A list counts as dated, since it has a value for each period."""
    return any(key not in VALUE_KEYS or isinstance(part, list | tuple) for key, part in _as_table(value).items())


def _read_values(keys: dict[str, Any], recipient: _Recipient, written: Assignment) -> _SpellValues:
    """Reads the `value` or the `add` of one spell."""
    parameter = recipient.parameter
    given = [key for key in VALUE_KEYS if keys.get(key) is not None]
    value = keys[given[0]] if len(given) == 1 else []
    may_be_none = recipient.valid.or_none and given == ["value"]
    numerals = [
        Numeral(math.inf) if may_be_none and _means_no_limit(part) else read_numeral(part, written.style)
        for part in (value if isinstance(value, list | tuple) else [value])
    ]
    if not numerals:
        raise InputError(_NO_VALUE.format(parameter=parameter.name))
    if given == ["add"]:
        if any(numeral.is_percent or (numeral.is_points and not parameter.is_rate) for numeral in numerals):
            raise InputError(Message('add takes an amount, like -5000 or 0.02. For per cent, write value = "+2%".'))
        kinds = {ChangeKind.ADD}
    else:
        kinds = {_kind_of(numeral, recipient, written.entrance) for numeral in numerals}
    if len(kinds) > 1:
        raise InputError(_MIXED_KINDS.format(parameter=parameter.name))
    return _SpellValues(tuple(numeral.size for numeral in numerals), kinds.pop(), numerals[0].text)


def _means_no_limit(value: Any) -> bool:
    return isinstance(value, str) and fold(value) in map(fold, _WORDS_FOR_NO_LIMIT)


def _kind_of(numeral: Numeral, recipient: _Recipient, entrance: InputSource) -> ChangeKind:
    """Whether the number is a level, or a change in per cent or by an amount. One that could be either is refused."""
    parameter = recipient.parameter
    if numeral.is_percent:
        return _kind_of_percentage(numeral, recipient, entrance)
    if numeral.is_points and not parameter.is_rate:
        problem = Message("{spelling} is no rate, so it has no points.", spelling=recipient.spelling)
        raise _unclear(problem, numeral, recipient, InputSource.TEXT)
    if numeral.is_points and numeral.size and not numeral.sign:
        raise _unclear(Message('"{text}" needs a sign.', text=numeral.text), numeral, recipient, entrance)
    is_signed_level = entrance is InputSource.TABLE and parameter.has_sign
    if numeral.is_points or (numeral.sign == "+" and not is_signed_level):
        return ChangeKind.ADD
    return ChangeKind.LEVEL


def _kind_of_percentage(numeral: Numeral, recipient: _Recipient, entrance: InputSource) -> ChangeKind:
    parameter = recipient.parameter
    could_be_growth_rate = parameter.is_rate and parameter.has_sign and recipient.valid.holds(numeral.size)
    if entrance is InputSource.TABLE:
        # A table of parameters states levels, unless a sign can only mean a change.
        return ChangeKind.PERCENT if numeral.sign and not could_be_growth_rate else ChangeKind.LEVEL
    if entrance is InputSource.TEXT:
        is_change = bool(numeral.sign) or not numeral.size
        problem = Message('"{text}" could be a level or a change.')
    elif numeral.sign:
        is_change = numeral.sign == "+" or not could_be_growth_rate
        problem = Message("{text} could be the new {parameter} or a cut in it.")
    else:
        # Excel drops the plus of +30%. Nobody gives a price or a quantity as a level in per cent, but a rate may be.
        is_change = not parameter.is_rate and 0 < numeral.size < 1
        problem = Message("{text} could be the new {parameter} or a rise in it.")
    if not is_change:
        raise _unclear(problem.format(text=numeral.text, parameter=parameter.name), numeral, recipient, entrance)
    return ChangeKind.PERCENT


def _unclear(problem: Message, numeral: Numeral, recipient: _Recipient, entrance: InputSource) -> InputError:
    """The error lists each thing that may have been meant, the value that it would give, and how to write it."""
    size, unit = numeral.size, recipient.parameter.unit
    current = recipient.current()
    offers: list[Message] = []
    if recipient.valid.holds(size):
        form = _how_to_write(size, ChangeKind.LEVEL, entrance)
        offers.append(Message("For the level, {level}, write {form}.", level=shown(size, unit), form=form))
    for kind in (ChangeKind.ADD, ChangeKind.PERCENT) if recipient.parameter.is_rate else (ChangeKind.PERCENT,):
        after = float(kind.applied(size, current.value))
        if math.isnan(after) or (after != current.value and recipient.valid.holds(after)):
            offers.append(_offer(recipient, size, kind, after, _how_to_write(size, kind, entrance)))
    sentences = [problem]
    if not math.isnan(current.value):
        sentences.append(Message("{name} would be {value}.", name=current.name, value=shown(current.value, unit)))
    sentences += offers or [Message("It must be {valid}.", valid=recipient.valid)]
    return InputError(join(sentences))


def _how_to_write(size: float, kind: ChangeKind, entrance: InputSource) -> str:
    """The form that can be read in only one way. In a spreadsheet, an apostrophe keeps what is typed as text."""
    in_cell = entrance is not InputSource.TEXT
    if kind is ChangeKind.LEVEL:
        level = f"{size:.10g}"
        return Message("{level} in a cell of General format", level=level) if in_cell else level
    signed = f"{100 * size:+.10g}"
    if kind is ChangeKind.ADD:
        return f"'{signed} points" if in_cell else f'"{signed} points"'
    if not in_cell:
        return f'"{signed}%"'
    return f'{{ value = "{signed}%" }}' if size < 0 else Message("'{signed}% with the apostrophe", signed=signed)


def _offer(recipient: _Recipient, size: float, kind: ChangeKind, after: float, form: str) -> Message:
    unit = recipient.parameter.unit
    change = more_or_less(size, kind, unit)
    if math.isnan(after):
        return Message("For {change}, write {form}.", change=change, form=form)
    return Message(
        "For {change}, which gives {after}, write {form}.", change=change, after=shown(after, unit), form=form
    )


def _require_in_range(level: float, recipient: _Recipient, typed_as: ChangeKind) -> None:
    """A level that was typed as such may be a slip for a percentage or a cut, so the error offers those."""
    valid = recipient.valid
    if valid.holds(level):
        return
    sentences = [_OUT_OF_RANGE.format(spelling=recipient.spelling, value=level, valid=valid)]
    if typed_as is ChangeKind.LEVEL:
        if recipient.parameter.is_rate and abs(level) >= 1 and valid.holds(level / 100):
            sentences.append(Message("For {percent:g}%, write {fraction:g}.", percent=level, fraction=level / 100))
        if level < 0 <= valid.low:
            after = recipient.current().value + level
            if math.isnan(after) or after >= valid.low:
                sentences.append(_offer(recipient, level, ChangeKind.ADD, after, f"{{ add = {level:g} }}"))
    raise InputError(join(sentences))
