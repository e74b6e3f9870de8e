"""A solved economy as a new Pyomo model that is square, holds its solution, and needs nothing of tarazu."""

from collections.abc import Callable, Iterable, Sequence
from numbers import Integral
from typing import Any

import numpy as np
from pyomo.common.modeling import unique_component_name
from pyomo.core import Any as Anything
from pyomo.core import Block, ConcreteModel, Constraint, Expression, Param, RangeSet, Reals, Set, Var
from pyomo.core.expr import ExpressionReplacementVisitor

from tarazu.frame.solved_path import SolvedPath, SteadyState
from tarazu.scripting.pyomo_equations import components_of, members_of
from tarazu.solve.dynamics.neighbours import SHIFTS
from tarazu.solve.equation_system import EquationSystem, Tie
from tarazu.solve.functions import Term
from tarazu.solve.solver import require_regular, require_square
from tarazu.solve.translation.translated_model import TranslatedModel, name_in
from tarazu.support.arrays import Flags, Floats
from tarazu.support.errors import InputError, TarazuError
from tarazu.support.messages import Message

Neighbour = Callable[[Any, int], Term]
"""Is given a member of `m.lag` or `m.lead` and its shift in time, and returns what stands for it in the new model."""

_NO_SUCH_PERIOD = Message('to_pyomo: there is no period {period}. Choose a number from {first} to {last}, or "path".')
_NOT_BY_ITSELF = Message(
    "to_pyomo: period {period} cannot be solved with its neighbours fixed, because what is held in one period is "
    'met by what is freed in another. Use to_pyomo("path").'
)


def standalone_model(system: TranslatedModel, solved: SolvedPath, period: int | str | None) -> ConcreteModel:
    """The model of one period, of a steady state, or of the whole path."""
    # This registers Pyomo's writers and solvers, which `write` needs. It is slow, so it waits until it is needed.
    import pyomo.environ  # noqa: F401

    periods = solved.periods.tolist()
    if isinstance(period, str) and period == "path":
        return _path_model(system, solved)
    known = [*periods[1:-1], *solved.steady_states] if solved.has_leads else periods
    if period is None:
        period = max(known)
    if isinstance(period, bool) or not isinstance(period, Integral) or period not in known:
        raise InputError(_NO_SUCH_PERIOD.format(period=repr(period), first=periods[0], last=max(known)))
    if steady_state := solved.steady_states.get(int(period)):
        return _steady_state_model(system, steady_state)
    return _period_model(system, solved, periods.index(period))


def _steady_state_model(system: TranslatedModel, steady_state: SteadyState) -> ConcreteModel:
    """In a steady state, a variable's lag and lead are the variable itself."""
    values, unknown, ties = steady_state.values, steady_state.unknown, steady_state.ties
    copier = _Copier(system)
    model = copier.model
    copier.add_values(model, values, unknown, ties)
    scale = EquationSystem(system, unknown, ties).at(values, values).row_scale
    copier.add_equations(model, lambda member, shift: _namesake(model, member), scale)
    return model


def _period_model(system: TranslatedModel, solved: SolvedPath, row: int) -> ConcreteModel:
    equations, values = _period_equations(system, solved, row)
    point = equations.at(values, values)
    try:
        require_square(equations)
        require_regular(equations, point)
    except TarazuError:
        raise InputError(_NOT_BY_ITSELF.format(period=solved.periods[row])) from None
    copier = _Copier(system)
    copier.add_values(copier.model, solved.values[row], solved.unknown[row], solved.ties[row])
    copier.add_equations(
        copier.model, copier.fixed_neighbours(copier.model, values[equations.slots[0]]), point.row_scale
    )
    return copier.model


def _period_equations(system: TranslatedModel, solved: SolvedPath, row: int) -> tuple[EquationSystem, Floats]:
    """One period's equations with its neighbours given, and the values at which they hold."""
    if not solved.has_leads:
        return EquationSystem(system, solved.unknown[row], solved.ties[row]), solved.values[row]
    values = solved.values[row - 1 : row + 2].copy()
    if solved.surprises is not None:
        values[2] -= solved.surprises[row + 1]
    unknown = np.zeros(values.shape, dtype=bool)
    unknown[1] = solved.unknown[row]
    ties = [Tie(tuple(system.size + at for at in tie.positions), tie.by_points) for tie in solved.ties[row]]
    return EquationSystem(system, unknown, ties), values.ravel()


def _path_model(system: TranslatedModel, solved: SolvedPath) -> ConcreteModel:
    copier = _Copier(system)
    copier.model.period = Block(solved.periods.tolist(), doc="The variables and equations of each period.")
    blocks = list(copier.model.period.values())
    rows = range(1, len(blocks) - 1) if solved.has_leads else range(len(blocks))
    carried = _carried_stocks(system, solved)
    unknown = _unknown_on_path(solved, rows) | carried
    for row, block in enumerate(blocks):
        copier.add_values(block, solved.values[row], unknown[row], solved.ties[row] if row in rows else ())
    for row in rows:
        equations, values = _period_equations(system, solved, row)
        if row == 0:
            neighbour = copier.fixed_neighbours(blocks[0], values)
        else:
            neighbour = _neighbours_on_path(system, solved, blocks, row)
            _link_stocks(system, solved, blocks[row - 1], blocks[row], carried[row])
        copier.add_equations(blocks[row], neighbour, equations.at(values, values).row_scale)
    return copier.model


def _unknown_on_path(solved: SolvedPath, rows: range) -> Flags:
    unknown = np.zeros_like(solved.unknown)
    unknown[rows] = solved.unknown[rows]
    if solved.ending:
        stocks, leads = solved.ending
        is_swapped = unknown[-2, stocks] & unknown[-2, leads]
        unknown[-2, stocks[is_swapped]] = False
        unknown[-1, leads[is_swapped]] = True
    return unknown


def _neighbours_on_path(system: TranslatedModel, solved: SolvedPath, blocks: Sequence[Any], row: int) -> Neighbour:
    def neighbour(member: Any, shift: int) -> Term:
        actual = _namesake(blocks[row + shift], member)
        if shift < 0 or solved.surprises is None:
            return actual
        # A lead is what was expected, which is what happened less what came as a surprise.
        return actual - float(solved.surprises[row + 1, system.source[system.position[id(member)]]])

    return neighbour


def _carried_stocks(system: TranslatedModel, solved: SolvedPath) -> Flags:
    """Where an opening stock was copied from the year before, and so was neither shocked nor freed."""
    carried = np.zeros_like(solved.unknown)
    reports = system.reports(solved.values)
    for opening, closing in solved.stocks.items():
        is_variable = closing in system.spans
        span, values = (
            (system.spans[closing], solved.values) if is_variable else (system.report_spans[closing], reports)
        )
        for key, source in span.position.items():
            at = system.spans[opening].position[key]
            carried[1:, at] = np.isclose(solved.values[1:, at], values[:-1, source], rtol=1e-10, atol=0)
    for row, ties in enumerate(solved.ties):
        carried[row, [at for tie in ties for at in tie.positions]] = False
    return carried & ~solved.unknown


def _link_stocks(system: TranslatedModel, solved: SolvedPath, earlier: Any, block: Any, carried: Flags) -> None:
    equations = {}
    for opening, closing in solved.stocks.items():
        for at in system.spans[opening].position.values():
            if carried[at]:
                stock = _namesake(block, system.members[at])
                size = max(abs(stock.value), system.least_size[at])
                equations[stock.local_name] = _scaled(stock, earlier.component(closing)[stock.index()], 1 / size)
    _add_constraints(block, "opening_stock", equations, doc="A stock opens the year as it closed the year before.")


def _namesake(block: Any, member: Any) -> Term:
    return block.component(member.parent_component().local_name)[member.index()]


def _scaled(left: Term, right: Term, scale: float) -> Any:
    """Solvers' tolerances are absolute, so an equation whose terms are large or small is brought near to 1."""
    factor = float(10.0 ** np.round(np.log10(scale)))
    return left == right if 0.1 <= factor <= 10 else factor * left == factor * right


def _add_constraints(block: Any, name: str, equations: dict[str, Any], *, doc: str) -> None:
    if equations:
        constraint = Constraint(list(equations), doc=doc)
        block.add_component(unique_component_name(block, name), constraint)
        for index, equation in equations.items():
            constraint[index] = equation


class _Copier:
    """Copies a model's components into a new one. Sets and constants stand once, and the rest in each period."""

    def __init__(self, system: TranslatedModel) -> None:
        self._system, self._source = system, system.model
        self.model = ConcreteModel(self._source.local_name)
        self._shared: dict[int, Any] = {}
        """The copies of sets and constants, by the ids of their originals."""
        for original in components_of(self._source, (Set, RangeSet)):
            if original.is_indexed():
                copy = Set(list(original), initialize={key: list(own) for key, own in original.items()})
            else:
                copy = Set(initialize=list(original), dimen=original.dimen)
            self._shared[id(original)] = self._add(self.model, original, copy)
        for original in components_of(self._source, Param):
            if not original.mutable:
                values = original.extract_values()
                copy = Param(*self._index(original), initialize=values, within=Anything)
                self._shared[id(original)] = self._add(self.model, original, copy)

    def _add(self, block: Any, original: Any, copy: Any) -> Any:
        # A doc may be one of our messages, and the copy should hold plain text alone.
        copy.doc = original.doc and str(original.doc)
        block.add_component(name_in(self._source, original), copy)
        return copy

    def _index(self, original: Any) -> list[Any]:
        """The copies of the named sets that index a component, or else a list of its indices."""
        if not original.is_indexed():
            return []
        sets = [self._shared.get(id(own)) for own in original.index_set().subsets()]
        return [list(original)] if any(own is None for own in sets) else sets

    def add_values(self, block: Any, values: Floats, unknown: Flags, ties: Sequence[Tie]) -> None:
        """Adds one period's variables and parameters. A parameter that was freed becomes a variable."""
        is_free = unknown.copy()
        for tie in ties:
            is_free[list(tie.positions)] = True
        members = []
        for name, span in self._system.spans.items():
            original = self._source.component(name)
            is_parameter = original.ctype is Param and not is_free[span.at].any()
            if is_parameter:
                copy = Param(*self._index(original), mutable=True, within=Reals)
            else:
                copy = Var(*self._index(original), dense=not original.is_indexed())
            self._add(block, original, copy)
            for at in range(span.at.start, span.at.stop):
                index = self._system.members[at].index()
                if is_parameter:
                    copy[index] = float(values[at])
                else:
                    copy[index].value, copy[index].fixed = float(values[at]), not is_free[at]
                    if is_free[at]:
                        copy[index].bounds = float(self._system.lower[at]), float(self._system.upper[at])
                members.append(copy[index])
        self._add_ties(block, members, ties)

    def _add_ties(self, block: Any, members: Sequence[Any], ties: Iterable[Tie]) -> None:
        """Values that move as one unknown all follow the largest of them."""
        equations = {}
        for tie in ties:
            *followers, leader = sorted((members[at] for at in tie.positions), key=lambda member: abs(member.value))
            scale = 1 / max(abs(leader.value), self._system.least_size[list(tie.positions)].max())
            for follower in followers:
                if tie.by_points or leader.value == 0:
                    pattern = leader + (follower.value - leader.value)
                else:
                    pattern = follower.value / leader.value * leader
                equations[follower.local_name] = _scaled(follower, pattern, scale)
        _add_constraints(block, "moves_together", equations, doc="These values move together, as one unknown.")

    def fixed_neighbours(self, block: Any, symbols: Floats) -> Neighbour:
        """Adds `lag` and `lead` as blocks of fixed variables. `symbols` has the value of each symbol of the system."""
        for name in SHIFTS:
            if originals := list(self._mirrored(name)):
                block.add_component(name, Block())
                for original in originals:
                    copy = Var(*self._index(original), dense=not original.is_indexed())
                    block.component(name).add_component(original.local_name, copy)
                    for index, member in original.items():
                        if id(member) in self._system.position:
                            copy[index].fix(float(symbols[self._system.position[id(member)]]))
        return lambda member, shift: _namesake(block.component(member.parent_block().local_name), member)

    def _mirrored(self, name: str) -> Iterable[Any]:
        mirror = self._source.component(name)
        return () if mirror is None else mirror.component_objects(Var)

    def add_equations(self, block: Any, neighbour: Neighbour, scale: Floats) -> None:
        """Adds one period's named expressions and equations. `scale` has a factor for each equation."""
        source, substitutes = self._source, dict(self._shared)
        for name, span in self._system.spans.items():
            copy = block.component(name)
            substitutes |= {id(member): copy[member.index()] for member in self._system.members[span.at]}
        for name, shift in SHIFTS.items():
            for original in self._mirrored(name):
                used = (member for member in original.values() if id(member) in self._system.position)
                substitutes |= {id(member): neighbour(member, shift) for member in used}
        expressions = []
        for original in components_of(source, Expression):
            copy = self._add(block, original, Expression(*self._index(original)))
            for index, member in original.items():
                copy[index] = 0.0
                substitutes[id(member)] = copy[index]
                expressions.append(member)
        copied = ExpressionReplacementVisitor(substitutes).walk_expression
        for member in expressions:
            substitutes[id(member)].expr = copied(member.expr)
        for original in components_of(source, Constraint, active=True):
            self._add(block, original, Constraint(*self._index(original)))
        for member, factor in zip(members_of(source, Constraint, active=True), scale.tolist(), strict=True):
            copy = block.component(name_in(source, member.parent_component()))
            copy[member.index()] = _scaled(copied(member.expr.args[0]), copied(member.expr.args[1]), factor)
