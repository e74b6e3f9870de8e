"""Layers of settings, and scenarios with their parents and comparisons, from what a user wrote."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from tarazu.frame.experiment import OWN, RUN_WIDE, Release, Shock
from tarazu.frame.fitting import Fit
from tarazu.frame.foresight import Foresight
from tarazu.frame.indices import ANY, Group, Index, breadth, expanded, includes, is_open, overlap
from tarazu.frame.parameters import ChangeKind, Range, Scope, Setting, Settings
from tarazu.scenarios.interpreter import Interpreter, is_by_account, split_assignment
from tarazu.scenarios.names import Names
from tarazu.scenarios.parsing import (
    DATE_KEYS,
    Assignment,
    InputSource,
    WrittenScenario,
    read_flag,
    read_numeral,
    require_keys,
)
from tarazu.scenarios.scenario import BASE, SHOCK, UNSHOCKED, Change, Scenario, Setup
from tarazu.support.arrays import Ints, spell
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Label, Message
from tarazu.support.text import fold, fold_word, some, suggest

_OWN_NAME_WINS = Message("The group {name} has an account's name, and [{name}] means that account. Rename the group.")

_REPLACES = Message(
    "{place}: this change of {new} replaces {old}, and is measured without it. To add to that, put it in a scenario."
)
MOST_GROUPS = 1000


def add_groups(setup: Setup, written: Sequence[Assignment], settings: Settings, problems: InputErrors) -> list[str]:
    """Those of the accounts table, then the written ones, among the members that `settings` give. Returns notes."""
    setup.groups = dict(setup.sam.groups) if setup.sam else {}
    if len(written) > MOST_GROUPS:
        raise InputError(
            Message(
                "{place}: there are {count:,} groups, and the limit is {most_groups:,}.",
                place=written[MOST_GROUPS].place,
                count=len(written),
                most_groups=MOST_GROUPS,
            )
        )
    for group in written:
        with problems.gather(group.place):
            members = Names(setup, settings).group(group.value)
            for name, others in setup.groups.items():
                if fold(name) == fold(group.name) and set(others) != set(members):
                    raise InputError(
                        Message("the group {name} is also given elsewhere, with other accounts. Keep one.", name=name)
                    )
            setup.groups[group.name] = members
    accounts = {fold(account): account for account in Names(setup, settings).accounts.values()}
    clashing = [name for name, members in setup.groups.items() if (accounts.get(fold(name)),) not in ((None,), members)]
    return [_OWN_NAME_WINS.format(name=name) for name in clashing]


def interpret(
    interpreter: Interpreter, assignments: Sequence[Assignment], in_scenario: bool, problems: InputErrors
) -> list[Change]:
    """Within one table, an account wins over its group, and that over all, wherever each stands."""
    lines: dict[tuple[object, ...], _Line] = {}
    with_groups: list[_Line] = []
    for assignment in assignments:
        with problems.gather(assignment.place):
            for one in split_assignment(assignment):
                changes = interpreter.changes(one, in_scenario)
                line = _Line(one, interpreter.names.parameter(one.name)[1], changes)
                _require_agreement(line, lines.setdefault((line.subject, frozenset(expanded(line.index))), line))
                if any(isinstance(part, Group) and part.name != ANY for part in line.index):
                    for other in with_groups:
                        _require_agreement(line, other)
                    with_groups.append(line)
    names = list(dict.fromkeys(line.changes[0].name for line in lines.values()))
    widest_first = sorted(lines.values(), key=lambda line: breadth(line.index), reverse=True)
    by_name = sorted(widest_first, key=lambda line: names.index(line.changes[0].name))
    return _in_order_of_time([change for line in by_name for change in line.changes])


@dataclass(frozen=True)
class _Line:
    written: Assignment
    index: Index
    changes: list[Change]

    @property
    def subject(self) -> tuple[object, ...]:
        return self.changes[0].name, *_dates(self.changes[0])

    @property
    def values(self) -> set[Change]:
        return {replace(change, index=()) for change in self.changes}


def _require_agreement(line: _Line, earlier: _Line) -> None:
    """Two lines may give one account different values only if one of them is the narrower."""
    if line.subject != earlier.subject or line.values == earlier.values or not overlap(line.index, earlier.index):
        return
    nested = includes(line.index, earlier.index), includes(earlier.index, line.index)
    if all(nested):
        is_beside = earlier.written.place == line.written.place
        where = (
            Message("under the spelling {written}", written=earlier.written.name)
            if is_beside
            else f"in {earlier.written.place}"
        )
        raise InputError(
            Message(
                "{written} is given twice: it has another value {where}. Keep one.",
                written=line.written.name,
                where=where,
            )
        )
    if not any(nested):
        raise InputError(
            Message(
                "{written} shares some accounts with {written_2}, which gives them another value. Make the "
                "groups separate, or one a part of the other.",
                written=line.written.name,
                written_2=earlier.written.name,
            )
        )


def _dates(change: Change) -> tuple[int | None, int | None]:
    return (change.start, change.end) if isinstance(change, Shock) else (None, None)


def _in_order_of_time(changes: list[Change]) -> list[Change]:
    """Of two spells of one value, the one that starts later takes over, wherever it was written."""
    first: dict[object, int] = {}
    for at, change in enumerate(changes):
        first.setdefault((change.name, change.index), at)
    return sorted(changes, key=lambda change: (first[change.name, change.index], _dates(change)[0] or 0))


def with_run_settings(setup: Setup, layers: Sequence[Sequence[Assignment]]) -> Setup:
    """A copy with the layers' whole-run values, which settle the periods and the ages. Faults are reported later."""
    copy = replace(setup)
    for one in (one for layer in layers for one in _without_members(copy, layer, InputErrors()) if _is_plain(one)):
        with suppress(InputError):
            interpreter = Interpreter(copy)
            if interpreter.names.require_parameter(one.name).scope is Scope.RUN:
                changes = interpreter.changes(one, in_scenario=False)
                copy.settings = copy.settings.with_more(change for change in changes if isinstance(change, Setting))
    return copy


def add_settings(setup: Setup, layers: Sequence[Sequence[Assignment]], problems: InputErrors) -> list[str]:
    """Each layer goes over those before it. Dates are read against the periods that the last one leaves."""
    periods = setup.economy.periods(with_run_settings(setup, layers).settings)
    return [note for layer in layers for note in _add_layer(setup, layer, periods, problems)]


def _add_layer(setup: Setup, assignments: Sequence[Assignment], periods: Ints, problems: InputErrors) -> list[str]:
    """Plain values go first, as they may set the ages, or be what an account's percentage is of."""
    assignments = _without_members(setup, assignments, problems)
    plain = [one for one in assignments if _is_plain(one)]
    earlier, own, notes = setup.common_shocks, list[Shock](), list[str]()
    for part in (plain, [one for one in assignments if not _is_plain(one)]):
        changes = interpret(Interpreter(setup, periods=periods), part, False, problems)
        setup.settings = setup.settings.with_more(change for change in changes if isinstance(change, Setting))
        for new in changes:
            hidden = [shock for shock in earlier if shock.name == new.name and includes(new.index, shock.index)]
            earlier = tuple(shock for shock in earlier if shock not in hidden)
            if hidden and new.kind is not ChangeKind.LEVEL:
                notes.append(
                    _REPLACES.format(place=new.place, new=spell(new.name, new.index), old=some(map(str, hidden)))
                )
        own += [replace(change, layer=RUN_WIDE) for change in changes if isinstance(change, Shock)]
        setup.common_shocks = (*earlier, *own)
    return notes


def _without_members(setup: Setup, assignments: Sequence[Assignment], problems: InputErrors) -> list[Assignment]:
    """Takes the shares that name a set's members. A whole set of them replaces the earlier members."""
    naming = {fold_word(name) for name, parameter in setup.economy.parameters.items() if parameter.names_members}
    own = [one for one in assignments if fold_word(one.name.partition("[")[0]) in naming]
    if (
        shares := [one for one in interpret(Interpreter(setup), own, False, problems) if isinstance(one, Setting)]
        if own
        else []
    ):
        parameters, earlier = setup.economy.parameters, setup.settings.stated(shares[0].name)
        members, kind = {one.index for one in shares}, parameters[shares[0].name].index
        if members - {one.index for one in earlier} or abs(sum(float(one.value) for one in shares) - 1) < 1e-3:
            gone = (one for one in setup.settings.given if parameters[one.name].index == kind and one.index)
            setup.settings = setup.settings.without(one for one in gone if one.index not in members)
        setup.settings = setup.settings.with_more(shares)
    return [one for one in assignments if not any(one is other for other in own)]


def _is_plain(assignment: Assignment) -> bool:
    """Whether it gives all accounts one value, without dates."""
    is_one_value = not isinstance(assignment.value, dict | list) and str(assignment.value).lstrip()[:1] not in "{["
    return is_one_value and "[" not in assignment.name


def add_fits(setup: Setup, written: Sequence[Assignment], problems: InputErrors) -> None:
    interpreter, fits = Interpreter(setup), list[Fit]()
    for one in written:
        with problems.gather(one.place):
            fit = read_fit(interpreter, one)
            for other in fits:
                if (fit.parameter, fit.parameter_key) == (other.parameter, other.parameter_key):
                    raise InputError(
                        Message(
                            "{parameter} is freed twice. Each figure needs a parameter of its own.",
                            parameter=fit.parameter,
                        )
                    )
            fits.append(fit)
    setup.fits = tuple(fits)


def assemble(setup: Setup, drafts: Sequence[WrittenScenario], problems: InputErrors) -> dict[str, Scenario]:
    """The scenarios by name. Without drafts, the shocks that were set move from the setup into a scenario."""
    by_name: dict[str, WrittenScenario] = {}
    for draft in drafts:
        if (first := by_name.setdefault(fold(draft.name), draft)) is not draft:
            problems.add(
                Message(
                    "{place}: the scenario {draft} is also in {place_2}. Rename one.",
                    place=draft.place,
                    draft=draft.name,
                    place_2=first.place,
                )
            )
    if not drafts and setup.common_shocks:
        shocks, setup.common_shocks = tuple(replace(one, layer=OWN) for one in setup.common_shocks), ()
        base = UNSHOCKED if setup.economy.has_base else None
        shock = Scenario(SHOCK, Message("Shock"), shocks, comparison=base)
        return {one.name: one for one in (base, shock) if one}
    compared = {fold(draft.keys["compare_to"]) for draft in drafts if "compare_to" in draft.keys}
    extended = {fold(draft.keys["extends"]) for draft in drafts if "extends" in draft.keys}
    if BASE not in by_name and (not drafts or BASE in compared | extended or (setup.economy.has_base and not compared)):
        by_name = {BASE: WrittenScenario(BASE, BASE)} | by_name
    family = _Family(setup, by_name, problems)
    return {draft.name: family.scenario(draft) for draft in by_name.values()}


class _Family:
    """Makes each scenario after those that it extends and is compared with."""

    def __init__(self, setup: Setup, drafts: dict[str, WrittenScenario], problems: InputErrors) -> None:
        self._setup, self._drafts, self._problems = setup, drafts, problems
        self._made: dict[str, Scenario] = {}
        self._under_way: list[str] = []
        self._beneath_base = self._relatives(BASE, set())

    def _relatives(self, name: str, found: set[str]) -> set[str]:
        if name in self._drafts and name not in found:
            found.add(name)
            for key in ("extends", "compare_to"):
                self._relatives(fold(self._drafts[name].keys.get(key, "")), found)
        return found

    def scenario(self, draft: WrittenScenario) -> Scenario:
        if draft.name not in self._made:
            self._under_way.append(draft.name)
            self._made[draft.name] = self._make(draft)
            self._under_way.pop()
        return self._made[draft.name]

    def _named(self, draft: WrittenScenario, key: str) -> Scenario | None:
        if key not in draft.keys:
            return None
        with self._problems.gather(f"{draft.place}, {key}"):
            other = self._drafts.get(fold(name := draft.keys[key]))
            if other is None:
                known = [one.name for one in self._drafts.values()]
                raise InputError(
                    Message("run has no scenario {name}. {suggestion}", name=name, suggestion=suggest(name, known))
                )
            if other.name in self._under_way:
                circle = [*self._under_way[self._under_way.index(other.name) :], other.name]
                raise InputError(Message("this goes in a circle ({circle}). Remove one.", circle=" -> ".join(circle)))
            return self.scenario(other)
        return None

    def _make(self, draft: WrittenScenario) -> Scenario:
        keys, parent = draft.keys, self._named(draft, "extends")
        named = self._named(draft, "compare_to") or parent
        has_base = BASE in self._drafts and fold(draft.name) not in self._beneath_base
        comparison = named or (self.scenario(self._drafts[BASE]) if has_base else None)
        interpreter, targets = Interpreter(self._setup, parent), []
        for target in draft.targets:
            with self._problems.gather(target.place):
                targets.append(read_target(interpreter, target))
        usual = UNSHOCKED.label if draft.name == BASE else Label(draft.name)
        return Scenario(
            draft.name,
            Label(keys.get("label", usual.en), keys.get("label_fa", "" if "label" in keys else usual.fa)),
            tuple(interpret(interpreter, draft.assignments, True, self._problems)),
            tuple(hold for holds, _ in targets for hold in holds),
            tuple(release for _, release in targets),
            parent,
            comparison,
            names_comparison=named is not None,
        )


_AS_COMPARED = ("base", "start")


def _keys(written: Assignment, example: str, *optional: str) -> dict[str, Any]:
    table = written.value
    if not isinstance(table, dict) or not all(isinstance(table.get(key), str) for key in ("hold", "free")):
        raise InputError(
            Message(
                "a {written} names an outcome to hold and a value to free: {example}",
                written=written.name,
                example=example,
            )
        )
    require_keys(table, ("hold", "at", "free", *optional))
    return table


def read_target(interpreter: Interpreter, written: Assignment) -> tuple[list[Shock], Release]:
    """The goals, one for each account if they differ, and the instrument."""
    table = _keys(written, '{ hold = "real_gdp", at = "+1%", free = "productivity" }', "long_run", *DATE_KEYS)
    at, dates = table.get("at", "base"), {key: table[key] for key in DATE_KEYS if table.get(key) is not None}
    wanted = at if isinstance(at, dict) and not is_by_account(at) else {"value": at}
    if twice := dates.keys() & wanted.keys():
        raise InputError(Message("{twice} is given twice. Keep one.", twice=min(twice)))
    word = fold(wanted["value"]) if isinstance(wanted.get("value"), str) else ""
    goal = replace(
        written, name=table["hold"], value=dates | wanted | ({"value": "+0%"} if word in _AS_COMPARED else {})
    )
    holds = [
        shock
        for one in split_assignment(goal)
        for shock in interpreter.shocks(*interpreter.names.variable(one.name), one)
    ]
    long_run = read_flag(table.get("long_run", False), "long_run")
    if long_run and (interpreter.economy.needs_sam or holds[0].end is not None or holds[0].phase_in > 1):
        raise InputError(
            Message("long_run needs a model with a steady state, and neither to nor phase_in. Leave one out.")
        )
    if len({(hold.start, hold.end) for hold in holds}) > 1:
        raise InputError(Message("a target has one spell. Give each spell a target of its own."))
    # Several outcomes need an instrument each.
    together = len(holds) == 1 and not is_open(holds[0].index)
    name, index = interpreter.names.variable(table["free"])
    release = Release(name, index, holds[0].start, holds[0].end, written.place, long_run, together, paired=True)
    return [replace(hold, long_run=long_run, of_start=word == "start") for hold in holds], release


def read_fit(interpreter: Interpreter, written: Assignment) -> Fit:
    if not issubclass(interpreter.economy, Foresight):
        remedy = (
            Message(" Give the scenario base a target, and let the others extend it.") * interpreter.economy.has_targets
        )
        raise InputError(
            f"fit needs an economy with perfect foresight, and {interpreter.economy.name} is none.{remedy}"
        )
    table = _keys(written, '{ hold = "interest_rate", at = 0.05, free = "time_preference" }')
    outcome, key = interpreter.names.result(table["hold"])
    if table.get("at") is None:
        raise InputError(
            Message("the fit needs the figure that {outcome} is to meet, like at = 0.05.", outcome=outcome)
        )
    figure = read_numeral(table["at"], written.style)
    if figure.is_points or (figure.is_percent and figure.sign and written.entrance is InputSource.TEXT):
        raise InputError(
            Message("a fit has nothing to compare with, so it takes the figure itself, not {text}.", text=figure.text)
        )
    parameter, index = interpreter.names.parameter(table["free"])
    is_number = isinstance(parameter.valid, Range) and not parameter.valid.whole
    if not is_number or parameter.scope is Scope.SCENARIO or math.isnan(interpreter.settings.number(parameter.name)):
        raise InputError(
            Message(
                "{parameter} cannot be fitted. Free a number of the steady state that need not be whole.",
                parameter=parameter.name,
            )
        )
    if len(keys := expanded(index)) > 1:
        raise InputError(
            Message("a fit frees one number, and {name} is several. Name one.", name=spell(parameter.name, index))
        )
    return Fit(outcome, key, figure.size, parameter.name, keys[0], written.place)
