"""From members to indices: terms that differ only in their members become one sum over a set."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

from pyomo.core import ConcreteModel, Expression, Set, is_constant, value

from algebra.formula import Formula, Index, Key, Member, add, divide, factors_of, key_of, multiply, negate, terms_of
from algebra.values import MIXING_OPERATIONS, Binding, Evaluator, arbitrary_number, binding_of, member_for


class Kind(NamedTuple):
    """A set that has a letter of its own for its index."""

    letter: str
    name: str
    members: frozenset[Member]


class Indexer:
    """Puts indices in place of the members in one model's formulas.

    Args:
        model: The model that the formulas are read from.
        kinds: The sets that have letters, with the narrower ones first.
        named: Members that keep their names in a formula, such as the government or a shock, with those names.
    """

    def __init__(self, model: ConcreteModel, kinds: Sequence[Kind], named: Mapping[Member, str]) -> None:
        self.model = model
        self.kinds = kinds
        self.named = named
        self._members_by_name = {name: member for member, name in named.items()}
        self.sets: dict[str, frozenset[Key]] = {
            kind.name: frozenset((member,) for member in kind.members) for kind in kinds
        }
        for members in model.component_objects(Set, descend_into=False):
            if not members.is_indexed():
                self.sets[members.name] = frozenset(map(key_of, members))
        self.keys_of = cache(self._keys_of)

    def _keys_of(self, name: str) -> frozenset[Key]:
        """The members that a symbol has. An Expression that is simply zero counts as absent."""
        component = self.model.component(name)
        if component is None:
            return frozenset()
        keys = list(component.keys())
        if component.ctype is Expression:
            keys = [key for key in keys if not (is_constant(component[key].expr) and value(component[key]) == 0)]
        return frozenset(map(key_of, keys))

    def index_sets(self, name: str) -> list[str]:
        """The names of the sets that a symbol is declared over."""
        return [
            members.name for members in self.model.component(name).index_set().subsets() if members.name in self.sets
        ]

    def kind_of(self, members: set[Member]) -> Kind:
        """The narrowest kind that holds them all."""
        return next((kind for kind in self.kinds if members <= kind.members), Kind("k", "", frozenset()))

    def general(self, formula: Formula, key: Key) -> Formula:
        """The formula of the equation's member `key`, in the equation's indices and with its sums folded."""
        sides = [self._folded(side, frozenset(key)) for side in formula.parts]

        def as_index(subscript: Index | Member) -> Index | Member:
            if isinstance(subscript, Index):
                return subscript
            for position, member in enumerate(key):
                if isinstance(member, int) and isinstance(subscript, int):
                    return Index(0, position, subscript - member)
                if subscript == member:
                    return Index(0, position)
            return self.named.get(subscript, subscript)

        return formula.with_parts(sides).with_subscripts(as_index)

    def _folded(self, formula: Formula, outside: frozenset[Index | Member]) -> Formula:
        """Folds a sum of terms. A member that also stands `outside` it may be an index of something further out."""
        alike: dict[Formula, list[Formula]] = defaultdict(list)
        terms = [self._folded_within(term, outside) for term in terms_of(formula)]
        shapes = {term.with_subscripts(_without_member): term for term in terms}
        widest_first = sorted(shapes.values(), key=lambda term: -len(term.symbols()))
        for term in terms:
            term = self._widened(term, widest_first)
            alike[term.with_subscripts(_without_member)].append(term)
        return add(*(part for terms in alike.values() for part in self._as_sums(terms, outside)))

    def _widened(self, term: Formula, others: list[Formula]) -> Formula:
        """The term in the shape of a wider one, if it differs only by symbols that its own members lack."""
        subscripts = {symbol.name: symbol.index for symbol in term.symbols()}
        for other in others:
            other_subscripts = {symbol.name: symbol.index for symbol in other.symbols()}
            if subscripts and subscripts.keys() < other_subscripts.keys():
                own = {old: new for name in subscripts for old, new in zip(other_subscripts[name], subscripts[name])}
                widened = other.with_subscripts(lambda subscript, own=own: own.get(subscript, subscript))
                if self.is_same(widened, (), term):
                    return widened
        return term

    def _folded_within(self, formula: Formula, outside: frozenset[Index | Member]) -> Formula:
        if formula.operator == "add":
            return self._folded(formula, outside)
        subscripts = [part.subscripts() for part in formula.parts]
        parts = []
        for at, part in enumerate(formula.parts):
            beside = outside.union(*subscripts[:at], *subscripts[at + 1 :])
            parts.append(self._folded_within(part, beside))
        return formula.with_parts(parts)

    def _as_sums(self, terms: list[Formula], outside: frozenset[Index | Member]) -> list[Formula]:
        """One sum for terms of one shape. They stay as they are if they have nothing to run over."""
        columns = list(zip(*(term.subscripts() for term in terms)))
        running: list[tuple[Member, ...]] = []
        level = 1 + max((part.index[0].level for part in terms[0].walk() if part.operator == "sum"), default=0)

        def index_for(column: tuple[Member, ...]) -> Index | Member:
            first = column[0]
            stays = isinstance(first, Index | int) or first in outside or first in self.named
            if len(set(column)) == 1 and stays:
                return first
            for position, known in enumerate(running):
                if column == known:
                    return Index(level, position)
                if isinstance(first, int) and isinstance(known[0], int):
                    return Index(level, position, first - known[0])
            running.append(column)
            return Index(level, len(running) - 1)

        indices = iter([index_for(column) for column in columns])
        body = terms[0].with_subscripts(lambda _: next(indices))
        members = list(zip(*running))
        own = tuple(Index(level, position) for position in range(len(running)))
        if len(set(members)) < len(terms) or [_at(body, binding_of(level, key)) for key in members] != terms:
            return terms
        for term in terms[1:]:
            agree(body, term)
        return [self._sum(body, own, frozenset(members))]

    def _sum(self, body: Formula, own: tuple[Index, ...], members: frozenset[Key]) -> Formula:
        """Signs and factors that are the same in every term go before the sum."""
        ranges = list(self._ranges(body, own, members))

        def varies(part: Formula) -> bool:
            return any(isinstance(index, Index) and index.level == own[0].level for index in part.subscripts())

        def summed(part: Formula) -> Formula:
            if part.operator == "negate":
                return negate(summed(part.parts[0]))
            if part.operator == "divide" and not varies(part.parts[1]):
                return divide(summed(part.parts[0]), part.parts[1])
            if constants := [factor for factor in factors_of(part) if not varies(factor)]:
                return multiply(*constants, summed(multiply(*filter(varies, factors_of(part)))))
            return Formula("sum", (part,), index=own, ranges=ranges, members=members)

        return summed(body)

    def _ranges(self, body: Formula, own: tuple[Index, ...], members: frozenset[Key]) -> Iterator[tuple[str, ...]]:
        """The sets over which a sum has just these terms, given that a term with an undefined symbol is left out."""
        choices = [
            [name for name, keys in self.sets.items() if keys >= {(key[position],) for key in members}]
            for position in range(len(own))
        ]

        @cache
        def adds_a_term(key: Key) -> bool:
            return key not in members and self.fingerprint(body, binding_of(own[0].level, key)) != 0

        def fits(names: tuple[str, ...]) -> bool:
            return not any(adds_a_term(sum(keys, ())) for keys in product(*(self.sets[name] for name in names)))

        if len(own) > 1:
            # Pairs and triples run over whole kinds, or else over one set of pairs or triples.
            kinds = {kind.name for kind in self.kinds}
            choices = [[name for name in names if name in kinds] for names in choices]
        elif all(isinstance(member, int) for (member,) in members):
            # A sum over ages names just those ages, if a set has them.
            choices[0].sort(key=lambda name: self.sets[name] != members)
        yield from filter(fits, product(*choices))
        if len(own) > 1:
            yield from ((name,) for name, keys in self.sets.items() if keys >= members and fits((name,)))

    def member_named(self, subscript: Member) -> Member:
        return self._members_by_name.get(subscript, subscript)

    def fingerprint(self, formula: Formula, binding: Binding) -> float:
        """Its value when each symbol that the model has stands for an arbitrary number."""

        def symbol_value(symbol: Formula, key: Key) -> float | None:
            key = tuple(map(self.member_named, key))
            return arbitrary_number(symbol, key) if key in self.keys_of(symbol.name) else None

        return Evaluator(self.sets, symbol_value, MIXING_OPERATIONS).value_of(formula, binding)

    def is_same(self, general: Formula, key: Key, own: Formula) -> bool:
        """Whether a general formula, read for the member `key`, says just what that member's own formula does."""
        return math.isclose(self.fingerprint(general, binding_of(0, key)), self.fingerprint(own, {}), rel_tol=1e-11)


def agree(formula: Formula, other: Formula) -> None:
    """Keeps, for each sum in a formula, only the ranges that also fit the same sum in another of the same shape."""
    for part, other_part in zip(formula.walk(), other.walk()):
        if part.operator == "sum":
            part.ranges[:] = [names for names in part.ranges if names in other_part.ranges]


def _without_member(subscript: Index | Member) -> Index | Member:
    return subscript if isinstance(subscript, Index) else ""


def _at(formula: Formula, binding: Binding) -> Formula:
    """Puts members in place of the indices that the binding has."""
    return formula.with_subscripts(lambda subscript: member_for(subscript, binding))
