"""Names as people type them: of parameters and results, and of accounts one by one, by role, pattern or group."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from tarazu.frame.experiment import Timed
from tarazu.frame.indices import ANY, Group, Index, covers
from tarazu.frame.parameters import Parameter, Settings
from tarazu.sam.roles import roles_named
from tarazu.scenarios.scenario import Setup
from tarazu.support.arrays import Key
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import fold, fold_word, split_names, suggest, tidy

_SEE_PARAMETERS = Message("For what can be set or shocked, see: tarazu describe")
_FOR_A_YEAR = Message(" For a period, give from and to; in a script, start and end, or a pandas Series by period.")
_KNOWN_AS = {"retirementage": ("retirement_delay", "working_years"), "horizon": ("periods", "years")}

Members = Mapping[str, str]
"""Accounts, by what all their spellings have in common."""


def split_name(text: str) -> tuple[str, str]:
    match = re.fullmatch(r"([^\[\]]+?)\s*(?:\[(.*)\])?", tidy(text))
    if not match:
        raise InputError(Message("'{text}' is not a name. Write it like armington or armington[c-food].", text=text))
    return match[1], (match[2] or "").strip()


def _plain(account: str) -> str:
    return fold(account).replace("،", ",")


def _by_spelling(accounts: Iterable[str]) -> Members:
    return {_plain(account): account for account in accounts}


def split_index(text: str, accounts: Iterable[str]) -> list[str]:
    """The parts between commas, but for the commas within an account's own name."""
    known, parts, found = _by_spelling(accounts), split_names(text), []
    if _plain(text) in known:
        return [known[_plain(text)]]
    while parts:
        length = next((n for n in range(len(parts), 1, -1) if _plain(",".join(parts[:n])) in known), 1)
        part, parts = ",".join(parts[:length]), parts[length:]
        found.append(known.get(_plain(part), part))
    return found


class Names:
    def __init__(self, setup: Setup, settings: Settings, beneath: Sequence[Timed] = ()) -> None:
        """The shocks `beneath` may have brought in flows that the SAM lacks."""
        self._setup, self._settings, self._economy, self._beneath = setup, settings, setup.economy, beneath
        self._names = {fold_word(name): name for name in (*setup.economy.parameters, *setup.economy.quantities)}

    @cached_property
    def sets(self) -> dict[str, Members]:
        sets = self._economy.sets(self._setup.sam, self._settings)
        return {kind: _by_spelling(members) for kind, members in sets.items()}

    @cached_property
    def accounts(self) -> Members:
        """The members of every set."""
        return {plain: member for members in self.sets.values() for plain, member in members.items()}

    def known(self, text: str) -> str:
        """The name, without its index, as the economy spells it."""
        name = split_name(text)[0]
        return self._names.get(fold_word(name), name)

    def require_parameter(self, text: str) -> Parameter:
        name, parameters = self.known(text), self._economy.parameters
        if name in parameters:
            return parameters[name]
        if name in self._economy.quantities:
            remedy = (
                Message("To hold it at a value, make it a target.") if self._economy.has_targets else _SEE_PARAMETERS
            )
            raise InputError(Message("{name} is a result, not a parameter. {remedy}", name=name, remedy=remedy))
        usual = next((other for other in _KNOWN_AS.get(fold_word(name), ()) if other in parameters), name)
        raise InputError(
            Message("there is no parameter {name}. {suggestion}", name=name, suggestion=suggest(usual, parameters))
        )

    def parameter(self, text: str) -> tuple[Parameter, Index]:
        parameter, written = self.require_parameter(text), split_name(text)[1]
        index: Index = ()
        if (
            parameter.names_members
            and written
            and _plain(written) not in self.accounts
            and self._named(written) is None
        ):
            return parameter, (written,)
        if written:
            places = [(kind, self.sets[kind]) for kind in parameter.index]
            index = self._index(parameter.name, written, places, is_whole=not parameter.short_index)
        if set(index) <= {ANY} and parameter.present_in and self._setup.sam:
            return parameter, (self._present(parameter),)
        return parameter, () if set(index) == {ANY} else index

    def _present(self, parameter: Parameter) -> Group:
        assert parameter.present_in and self._setup.sam
        members = self.sets[parameter.index[0]]
        in_sam, brought = parameter.present_in(self._setup.sam), [s for s in self._beneath if s.name == parameter.name]
        if present := tuple(
            one for one in members.values() if one in in_sam or any(covers(s.index, (one,)) for s in brought)
        ):
            return Group(ANY, present)
        raise InputError(
            Message(
                "the SAM has no {parameter}. To bring one in, name the account or its role, like "
                "{parameter}[household].",
                parameter=parameter.name,
            )
        )

    def variable(self, text: str) -> tuple[str, Index]:
        """Anything in the equations, for a target or a script. The built model confirms the name."""
        name, written = self.known(text), split_name(text)[1]
        parameter = self._economy.parameters.get(name)
        if parameter is not None and (parameter.present_in or (parameter.index and not written)):
            return name, self.parameter(text)[1]
        if not written:
            return name, ()
        if parameter is not None:
            return name, self._index(name, written, [(kind, self.sets[kind]) for kind in parameter.index])
        span = self._setup.model(self._settings).system.spans.get(name)
        if span is None or not span.keys:
            return name, tuple(split_names(written))
        return name, self._index(name, written, [(f"{name} for", _by_spelling(one)) for one in zip(*span.keys)])

    def result(self, text: str) -> tuple[str, Key]:
        """One member of a result, which only a solve can confirm."""
        written = split_name(text)[1]
        return self.known(text), tuple(split_index(written, self.accounts.values())) if written else ()

    def results(self, text: str) -> tuple[str, Index]:
        """A result for some accounts, groups, roles or patterns. Only a solve can confirm that they have it."""
        name, written = self.known(text), split_name(text)[1]
        if name not in self._names.values():
            raise InputError(
                Message(
                    "There is no result {name}. {suggestion}", name=name, suggestion=suggest(name, self._names.values())
                )
            )
        parts = split_index(written, self._everyone.values()) if written else []
        is_set = [
            _plain(part) not in self._everyone and part != ANY and self._named(part) is not None for part in parts
        ]
        return name, tuple(
            self._select(part, "account", self._everyone) if own else part for part, own in zip(parts, is_set)
        )

    def _index(self, name: str, text: str, places: Sequence[tuple[str, Members]], is_whole: bool = False) -> Index:
        parts = split_index(text, (account for _, members in places for account in members.values()))
        if len(places) == 1 and len(parts) > 1:
            chosen = [self._select(part, *places[0]) for part in parts]
            if ANY in chosen:
                raise InputError(
                    Message(
                        "{name}[{text}] has * in a list. Write {name} alone for every account.", name=name, text=text
                    )
                )
            members = (one for part in chosen for one in (part.members if isinstance(part, Group) else [part]))
            is_list = not any(isinstance(part, Group) for part in chosen)
            return (Group(",".join(map(str, chosen)), tuple(dict.fromkeys(members)), is_list),)
        if len(parts) > len(places) or (is_whole and len(parts) < len(places)):
            kinds = ", ".join(kind for kind, _ in places) if is_whole else f"{len(places)} accounts"
            takes = Message("is indexed by {kinds}", kinds=kinds) if places else Message("takes no index")
            raise InputError(
                Message(
                    "{name} {takes}, but [{text}] was given. (* stands for every account.)",
                    name=name,
                    takes=takes,
                    text=text,
                )
            )
        return tuple(self._select(part, *place) for part, place in zip(parts, places))

    def _select(self, text: str, kind: str, members: Members) -> str | Group:
        """An account's own name wins over a group's, and that over a role's."""
        if text == ANY or _plain(text) in members:
            return members.get(_plain(text), ANY)
        named = self._named(text)
        if named is None:
            is_year = text.isdecimal() and int(text) in self._economy.periods(self._settings)
            advice = suggest(text, [*members.values(), *self._setup.groups])
            raise InputError(
                Message(
                    "there is no {kind} {text}. {advice}{for_a_year}",
                    kind=kind,
                    text=text,
                    advice=advice,
                    for_a_year=_FOR_A_YEAR * is_year,
                )
            )
        if chosen := tuple(member for member in members.values() if member in named):
            return Group(text, chosen)
        raise InputError(
            Message(
                "{text} takes in no {removesuffix}. {suggestion}",
                text=text,
                removesuffix=kind.removesuffix(" for"),
                suggestion=suggest("", members.values()),
            )
        )

    def _named(self, text: str) -> set[str] | None:
        """The accounts of a group, a role, a set or a pattern."""
        sam = self._setup.sam
        for name, group in self._setup.groups.items():
            if fold(name) == fold(text):
                return set(group)
        for kind, members in self.sets.items():
            if fold_word(text) == kind:
                return set(members.values())
        if sam and (roles := roles_named(text)):
            return {account for account, role in sam.roles.items() if role in roles}
        if "*" in text or "?" in text:
            pattern = re.compile(re.escape(re.sub(r"\*+", "*", _plain(text))).replace(r"\*", ".*").replace(r"\?", "."))
            return {account for plain, account in self._everyone.items() if pattern.fullmatch(plain)}
        return None

    @cached_property
    def _everyone(self) -> Members:
        return {**self.accounts, **_by_spelling(self._setup.sam.accounts if self._setup.sam else ())}

    def group(self, written: object) -> tuple[str, ...]:
        """The accounts in a list, or in text with commas, of accounts, roles, patterns and earlier groups."""
        parts = split_index(written, self._everyone.values()) if isinstance(written, str) else written
        if not isinstance(parts, list | tuple) or not parts or not all(isinstance(one, str | int) for one in parts):
            raise InputError(Message('a group is a list of accounts, roles or patterns, like ["hhd-1", "hhd-2"].'))
        members: list[str] = []
        for part in parts:
            chosen = self._select(str(part), "account", self._everyone)
            members += (
                chosen.members if isinstance(chosen, Group) else self._everyone.values() if chosen == ANY else [chosen]
            )
        return tuple(dict.fromkeys(members))
