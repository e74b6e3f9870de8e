"""Reading a user's Pyomo model into a blueprint, and refusing what cannot be solved as an economy."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any, NamedTuple

from pyomo.core import Constraint, Expression, Objective, Param, RangeSet, Set, Var, value
from pyomo.core.base.block import BlockData

from tarazu.frame.additions import Additions, ScriptFormula, ScriptSymbol
from tarazu.own_model.blueprint import Blueprint, Timing
from tarazu.own_model.declaring import TWO_PERIODS_AHEAD, TWO_PERIODS_BACK, OtherPeriodData, original_of, shift_of
from tarazu.own_model.shocks import read_shocks, ready_to_linearise
from tarazu.solve.dynamics.neighbours import SHIFTS
from tarazu.solve.translation.continuous import unsolvable_parts, unsolvable_variables
from tarazu.solve.translation.formulas import Formula, symbols_in, to_formula, with_symbols
from tarazu.solve.translation.to_casadi import stranger
from tarazu.solve.translation.translated_model import gap_of
from tarazu.support.arrays import key_of, spell
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Message, Note, Severity
from tarazu.support.text import fold, some

_NO_MODEL = Message("load takes the name of a file, or a whole Pyomo model, and not a {kind}.")
_ABSTRACT = Message("{model} is an abstract model. Load what its create_instance returns.")
_NO_EQUATIONS = Message("{model} has no equations. Add a Constraint for each variable.")
_OBJECTIVE = Message(
    "{objectives} is an objective, but an economy is a square system. Write its first-order conditions as equations, "
    'and deactivate it; or maximise it with SolverFactory("tarazu").'
)
_INEQUALITY = Message(
    "{names} is an inequality, but an economy has equations only. Write a limit that may bind as an equation with "
    "Expr_if, like m.i == Expr_if(m.rule >= 0, m.rule, 0)."
)
_RESERVED = Message("The name {name} is kept for the values of another period. Give yours another name.")
_STAND_IN_TOUCHED = Message(
    "{touched} follows its variable, so it takes no value or bound. Period 0 has the variables' starting values in a "
    "model with lags only, and the steady state in any other."
)
_NO_NUMBER = Message("{empty} has no number for a value. Give it one.")
_NO_FIRST_LAG = Message("{names} is lagged, and needs a value for period 0. Give it one: Var(initialize=...).")
_ONLY_REPORTS_LEADS = Message(
    "{names} looks ahead, but no equation does, so the periods are solved one by one. Write it with m.lag instead."
)
_LOOK_ALIKE = Message("{name} has members that differ only in case, spaces or type: {members}. Rename one.")
_UNUSED_MEMBERS = Note("These are in no equation, and were left out: {names}.", Severity.DETAIL)
_PREFIXES = {shift: f"{block}." for block, shift in SHIFTS.items()} | {0: ""}


class _Address(NamedTuple):
    """A member's name, with the names of its blocks before it, and its index, with theirs before it."""

    name: str
    member: Any

    def __str__(self) -> str:
        return spell(self.name, key_of(self.member))


def _address_of(member: Any) -> _Address:
    return _address_in(member.parent_component(), member.index())


def _address_in(component: Any, index: Any) -> _Address:
    name, block = component.local_name, component.parent_block()
    if block.parent_block() is None:
        return _Address(name, index)
    outer = _address_of(block)
    places = tuple(place for part in (outer.member, index) if part is not None for place in _places(part))
    return _Address(f"{outer.name}.{name}", places if len(places) > 1 else next(iter(places), None))


def _places(index: Any) -> tuple[Any, ...]:
    return index if isinstance(index, tuple) else (index,)


def _name_of(component: Any) -> str:
    return _address_in(component, None).name


def _set_names(component: Any) -> list[str]:
    """The name of the set in each place of a component's index, after those of its blocks."""
    block = component.parent_block()
    names = [] if block.parent_block() is None else _set_names(block.parent_component())
    for subset in component.index_set().subsets() if component.is_indexed() else ():
        if subset.dimen == 1 and subset.parent_block() is not None:
            names.append(subset.local_name)
        else:
            names += [""] * (subset.dimen if isinstance(subset.dimen, int) else 1)
    return names


def _undated(name: str) -> tuple[str, int]:
    """Splits "lag.k" into the variable's name and its shift in time."""
    block, _, rest = name.partition(".")
    return (rest, SHIFTS[block]) if block in SHIFTS else (name, 0)


def read_model(model: Any, shocks: Mapping[str, Any] | None) -> Blueprint:
    """A copy of the model as it is now. The error lists everything in it that cannot be solved."""
    if not isinstance(model, BlockData) or model.parent_block() is not None:
        raise InputError(_NO_MODEL.format(kind=type(model).__name__))
    if not model.is_constructed():
        raise InputError(_ABSTRACT.format(model=model.name))
    return _Reader(model).blueprint(shocks)


class _Reader:
    def __init__(self, model: Any) -> None:
        self._model = model
        self._problems = InputErrors()
        self._addresses: dict[int, _Address] = {}
        self._expressions: dict[_Address, Any] = {}
        self._written_out: dict[tuple[_Address, int], Formula] = {}

    def _components(self, kind: Any) -> Iterator[Any]:
        for component in self._model.component_objects(kind, active=True):
            if not component.is_reference() and not isinstance(component.parent_block(), OtherPeriodData):
                yield component

    def _members(self, kind: Any) -> list[Any]:
        components = (part for part in self._components(kind) if kind is not Param or part.mutable)
        members = (member for component in components for member in component.values())
        return [member for member in members if kind is not Constraint or member.active]

    def blueprint(self, shocks: Mapping[str, Any] | None) -> Blueprint:
        self._check_components()
        expressions = self._formulas(self._members(Expression))
        equations = self._formulas(member for member in self._members(Constraint) if member.equality)
        self._problems.raise_if_any()
        if not equations:
            raise InputError(_NO_EQUATIONS.format(model=self._model.local_name))
        in_equations = self._symbols_used(equations)
        in_any = in_equations | self._symbols_used(expressions)
        used = {_Address(_undated(name)[0], member) for name, member in in_any}
        symbols, notes = self._symbols(used)
        parts = Additions(tuple(symbols), tuple(expressions), tuple(equations))
        if shocks is not None:
            timing = Timing.STOCHASTIC
        elif any(name.startswith("lead.") for name, _ in in_equations):
            timing = Timing.FORESIGHT
        else:
            timing = Timing.RECURSIVE if any(name.startswith("lag.") for name, _ in in_any) else Timing.STATIC
            self._check_period_by_period(parts, in_any)
        used_names = frozenset(address.name for address in used)
        sizes = {} if shocks is None else read_shocks(shocks, parts, used_names, self._constants(), self._problems)
        self._problems.raise_if_any()
        labelled = list(self._components((Var, Param, Expression, Constraint)))
        blueprint = Blueprint(
            name=self._model.local_name,
            timing=timing,
            parts=parts,
            docs={_name_of(component): str(component.doc) for component in labelled if component.doc},
            sets=self._sets(),
            index_sets={_name_of(component): _set_names(component) for component in labelled},
            constants=self._constants(),
            used=used_names,
            shocks=sizes,
            notes=tuple(notes),
        )
        return replace(blueprint, parts=ready_to_linearise(parts, sizes)) if sizes else blueprint

    def _check_components(self) -> None:
        model, problems = self._model, self._problems
        problems.found += [*unsolvable_parts(model), *unsolvable_variables(self._members(Var))]
        if objectives := some(objective.name for objective in model.component_data_objects(Objective, active=True)):
            problems.add(_OBJECTIVE.format(objectives=objectives))
        if inequalities := some(member.name for member in self._members(Constraint) if not member.equality):
            problems.add(_INEQUALITY.format(names=inequalities))
        for name in SHIFTS:
            block = model.component(name)
            if isinstance(block, OtherPeriodData):
                stand_ins = block.component_data_objects(Var)
                if touched := some(part.name for part in stand_ins if _has_own_value(part)):
                    problems.add(_STAND_IN_TOUCHED.format(touched=touched))
            elif block is not None:
                problems.add(_RESERVED.format(name=name))

    def _formulas(self, members: Iterable[Any]) -> list[ScriptFormula]:
        """The members of one name stand together, even if they come from several blocks."""
        by_name: dict[str, list[ScriptFormula]] = {}
        for member in members:
            address = _address_of(member)
            with self._problems.gather(str(address)):
                formula = self._formula(member)
                if member.ctype is Constraint and not symbols_in(formula):
                    raise InputError(Message("{name} has no variable. Delete it.", name=member.name))
                doc = str(member.parent_component().doc or "")
                by_name.setdefault(address.name, []).append(ScriptFormula(*address, formula, doc))
        return [formula for formulas in by_name.values() for formula in formulas]

    def _formula(self, member: Any, shift: int = 0) -> Formula:
        """An equation's residual or an expression's formula, moved in time. Named expressions are written out."""
        if member.expr is None:
            raise InputError(Message("{name} has no expression yet. Give it one.", name=member.name))
        term = gap_of(member) if member.ctype is Constraint else member.expr
        return with_symbols(to_formula(term, self._address), lambda name, index: self._moved(name, index, shift))

    def _address(self, term: Any) -> _Address | None:
        if id(term) not in self._addresses:
            if term.parent_component() is None or term.model() is not self._model:
                if term.is_named_expression_type():
                    return None
                raise stranger(term)
            shift = shift_of(term)
            original = original_of(term) if shift else term
            if original.is_named_expression_type():
                self._expressions[_address_of(original)] = original
            name, member = _address_of(original)
            self._addresses[id(term)] = _Address(_PREFIXES[shift] + name, member)
        return self._addresses[id(term)]

    def _moved(self, dated_name: str, member: Any, shift: int) -> Formula:
        name, own_shift = _undated(dated_name)
        address, shift = _Address(name, member), shift + own_shift
        if abs(shift) > 1:
            raise InputError((TWO_PERIODS_BACK if shift < 0 else TWO_PERIODS_AHEAD).format(name=address))
        if address not in self._expressions:
            return "symbol", _PREFIXES[shift] + name, member
        if (address, shift) not in self._written_out:
            self._written_out[address, shift] = self._formula(self._expressions[address], shift)
        return self._written_out[address, shift]

    def _symbols_used(self, formulas: Iterable[ScriptFormula]) -> set[tuple[str, Any]]:
        return set().union(*(symbols_in(added.formula or 0.0) for added in formulas))

    def _symbols(self, used: set[_Address]) -> tuple[list[ScriptSymbol], list[str]]:
        """As in GAMS, a variable's members that no equation uses are left out, and a note names them."""
        used_names = {address.name for address in used}
        by_name: dict[str, list[ScriptSymbol]] = {}
        left_out = []
        for member in self._members(Var):
            address = _address_of(member)
            if member.fixed or address in used or address.name not in used_names:
                start = None if member.value is None else float(member.value)
                by_name.setdefault(address.name, []).append(ScriptSymbol(*address, start, member.fixed, member.bounds))
            else:
                left_out.append(str(address))
        for member in self._members(Param):
            address, number = _address_of(member), value(member(exception=False), exception=False)
            if isinstance(number, Real) and math.isfinite(number):
                domain = member.parent_component().domain
                bounds = domain.bounds() if domain.get_interval()[2] == 0 else (None, None)
                symbol = ScriptSymbol(*address, float(number), True, bounds, is_parameter=True)
                by_name.setdefault(address.name, []).append(symbol)
        symbols = [symbol for members in by_name.values() for symbol in members]
        known = {_Address(symbol.name, symbol.member) for symbol in symbols if _is_sound(symbol.value)}
        if empty := some(sorted(map(str, used - known))):
            self._problems.add(_NO_NUMBER.format(empty=empty))
        for name, members in by_name.items():
            self._check_spellings(name, [symbol.member for symbol in members])
        return symbols, [_UNUSED_MEMBERS.format(names=some(left_out))] if left_out else []

    def _check_spellings(self, name: str, members: list[Any]) -> None:
        """An index is typed as text, in which case and spaces do not count."""
        for place in zip(*map(_places, members)):
            spellings: dict[str, Any] = {}
            for account in dict.fromkeys(place):
                if (other := spellings.setdefault(fold(str(account)), account)) is not account:
                    self._problems.add(_LOOK_ALIKE.format(name=name, members=f"{other!r}, {account!r}"))

    def _check_period_by_period(self, parts: Additions, used: set[tuple[str, Any]]) -> None:
        unset = (symbol for symbol in parts.symbols if symbol.value is None)
        if lagged := some(dict.fromkeys(part.name for part in unset if (f"lag.{part.name}", part.member) in used)):
            self._problems.add(_NO_FIRST_LAG.format(names=lagged))
        leading = (
            expression.name
            for expression in parts.expressions
            if any(name.startswith("lead.") for name, _ in symbols_in(expression.formula or 0.0))
        )
        if names := some(dict.fromkeys(leading)):
            self._problems.add(_ONLY_REPORTS_LEADS.format(names=names))

    def _sets(self) -> dict[str, list[Any]]:
        sets = self._model.component_objects((Set, RangeSet), descend_into=False)
        return {part.local_name: list(part) for part in sets if not part.is_indexed() and part.isfinite()}

    def _constants(self) -> dict[str, dict[Any, Any]]:
        constants: dict[str, dict[Any, Any]] = {}
        for component in self._components(Param):
            for index, number in () if component.mutable else component.extract_values().items():
                if isinstance(number, Real | str):
                    name, member = _address_in(component, index)
                    constants.setdefault(name, {})[member] = number
        return constants


def _has_own_value(stand_in: Any) -> bool:
    return bool(stand_in.fixed or stand_in.value is not None or stand_in.bounds != (None, None))


def _is_sound(start: float | None) -> bool:
    """A variable may lack a starting value, but one that it has must be a number."""
    return start is None or math.isfinite(start)
