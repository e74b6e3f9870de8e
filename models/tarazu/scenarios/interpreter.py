"""From one `name[index] = value`, wherever it was written, to checked settings and shocks."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from tarazu.frame.experiment import Shock, Timed
from tarazu.frame.foresight import Foresight
from tarazu.frame.indices import Index, covers, expanded
from tarazu.frame.parameters import FLAG, NO_LIMIT, ChangeKind, Parameter, Range, Scope, Setting
from tarazu.frame.units import COUNT, LEVEL
from tarazu.scenarios.names import Names
from tarazu.scenarios.parsing import (
    RATIO_KEYS,
    SPELL_KEYS,
    VALUE_KEYS,
    Assignment,
    ByYear,
    Dates,
    InputSource,
    KeyMeaning,
    Numeral,
    as_text,
    is_year,
    ratio_words,
    read_dates,
    read_flag,
    read_value,
    read_whole,
    require_keys,
    require_within_run,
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
_GROWTH_TOO_LOW = Message(
    "{spelling} cannot grow by {percent:g}% a year, since nothing falls by more than 100%. Rates are fractions: "
    "-0.05 is a fall of 5%."
)
_RATE_OR_ITS_GROWTH = Message(
    '"{text}" could be the new {parameter} or its growth. For the level, write {size:g}; for a rate that itself '
    "grows, write {{ growth = {size:g} }}."
)
_NO_AMOUNT = Message("{spelling} is no amount of money, so it cannot be a share of GDP. Give the value itself.")
_NO_GDP = Message("a share of GDP needs an economy with a SAM. Give the value of {spelling} itself.")
_NO_PHASE_IN = Message("phase_in does not go with growth or a share of GDP. Give values for some years instead.")
_YEARS_AND_START = Message("values by year begin with their first year. Leave out from and phase_in.")
_NO_SECOND_YEAR = Message("growth begins in the second year, and this run has only one. Raise years.")
_NO_YEAR_BEFORE = Message(
    "growth is from the year before, and {first} is the run's first year. Begin with the rate of {second}."
)
_ENDLESS_GROWTH = Message(
    "{spelling} would grow for ever, and this economy must come to rest. End the rates with zero, like "
    "{{ growth = [0.02, 0.02, 0] }}."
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

    def split(self, assignment: Assignment) -> Iterator[Assignment]:
        """One assignment for each account that has a value of its own."""
        return split_assignment(assignment, self._meaning_of_keys)

    def _meaning_of_keys(self, name: str, keys: list[str]) -> KeyMeaning:
        """An account, an age or a year of birth wins over a year of the run that has the same name."""
        accounts = self.names.open_accounts(name)
        parameter = self.economy.parameters.get(self.names.known(name))
        has_no_dates = parameter is not None and (parameter.scope is not Scope.TIMED or parameter.is_interpolated)
        if any(fold(key) in accounts for key in keys):
            could_be_other = all(key in RATIO_KEYS or (is_year(key) and int(fold(key)) in self.periods) for key in keys)
            return KeyMeaning.ACCOUNTS_IN_DOUBT if could_be_other and not has_no_dates else KeyMeaning.ACCOUNTS
        is_misspelt = has_no_dates and accounts and all(map(is_year, keys))
        return KeyMeaning.ACCOUNTS if is_misspelt else KeyMeaning.AS_USUAL

    def changes(self, assignment: Assignment, in_scenario: bool) -> list[Change]:
        """Outside a scenario, a value without dates is a setting, unless it is a value that the SAM gives."""
        changes: list[Change] = []
        for written in self.split(assignment):
            parameter, index = self.names.parameter(written.name)
            if parameter.shorthands:
                written, shocks = self._without_shorthands(parameter, index, written)
                changes += shocks
                if written.value is None:
                    continue
            has_dates = _has_dates(written.value, parameter)
            if in_scenario and parameter.scope is Scope.RUN:
                raise InputError(_RUN_WIDE.format(parameter=parameter.name))
            if parameter.scope is Scope.TIMED and (in_scenario or has_dates or not parameter.has_default):
                changes += [self._checked(parameter, shock) for shock in self.shocks(parameter.name, index, written)]
            elif has_dates:
                raise InputError(_NOT_DATED.format(parameter=parameter.name))
            else:
                changes += self._settings(parameter, index, written)
        return changes

    def _without_shorthands(
        self, parameter: Parameter, index: Index, written: Assignment
    ) -> tuple[Assignment, list[Shock]]:
        """Reads the spells whose value is a word. The assignment keeps the others, or None if there are none."""
        is_list = isinstance(written.value, list) and any(isinstance(part, dict) for part in written.value)
        shocks, others = [], []
        for part in written.value if is_list else [written.value]:
            keys = _as_table(part)
            word = fold(keys["value"]) if isinstance(keys.get("value"), str) else ""
            if meant := {fold(known): name for known, name in parameter.shorthands.items()}.get(word):
                shocks += self.shocks(meant, index, replace(written, value=keys | {"value": 1}))
            else:
                others.append(part)
        return (replace(written, value=others or None) if shocks else written), shocks

    def shocks(self, name: str, index: Index, written: Assignment) -> list[Shock]:
        """One shock for each spell of the assignment."""
        value = written.value
        lists_spells = isinstance(value, list | tuple) and any(isinstance(part, dict) for part in value)
        shocks = []
        for part in value if lists_spells else [value]:
            keys = _as_table(part)
            require_keys(keys, SPELL_KEYS)
            keys = self._with_first_year(keys)
            recipient = self._recipient(name, index, self.dates(keys).start)
            numbers, kind, typed = _read_values(keys, recipient, written)
            if kind is ChangeKind.GROWTH:
                keys = self._with_start_of_growth(keys, numbers, recipient)
            start, end, phase_in = self.dates(keys, len(numbers))
            if kind is ChangeKind.SHARE_OF_GDP:
                self._require_amount(recipient, numbers)
            if kind in RATIO_KEYS.values() and phase_in > 1:
                raise InputError(_NO_PHASE_IN)
            shock = Shock(name, index, start, end, written.place, values=numbers, kind=kind, phase_in=phase_in)
            shocks.append(replace(shock, typed=typed, doubt=written.doubt))
        return shocks

    def _with_first_year(self, keys: dict[str, Any]) -> dict[str, Any]:
        """A spell with values by year begins with the first of them."""
        key = next((key for key, value in keys.items() if isinstance(value, ByYear)), None)
        if key is None:
            return keys
        by_year = ByYear({self._in_run_calendar(year): value for year, value in keys[key].items()})
        if len(by_year) < len(keys[key]):
            raise InputError(Message("one year is given in two calendars. Keep one."))
        require_within_run(by_year, self.periods)
        start, _, phase_in = self.dates(keys)
        if start not in (None, min(by_year)) or phase_in > 1:
            raise InputError(_YEARS_AND_START)
        return keys | {key: by_year, "from": min(by_year)}

    def _with_start_of_growth(
        self, keys: dict[str, Any], rates: tuple[float, ...], recipient: _Recipient
    ) -> dict[str, Any]:
        """The first rate is that of `from`, which by default is the second year."""
        if len(self.periods) == 1:
            raise InputError(_NO_SECOND_YEAR)
        first, second = self.periods[:2].tolist()
        start, end, _ = self.dates(keys)
        if not issubclass(self.economy, Foresight):
            if start == first:
                raise InputError(_NO_YEAR_BEFORE.format(first=first, second=second))
        elif rates[-1] and end is None:
            raise InputError(_ENDLESS_GROWTH.format(spelling=recipient.spelling))
        return keys | {"from": second if start is None else start}

    def _require_amount(self, recipient: _Recipient, shares: tuple[float, ...]) -> None:
        unit = recipient.parameter.unit
        if not self.economy.needs_sam:
            raise InputError(_NO_GDP.format(spelling=recipient.spelling))
        if not unit.size_degree or unit is COUNT:
            raise InputError(_NO_AMOUNT.format(spelling=recipient.spelling))
        if min(shares) < 0 <= recipient.valid.low:
            problem = _OUT_OF_RANGE.format(spelling=recipient.spelling, value=min(shares), valid=recipient.valid)
            raise InputError(problem)

    def _base_gdp(self) -> float:
        economy = self.setup.model(self.settings)
        return float(economy.collect(economy.system.start[None], self.periods[:1])["gdp"].of()[0])

    def dates(self, keys: dict[str, Any], value_count: int = 1) -> Dates:
        typed = {key: read_whole(keys[key], key) for key in ("from", "to") if keys.get(key) is not None}
        dates = {key: self._in_run_calendar(year) for key, year in typed.items()}
        return read_dates(keys | dates, self.periods, self.economy.looks_ahead, value_count)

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
        setting = replace(setting, doubt=written.doubt)
        keys = _as_table(written.value)
        if isinstance(parameter.valid, tuple):
            choice = self._choice(parameter.name, parameter.valid, keys.get("value"))
            return [replace(setting, index=member, value=choice) for member in expanded(index)]
        word = parameter.valid.or_word
        if word and isinstance(keys.get("value"), str) and fold_word(keys["value"]) == word:
            return [replace(setting, index=member, value=word) for member in expanded(index)]
        recipient = self._recipient(parameter.name, index)
        (number,), kind, typed = _read_values(keys, recipient, written)
        if kind is ChangeKind.LEVEL:
            levels = dict.fromkeys(expanded(index), number)
        elif kind is ChangeKind.SHARE_OF_GDP:
            # An amount without dates, such as an opening debt, is a share of the GDP of the SAM's year.
            self._require_amount(recipient, (number,))
            levels = dict.fromkeys(expanded(index), number * self._base_gdp())
            setting = replace(setting, table="")
            typed = kind.written(number)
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
    return value if isinstance(value, dict) and not isinstance(value, ByYear) else {"value": value}


def _is_yearly_rate(parameter: Parameter) -> bool:
    """Whether it is itself a rate of growth or of interest, for which "3% a year" is a level."""
    return parameter.is_rate and (parameter.has_sign or parameter.name.endswith("growth"))


def _is_ratio_to_gdp(parameter: Parameter) -> bool:
    """Whether it is itself a share of GDP, for which "60% of GDP" is a level."""
    return parameter.is_rate and parameter.name.endswith("_to_gdp")


def _has_dates(value: Any, parameter: Parameter) -> bool:
    """Whether the value may differ from period to period, as a list or a rate of growth does."""
    for key, part in _as_table(value).items():
        if key not in VALUE_KEYS or isinstance(part, list | tuple | ByYear):
            return True
        ratio, _ = ratio_words(part) or (RATIO_KEYS.get(key), "")
        if ratio is ChangeKind.GROWTH and not _is_yearly_rate(parameter):
            return True
        if ratio is ChangeKind.SHARE_OF_GDP and parameter.scope is Scope.TIMED:
            return True
    return False


def _read_values(keys: dict[str, Any], recipient: _Recipient, written: Assignment) -> _SpellValues:
    """Reads the `value`, `add`, `growth` or `share_of_gdp` of one spell, as a number for each period."""
    parameter = recipient.parameter
    given = [key for key in VALUE_KEYS if keys.get(key) is not None]
    value = keys[given[0]] if len(given) == 1 else []
    if isinstance(value, ByYear):
        parts = [value[year] for year in sorted(value)]
    else:
        parts = list(value) if isinstance(value, list | tuple) else [value]
    may_be_none = recipient.valid.or_none and given == ["value"]
    numerals = [
        Numeral(math.inf) if may_be_none and _means_no_limit(part) else read_value(part, written.style)
        for part in parts
    ]
    if not numerals:
        raise InputError(_NO_VALUE.format(parameter=parameter.name))
    kinds = _kinds_of(numerals, given[0], recipient, written.entrance)
    if len(kinds) > 1:
        raise InputError(_MIXED_KINDS.format(parameter=parameter.name))
    kind = kinds.pop()
    numbers = [numeral.size for numeral in numerals]
    if kind is ChangeKind.GROWTH and min(numbers) < -1:
        raise InputError(_GROWTH_TOO_LOW.format(spelling=recipient.spelling, percent=100 * min(numbers)))
    if kind is ChangeKind.GROWTH and _is_yearly_rate(parameter):
        kind = ChangeKind.LEVEL
    if kind is ChangeKind.SHARE_OF_GDP and _is_ratio_to_gdp(parameter):
        kind = ChangeKind.LEVEL
    if isinstance(value, ByYear):
        in_whole_steps = recipient.valid.whole and kind in (ChangeKind.LEVEL, ChangeKind.ADD)
        numbers = _interpolated(dict(zip(sorted(value), numbers)), in_whole_steps)
    return _SpellValues(tuple(numbers), kind, numerals[0].text)


def _interpolated(by_year: dict[int, float], in_whole_steps: bool) -> list[float]:
    """A number for every year from the first to the last, on straight lines between those that are given."""
    numbers = []
    for (year, number), (next_year, next_number) in pairwise(by_year.items()):
        # No line leads to or from a limit that is none, so the earlier value stays.
        change = next_number - number if math.isfinite(next_number - number) else 0
        for step in range(next_year - year):
            moved = change * step / (next_year - year)
            numbers.append(number + (math.trunc(round(moved, 9)) if in_whole_steps else moved))
    return [*numbers, by_year[max(by_year)]]


def _kinds_of(numerals: list[Numeral], key: str, recipient: _Recipient, entrance: InputSource) -> set[ChangeKind]:
    """What the numbers under one key of a spell say. They ought to be of one kind."""
    if key in RATIO_KEYS:
        stated = {ChangeKind.ADD if numeral.is_points else numeral.ratio or RATIO_KEYS[key] for numeral in numerals}
        return stated | {RATIO_KEYS[key]}
    if key == "add":
        is_rate = recipient.parameter.is_rate
        if any(numeral.is_percent or numeral.ratio or (numeral.is_points and not is_rate) for numeral in numerals):
            raise InputError(Message('add takes an amount, like -5000 or 0.02. For per cent, write value = "+2%".'))
        return {ChangeKind.ADD}
    # A plain 0% takes its meaning from the other percentages of a path.
    telling = [numeral for numeral in numerals if numeral.size or not numeral.is_percent or numeral.ratio]
    if not any(numeral.is_percent for numeral in telling):
        telling = numerals
    return {_kind_of(numeral, recipient, entrance) for numeral in telling}


def _means_no_limit(value: Any) -> bool:
    return isinstance(value, str) and fold(value) in map(fold, _WORDS_FOR_NO_LIMIT)


def _kind_of(numeral: Numeral, recipient: _Recipient, entrance: InputSource) -> ChangeKind:
    """Whether the number is a level, or a change in per cent or by an amount. One that could be either is refused."""
    parameter = recipient.parameter
    if numeral.ratio:
        # People say "5% a year" of a rate such as depreciation, and mean its level.
        is_unclear = parameter.is_rate and parameter.has_default and not _is_yearly_rate(parameter)
        if numeral.ratio is ChangeKind.GROWTH and is_unclear and not numeral.sign:
            raise InputError(_RATE_OR_ITS_GROWTH.format(text=numeral.text, parameter=parameter.name, size=numeral.size))
        return numeral.ratio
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
