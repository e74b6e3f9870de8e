"""Names as people type them: of parameters and results, and of accounts one by one or by role, pattern or group."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from tarazu.frame.experiment import Timed
from tarazu.frame.indices import ANY, Group, Index, covers, expanded
from tarazu.frame.parameters import Parameter, Settings
from tarazu.sam.roles import roles_named
from tarazu.scenarios.scenario import Setup
from tarazu.support.arrays import Key
from tarazu.support.errors import InputError, concerning
from tarazu.support.messages import Message, join
from tarazu.support.text import fold, fold_word, split_names, suggest, tidy

Members = Mapping[str, str]
"""Accounts by their folded name, which is what all spellings of a name have in common."""

_SYNONYMS = {"retirementage": ("retirement_delay", "working_years"), "horizon": ("periods", "years")}
"""Names that people try, and the parameters to suggest for them."""
_SET_NAMES = (
    Message("account"),
    Message("activity"),
    Message("commodity"),
    Message("factor"),
    Message("kind of labour"),
    Message("household"),
    Message("institution"),
    Message("age"),
    Message("age group"),
    Message("group"),
    Message("shock"),
    Message("year"),
    Message("year of birth"),
)

_SEE_PARAMETERS = Message("For what can be set or shocked, see: tarazu describe")
_MAKE_IT_A_TARGET = Message("To hold it at a value, make it a target.")
_FOR_A_PERIOD = Message("For a period, give from and to; in a script, start and end, or a pandas Series by period.")
_NOT_IN_SAM = Message(
    "the SAM has no {parameter}. To bring one in, name the account or its role, like {parameter}[household]."
)
_ANY_IN_LIST = Message("{name}[{text}] has * in a list. Write {name} alone for every account.")
_NO_INDEX = Message("{name} takes no index, but [{text}] was given. (* stands for every account.)")
_OTHER_INDEX = Message("{name} is indexed by {sets}, but [{text}] was given. (* stands for every account.)")


class _Dimension(NamedTuple):
    """One position of an index, and the accounts that may stand there."""

    name: str
    """The name of their set, or of the variable if they belong to no named set."""
    members: Members
    is_set: bool = True

    @property
    def label(self) -> str:
        return next((message for message in _SET_NAMES if self.is_set and message == self.name), self.name)


def split_name(text: str) -> tuple[str, str]:
    """Splits `armington[c-food]` into the name and the text of its index, which may be empty."""
    match = re.fullmatch(r"([^\[\]]+?)\s*(?:\[(.*)\])?", tidy(text))
    if not match:
        raise InputError(Message("'{text}' is not a name. Write it like armington or armington[c-food].", text=text))
    return match[1], (match[2] or "").strip()


def _folded(account: str) -> str:
    return fold(account).replace("،", ",")


def _by_folded_name(accounts: Iterable[str]) -> Members:
    return {_folded(account): account for account in accounts}


def split_index(text: str, accounts: Iterable[str]) -> list[str]:
    """The parts between commas. A comma within the name of one of the `accounts` does not split it."""
    exact = dict.fromkeys(accounts)
    known = _by_folded_name(exact)
    if _folded(text) in known:
        return [text if text in exact else known[_folded(text)]]
    pieces, parts = split_names(text), []
    while pieces:
        longest = next((n for n in range(len(pieces), 1, -1) if _folded(",".join(pieces[:n])) in known), 1)
        part, pieces = ",".join(pieces[:longest]), pieces[longest:]
        parts.append(part if part in exact else known.get(_folded(part), part))
    return parts


def _merged(chosen: Sequence[str | Group]) -> Group:
    """Makes one group of a list such as [c-food, services]."""
    accounts = dict.fromkeys(account for part in chosen for (account,) in expanded((part,)))
    names_each_account = not any(isinstance(part, Group) for part in chosen)
    return Group(",".join(map(str, chosen)), tuple(accounts), names_each_account)


class Names:
    """Finds what a typed name means in one economy."""

    def __init__(self, setup: Setup, settings: Settings, inherited: Sequence[Timed] = ()) -> None:
        """The `inherited` shocks may have brought in flows that the SAM lacks."""
        self._setup = setup
        self._settings = settings
        self._economy = setup.economy
        self._inherited = inherited
        self._names = {fold_word(name): name for name in (*setup.economy.parameters, *setup.economy.quantities)}

    @cached_property
    def sets(self) -> dict[str, Members]:
        sets = self._economy.sets(self._setup.sam, self._settings)
        return {name: _by_folded_name(members) for name, members in sets.items()}

    @cached_property
    def accounts(self) -> Members:
        """The members of every set."""
        return {folded: member for members in self.sets.values() for folded, member in members.items()}

    @cached_property
    def _any_account(self) -> _Dimension:
        """The members of every set, and the SAM's other accounts too."""
        in_sam = _by_folded_name(self._setup.sam.accounts if self._setup.sam else ())
        return _Dimension("account", {**self.accounts, **in_sam})

    def known(self, text: str) -> str:
        """The name, without its index, as the economy spells it."""
        name, _ = split_name(text)
        # A user's model may have both Y and y, so a name that is spelt exactly means itself.
        if name in self._economy.parameters or name in self._economy.quantities or self._economy.why_no_parameter(name):
            return name
        return self._names.get(fold_word(name), name)

    @concerning("name")
    def require_parameter(self, text: str) -> Parameter:
        name, parameters = self.known(text), self._economy.parameters
        if name in parameters:
            return parameters[name]
        if name in self._economy.quantities:
            remedy = _MAKE_IT_A_TARGET if self._economy.has_targets else _SEE_PARAMETERS
            if advice := self._economy.how_to_move(name):
                remedy = join([advice, remedy])
            raise InputError(Message("{name} is a result, not a parameter. {remedy}", name=name, remedy=remedy))
        if advice := self._economy.why_no_parameter(name):
            raise InputError(advice)
        synonym = next((other for other in _SYNONYMS.get(fold_word(name), ()) if other in parameters), name)
        suggestion = suggest(synonym, parameters)
        raise InputError(Message("there is no parameter {name}. {suggestion}", name=name, suggestion=suggestion))

    def parameter(self, text: str) -> tuple[Parameter, Index]:
        parameter = self.require_parameter(text)
        _, written = split_name(text)
        index: Index = ()
        if written:
            is_new = parameter.names_members and _folded(written) not in self.sets[parameter.index[0]]
            if is_new and self._reached(written) is None:
                # This line adds a member to the set.
                return parameter, (written,)
            index = self._index(parameter.name, written, self._dimensions(parameter), not parameter.short_index)
        if set(index) - {ANY}:
            return parameter, index
        if parameter.present_in and self._setup.sam:
            return parameter, (self._having_flow(parameter, parameter.present_in(self._setup.sam)),)
        return parameter, ()

    def open_accounts(self, text: str) -> Members:
        """The accounts that could stand in the places which the name's index leaves open."""
        name, (_, written) = self.known(text), split_name(text)
        if parameter := self._economy.parameters.get(name):
            given = len(split_index(written, self.accounts.values())) if written else 0
            return {folded: member for kind in parameter.index[given:] for folded, member in self.sets[kind].items()}
        if written or not any(folded.isdecimal() or folded in ("growth", "share_of_gdp") for folded in self.accounts):
            # No account can be mistaken for another key, so the model need not be built to find the result's.
            return {}
        system = self._setup.model(self._settings).system
        span = system.spans.get(name) or system.report_spans.get(name)
        return _by_folded_name(key[0] for key in span.keys if key) if span else {}

    def _dimensions(self, parameter: Parameter) -> list[_Dimension]:
        return [_Dimension(name, self.sets[name]) for name in parameter.index]

    def _having_flow(self, parameter: Parameter, in_sam: Sequence[str]) -> Group:
        """The accounts that have this flow in the SAM, or were given it by an inherited shock."""
        shocks = [shock for shock in self._inherited if shock.name == parameter.name]
        accounts = tuple(
            account
            for account in self.sets[parameter.index[0]].values()
            if account in in_sam or any(covers(shock.index, (account,)) for shock in shocks)
        )
        if not accounts:
            raise InputError(_NOT_IN_SAM.format(parameter=parameter.name))
        return Group(ANY, accounts)

    def variable(self, text: str) -> tuple[str, Index]:
        """Anything in the equations, for a target or a script. The built model confirms the name later."""
        name = self.known(text)
        _, written = split_name(text)
        parameter = self._economy.parameters.get(name)
        if parameter is not None and (parameter.present_in or (parameter.index and not written)):
            _, index = self.parameter(text)
            return name, index
        if not written:
            return name, ()
        if parameter is not None:
            return name, self._index(name, written, self._dimensions(parameter))
        system = self._setup.model(self._settings).system
        span = system.spans.get(name) or system.report_spans.get(name)
        if span is None or not span.keys:
            return name, tuple(split_names(written))
        dimensions = [_Dimension(name, _by_folded_name(accounts), is_set=False) for accounts in zip(*span.keys)]
        return name, self._index(name, written, dimensions)

    def is_result(self, text: str) -> bool:
        """Whether the text names a result or a parameter, with or without an index."""
        return fold_word(text.partition("[")[0]) in self._names

    def result(self, text: str) -> tuple[str, Key]:
        """One member of a result. Only a solve can confirm that it exists."""
        _, written = split_name(text)
        accounts = chain(*self._economy.sets(self._setup.sam, self._settings).values())
        return self.known(text), tuple(split_index(written, accounts)) if written else ()

    def results(self, text: str) -> tuple[str, Index]:
        """A result for some accounts, groups, roles or patterns. Only a solve can confirm that they have it."""
        name = self.known(text)
        if name not in self._names.values():
            suggestion = suggest(name, self._names.values())
            raise InputError(Message("There is no result {name}. {suggestion}", name=name, suggestion=suggestion))
        _, written = split_name(text)
        accounts = self._any_account.members
        index: list[str | Group] = []
        for part in split_index(written, accounts.values()) if written else ():
            is_several = part != ANY and _folded(part) not in accounts and self._reached(part) is not None
            index.append(self._select(part, self._any_account) if is_several else part)
        return name, tuple(index)

    def group(self, written: object) -> tuple[str, ...]:
        """The accounts of a new group. It is a list, or text with commas, of accounts, roles, patterns and groups."""
        accounts = self._any_account.members.values()
        parts = split_index(written, accounts) if isinstance(written, str) else written
        if not isinstance(parts, list | tuple) or not parts or not all(isinstance(part, str | int) for part in parts):
            raise InputError(Message('a group is a list of accounts, roles or patterns, like ["hhd-1", "hhd-2"].'))
        chosen = [self._select(str(part), self._any_account) for part in parts]
        return _merged([Group(ANY, tuple(accounts)) if part == ANY else part for part in chosen]).members

    @concerning("index")
    def _index(self, name: str, text: str, dimensions: Sequence[_Dimension], needs_all: bool = False) -> Index:
        """Reads the text between the brackets. Unless it `needs_all`, it may leave out the last dimensions."""
        parts = split_index(text, (account for dimension in dimensions for account in dimension.members.values()))
        if not dimensions:
            raise InputError(_NO_INDEX.format(name=name, text=text))
        if len(dimensions) == 1 and len(parts) > 1:
            chosen = [self._select(part, dimensions[0]) for part in parts]
            if ANY in chosen:
                raise InputError(_ANY_IN_LIST.format(name=name, text=text))
            return (_merged(chosen),)
        if len(parts) > len(dimensions) or (needs_all and len(parts) < len(dimensions)):
            labels = join((dimension.label for dimension in dimensions), ", ")
            sets = labels if needs_all else Message("{count} accounts", count=len(dimensions))
            raise InputError(_OTHER_INDEX.format(name=name, sets=sets, text=text))
        return tuple(self._select(part, dimension) for part, dimension in zip(parts, dimensions))

    def _select(self, text: str, dimension: _Dimension) -> str | Group:
        """An account's own name wins over a group's name, and that over a role's."""
        members = dimension.members
        if text == ANY or _folded(text) in members:
            return members.get(_folded(text), ANY)
        reached = self._reached(text)
        if reached is None:
            raise InputError(self._no_such_member(text, dimension))
        if accounts := tuple(member for member in members.values() if member in reached):
            return Group(text, accounts)
        problem = Message("{text} takes in no {kind}.", text=text, kind=dimension.label)
        raise InputError(join([problem, suggest("", members.values())]))

    def _no_such_member(self, text: str, dimension: _Dimension) -> Message:
        if dimension.is_set:
            problem = Message("there is no {kind} {text}.", kind=dimension.label, text=text)
        else:
            problem = Message("there is no {name} for {text}.", name=dimension.name, text=text)
        sentences = [problem, suggest(text, [*dimension.members.values(), *self._setup.groups])]
        if text.isdecimal() and int(text) in self._economy.periods(self._settings):
            sentences.append(_FOR_A_PERIOD)
        return join(sentences)

    def _reached(self, text: str) -> set[str] | None:
        """The accounts of a group, a set, a role or a pattern. It is None if the text is none of these."""
        for name, group in self._setup.groups.items():
            if fold(name) == fold(text):
                return set(group)
        if fold_word(text) in self.sets:
            return set(self.sets[fold_word(text)].values())
        if self._setup.sam and (roles := roles_named(text)):
            return {account for account, role in self._setup.sam.roles.items() if role in roles}
        if "*" in text or "?" in text:
            # A run of stars is taken as one star, since matching it could otherwise take very long.
            escaped = re.escape(re.sub(r"\*+", "*", _folded(text)))
            pattern = re.compile(escaped.replace(r"\*", ".*").replace(r"\?", "."))
            return {account for folded, account in self._any_account.members.items() if pattern.fullmatch(folded)}
        return None
