"""tarazu describe"""

from argparse import Namespace

from tarazu.commands.console import CONSOLE, tell
from tarazu.commands.run import load
from tarazu.report.terminal import render_table
from tarazu.running.describe import describe_run
from tarazu.running.runner import Runner
from tarazu.scenarios.scenario import UNSHOCKED
from tarazu.support.errors import InputError
from tarazu.support.messages import Message


def describe(arguments: Namespace) -> None:
    run = load(arguments)
    if len(arguments.scenario) > 1:
        raise InputError(Message("describe shows one scenario's values. Give --scenario once."))
    scenario = run.scenario(arguments.scenario[0]) if arguments.scenario else UNSHOCKED
    tell(run.title, Message("(model: {name})", name=run.economy.name))
    for one in run.scenarios.values():
        tell(f"  {one.name}:", "; ".join(one.described()) or Message("no change"))
    parameters, *others = describe_run(Runner(run, arguments.solver), scenario)
    tell("", parameters.title, sep="\n")
    for name, meaning, value, unit, valid, use, source in (
        [parameters.formatted(0, cell, CONSOLE.language) for cell in row] for row in parameters.rows
    ):
        tell(f"  {name}{f' = {value}' if value else ''}: {meaning}{f' ({unit})' if unit else ''}")
        tell(Message("      valid: {valid}; set {use}; source: {source}", valid=valid, use=use, source=source))
    for table in others:
        tell("\n" + render_table(table, fit=False, language=CONSOLE.language))
