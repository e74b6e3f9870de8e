"""Layers of settings, and scenarios with their comparisons, from the lines that a user wrote."""

from collections.abc import Sequence
from dataclasses import replace

from tarazu.arrays import spell
from tarazu.economies.experiment import Shock
from tarazu.economies.parameters import Setting
from tarazu.errors import InputError, Problems
from tarazu.study.changes import Interpreter, Line
from tarazu.study.scenario import BASE, SHOCK, UNSHOCKED, Change, Run, Scenario, describe
from tarazu.study.sheets import Draft
from tarazu.text import Text, fold


def interpret(interpreter: Interpreter, lines: Sequence[Line], in_scenario: bool, problems: Problems) -> list[Change]:
    """Within one table, a value for an account wins over the value for all, wherever it stands."""
    changes: list[Change] = []
    seen: dict[object, Line] = {}
    for line in sorted(lines, key=lambda line: ("[" in line.name, "*" not in line.name)):
        with problems.gather(line.place):
            found = interpreter.changes(line, in_scenario)
            first = found[0]
            when = (first.start, first.end) if isinstance(first, Shock) else None
            earlier = seen.setdefault((first.name, first.index, when), line)
            if earlier.place != line.place and earlier.value != line.value:
                raise InputError(f"{spell(first.name, first.index)} has another value in {earlier.place}. Keep one.")
            changes += found
    return _in_order_of_time(changes)


def _in_order_of_time(changes: list[Change]) -> list[Change]:
    """Of two spells of one value, the one that starts later takes over, wherever it was written."""
    first: dict[object, int] = {}
    for at, change in enumerate(changes):
        first.setdefault((change.name, change.index), at)
    return sorted(changes, key=lambda c: (first[c.name, c.index], getattr(c, "start", None) or 0))


def apply_lines(run: Run, lines: Sequence[Line], problems: Problems) -> None:
    """Adds one layer of settings. Plain values go first, as they may set the periods and the ages."""
    plain = [line for line in lines if "[" not in line.name and not isinstance(line.value, dict | list)]
    for part in (plain, [line for line in lines if line not in plain]):
        changes = interpret(Interpreter(run.economy, run.sam, run.settings), part, False, problems)
        run.settings = run.settings.with_more(change for change in changes if isinstance(change, Setting))
        for change in changes:
            kept = [
                shock
                for shock in run.common_shocks
                if shock.name != change.name or change.index not in ((), shock.index)
            ]
            run.common_shocks = tuple(kept)
        run.common_shocks += tuple(replace(change, underlying=True) for change in changes if isinstance(change, Shock))


def add_scenarios(run: Run, drafts: list[Draft], problems: Problems) -> None:
    interpreter = Interpreter(run.economy, run.sam, run.settings)
    places: dict[str, str] = {}
    for draft in drafts:
        if places.setdefault(fold(draft.name), draft.place) != draft.place:
            problems.add(f"{draft.place}: the scenario {draft.name} is also in {places[fold(draft.name)]}. Rename one.")
        run.scenarios[draft.name] = _scenario(interpreter, draft, problems)
    if not drafts and run.common_shocks:
        # With nothing else to compare, what was set is the question.
        shocks = tuple(replace(shock, underlying=False) for shock in run.common_shocks)
        run.scenarios[SHOCK], run.common_shocks = (Scenario(SHOCK, Text("Shock", "تکانه"), changes=shocks), ())
    elif run.common_shocks:
        everywhere = Text("Every scenario, the base too, has: {shocks}.", "در همه سناریوها، از جمله پایه: {shocks}.")
        run.notes.append(everywhere.format(shocks="; ".join(map(describe, run.common_shocks))))
    asked = {fold(scenario.compare_to) for scenario in run.scenarios.values() if scenario.compare_to}
    if BASE not in places and (not run.scenarios or BASE in asked or (run.economy.needs_sam and not asked)):
        run.scenarios = {BASE: UNSHOCKED} | run.scenarios
    _resolve_comparisons(run, places, problems)


def _scenario(interpreter: Interpreter, draft: Draft, problems: Problems) -> Scenario:
    keys, targets = draft.keys, []
    written = keys.get("targets", [])
    for target in written if isinstance(written, list) else [written]:
        with problems.gather(draft.place):
            targets.append(interpreter.target(target, draft.place))
    usual = UNSHOCKED.label if draft.name == BASE else Text(draft.name)
    label = Text(str(keys.get("label", usual.en)), str(keys.get("label_fa", "" if "label" in keys else usual.fa)))
    compare_to = str(keys["compare_to"]) if "compare_to" in keys else None
    changes = tuple(interpret(interpreter, draft.lines, True, problems))
    return Scenario(
        draft.name, label, compare_to, changes, tuple(hold for hold, _ in targets), tuple(free for _, free in targets)
    )


def _resolve_comparisons(run: Run, places: dict[str, str], problems: Problems) -> None:
    base = next((name for name in run.scenarios if fold(name) == BASE), None)
    for name, scenario in run.scenarios.items():
        other = None if name == base else base
        if scenario.compare_to is not None:
            with problems.gather(f"{places[fold(name)]}, compare_to"):
                other = run.scenario(scenario.compare_to).name
        run.scenarios[name] = replace(scenario, compare_to=other)
    for name in run.scenarios:
        chain = [name]
        while (other := run.scenarios[chain[-1]].compare_to) is not None and other not in chain:
            chain.append(other)
        if other == name:
            problems.add(
                f"{places.get(fold(name), name)}: compare_to goes in a circle ({' -> '.join([*chain, name])}). "
                "Remove one."
            )
