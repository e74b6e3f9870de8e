"""Builds a run from whole tables of assignments: its groups, settings and fits, and its scenarios and targets."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from tarazu.frame.experiment import OWN, RUN_WIDE, Release, Shock, Timed
from tarazu.frame.fitting import Fit
from tarazu.frame.foresight import Foresight
from tarazu.frame.indices import ANY, Group, Index, breadth, expanded, includes, is_open, overlap
from tarazu.frame.parameters import ChangeKind, Range, Scope, Settings
from tarazu.scenarios.interpreter import Interpreter
from tarazu.scenarios.names import Names
from tarazu.scenarios.parsing import (
    DATE_KEYS,
    Assignment,
    InputSource,
    WrittenScenario,
    as_spell,
    merge_keys,
    read_flag,
    read_numeral,
    require_keys,
)
from tarazu.scenarios.scenario import (
    BASE,
    BASELINE_LABEL,
    BASELINE_NAMES,
    SHOCK,
    UNSHOCKED,
    Change,
    Scenario,
    Setup,
    settings_among,
    shocks_among,
)
from tarazu.support.arrays import Ints, spell
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Label, Message, Note, join
from tarazu.support.text import fold, fold_word, some, suggest

MOST_GROUPS = 1000

_TOO_MANY_GROUPS = Message("{place}: there are {count:,} groups, and the limit is {most_groups:,}.")
_GROUP_TWICE = Message("the group {name} is also given elsewhere, with other accounts. Keep one.")
_OWN_NAME_WINS = Note("The group {name} has an account's name, and [{name}] means that account. Rename the group.")
_TWO_SPELLINGS = Message("{name} is given twice: it has another value under the spelling {other}. Keep one.")
_TWO_PLACES = Message("{name} is given twice: it has another value in {place}. Keep one.")
_GROUPS_OVERLAP = Message(
    "{name} shares some accounts with {other}, which gives them another value. Make the groups separate, or one a "
    "part of the other."
)
_REPLACES = Note(
    "{place}: this change of {new} replaces {old}, and is measured without it. To add to that, put it in a scenario."
)
_TARGET_FORM = Message("a target names an outcome to hold and a value to free: {example}")
_TARGET_EXAMPLE = '{ hold = "real_gdp", at = "+1%", free = "productivity" }'
_NO_LONG_RUN = Message("long_run needs a model with a steady state, and neither to nor phase_in. Leave one out.")
_GROWTH_FROM_REST = Message(
    "with foresight, a goal can grow only from the old steady state. Add from = {first}, or give its values."
)
_KNOWN_AT_THE_START = Message(
    "{name} is known at the start of {first}, so no target can move it in that year. Begin with from = {second}, "
    "or hold {closing}."
)
_READ_AS_CLOSING = Message(
    "{name} is known at the start of a year, so the target holds {closing} of the year before. Its instrument "
    "adjusts a year earlier too, from {start}."
)
_EQUALS_ITSELF = Message('{name} always equals itself. To hold it as in the comparison, write at = "base".')
_BASE_AND_BASELINE = Message(
    "{place}: the baseline in {other_place} is the scenario base. Move these lines there, or rename this scenario."
)
_BASELINE_FIRST = Message("{place}: a baseline comes before every scenario, so it takes no {key}. Remove it.")
_TWO_BASELINES = Message("{place}: there is also a baseline in {other_place}. Keep one.")
_FIT_FORM = Message("a fit names an outcome to hold and a value to free: {example}")
_FIT_EXAMPLE = '{ hold = "interest_rate", at = 0.05, free = "time_preference" }'
_NO_FIGURE = Message("the fit needs the figure that {outcome} is to meet, like at = 0.05.")
_RELATIVE_FIGURE = Message("a fit has nothing to compare with, so it takes the figure itself, not {text}.")
_CANNOT_BE_FITTED = Message("{parameter} cannot be fitted. Free a number of the steady state that need not be whole.")
_NOTHING_TO_START_FROM = Message("a fit starts from the value that {parameter} has, and it has none. Give it a number.")
_FREED_TWICE = Message("{parameter} is freed twice. Each figure needs a parameter of its own.")
_SCENARIO_TWICE = Message("{place}: the scenario {name} is also in {other_place}. Rename one.")


def add_groups(setup: Setup, written: Sequence[Assignment], settings: Settings, problems: InputErrors) -> list[str]:
    """Gives the setup the SAM's groups and then the written ones, and returns notes. `settings` decide the sets."""
    setup.groups = dict(setup.sam.groups) if setup.sam else {}
    if len(written) > MOST_GROUPS:
        place = written[MOST_GROUPS].place
        raise InputError(_TOO_MANY_GROUPS.format(place=place, count=len(written), most_groups=MOST_GROUPS))
    names = Names(setup, settings)
    for group in written:
        with problems.gather(group.place):
            members = names.group(group.value)
            for name, earlier_members in setup.groups.items():
                if fold(name) == fold(group.name) and set(earlier_members) != set(members):
                    raise InputError(_GROUP_TWICE.format(name=name))
            setup.groups[group.name] = members
    accounts = {fold(account): account for account in names.accounts.values()}
    return [
        _OWN_NAME_WINS.format(name=name)
        for name, members in setup.groups.items()
        if fold(name) in accounts and members != (accounts[fold(name)],)
    ]


@dataclass(frozen=True)
class _TableLine:
    """One line of a table of values, and the changes that it makes."""

    written: Assignment
    index: Index
    changes: list[Change]

    @property
    def name(self) -> str:
        return self.changes[0].name

    @property
    def name_and_dates(self) -> tuple[str, int | None, int | None]:
        first = self.changes[0]
        return (first.name, first.start, first.end) if isinstance(first, Shock) else (first.name, None, None)

    @property
    def values(self) -> set[Change]:
        return {replace(change, index=()) for change in self.changes}


def _read_table(
    interpreter: Interpreter, assignments: Sequence[Assignment], in_scenario: bool, problems: InputErrors
) -> list[Change]:
    """The changes of one table, in an order in which the later one wins.

    Wherever the lines stand, an account wins over its group, and a group over all accounts. Of two spells of one
    value, the one that starts later takes over.
    """
    lines: dict[object, _TableLine] = {}
    lines_with_groups: list[_TableLine] = []
    for assignment in assignments:
        with problems.gather(assignment.place, assignment.cells):
            for written in interpreter.split(assignment):
                _, index = interpreter.names.parameter(written.name)
                line = _TableLine(written, index, interpreter.changes(written, in_scenario))
                _require_agreement(line, lines.setdefault((line.name_and_dates, frozenset(expanded(index))), line))
                if any(isinstance(part, Group) and part.name != ANY for part in index):
                    for earlier in lines_with_groups:
                        _require_agreement(line, earlier)
                    lines_with_groups.append(line)
    by_name: dict[str, dict[Index, list[Change]]] = {line.name: {} for line in lines.values()}
    for line in sorted(lines.values(), key=lambda line: breadth(line.index), reverse=True):
        for change in line.changes:
            by_name[line.name].setdefault(change.index, []).append(change)
    changes: list[Change] = []
    for by_index in by_name.values():
        for spells in by_index.values():
            changes += sorted(spells, key=lambda change: (change.start or 0) if isinstance(change, Shock) else 0)
    return changes


def _require_agreement(line: _TableLine, earlier: _TableLine) -> None:
    """Two lines may give one account different values only if one line is narrower than the other."""
    if line.name_and_dates != earlier.name_and_dates or line.values == earlier.values:
        return
    is_wider, is_narrower = includes(line.index, earlier.index), includes(earlier.index, line.index)
    if is_wider != is_narrower or not overlap(line.index, earlier.index):
        return
    if not is_wider:
        raise InputError(_GROUPS_OVERLAP.format(name=line.written.name, other=earlier.written.name))
    if earlier.written.place == line.written.place:
        raise InputError(_TWO_SPELLINGS.format(name=line.written.name, other=earlier.written.name))
    raise InputError(_TWO_PLACES.format(name=line.written.name, place=earlier.written.place))


def with_run_settings(setup: Setup, layers: Sequence[Sequence[Assignment]]) -> Setup:
    """A copy with the layers' whole-run values, which decide the periods and the ages. Faults are reported later."""
    copy = replace(setup)
    for layer in layers:
        for assignment in filter(_is_plain, _take_set_members(copy, layer, InputErrors())):
            with suppress(InputError):
                interpreter = Interpreter(copy)
                if interpreter.names.require_parameter(assignment.name).scope is Scope.RUN:
                    changes = interpreter.changes(assignment, in_scenario=False)
                    copy.settings = copy.settings.with_more(settings_among(changes))
    return copy


def add_settings(setup: Setup, layers: Sequence[Sequence[Assignment]], problems: InputErrors) -> list[str]:
    """Adds each layer (a parameter table, [set], --set) over those before it, and returns notes."""
    # Dates in any layer are read against the periods that the last layer leaves.
    periods = setup.economy.periods(with_run_settings(setup, layers).settings)
    notes: list[str] = []
    for layer in layers:
        notes += _add_layer(setup, layer, periods, problems)
    return notes


def _add_layer(setup: Setup, assignments: Sequence[Assignment], periods: Ints, problems: InputErrors) -> list[Note]:
    assignments = _take_set_members(setup, assignments, problems)
    plain = [assignment for assignment in assignments if _is_plain(assignment)]
    others = [assignment for assignment in assignments if not _is_plain(assignment)]
    earlier_shocks = list(setup.common_shocks)
    own_shocks: list[Shock] = []
    notes = []
    # Plain values go first, as they may set the ages, or be the value that an account's percentage is of.
    for part in (plain, others):
        changes = _read_table(Interpreter(setup, periods=periods), part, False, problems)
        for new in changes:
            replaced = [old for old in earlier_shocks if old.name == new.name and includes(new.index, old.index)]
            earlier_shocks = [old for old in earlier_shocks if old not in replaced]
            if replaced and new.kind.is_relative:
                name = spell(new.name, new.index)
                notes.append(_REPLACES.format(place=new.place, new=name, old=some(map(str, replaced))))
        own_shocks += [replace(shock, layer=RUN_WIDE) for shock in shocks_among(changes)]
        setup.settings = setup.settings.with_more(settings_among(changes))
        setup.common_shocks = (*earlier_shocks, *own_shocks)
    return notes


def _take_set_members(setup: Setup, assignments: Sequence[Assignment], problems: InputErrors) -> list[Assignment]:
    """Adds the shares whose indices name a set's members, as `group_share` does. Returns the other assignments."""
    parameters = setup.economy.parameters
    naming = {fold_word(name) for name, parameter in parameters.items() if parameter.names_members}

    def names_members(assignment: Assignment) -> bool:
        name, _, _ = assignment.name.partition("[")
        return fold_word(name) in naming

    written = list(filter(names_members, assignments))
    shares = settings_among(_read_table(Interpreter(setup), written, False, problems)) if written else []
    if shares:
        name = shares[0].name
        members = {share.index for share in shares}
        has_new_member = not members <= {setting.index for setting in setup.settings.stated(name)}
        if has_new_member or abs(sum(float(share.value) for share in shares) - 1) < 1e-3:
            # These shares are a whole set, so the values of the set's earlier members go.
            setup.settings = setup.settings.without(
                setting
                for setting in setup.settings.given
                if parameters[setting.name].index == parameters[name].index and setting.index not in ((), *members)
            )
        setup.settings = setup.settings.with_more(shares)
    return [assignment for assignment in assignments if not names_members(assignment)]


def _is_plain(assignment: Assignment) -> bool:
    """Whether it gives all accounts one value, without dates."""
    is_one_value = not isinstance(assignment.value, dict | list) and str(assignment.value).lstrip()[:1] not in "{["
    return is_one_value and "[" not in assignment.name


def _hold_and_free(written: Assignment, form: Message, *optional_keys: str) -> dict[str, Any]:
    """The keys of a target or a fit. `form` says how to write one."""
    keys = written.value
    if not isinstance(keys, dict) or not all(isinstance(keys.get(key), str) for key in ("hold", "free")):
        raise InputError(form)
    require_keys(keys, ("hold", "at", "free", *optional_keys))
    return keys


def read_target(interpreter: Interpreter, written: Assignment) -> tuple[list[Shock], Release]:
    """A target's goals, one for each account if they differ, and its instrument."""
    keys = _hold_and_free(written, _TARGET_FORM.format(example=_TARGET_EXAMPLE), "long_run", *DATE_KEYS)
    dates = {key: keys[key] for key in DATE_KEYS if keys.get(key) is not None}
    goal = merge_keys(dates, as_spell(keys.get("at", "base")))
    word = fold(goal["value"]) if isinstance(goal.get("value"), str) else ""
    other = None
    if word in ("base", "start"):
        goal["value"] = "+0%"
    elif word and interpreter.names.is_result(goal["value"]):
        other = Timed(*interpreter.names.variable(goal["value"]), place=written.place)
        goal["value"] = 1
    holds: list[Shock] = []
    for part in interpreter.split(replace(written, name=keys["hold"], value=goal)):
        holds += interpreter.shocks(*interpreter.names.variable(part.name), part)
    if other:
        holds = [_equal_to(other, hold) for hold in holds]
    first = holds[0]
    grows_later = first.kind is ChangeKind.GROWTH and first.start != interpreter.periods[0]
    if grows_later and issubclass(interpreter.economy, Foresight):
        raise InputError(_GROWTH_FROM_REST.format(first=interpreter.periods[0]))
    long_run = read_flag(keys.get("long_run", False), "long_run")
    if long_run and (not interpreter.economy.looks_ahead or first.end is not None or first.phase_in > 1):
        raise InputError(_NO_LONG_RUN)
    if len({(hold.start, hold.end) for hold in holds}) > 1:
        raise InputError(Message("a target has one spell. Give each spell a target of its own."))
    # One goal makes the instrument's members move together. Several goals need an instrument each.
    together = len(holds) == 1 and (not is_open(first.index) or first.kind is ChangeKind.SHARE_OF_GDP)
    name, index = interpreter.names.variable(keys["free"])
    if closing := interpreter.economy.closing_value(first, name, interpreter.settings):
        holds = [_a_year_earlier(hold, closing, interpreter.periods) for hold in holds]
        first = holds[0]
    release = Release(name, index, first.start, first.end, written.place, long_run, together, paired=True)
    return [replace(hold, long_run=long_run, of_start=word == "start") for hold in holds], release


def _a_year_earlier(hold: Shock, closing: str, periods: Ints) -> Shock:
    """The goal for an opening stock, as one for the closing stock of the year before."""
    first = int(periods[0])
    has_first_value = hold.start == first or (hold.start is None and len(hold.values) > 1)
    if has_first_value or hold.end == first or len(periods) == 1:
        raise InputError(_KNOWN_AT_THE_START.format(name=hold.name, first=first, second=first + 1, closing=closing))
    start = first if hold.start is None else hold.start - 1
    end = None if hold.end is None else hold.end - 1
    said = _READ_AS_CLOSING.format(name=hold.name, closing=closing, start=start)
    return replace(hold, name=closing, opening=hold.name, start=start, end=end, doubt=hold.doubt or said)


def _equal_to(other: Timed, hold: Shock) -> Shock:
    if (other.name, other.index) == (hold.name, hold.index):
        raise InputError(_EQUALS_ITSELF.format(name=spell(hold.name, hold.index)))
    if hold.phase_in > 1:
        raise InputError(Message("a goal that is another result cannot be phased in. Leave out phase_in."))
    return replace(hold, kind=ChangeKind.MULTIPLE, other=other)


def add_fits(setup: Setup, written: Sequence[Assignment], problems: InputErrors) -> None:
    """A fit frees a parameter so that the old steady state meets a figure."""
    interpreter = Interpreter(setup)
    fits: list[Fit] = []
    for assignment in written:
        with problems.gather(assignment.place):
            fit = _read_fit(interpreter, assignment)
            freed = [key for earlier in fits if earlier.parameter == fit.parameter for key in earlier.parameter_keys]
            if any(overlap(key, other) for key in fit.parameter_keys for other in freed):
                raise InputError(_FREED_TWICE.format(parameter=fit.parameter))
            fits.append(fit)
    setup.fits = tuple(fits)


def _read_fit(interpreter: Interpreter, written: Assignment) -> Fit:
    economy = interpreter.economy
    if not issubclass(economy, Foresight):
        problem = Message("fit needs an economy with perfect foresight, and {economy} is none.", economy=economy.name)
        remedy = Message("Give the scenario base a target, and let the others extend it.")
        raise InputError(join([problem, remedy]) if economy.has_targets else problem)
    keys = _hold_and_free(written, _FIT_FORM.format(example=_FIT_EXAMPLE))
    outcome, outcome_key = interpreter.names.result(keys["hold"])
    if keys.get("at") is None:
        raise InputError(_NO_FIGURE.format(outcome=outcome))
    figure = read_numeral(keys["at"], written.style)
    if figure.is_points or (figure.is_percent and figure.sign and written.entrance is InputSource.TEXT):
        raise InputError(_RELATIVE_FIGURE.format(text=figure.text))
    parameter, index = interpreter.names.parameter(keys["free"])
    is_number = isinstance(parameter.valid, Range) and not parameter.valid.whole
    if not is_number or parameter.scope is Scope.SCENARIO or parameter.names_members:
        raise InputError(_CANNOT_BE_FITTED.format(parameter=parameter.name))
    settings = interpreter.settings
    members = expanded(index)
    if parameter.defaults or any(setting.index for setting in settings.stated(parameter.name)):
        members = interpreter.members_with_values(parameter, index) or members
    if not all(math.isfinite(settings.number(parameter.name, member)) for member in members):
        raise InputError(_NOTHING_TO_START_FROM.format(parameter=parameter.name))
    return Fit(outcome, outcome_key, figure.size, parameter.name, tuple(members), written.place)


def assemble(setup: Setup, drafts: Sequence[WrittenScenario], problems: InputErrors) -> dict[str, Scenario]:
    """The scenarios by name. If none was written, the shocks that were set move from the setup into a scenario."""
    if not drafts and setup.common_shocks:
        shocks = tuple(replace(shock, layer=OWN) for shock in setup.common_shocks)
        setup.common_shocks = ()
        base = UNSHOCKED if setup.economy.has_base else None
        shocked = Scenario(SHOCK, Message("Shock"), shocks, comparison=base)
        return {scenario.name: scenario for scenario in (base, shocked) if scenario}
    by_name: dict[str, WrittenScenario] = {}
    for draft in sorted(drafts, key=lambda draft: not draft.is_baseline):
        first = by_name.setdefault(fold(draft.name), draft)
        if first is not draft:
            problem = _SCENARIO_TWICE
            if first.is_baseline:
                problem = _TWO_BASELINES if draft.is_baseline else _BASE_AND_BASELINE
            problems.add(problem.format(place=draft.place, name=draft.name, other_place=first.place))
    names_base = any(BASE in _relatives(draft) for draft in drafts)
    names_comparisons = any("compare_to" in draft.keys for draft in drafts)
    if BASE not in by_name and (not drafts or names_base or (setup.economy.has_base and not names_comparisons)):
        by_name = {BASE: WrittenScenario(BASE, BASE)} | by_name
    builder = _ScenarioBuilder(setup, by_name, problems)
    setup.baseline = None
    if BASE in by_name and by_name[BASE].is_baseline:
        setup.baseline = builder.scenario(by_name[BASE])
    return {draft.name: builder.scenario(draft) for draft in by_name.values()}


def _relatives(draft: WrittenScenario) -> Iterator[str]:
    """The folded names of the scenarios that it extends and is compared with."""
    return (fold(draft.keys[key]) for key in ("extends", "compare_to") if key in draft.keys)


class _ScenarioBuilder:
    """Builds each scenario after those that it extends and is compared with."""

    def __init__(self, setup: Setup, drafts: dict[str, WrittenScenario], problems: InputErrors) -> None:
        self._setup = setup
        self._drafts = drafts
        self._problems = problems
        self._built: dict[str, Scenario] = {}
        self._under_way: list[str] = []
        # A scenario that the base rests on cannot be compared with the base in turn.
        self._needed_by_base: set[str] = set()
        self._mark_as_needed(BASE)

    def _mark_as_needed(self, name: str) -> None:
        if name in self._drafts and name not in self._needed_by_base:
            self._needed_by_base.add(name)
            for relative in _relatives(self._drafts[name]):
                self._mark_as_needed(relative)

    def scenario(self, draft: WrittenScenario) -> Scenario:
        if draft.name not in self._built:
            self._under_way.append(draft.name)
            self._built[draft.name] = self._build(draft)
            self._under_way.pop()
        return self._built[draft.name]

    def _relative(self, draft: WrittenScenario, key: str) -> Scenario | None:
        """The scenario that the draft names under `extends` or `compare_to`."""
        if key not in draft.keys:
            return None
        with self._problems.gather(join([draft.place, key], ", ")):
            name = draft.keys[key]
            relative = self._drafts.get(fold(name))
            if relative is None and fold(name) in BASELINE_NAMES and self._setup.baseline:
                return self._setup.baseline
            if relative is None:
                suggestion = suggest(name, [other.name for other in self._drafts.values()])
                raise InputError(Message("run has no scenario {name}. {suggestion}", name=name, suggestion=suggestion))
            if relative.name in self._under_way:
                circle = [*self._under_way[self._under_way.index(relative.name) :], relative.name]
                raise InputError(Message("this goes in a circle ({circle}). Remove one.", circle=" -> ".join(circle)))
            return self.scenario(relative)
        return None

    def _build(self, draft: WrittenScenario) -> Scenario:
        if draft.is_baseline:
            for key in draft.keys.keys() & {"extends", "compare_to"}:
                self._problems.add(_BASELINE_FIRST.format(place=draft.place, key=key))
            draft = replace(draft, keys={key: text for key, text in draft.keys.items() if key.startswith("label")})
        parent = self._relative(draft, "extends")
        comparison = self._relative(draft, "compare_to") or parent
        names_comparison = comparison is not None
        parent = parent or self._setup.baseline
        if comparison is None and BASE in self._drafts and fold(draft.name) not in self._needed_by_base:
            comparison = self.scenario(self._drafts[BASE])
        interpreter = Interpreter(self._setup, parent)
        holds: list[Shock] = []
        releases = []
        for target in draft.targets:
            with self._problems.gather(target.place):
                goals, instrument = read_target(interpreter, target)
                holds += goals
                releases.append(instrument)
        changes = tuple(_read_table(interpreter, draft.assignments, True, self._problems))
        scenario = Scenario(
            draft.name, _label(draft), changes, tuple(holds), tuple(releases), parent, comparison, names_comparison
        )
        return replace(scenario, is_baseline=draft.is_baseline)


def _label(draft: WrittenScenario) -> Label:
    default: Message = Label(draft.name)
    if draft.name == BASE and "label" not in draft.keys:
        default = BASELINE_LABEL if draft.is_baseline else UNSHOCKED.label
    return Label(draft.keys.get("label", default.en), draft.keys.get("label_fa", default.fa))
