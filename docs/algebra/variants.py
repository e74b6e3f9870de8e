"""The distinct formulas of each equation, over its members and over the builds of an economy."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, combinations
from typing import Any, NamedTuple

from pyomo.core import Constraint, Expression

from algebra.formula import Calls, Formula, Index, Key, add, key_of, read, terms_of
from algebra.indices import Indexer, agree

FOR_SOME, OTHERWISE = "for some members", "otherwise"
NOT_PRINTED = ("sam_cell",)
"""The cells of the solved SAM only repeat terms of the equations, in some fifty forms."""


class Build(NamedTuple):
    """One model of an economy. An equation that differs from that of earlier builds is shown under its caption."""

    caption: str
    indexer: Indexer
    calls: Calls


@dataclass(eq=False)
class Variant:
    formula: Formula
    build: Build
    """The first build that has it."""
    keys: list[Key]
    """The members that have it in that build."""
    condition: str = ""
    """Which members those are, unless they are all that the equation has."""


@dataclass
class Equation:
    """A constraint, or a named expression with its definition."""

    name: str
    doc: str
    is_definition: bool
    letters: list[str]
    domain: str
    """The sets that it runs over, as in "c ∈ commodities"."""
    variants: list[Variant] = field(default_factory=list)
    seen: set[tuple[Formula, ...]] = field(default_factory=set)
    """Its members' formulas in each build so far. Most builds repeat an earlier one, and need no more work."""


def equations_of(builds: Sequence[Build], words_in_source: Mapping[str, Collection[str]]) -> dict[str, Equation]:
    """`words_in_source` has the names that each equation's rule uses. The sets among them may describe its variants."""
    equations: dict[str, Equation] = {}
    for build in builds:
        for component in build.indexer.model.component_objects((Constraint, Expression), descend_into=False):
            if len(component) and component.name not in NOT_PRINTED:
                if component.name not in equations:
                    equations[component.name] = _declared(component, build.indexer)
                _add_variants(equations[component.name], component, build, words_in_source.get(component.name, ()))
    return equations


def _declared(component: Any, indexer: Indexer) -> Equation:
    keys = [key_of(index) for index in component]
    kinds = [indexer.kind_of(set(members)) for members in zip(*keys)]
    letters: list[str] = []
    for kind in kinds:
        letters.append(unused_letter(kind.letter, letters))
    domains, position = [], 0
    for members in component.index_set().subsets() if component.is_indexed() else ():
        end = position + members.dimen
        if members.name in indexer.sets:
            domains.append(f"{_listed(letters[position:end])} ∈ `{members.name}`")
        else:
            domains += [f"{letters[at]} ∈ `{kinds[at].name}`" for at in range(position, end)]
        position = end
    return Equation(component.name, component.doc or "", component.ctype is Expression, letters, ", ".join(domains))


def unused_letter(letter: str, taken: Sequence[str]) -> str:
    while letter in taken:
        letter += "'"
    return letter


def _listed(letters: Sequence[str]) -> str:
    return letters[0] if len(letters) == 1 else f"({', '.join(letters)})"


def _add_variants(equation: Equation, component: Any, build: Build, words_in_source: Collection[str]) -> None:
    indexer = build.indexer
    formulas = {key_of(index): read(member.expr, build.calls) for index, member in component.items()}
    if tuple(formulas.values()) in equation.seen:
        return
    equation.seen.add(tuple(formulas.values()))

    keys_by_form: dict[Formula, list[Key]] = defaultdict(list)
    for key in formulas:
        if equation.is_definition:
            formulas[key] = Formula("equal", (Formula("symbol", name=equation.name, index=key), formulas[key]))
        form = indexer.general(formulas[key], key)
        keys_by_form[form].append(key)
        agree(next(known for known in keys_by_form if known == form), form)
    is_by_age = any(isinstance(member, int) for key in formulas for member in key)

    def covers(wide: Formula, form: Formula, key: Key) -> bool:
        """A form that only lacks some terms is no variant of its own, except where a life begins or ends."""
        return wide == form if is_by_age else indexer.is_same(wide, key, formulas[key])

    new: list[Variant] = []

    def variant_for(form: Formula, key: Key) -> Variant:
        for variant in equation.variants + new:
            if covers(variant.formula, form, key):
                return variant
        for variant in () if is_by_age else new:
            merged = _with_terms_of(variant.formula, form)
            if all(covers(merged, form, member) for member in [*variant.keys, key]):
                variant.formula = merged
                return variant
        new.append(Variant(form, build, []))
        return new[-1]

    for form in sorted(keys_by_form, key=lambda form: -len(form.symbols())):
        for key in keys_by_form[form]:
            if (variant := variant_for(form, key)).build is build:
                variant.keys.append(key)

    # Only sets that bear on the equation may describe a variant, since another set could fit its members by chance.
    equation.variants += sorted(new, key=lambda variant: -len(variant.keys))
    for variant in new:
        if len(variant.keys) < len(formulas):
            sets = [name for name in indexer.sets if is_by_age or name in words_in_source]
            for other in (variant, *equation.variants):
                symbols = (symbol.name for symbol in other.formula.symbols() if hasattr(indexer.model, symbol.name))
                sets += [name for symbol in symbols for name in indexer.index_sets(symbol)]
            statements = _statements(frozenset(formulas), equation.letters, indexer, list(dict.fromkeys(sets)))
            existence = _statements_on_symbols(variant.formula, frozenset(formulas), indexer)
            variant.condition = _condition(set(variant.keys), chain(statements, existence))
    if len(new) > 1 and sum(len(variant.keys) for variant in new) == len(formulas):
        unexplained = [variant for variant in new if variant.condition == FOR_SOME]
        if len(unexplained) == 1:
            unexplained[0].condition = OTHERWISE
            equation.variants.remove(unexplained[0])
            equation.variants.append(unexplained[0])


def _with_terms_of(formula: Formula, other: Formula) -> Formula:
    """On each side, it adds the other's terms that the formula lacks."""
    sides = []
    for side, other_side in zip(formula.parts, other.parts):
        sides.append(add(side, *(term for term in terms_of(other_side) if term not in terms_of(side))))
    return formula.with_parts(sides)


def _condition(keys: set[Key], statements: Iterator[tuple[str, frozenset[Key]]]) -> str:
    """The fewest statements that pick out just these members."""
    words_for: dict[frozenset[Key], str] = {}
    for words, picked in statements:
        if keys <= picked:
            words_for.setdefault(picked, words)
    for count in (1, 2, 3):
        for picks in combinations(words_for, count):
            if frozenset.intersection(*picks) == keys:
                return "where " + " and ".join(words_for[picked] for picked in picks)
    return FOR_SOME


def _statements(
    every_key: frozenset[Key], letters: list[str], indexer: Indexer, set_names: list[str]
) -> Iterator[tuple[str, frozenset[Key]]]:
    """Each statement that can be made about a member, with the members of which it is true."""
    sets = {name: indexer.sets[name] for name in set_names}
    for at, letter in enumerate(letters):
        for member, name in indexer.named.items():
            picked = frozenset(key for key in every_key if key[at] == member)
            yield f"{letter} is the {name}", picked
            yield f"{letter} is not the {name}", every_key - picked
        if isinstance(least := min(key[at] for key in every_key), int):
            yield f"{letter} = {least}", frozenset(key for key in every_key if key[at] == least)
            yield f"{letter} > {least}", frozenset(key for key in every_key if key[at] != least)
    places = [slice(at, at + 1) for at in range(len(letters))]
    if len(letters) > 1:
        places.append(slice(None))
    for sign in "∈∉":
        for name, members in sets.items():
            for place in places:
                picked = frozenset(key for key in every_key if (key[place] in members) == (sign == "∈"))
                yield f"{_listed(letters[place])} {sign} `{name}`", picked
    for at, letter in enumerate(letters):
        if all(isinstance(key[at], int) for key in every_key):
            for name, members in sets.items():
                picked = frozenset(key for key in every_key if (key[at] + 1,) in members)
                yield f"{letter} + 1 ∈ `{name}`", picked
                yield f"{letter} + 1 ∉ `{name}`", every_key - picked


def _statements_on_symbols(
    formula: Formula, every_key: frozenset[Key], indexer: Indexer
) -> Iterator[tuple[str, frozenset[Key]]]:
    """For each symbol, the members of the equation for which it exists."""
    for symbol in formula.symbols():
        places = {
            at: index.position for at, index in enumerate(symbol.index) if isinstance(index, Index) and not index.level
        }
        having = {tuple(key[at] for at in places) for key in indexer.keys_of(symbol.name)}
        picked = frozenset(key for key in every_key if tuple(key[at] for at in places.values()) in having)
        yield f"`{symbol.name}` exists", picked
