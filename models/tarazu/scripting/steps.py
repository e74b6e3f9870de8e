"""The calls that a script has made, and the scenario that they add up to."""

from collections.abc import Callable, Collection, Sequence
from copy import copy
from dataclasses import replace
from typing import Any

from tarazu.frame.experiment import Release, Shock, Timed
from tarazu.frame.indices import Index, covers
from tarazu.running.run import Run
from tarazu.scenarios.assembly import read_target
from tarazu.scenarios.interpreter import Interpreter, split_assignment
from tarazu.scenarios.parsing import Assignment
from tarazu.scenarios.scenario import UNSHOCKED, Change, Scenario
from tarazu.scripting.edits import cleared, freeing, holding, replacing, within
from tarazu.scripting.pyomo_edits import Edit
from tarazu.support.arrays import spell
from tarazu.support.errors import InputError
from tarazu.support.messages import Label, Message

PYOMO = Message("the Pyomo model")
Call = tuple[Callable[..., None], tuple[Any, ...]]


class Steps:
    """Each call makes a new object, so a refused one changes nothing. All are made again after `calibrate`."""

    def __init__(self, run: Run) -> None:
        self.scenario = UNSHOCKED
        self.start: Scenario | None = None
        """The solve that was made the base."""
        self.pyomo: Any = None
        self._run = run
        self._to_start: tuple[Call, ...] = ()
        self._calls: tuple[Call, ...] = ()

    def then(self, call: Callable[..., None], *arguments: Any) -> "Steps":
        steps = copy(self)
        call(steps, *arguments)
        steps._calls += ((call, arguments),)
        return steps

    def _after(self, calls: tuple[Call, ...]) -> "Steps":
        steps = self
        for call, arguments in calls:
            steps = steps.then(call, *arguments)
        return steps

    def again(self, run: Run) -> "Steps":
        steps = Steps(run)
        steps.pyomo = self.pyomo
        steps = steps._after(self._to_start)
        steps._to_start, steps._calls = self._to_start, ()
        return steps._after(self._calls)

    def reset(self, name: str | None) -> "Steps":
        """Edits through Pyomo stay, but for those that a later call has replaced."""
        steps, scenario = self.then(Steps._take, name), self.scenario
        steps._calls = steps._calls[-1:]
        symbol = self._run.economy.symbol
        standing = {(one.name, one.index) for one in scenario.holds if one.place == PYOMO} | {
            (symbol(one.name), one.index) for one in (*scenario.changes, *scenario.releases) if one.place == PYOMO
        }
        edits = (edit for call, arguments in self._calls if call is Steps.edit for edit in arguments[0])
        latest = {(edit.symbol, edit.key): edit for edit in edits}
        kept = [edit for place, edit in latest.items() if place in standing and not edit.only_overrules]
        return steps.then(Steps.edit, kept) if kept else steps

    def rebased(self, solved: Scenario, then: "Steps") -> "Steps":
        """On a scenario that was solved after the calls `then`. Later calls are made again on top of it."""
        if self.start is solved:
            return self
        steps = copy(self)
        steps.start, steps._calls = solved, ()
        steps._to_start = (*then._to_start, *then._calls, (Steps._start_here, (solved.name,)))
        steps._take(None)
        made = len(then._calls)
        is_continued = len(self._calls) >= made and all(one is other for one, other in zip(self._calls, then._calls))
        return steps._after(self._calls[made:] if is_continued else self._calls)

    def _start_here(self, name: str) -> None:
        other = self.scenario.comparison or (UNSHOCKED if self._run.economy.has_base else None)
        self.start = replace(self.scenario, name=name, label=Label(name), comparison=other)
        self._take(None)

    def _take(self, name: str | None) -> None:
        scenario = UNSHOCKED if name is None else self._run.scenario(name)
        is_start = name is not None and self.start and self.start.content == scenario.content
        if self.start and (scenario.parent is None or is_start):
            scenario = UNSHOCKED if is_start else scenario
            other = scenario.comparison if scenario.names_comparison else self.start
            scenario = replace(scenario, parent=self.start, comparison=other, names_comparison=True)
        self.scenario = scenario

    @property
    def _interpreter(self) -> Interpreter:
        return Interpreter(self._run, self.scenario.parent)

    def set(self, assignment: Assignment) -> None:
        interpreter = self._interpreter
        for one in split_assignment(assignment):
            scenario, is_parameter = self.scenario, interpreter.names.known(one.name) in self._run.economy.parameters
            name, index = interpreter.names.variable(one.name)
            held = [hold for hold in scenario.holds if hold.name == name and covers(index, tuple(map(str, hold.index)))]
            changes: list[Change]
            if held and any(within(Timed(name, index), hold) or not index for hold in held):
                # What a swap holds is shocked by holding it elsewhere.
                holds = [replace(hold, long_run=held[-1].long_run) for hold in interpreter.shocks(name, index, one)]
                self.scenario = replace(scenario, holds=replacing(scenario.holds, holds))
                continue
            if not is_parameter and self.pyomo is not None and self.pyomo.component(name) is not None:
                changes = [*interpreter.shocks(name, index, one)]
            else:
                changes = interpreter.changes(one, in_scenario=True)
            self.scenario = replace(scenario, changes=replacing(scenario.changes, changes))

    def fix(self, name: str, goal: Assignment | list[Shock]) -> None:
        interpreter = self._interpreter
        symbol, index = interpreter.names.variable(name)
        holds = goal
        if isinstance(holds, Assignment):
            parts = list(split_assignment(holds))
            holds = [shock for one in parts for shock in interpreter.shocks(*interpreter.names.variable(one.name), one)]
            if parts[0].name != name:
                for hold in holds:
                    self._hold(symbol, hold.index, [hold])
                return
        self._hold(symbol, index, holds)

    def _hold(self, name: str, index: Index, holds: list[Shock]) -> None:
        for hold in holds:
            self._clear(replace(hold, index=index))
        if self._is_given(name, index) and (name in self._run.economy.parameters or name in self._spans()):
            self.scenario = self.scenario.with_changes(*holds)
        else:
            self.scenario = holding(self.scenario, holds)

    def free(self, name: str, start: int | None, end: int | None, together: bool, paired: bool) -> None:
        interpreter = self._interpreter
        start, end, _ = interpreter.dates({"from": start, "to": end})
        place = "swap" if paired else "free"
        release = Release(*interpreter.names.variable(name), start, end, place, together=together, paired=paired)
        was_held = any(within(hold, release) for hold in self.scenario.holds)
        self._clear(release)
        if not was_held or self._is_given(release.name, release.index):
            self.scenario = freeing(self.scenario, release)

    def swap(
        self, fix: str, goal: Assignment | list[Shock], free: str, start: int | None, end: int | None, together: bool
    ) -> None:
        # A result may bear the name of the parameter that steers it.
        instrument = self._run.economy.symbol(self._interpreter.names.known(fix)) if free == fix else free
        self.fix(fix, goal)
        self.free(instrument, start, end, together, True)

    def target(self, table: dict[str, Any]) -> None:
        holds, instrument = read_target(self._interpreter, Assignment("target", table, "target"))
        for part in (*holds, instrument):
            self._clear(part)
        self.scenario = freeing(holding(self.scenario, holds), instrument)

    def edit(self, edits: Sequence[Edit]) -> None:
        for edit in edits:
            name = self._run.economy.parameter_name(edit.symbol)
            is_given = self._is_given(edit.symbol, edit.key) if edit.is_given is None else edit.is_given
            timed = Timed(name if is_given else edit.symbol, edit.key)
            self._clear(timed)
            scenario = self.scenario
            is_held, is_freed, is_shocked = (
                any(one.name == timed.name and covers(one.index, edit.key) for one in parts)
                for parts in (scenario.holds, scenario.releases, scenario.changes)
            )
            if edit.value is None:
                if is_held and not is_given:
                    raise InputError(
                        Message(
                            "{pyomo}: {name} was held with others. Call free, or reset.",
                            pyomo=PYOMO,
                            name=spell(name, edit.key),
                        )
                    )
                if is_given and not is_freed:
                    self.scenario = freeing(scenario, Release(name, edit.key, place=PYOMO))
            elif not is_given or is_held or is_freed:
                self.scenario = holding(scenario, [Shock(edit.symbol, edit.key, place=PYOMO, values=(edit.value,))])
            elif is_shocked or not edit.only_overrules:
                shock = Shock(name, edit.key, place=PYOMO, values=(edit.value,))
                changes = replacing(scenario.changes, [shock])
                is_left = any(one.name == name and covers(one.index, edit.key) for one in changes[:-1])
                self.scenario = replace(
                    scenario, changes=changes if is_left or not edit.only_overrules else changes[:-1]
                )

    def drop(self, names: Collection[str], place: str | None = None) -> None:
        """Forgets what was said of these names; with a `place`, only what was said there."""
        parts: dict[str, Any] = {
            kind: tuple(
                one for one in getattr(self.scenario, kind) if one.name not in names or place not in (None, one.place)
            )
            for kind in ("changes", "holds", "releases")
        }
        self.scenario = replace(self.scenario, **parts)

    def _clear(self, new: Timed) -> None:
        self.scenario = cleared(self.scenario, new, int(self._run.economy.periods(self._run.settings)[0]))

    def _spans(self) -> Any:
        return self._run.build(self._run.experiment(self.scenario)).system.spans

    def _is_given(self, name: str, index: Index) -> bool:
        """Whether the closure, apart from the script's own fixing and freeing, holds this variable."""
        system = self._run.build(self._run.experiment(self.scenario)).system
        span = system.spans.get(name) or system.spans.get(self._run.economy.symbol(name))
        return span is None or all(system.fixed[at] for key, at in span.position.items() if covers(index, key))
