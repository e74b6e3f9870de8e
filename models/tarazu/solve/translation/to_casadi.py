"""Pyomo expressions to CasADi functions, in batches.

CasADi is slow to call from Python, so all nodes of one depth and operator become one vector operation.
Each row gets private copies of its symbols, so one gradient sweep yields the whole Jacobian.
"""

import operator
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial, reduce
from typing import Any

import casadi as ca
import numpy as np
from pyomo.core import expr as nodes
from pyomo.core import value as value_of
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression

from tarazu.solve.functions import Term
from tarazu.support.errors import InputError
from tarazu.support.messages import Message

FUNCTIONS = "exp log log10 sqrt sin cos tan sinh cosh tanh asin acos atan asinh acosh atanh ceil floor".split()
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "product": operator.mul,
    "division": operator.truediv,
    "power": operator.pow,
    "negation": operator.neg,
    "abs": ca.fabs,
    "if": ca.if_else,
    "<=": operator.le,
    "<": operator.lt,
    "==": operator.eq,
    "max": ca.fmax,
    "min": ca.fmin,
} | {name: getattr(ca, name) for name in FUNCTIONS}
_NODE_TYPES = {
    nodes.SumExpression: "sum",
    nodes.NPV_SumExpression: "sum",
    nodes.ProductExpression: "product",
    nodes.DivisionExpression: "division",
    nodes.PowExpression: "power",
    nodes.NegationExpression: "negation",
    nodes.UnaryFunctionExpression: "function",
    nodes.Expr_ifExpression: "if",
    nodes.InequalityExpression: "inequality",
    nodes.EqualityExpression: "==",
    nodes.RangedExpression: "range",
    MaxExpression: "max",
    MinExpression: "min",
}
_NUMBERS: set[type] = {float, int, np.float64}
_PLAIN_NUMBER = float | int
_SUMS = {nodes.SumExpression, nodes.LinearExpression}
_BINARY = {
    nodes.ProductExpression: "product",
    nodes.MonomialTermExpression: "product",
    nodes.DivisionExpression: "division",
    nodes.PowExpression: "power",
}


_KINDS: dict[type, str] = {}


def kind_of(term: Term) -> str:
    """The name of the term's operation, or "named" (an Expression), "symbol" (a Var or Param) or "constant"."""
    if term.__class__ not in _KINDS:
        kind = next((name for base, name in _NODE_TYPES.items() if isinstance(term, base)), "")
        if not kind and isinstance(term, np.number | float | int):
            kind = "constant"
        elif not kind and getattr(term, "is_numeric_type", bool)():
            is_symbol = term.is_variable_type() or term.is_parameter_type()
            if term.is_named_expression_type():
                kind = "named"
            elif is_symbol:
                kind = "symbol"
            elif not term.is_expression_type() and not term.is_indexed() and term.is_fixed():
                # This is a number that Pyomo has wrapped, or a unit of measurement.
                kind = "constant"
        if not kind:
            raise InputError(
                Message(
                    "An equation uses {term}, which is not ordinary arithmetic. Write it with + - * / **, exp, "
                    "log, sqrt, abs, the trigonometric functions or Expr_if.",
                    term=term,
                )
            )
        _KINDS[term.__class__] = kind
    kind = _KINDS[term.__class__]
    if kind == "function":
        return term.getname()
    if kind == "inequality":
        return "<" if term.strict else "<="
    return "constant" if kind == "symbol" and term.is_constant() else kind


def two_comparisons(ranged: Term) -> Term:
    """Writes low <= x <= high as a condition made of two inequalities."""
    low, middle, high = ranged.args
    lower, upper = (
        nodes.InequalityExpression(pair, strict) for pair, strict in zip(((low, middle), (middle, high)), ranged.strict)
    )
    return nodes.Expr_ifExpression((lower, upper, 0))


def stranger(term: Term) -> InputError:
    return InputError(
        Message(
            "An equation uses {term}, which is not part of the model, or has been deleted from it. Write the "
            "equation again, with the model's own variables and parameters.",
            term=term,
        )
    )


class Translation:
    """Expressions as a function of a vector of symbols. `rows` and `columns` locate the derivatives."""

    def __init__(self, expressions: Sequence[Term], position: dict[int, int], symbols: int) -> None:
        tape = Tape(position)
        roots = [tape.add_row(expression) for expression in expressions]
        self.size = len(roots)
        self.symbols = symbols
        self.rows = np.array(tape.leaf_rows, dtype=np.int64)
        self.columns = np.array(tape.leaf_columns, dtype=np.int64)
        self._copies = ca.SX.sym("copy", len(tape.leaves))
        self._values = tape.evaluate(self._copies)[roots]

    @cached_property
    def values(self) -> ca.Function:
        return self._on_symbols(self._values)

    def derivatives(self, entries: Sequence[int]) -> ca.Function:
        """The values, followed by the chosen entries of the Jacobian."""
        derivatives = ca.gradient(ca.sum1(self._values), self._copies[list(entries)])
        return self._on_symbols(ca.vertcat(ca.vec(self._values), derivatives))

    def _on_symbols(self, output: ca.SX) -> ca.Function:
        symbols = ca.MX.sym("symbols", self.symbols)
        on_copies = ca.Function("on_copies", [self._copies], [ca.densify(ca.vec(output))])
        return ca.Function("on_symbols", [symbols], [on_copies(symbols[self.columns.tolist()])])


def flattened(function: ca.Function, shared: bool) -> ca.Function:
    """The same function as one scalar graph, which is quicker to call.

    If `shared`, common subexpressions are evaluated once. They are slow to find, and change no digit.
    """
    symbols = ca.SX.sym("symbols", function.nnz_in(0))
    return ca.Function("flattened", [symbols], [function(symbols)], {"cse": shared})


class Tape:
    """Expressions as numbered nodes, in batches of one depth and operator.

    `position` numbers the symbols by their ids. Any other symbol is refused, unless there is a list of `newcomers`.
    It is then added to that list, and numbered as it is met.
    """

    def __init__(self, position: dict[int, int], newcomers: list[Term] | None = None) -> None:
        self.position, self.newcomers = position, newcomers
        self.named: dict[int, tuple[Term, Term]] = {}
        """The named expressions that were met, each with what it then stood for."""
        self.depth: list[int] = []
        self.leaves: list[int] = []
        self.leaf_rows: list[int] = []
        self.leaf_columns: list[int] = []
        self.constants: dict[float, int] = {}
        self.batches: dict[tuple[int, str], list[tuple[int, list[int], Sequence[float]]]] = defaultdict(list)
        self.made: list[Term] = []
        self.seen_in_row: dict[int, int] = {}
        self.row = -1

    def add_row(self, expression: Term) -> int:
        self.row += 1
        self.seen_in_row = {}
        return self.add(expression)

    def add(self, term: Term) -> int:
        return self.add_all((term,))[0]

    def add_all(self, terms: Iterable[Term]) -> list[int]:
        """The terms' nodes. A large model spends its time here, so the commonest nodes are made without a call."""
        found, seen, depth, position = [], self.seen_in_row, self.depth, self.position
        for term in terms:
            if (identity := id(term)) in seen:
                node = seen[identity]
            elif identity in position:
                node = seen[identity] = self.leaf(position[identity])
            elif (kind := term.__class__) in _BINARY:
                first, second = children = self.add_all(term.args)
                level = 1 + (depth[first] if depth[first] > depth[second] else depth[second])
                node = seen[identity] = len(depth)
                depth.append(level)
                self.batches[level, _BINARY[kind]].append((node, children, ()))
            elif kind in _NUMBERS:
                node = self.constant(float(term))
            else:
                node = seen[identity] = self.sum(term.args) if kind in _SUMS else self.inner(term)
            found.append(node)
        return found

    def constant(self, number: float) -> int:
        if number not in self.constants:
            self.constants[number] = len(self.depth)
            self.depth.append(0)
        return self.constants[number]

    def leaf(self, column: int) -> int:
        node = len(self.depth)
        self.depth.append(0)
        self.leaves.append(node)
        self.leaf_rows.append(self.row)
        self.leaf_columns.append(column)
        return node

    def inner(self, term: Term) -> int:
        kind = kind_of(term)
        if kind == "named":
            if (meaning := term.expr) is None:
                raise InputError(
                    Message("An equation uses {term}, which has no expression yet. Give it one.", term=term.name)
                )
            self.named[id(term)] = term, meaning
            return self.add(meaning)
        if kind == "constant":
            return self.constant(float(value_of(term)))
        if kind == "symbol":
            if self.newcomers is None:
                raise stranger(term)
            self.position[id(term)] = len(self.newcomers)
            self.newcomers.append(term)
            return self.leaf(len(self.newcomers) - 1)
        if kind == "range" or (kind in ("max", "min") and term.nargs() != 2):
            # The new expression must stay alive, because a node is known by its id.
            in_pairs = partial(reduce, lambda *pair: term.__class__(pair))
            self.made.append(two_comparisons(term) if kind == "range" else in_pairs(term.args))
            return self.add(self.made[-1])
        return self.sum(term.args) if kind == "sum" else self.operation(kind, self.add_all(term.args), ())

    def sum(self, terms: Sequence[Term]) -> int:
        parts, weights = list(terms), [1.0] * len(terms)
        for at, term in enumerate(terms):
            if term.__class__ is nodes.MonomialTermExpression and isinstance(term.args[0], _PLAIN_NUMBER):
                weights[at], parts[at] = float(term.args[0]), term.args[1]
        return self.operation("sum", self.add_all(parts), weights) if parts else self.constant(0.0)

    def operation(self, kind: str, children: list[int], weights: Sequence[float]) -> int:
        node, level = len(self.depth), 1 + max(map(self.depth.__getitem__, children))
        self.depth.append(level)
        self.batches[level, kind].append((node, children, weights))
        return node

    def evaluate(self, copies: ca.SX) -> ca.SX:
        pool = ca.SX.zeros(len(self.depth))
        pool[self.leaves] = copies
        if self.constants:
            pool[list(self.constants.values())] = ca.DM(list(self.constants))
        for (_, kind), batch in sorted(self.batches.items()):
            targets, children, weights = zip(*batch)
            if kind == "sum":
                owner = [row for row, parts in enumerate(children) for _ in parts]
                pattern = ca.Sparsity(len(batch), len(owner), list(range(len(owner) + 1)), owner)
                adder = ca.DM(pattern, [weight for parts in weights for weight in parts])
                result = ca.mtimes(adder, pool[[child for parts in children for child in parts]])
            else:
                result = _OPERATIONS[kind](*(pool[list(operands)] for operands in zip(*children)))
            pool[list(targets)] = ca.densify(result)
        return pool
