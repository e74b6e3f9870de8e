"""A script's own Pyomo model as a run, which then goes the way of any run file's."""

from collections.abc import Mapping
from typing import Any

from tarazu.frame.parameters import Settings
from tarazu.frame.units import LEVEL
from tarazu.own_model.declarations import economy_of
from tarazu.own_model.reading import read_model
from tarazu.running.run import Run
from tarazu.scenarios.assembly import add_settings, assemble
from tarazu.scenarios.parsing import Assignment
from tarazu.solve.solver import require_square
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Message, Note, join

_ONE_TOO_MANY = Message(
    "If one market clears by Walras's law, write it as m.walras_gap = Expression(expr=supply - demand), which is "
    "then checked."
)
_RENAMED = Note("Your model has its own {name}, so the run's is named {ours}.")


def own_run(model: Any, shocks: Mapping[str, Any] | None, settings: list[Assignment]) -> Run:
    """Reads the model, and refuses it unless it is square."""
    economy = economy_of(read_model(model, shocks))
    notes = list(economy.blueprint.notes)
    for ours in dict.fromkeys([*economy.parameters, *economy.quantities]):
        if ours not in economy.taken and ours.startswith("run_"):
            notes.append(_RENAMED.format(name=ours.removeprefix("run_"), ours=ours))
    run = Run(economy, Settings(economy.parameters), name=economy.name, title=economy.title, money=LEVEL.text)
    run.notes = notes
    built = run.model(run.settings)
    equations = built.equation_systems.get(~built.system.fixed)
    try:
        require_square(equations)
    except InputError as error:
        if equations.equations != equations.unknowns + 1:
            raise
        raise InputError(join([*error.problems, _ONE_TOO_MANY], "\n  ")) from None
    problems = InputErrors()
    run.notes += add_settings(run, [settings], problems)
    run.input_notes = tuple(run.notes)
    run.scenarios = assemble(run, (), problems)
    problems.raise_if_any()
    return run
