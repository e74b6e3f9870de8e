"""Pyomo expressions to CasADi functions, in batches.

CasADi is slow to call from Python, so all nodes of one depth and operator become one vector operation.
Each row gets private copies of its symbols, so one gradient sweep yields the whole Jacobian.
"""

import operator
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import casadi as ca
import numpy as np
from pyomo.core import expr as nodes
from pyomo.core import value as value_of

from tarazu.arrays import Floats
from tarazu.errors import InputError
from tarazu.solve.functions import Term

_FUNCTIONS = "exp log log10 sqrt sin cos tan sinh cosh tanh asin acos atan asinh acosh atanh ceil floor"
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
} | {name: getattr(ca, name) for name in _FUNCTIONS.split()}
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
}
_NUMBERS = (float, int, np.float64)


class Translation:
    """Expressions as a function of a vector of symbols. `rows` and `columns` locate the derivatives."""

    def __init__(self, expressions: Sequence[Term], position: dict[int, int], symbols: int) -> None:
        tape = _Tape(position)
        roots = [tape.add_row(expression) for expression in expressions]
        self.size = len(roots)
        self.symbols = symbols
        self.rows = np.array(tape.leaf_rows, dtype=np.int64)
        self.columns = np.array(tape.leaf_columns, dtype=np.int64)
        self._copies = ca.SX.sym("copy", len(tape.leaves))
        self._values = tape.evaluate(self._copies)[roots]
        self.values = self._on_symbols(self._values)

    def derivatives(self, entries: Sequence[int]) -> ca.Function:
        """The values, followed by the chosen entries of the Jacobian."""
        slopes = ca.gradient(ca.sum1(self._values), self._copies[list(entries)])
        return self._on_symbols(ca.vertcat(ca.vec(self._values), slopes))

    def _on_symbols(self, output: ca.SX) -> ca.Function:
        symbols = ca.MX.sym("symbols", self.symbols)
        on_copies = ca.Function("on_copies", [self._copies], [ca.densify(ca.vec(output))])
        return ca.Function("on_symbols", [symbols], [on_copies(symbols[self.columns.tolist()])])


class _Tape:
    def __init__(self, position: dict[int, int]) -> None:
        self.position = position
        self.depth: list[int] = []
        self.leaves: list[int] = []
        self.leaf_rows: list[int] = []
        self.leaf_columns: list[int] = []
        self.constants: dict[float, int] = {}
        self.batches: dict[tuple[int, str], list[tuple[int, list[int], list[float]]]] = defaultdict(list)
        self.kinds: dict[type, str] = {}
        self.seen_in_row: dict[int, int] = {}
        self.row = -1

    def add_row(self, expression: Term) -> int:
        self.row += 1
        self.seen_in_row = {}
        return self.add(expression)

    def add(self, term: Term) -> int:
        if term.__class__ in _NUMBERS:
            return self.constant(float(term))
        identity = id(term)
        node = self.seen_in_row.get(identity)
        if node is None:
            column = self.position.get(identity)
            node = self.seen_in_row[identity] = self.inner(term) if column is None else self.leaf(column)
        return node

    def new_node(self, depth: int) -> int:
        self.depth.append(depth)
        return len(self.depth) - 1

    def constant(self, number: float) -> int:
        if number not in self.constants:
            self.constants[number] = self.new_node(0)
        return self.constants[number]

    def leaf(self, column: int) -> int:
        node = self.new_node(0)
        self.leaves.append(node)
        self.leaf_rows.append(self.row)
        self.leaf_columns.append(column)
        return node

    def inner(self, term: Term) -> int:
        kind = self.kinds.get(term.__class__) or self.learn_kind(term)
        if kind == "named":
            return self.add(term.expr)
        if kind == "constant":
            return self.constant(float(value_of(term)))
        weights: list[float] = []
        if kind == "sum":
            children = []
            for part in term.args:
                weighted = part.__class__ is nodes.MonomialTermExpression and part.args[0].__class__ in _NUMBERS
                weights.append(float(part.args[0]) if weighted else 1.0)
                children.append(self.add(part.args[1] if weighted else part))
        else:
            children = [self.add(part) for part in term.args]
            if kind == "function":
                kind = term.getname()
            elif kind == "inequality":
                kind = "<" if term.strict else "<="
        depth = 1 + max([self.depth[child] for child in children], default=0)
        node = self.new_node(depth)
        self.batches[depth, kind].append((node, children, weights))
        return node

    def learn_kind(self, term: Term) -> str:
        kind = next((name for base, name in _NODE_TYPES.items() if isinstance(term, base)), None)
        if kind is None:
            if isinstance(term, np.number) or term.is_constant():
                kind = "constant"
            elif term.is_named_expression_type():
                kind = "named"
            else:
                raise InputError(
                    f"An equation uses {term}, which is neither part of the model nor ordinary arithmetic. "
                    "Use the model's own variables, with + - * / **, exp, log, sqrt, abs or Expr_if."
                )
        self.kinds[term.__class__] = kind
        return kind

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


class Call:
    """A CasADi function called on NumPy arrays, without CasADi's slow conversions."""

    def __init__(self, function: ca.Function) -> None:
        self._function = function
        self._buffer, self._run = function.buffer()
        self._inputs = [np.zeros(function.nnz_in(number)) for number in range(function.n_in())]
        self._result = np.empty(function.nnz_out(0))
        for number, held in enumerate(self._inputs):
            self._buffer.set_arg(number, held.data)
        self._buffer.set_res(0, self._result.data)

    def __call__(self, *arguments: Floats) -> Floats:
        for held, argument in zip(self._inputs, arguments):
            held[:] = argument.ravel()
        self._result.fill(np.nan)
        self._run()
        return self._result.copy()
