"""A run's parameters, variables and equations, from the declarations that the model itself uses."""

from pyomo.core import Constraint

from tarazu.frame.exhibits import Entry, Table
from tarazu.running.runner import Runner
from tarazu.scenarios.scenario import Scenario
from tarazu.support.arrays import spell
from tarazu.support.messages import Message

_NAME, _MEANING, _VALUE, _UNIT = (
    Message("Name"),
    Message("Meaning"),
    Message("Value"),
    Message("Unit"),
)


def describe_run(runner: Runner, scenario: Scenario, with_counts: bool = True) -> list[Table]:
    """Without counts, the tables are the same for every SAM and closure."""
    run = runner.run
    experiment = run.experiment(scenario)
    economy, settings = runner.economy(experiment), experiment.settings
    parameters: list[list[Entry]] = []
    for name, parameter in economy.parameters.items():
        common: list[Entry] = [parameter.unit.text.format(money=run.money), parameter.choices, parameter.scope.value]
        stated = settings.stated(name)
        if all(setting.index for setting in stated):
            parameters.append(
                [spell(name, parameter.index), parameter.label, _shown(parameter.default), *common, parameter.source]
            )
        parameters += [
            [spell(name, s.index or parameter.index), parameter.label, _shown(s.value), *common, s.source]
            for s in stated
        ]
    system, variables = economy.system, []
    for name, quantity in economy.declared().items():
        span = system.spans.get(name)
        if name in economy.quantities or (with_counts and span and span.keys):
            row: list[Entry] = [name, quantity.label, quantity.unit.text.format(money=run.money)]
            free = int((~system.fixed[span.at]).sum()) if span else 0
            variables.append(
                [*row, free or None, len(span.keys) - free or None if span else None] if with_counts else row
            )
    equations: list[list[Entry]] = [
        [equation.name, *([len(equation)] if with_counts else []), equation.doc]
        for equation in economy.model.component_objects(Constraint)
        if len(equation) or not with_counts
    ]
    size = Message(
        "{size:,} equations and {count:,} unknowns in each period.",
        size=system.equations.size,
        count=(~system.fixed).sum(),
    )
    named: list[str] = [_NAME, _MEANING]
    about = [_VALUE, _UNIT, Message("Valid"), Message("May be set"), Message("Source")]
    counts = [Message("Unknown"), Message("Fixed")] * with_counts
    return [
        Table(Message("Parameters"), [*named, *about], parameters),
        Table(Message("Variables and results"), [*named, _UNIT, *counts], variables),
        Table(
            Message("Equations"),
            [_NAME, *[Message("Count")] * with_counts, _MEANING],
            equations,
            size if with_counts else "",
        ),
    ]


def _shown(value: float | str | None) -> str:
    return "" if value is None or value != value else value if isinstance(value, str) else f"{value:.10g}"
