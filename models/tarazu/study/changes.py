"""From `name[index] = value`, wherever it was written, to a checked setting, shock or target."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from tarazu.arrays import Key, spell
from tarazu.economies.economy import Economy
from tarazu.economies.experiment import Release, Shock
from tarazu.economies.parameters import ANY, Parameter, Range, Setting, Settings, Use, covers
from tarazu.errors import InputError
from tarazu.measures import DEVIATION, RATE
from tarazu.sam.matrix import Sam
from tarazu.study.scenario import Change
from tarazu.tables.grid import Fault, Percent, TypedPercent
from tarazu.tables.numbers import NumberStyle, has_percent_sign, is_dash
from tarazu.text import fold, fold_word, split_names, suggest, tidy

_TIMING = ("from", "to", "phase_in")
_SEE_PARAMETERS = "For what can be set or shocked, see: tarazu describe"
_KNOWN_AS = {"retirementage": "working_years", "horizon": "periods"}
_TYPED = NumberStyle((), stated=".")


@dataclass(frozen=True)
class Line:
    """One assignment as the user wrote it. The value is a number, text, a list, or a table with timing."""

    name: str
    value: Any
    place: str
    source: str = ""
    note: str = ""


def split_name(text: str) -> tuple[str, str]:
    match = re.fullmatch(r"([^\[\]]+?)\s*(?:\[(.*)\])?", tidy(text))
    if not match:
        raise InputError(f"'{text}' is not a name. Write it like armington or armington[c-food].")
    return match[1], (match[2] or "").strip()


def require_keys(table: Mapping[str, Any], known: tuple[str, ...], advice: str = "") -> None:
    if unknown := [key for key in table if key not in known]:
        raise InputError(*(f"there is no key {key}. {suggest(str(key), known, advice)}" for key in unknown))


def read_number(value: Any) -> tuple[float, bool]:
    """The number, and whether it is a relative change such as "-50%"."""
    if isinstance(value, str) and value.strip() and not is_dash(value):
        text = tidy(value).removeprefix("'")
        number, relative = _TYPED.read(text, percent=True), has_percent_sign(text)
        if isinstance(number, Fault) or re.fullmatch(r"[+-]?\d{1,3},\d{3}%?", text):
            raise InputError(f"'{value}' is not a number. Write it like 1.5, or like \"-50%\" for a relative change.")
        if relative and number > 0 and "+" not in text:
            raise InputError(
                f'"{text}" could be a level or a change. Write {number:g} for the level, or "+{text}" for a rise.'
            )
        return number, relative
    if isinstance(value, bool) or not hasattr(value, "__float__") or not Range().holds(float(value)):
        raise InputError(f'{value!r} is not a number. Write it like 1.5, or like "-50%" for a relative change.')
    return float(value), False


def read_whole(value: Any, key: str, least: int = 0) -> int:
    number, relative = read_number(value)
    if relative or number % 1 or number < least:
        raise InputError(f"{key} must be a whole number of at least {least}, not {value}.")
    return int(number)


def _settle_percent(parameter: Parameter, value: Any) -> Any:
    """A sheet's unsigned 30% is a rise in a price or a quantity. For a rate it could also be the new level."""
    if isinstance(value, dict):
        return {key: _settle_percent(parameter, part) for key, part in value.items()}
    if isinstance(value, TypedPercent) and parameter.unit is RATE and parameter.default is not None:
        level = read_number(value)[0]
        if isinstance(parameter.valid, Range) and parameter.valid.holds(level):
            raise InputError(
                f"{value} could be the new {parameter.name} or a cut in it. Type the level, such as {level:g}, in a "
                "cell of General format."
            )
    if not isinstance(value, Percent):
        return value
    if parameter.unit is RATE or parameter.unit is DEVIATION or not 0 < value < 1:
        raise InputError(
            f"{100 * value:g}% could be the new {parameter.name} or a rise in it. For the level, type {value:g} in a "
            "cell of General format"
            + ("." if parameter.default == 0 else f"; for a rise, type '+{100 * value:g}% with the apostrophe.")
        )
    return f"{100 * value:+.12g}%"


class Interpreter:
    """Checks names, accounts, values and periods against one economy."""

    def __init__(self, economy: type[Economy], sam: Sam | None, settings: Settings) -> None:
        self.economy, self.settings = economy, settings
        self._sets = {name: {fold(m): m for m in members} for name, members in economy.sets(sam, settings).items()}
        self._members = {folded: member for members in self._sets.values() for folded, member in members.items()}
        self._names = {fold_word(name): name for name in (*economy.parameters, *economy.quantities)}

    def parameter(self, text: str) -> tuple[Parameter, Key]:
        name, index = split_name(text)
        parameter = self.economy.parameters.get(self._names.get(fold_word(name), ""))
        if parameter is None and name in self.economy.quantities:
            remedy = "To hold it at a value, make it a target." if self.economy.has_targets else _SEE_PARAMETERS
            raise InputError(f"{name} is a result, not a parameter. {remedy}")
        if parameter is None:
            known, usual = self.economy.parameters, _KNOWN_AS.get(fold_word(name), name)
            raise InputError(f"there is no parameter {name}. {suggest(usual if usual in known else name, known)}")
        if not index:
            return parameter, ()
        parts = [index] if len(parameter.index) == 1 and fold(index) in self._members else split_names(index)
        if len(parts) != len(parameter.index):
            takes = f"is indexed by {', '.join(parameter.index)}" if parameter.index else "takes no index"
            raise InputError(f"{parameter.name} {takes}, but [{index}] was given. (* stands for every account.)")
        key = tuple(part if part == ANY else self._member(part, kind) for part, kind in zip(parts, parameter.index))
        return parameter, () if set(key) == {ANY} else key

    def variable(self, text: str) -> tuple[str, Key]:
        """A name that only the built model can confirm."""
        name, index = split_name(text)
        parts = [index] if fold(index) in self._members else split_names(index) if index else []
        return self._names.get(fold_word(name), name), tuple(self._members.get(fold(part), part) for part in parts)

    def _member(self, text: str, kind: str) -> str:
        members = self._sets[kind]
        if fold(text) not in members:
            raise InputError(f"there is no {kind} {text}. {suggest(text, members.values())}")
        return members[fold(text)]

    def changes(self, line: Line, in_scenario: bool) -> list[Change]:
        """Outside a scenario, a plain value is a setting, unless it is one that the SAM gives."""
        parameter, index = self.parameter(line.name)
        if in_scenario and parameter.use is Use.RUN:
            raise InputError(
                f"{parameter.name} is the same in every scenario. Move it to [set]; in a script, calibrate it."
            )
        line = replace(line, value=_settle_percent(parameter, line.value))
        has_timing = isinstance(line.value, dict | list | tuple)
        if parameter.use is Use.TIMED and (in_scenario or has_timing or parameter.default is None):
            steps = line.value if has_timing and any(isinstance(step, dict) for step in line.value) else [line.value]
            return [self._checked(parameter, self.shock(parameter.name, index, step, line.place)) for step in steps]
        if has_timing:
            raise InputError(f"{parameter.name} cannot change from period to period. Give it one value.")
        if isinstance(parameter.valid, tuple):
            return [Setting(parameter.name, index, self._word(parameter, line.value), line.source, line.note)]
        number, relative = read_number(line.value)
        values = self._scaled(parameter, index, number) if relative else {index: number}
        for key, value in values.items():
            self._require_valid(parameter, key, value)
        return [Setting(parameter.name, key, value, line.source, line.note) for key, value in values.items()]

    def _scaled(self, parameter: Parameter, index: Key, change: float) -> dict[Key, float]:
        keys = [index, *(s.index for s in self.settings.stated(parameter.name) if s.index and covers(index, s.index))]
        values = {key: self.settings.number(parameter.name, key) for key in keys}
        if change and not any(values.values()):
            raise InputError(
                f"{parameter.name} is zero, so {100 * change:+g}% of it changes nothing. Give the value itself: "
                f"{change:g}"
            )
        return {key: value * (1 + change) for key, value in values.items()}

    def _require_valid(self, parameter: Parameter, index: Key, value: float) -> None:
        if isinstance(parameter.valid, Range) and not parameter.valid.holds(value):
            hint = (
                f" For {value:g}%, write {value / 100:g}."
                if value > 1 and parameter.valid.holds(value / 100) and parameter.unit.by_difference
                else ""
            )
            raise InputError(f"{spell(parameter.name, index)} is {value:g}, but it must be {parameter.valid}.{hint}")

    def _word(self, parameter: Parameter, value: Any) -> str:
        assert isinstance(parameter.valid, tuple)
        text = f"{value:g}" if isinstance(value, float) else str(value)
        words = {fold_word(word): word for word in parameter.valid if not word.startswith("<")}
        accounts = {f: m for word in parameter.valid if word.startswith("<") for f, m in self._sets[word[1:-1]].items()}
        if found := words.get(fold_word(text)) or accounts.get(fold(text)):
            return found
        raise InputError(f"{parameter.name} cannot be '{text}'. {suggest(text, [*words.values(), *accounts.values()])}")

    def _checked(self, parameter: Parameter, shock: Shock) -> Shock:
        if parameter.one_off and shock.relative:
            raise InputError(f"{parameter.name} is zero without the shock, so give the value itself: 0.1 for 10%.")
        for value in () if shock.relative else shock.values:
            self._require_valid(parameter, shock.index, value)
        if parameter.one_off and shock.end is None:
            start = int(self.economy.periods(self.settings)[0]) if shock.start is None else shock.start
            return replace(shock, start=start, end=start + max(len(shock.values), shock.phase_in) - 1)
        return shock

    def shock(self, name: str, index: Key, written: Any, place: str) -> Shock:
        table = written if isinstance(written, dict) else {"value": written}
        require_keys(table, ("value", *_TIMING))
        value = table.get("value")
        numbers = [
            read_number(one) for one in (value if isinstance(value, list | tuple) else [] if value is None else [value])
        ]
        if not numbers or len({relative for _, relative in numbers}) > 1:
            raise InputError(f"{name} needs a value, or a list of values of one kind: {{ value = 1.2, from = 3 }}")
        start, end, phase_in = self._timing(table, len(numbers))
        values = tuple(number for number, _ in numbers)
        return Shock(name, index, start, end, place, values=values, relative=numbers[0][1], phase_in=phase_in)

    def _timing(self, table: Mapping[str, Any], values: int = 1) -> tuple[int | None, int | None, int]:
        start, end = (None if table.get(key) is None else read_whole(table[key], key) for key in ("from", "to"))
        phase_in = 1 if table.get("phase_in") is None else read_whole(table["phase_in"], "phase_in", 1)
        first, last = self.economy.periods(self.settings)[[0, -1]].tolist()
        begins = first if start is None else start
        if not first <= begins <= last or (end is not None and end < begins):
            when = " ".join(f"{key} {table[key]}" for key in ("from", "to") if table.get(key) is not None)
            raise InputError(f"'{when}' is not within the run, whose periods are {first} to {last}. Change either.")
        # Those who look ahead would react to what lies beyond the horizon, so it may not be cut off.
        if not self.economy.needs_sam and max(end or 0, begins + max(phase_in, values) - 1) > last:
            raise InputError(f"the change goes on beyond period {last}. Raise periods, or end it sooner.")
        return start, end, phase_in

    def release(self, text: str, table: Mapping[str, Any], place: str, together: bool) -> Release:
        start, end, _ = self._timing(table)
        return Release(*self.variable(text), start, end, place, together=together)

    def target(self, table: Any, place: str) -> tuple[Shock, Release]:
        """{ hold = "government_revenue", at = "base", free = "sales_tax_rate" }"""
        if not isinstance(table, dict) or not all(isinstance(table.get(key), str) for key in ("hold", "free")):
            raise InputError(
                'a target names an outcome and an instrument: { hold = "real_gdp", at = "+1%", free = "productivity" }'
            )
        require_keys(table, ("hold", "at", "free", "long_run", *_TIMING))
        at, timing = table.get("at", "base"), {key: table.get(key) for key in _TIMING}
        hold = self.shock(
            *self.variable(table["hold"]), timing | {"value": "+0%" if at in ("base", "start") else at}, place
        )
        release = self.release(table["free"], timing, place, together=not self._member_by_member(hold, table["free"]))
        if not isinstance(long_run := table.get("long_run", False), bool):
            raise InputError("long_run is true or false.")
        if long_run and (self.economy.needs_sam or hold.end is not None or hold.phase_in > 1):
            raise InputError("long_run needs a model with a steady state, and neither to nor phase_in. Leave one out.")
        hold = replace(hold, long_run=long_run, of_start=at == "start")
        return hold, replace(release, long_run=long_run, paired=True)

    def _member_by_member(self, hold: Shock, instrument: str) -> bool:
        return ANY in hold.index and ANY in self.variable(instrument)[1]
