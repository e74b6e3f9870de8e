"""tarazu describe"""

from argparse import Namespace

from tarazu.commands.run import load
from tarazu.errors import InputError
from tarazu.report.terminal import render_table
from tarazu.running.describe import describe_run
from tarazu.running.runner import Runner
from tarazu.scenarios.scenario import UNSHOCKED


def describe(arguments: Namespace) -> None:
    run = load(arguments)
    if len(arguments.scenario) > 1:
        raise InputError("describe shows one scenario's values. Give --scenario once.")
    scenario = run.scenario(arguments.scenario[0]) if arguments.scenario else UNSHOCKED
    print(f"{run.title.en} (model: {run.economy.name})")
    for one in run.scenarios.values():
        print(f"  {one.name}: {'; '.join(one.described()) or 'no change'}")
    parameters, *others = describe_run(Runner(run, arguments.solver), scenario)
    print("\nParameters")
    for name, meaning, value, unit, valid, use, source in (
        [parameters.formatted(0, cell) for cell in row] for row in parameters.rows
    ):
        print(f"  {name}{f' = {value}' if value else ''}: {meaning}{f' ({unit})' if unit else ''}")
        print(f"      valid: {valid}; set {use}; source: {source}")
    for table in others:
        print("\n" + render_table(table, fit=False))
