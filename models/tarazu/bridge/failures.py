"""Why IPOPT failed on a programme, in the names of its own constraints and variables."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from pyomo.core import value
from pyomo.core.expr import identify_mutable_parameters, identify_variables, replace_expressions

from tarazu.bridge.program import Program, ProgramData, ProgramResult, deep_recursion
from tarazu.support.messages import Message
from tarazu.support.text import some

_SHOWN = 5


def explain(program: Program, data: ProgramData, result: ProgramResult) -> list[str]:
    """Lines about crossed bounds, and about what is furthest from holding or has no value where IPOPT stopped."""
    crossed = np.flatnonzero(data.free & (data.lower > data.upper))[:_SHOWN]
    lines: list[str] = [
        Message("{name} has a lower bound above its upper.", name=program.symbols[at].name) for at in crossed
    ]
    levels = program.levels(result.values)
    with np.errstate(invalid="ignore"):
        misses = np.where(np.isfinite(levels), np.maximum(data.floor - levels, levels - data.ceiling), 0)
    for row in np.argsort(-misses, kind="stable")[:_SHOWN]:
        if misses[row] > 1e-6:
            lines.append(Message("{name} is off by {gap:.3g}.", name=program.constraints[row].name, gap=misses[row]))
    parts = [
        (program.constraints[row].name, program.constraints[row].body) for row in np.flatnonzero(~np.isfinite(levels))
    ]
    if program.objective is not None:
        parts.insert(0, (program.objective.name, program.objective.expr))
    undefined = list(_without_value(program, result, parts[:_SHOWN]))
    if result.status == "Invalid_Number_Detected":
        lines += undefined or _without_derivative(program, data, result)
        lines.append(Message("Give the variables starting values or bounds at which every expression has a value."))
    else:
        lines += undefined
    return ["  " + line for line in lines]


def _without_value(program: Program, result: ProgramResult, parts: list[tuple[str, Any]]) -> Iterator[str]:
    numbers = {id(symbol): number for symbol, number in zip(program.symbols, result.values.tolist())}

    def innermost_failure(term: Any) -> Any:
        if not getattr(term, "is_expression_type", bool)() or _has_value(term, numbers):
            return None
        inner = (innermost_failure(argument) for argument in term.args)
        return next((failure for failure in inner if failure is not None), term)

    for name, expression in parts:
        with deep_recursion():
            term = innermost_failure(expression)
        if term is not None:
            symbols = [*identify_variables(term), *identify_mutable_parameters(term)]
            values = some(_with_value(symbol, numbers[id(symbol)]) for symbol in symbols)
            yield Message(
                "{name} cannot be evaluated here: {term} has no value, as {values}.",
                name=name,
                term=term,
                values=values,
            )


def _has_value(term: Any, numbers: dict[int, float]) -> bool:
    try:
        number = value(replace_expressions(term, numbers))
    except (ArithmeticError, ValueError, TypeError):
        return False
    return not isinstance(number, complex) and bool(np.isfinite(number))


def _with_value(symbol: Any, number: float) -> Message:
    if symbol.is_variable_type() and symbol.fixed:
        return Message("{name} is fixed at {value:.6g}", name=symbol.name, value=number)
    return Message("{name} is {value:.6g}", name=symbol.name, value=number)


def _without_derivative(program: Program, data: ProgramData, result: ProgramResult) -> list[str]:
    """For an expression that has a value but an infinite slope, such as a square root at zero."""
    derivatives = program.derivatives(data, result)
    free, open_rows = np.flatnonzero(data.free), np.flatnonzero(data.open_rows)
    places: list[tuple[Any, Any]] = [
        (program.objective, column) for column in np.flatnonzero(~np.isfinite(derivatives.gradient))
    ]
    places += [
        (program.constraints[open_rows[derivatives.jacobian_rows[entry]]], derivatives.jacobian_columns[entry])
        for entry in np.flatnonzero(~np.isfinite(derivatives.jacobian))
    ]
    return [
        Message(
            "{name} has no finite slope where {value}.",
            name=part.name,
            value=_with_value(program.symbols[free[column]], result.values[free[column]]),
        )
        for part, column in places[:_SHOWN]
    ]
