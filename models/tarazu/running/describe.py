"""A run's parameters, variables and equations, from the declarations that the model itself uses."""

from math import isnan

from pyomo.core import Constraint

from tarazu.frame.economy import Economy
from tarazu.frame.exhibits import Entry, Table
from tarazu.frame.parameters import Settings
from tarazu.running.runner import Runner
from tarazu.scenarios.scenario import Scenario
from tarazu.support.arrays import spell
from tarazu.support.messages import Message

_NAME = Message("Name")
_MEANING = Message("Meaning")
_UNIT = Message("Unit")


def describe_run(runner: Runner, scenario: Scenario, with_counts: bool = True) -> list[Table]:
    """Tables of parameters, variables and equations. Without counts, they are the same for every SAM and closure."""
    experiment = runner.run.experiment(scenario)
    economy = runner.economy(experiment)
    return [
        _parameters(economy, experiment.settings, runner.run.money),
        _variables(economy, runner.run.money, with_counts),
        _equations(economy, with_counts),
    ]


def _parameters(economy: Economy, settings: Settings, money: Message) -> Table:
    rows: list[list[Entry]] = []
    for name, parameter in economy.parameters.items():
        about: list[Entry] = [parameter.unit.text.format(money=money), parameter.choices, parameter.scope.value]
        given = settings.stated(name)
        if all(setting.index for setting in given):
            default = _shown(parameter.default)
            rows.append([spell(name, parameter.index), parameter.label, default, *about, parameter.source])
        for setting in given:
            spelt = spell(name, setting.index or parameter.index)
            rows.append([spelt, parameter.label, _shown(setting.value), *about, setting.source])
    columns: list[str] = [
        _NAME,
        _MEANING,
        Message("Value"),
        _UNIT,
        Message("Valid"),
        Message("May be set"),
        Message("Source"),
    ]
    return Table(Message("Parameters"), columns, rows)


def _shown(value: float | str | None) -> str:
    if isinstance(value, str):
        return value
    return "" if value is None or isnan(value) else f"{value:.10g}"


def _variables(economy: Economy, money: Message, with_counts: bool) -> Table:
    rows = []
    for name, quantity in economy.declared().items():
        span = economy.system.spans.get(name)
        members = len(span.keys) if span else 0
        if name in economy.quantities or (with_counts and members):
            row: list[Entry] = [name, quantity.label, quantity.unit.text.format(money=money)]
            if with_counts:
                fixed = int(economy.system.fixed[span.at].sum()) if span else 0
                row += [members - fixed or None, fixed or None]
            rows.append(row)
    columns: list[str] = [_NAME, _MEANING, _UNIT]
    if with_counts:
        columns += [Message("Unknown"), Message("Fixed")]
    return Table(Message("Variables and results"), columns, rows)


def _equations(economy: Economy, with_counts: bool) -> Table:
    title = Message("Equations")
    equations = list(economy.model.component_objects(Constraint))
    if not with_counts:
        return Table(title, [_NAME, _MEANING], [[equation.name, Message(equation.doc or "")] for equation in equations])
    rows: list[list[Entry]] = [
        [equation.name, len(equation), Message(equation.doc or "")] for equation in equations if len(equation)
    ]
    size = Message(
        "{equations:,} equations and {unknowns:,} unknowns in each period.",
        equations=economy.system.equations.size,
        unknowns=(~economy.system.fixed).sum(),
    )
    return Table(title, [_NAME, Message("Count"), _MEANING], rows, size)
