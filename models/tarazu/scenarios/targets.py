"""Targets, which hold an outcome and free an instrument, and fits, which do so in the old steady state."""

import math
from dataclasses import replace
from typing import Any

from tarazu.frame.experiment import Release, Shock
from tarazu.frame.fitting import Fit
from tarazu.frame.foresight import Foresight
from tarazu.frame.indices import expanded, is_open
from tarazu.frame.parameters import Range, Scope
from tarazu.scenarios.dates import DATE_KEYS
from tarazu.scenarios.interpreter import Interpreter, is_by_account, single
from tarazu.scenarios.numerals import read_flag, read_numeral
from tarazu.scenarios.written import Assignment, InputSource, require_keys
from tarazu.support.arrays import spell
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import fold

_AS_COMPARED = ("base", "start")


def _keys(written: Assignment, example: str, *optional: str) -> dict[str, Any]:
    table = written.value
    if not isinstance(table, dict) or not all(isinstance(table.get(key), str) for key in ("hold", "free")):
        raise InputError(
            Message(
                "a {written} names an outcome to hold and a value to free: {example}",
                written=written.name,
                example=example,
            )
        )
    require_keys(table, ("hold", "at", "free", *optional))
    return table


def read_target(interpreter: Interpreter, written: Assignment) -> tuple[list[Shock], Release]:
    """The goals, one for each account if they differ, and the instrument."""
    table = _keys(written, '{ hold = "real_gdp", at = "+1%", free = "productivity" }', "long_run", *DATE_KEYS)
    at, dates = table.get("at", "base"), {key: table[key] for key in DATE_KEYS if table.get(key) is not None}
    wanted = at if isinstance(at, dict) and not is_by_account(at) else {"value": at}
    if twice := dates.keys() & wanted.keys():
        raise InputError(Message("{twice} is given twice. Keep one.", twice=min(twice)))
    word = fold(wanted["value"]) if isinstance(wanted.get("value"), str) else ""
    goal = replace(
        written, name=table["hold"], value=dates | wanted | ({"value": "+0%"} if word in _AS_COMPARED else {})
    )
    holds = [shock for one in single(goal) for shock in interpreter.shocks(*interpreter.names.variable(one.name), one)]
    long_run = read_flag(table.get("long_run", False), "long_run")
    if long_run and (interpreter.economy.needs_sam or holds[0].end is not None or holds[0].phase_in > 1):
        raise InputError(
            Message("long_run needs a model with a steady state, and neither to nor phase_in. Leave one out.")
        )
    if len({(hold.start, hold.end) for hold in holds}) > 1:
        raise InputError(Message("a target has one spell. Give each spell a target of its own."))
    # Several outcomes need an instrument each.
    together = len(holds) == 1 and not is_open(holds[0].index)
    name, index = interpreter.names.variable(table["free"])
    release = Release(name, index, holds[0].start, holds[0].end, written.place, long_run, together, paired=True)
    return [replace(hold, long_run=long_run, of_start=word == "start") for hold in holds], release


def read_fit(interpreter: Interpreter, written: Assignment) -> Fit:
    if not issubclass(interpreter.economy, Foresight):
        remedy = (
            Message(" Give the scenario base a target, and let the others extend it.") * interpreter.economy.has_targets
        )
        raise InputError(
            f"fit needs an economy with perfect foresight, and {interpreter.economy.name} is none.{remedy}"
        )
    table = _keys(written, '{ hold = "interest_rate", at = 0.05, free = "time_preference" }')
    outcome, key = interpreter.names.result(table["hold"])
    if table.get("at") is None:
        raise InputError(
            Message("the fit needs the figure that {outcome} is to meet, like at = 0.05.", outcome=outcome)
        )
    figure = read_numeral(table["at"], written.style)
    if figure.is_points or (figure.is_percent and figure.sign and written.entrance is InputSource.TEXT):
        raise InputError(
            Message("a fit has nothing to compare with, so it takes the figure itself, not {text}.", text=figure.text)
        )
    parameter, index = interpreter.names.parameter(table["free"])
    is_number = isinstance(parameter.valid, Range) and not parameter.valid.whole
    if not is_number or parameter.scope is Scope.SCENARIO or math.isnan(interpreter.settings.number(parameter.name)):
        raise InputError(
            Message(
                "{parameter} cannot be fitted. Free a number of the steady state that need not be whole.",
                parameter=parameter.name,
            )
        )
    if len(keys := expanded(index)) > 1:
        raise InputError(
            Message("a fit frees one number, and {name} is several. Name one.", name=spell(parameter.name, index))
        )
    return Fit(outcome, key, figure.size, parameter.name, keys[0], written.place)
