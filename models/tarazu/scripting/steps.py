"""The calls that a script has made, and the scenario that they add up to. A later call wins in its own periods."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from typing import Any, TypeVar

from tarazu.frame.experiment import Release, Shock, Timed
from tarazu.frame.indices import Index, covers, includes
from tarazu.running.run import Run
from tarazu.scenarios.assembly import read_target
from tarazu.scenarios.interpreter import Interpreter
from tarazu.scenarios.parsing import Assignment
from tarazu.scenarios.scenario import UNSHOCKED, Change, Scenario
from tarazu.scripting.pyomo_edits import PYOMO, Edit
from tarazu.support.arrays import spell
from tarazu.support.errors import InputError
from tarazu.support.messages import Label, Message

TimedPart = TypeVar("TimedPart", bound=Timed)
Call = tuple[Callable[..., None], tuple[Any, ...]]


class Steps:
    """Each call makes a new object, so a call that is refused changes nothing."""

    def __init__(self, run: Run) -> None:
        self.scenario = run.without_changes()
        self.start: Scenario | None = None
        """The solve that was made the base."""
        self.pyomo: Any = None
        self._run = run
        self._to_start: tuple[Call, ...] = ()
        self._calls: tuple[Call, ...] = ()

    def then(self, call: Callable[..., None], *arguments: Any) -> "Steps":
        """These steps, followed by a call of one of the methods below."""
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
        """The same calls, made again on a run that was calibrated anew."""
        steps = Steps(run)
        steps.pyomo = self.pyomo
        steps = steps._after(self._to_start)
        steps._to_start, steps._calls = self._to_start, ()
        return steps._after(self._calls)

    def reset(self, name: str | None) -> "Steps":
        """Starts again from a scenario, or from none. Edits through Pyomo stay, unless a later call replaced them."""
        steps, scenario = self.then(Steps._take, name), self.scenario
        steps._calls = steps._calls[-1:]
        symbol = self._run.economy.symbol
        standing = {(part.name, part.index) for part in scenario.holds if part.place == PYOMO} | {
            (symbol(part.name), part.index) for part in (*scenario.changes, *scenario.releases) if part.place == PYOMO
        }
        edits = (edit for call, arguments in self._calls if call is Steps.edit for edit in arguments[0])
        latest = {(edit.symbol, edit.key): edit for edit in edits}
        kept = [edit for place, edit in latest.items() if place in standing and not edit.only_overrules]
        return steps.then(Steps.edit, kept) if kept else steps

    def rebased(self, solved: Scenario, earlier: "Steps") -> "Steps":
        """Starts from a scenario that was solved after the `earlier` steps. Later calls are made again on top of it."""
        if self.start is solved:
            return self
        steps = copy(self)
        steps.start, steps._calls = solved, ()
        steps._to_start = (*earlier._to_start, *earlier._calls, (Steps._start_here, (solved.name,)))
        steps._take(None)
        made = len(earlier._calls)
        is_continued = len(self._calls) >= made and all(
            now is before for now, before in zip(self._calls, earlier._calls)
        )
        return steps._after(self._calls[made:] if is_continued else self._calls)

    def _start_here(self, name: str) -> None:
        other = self.scenario.comparison or (UNSHOCKED if self._run.economy.has_base else None)
        self.start = replace(self.scenario, name=name, label=Label(name), comparison=other)
        self._take(None)

    def _take(self, name: str | None) -> None:
        """Makes one of the run file's scenarios, or none, the current one. After `rebase` it extends the new base."""
        scenario = None if name is None else self._run.scenario(name)
        if scenario is None or scenario.is_baseline:
            scenario = self._run.without_changes()
        is_start = name is not None and self.start and self.start.content == scenario.content
        if self.start and (scenario.parent is None or scenario.parent.is_baseline or is_start):
            scenario = UNSHOCKED if is_start else scenario
            other = scenario.comparison if scenario.names_comparison else self.start
            scenario = replace(scenario, parent=self.start, comparison=other, names_comparison=True)
        self.scenario = scenario

    @property
    def _interpreter(self) -> Interpreter:
        return Interpreter(self._run, self.scenario.parent)

    def set(self, assignment: Assignment) -> None:
        interpreter = self._interpreter
        for single in interpreter.split(assignment):
            scenario, is_parameter = self.scenario, interpreter.names.known(single.name) in self._run.economy.parameters
            name, index = interpreter.names.variable(single.name)
            held = [hold for hold in scenario.holds if hold.name == name and covers(index, tuple(map(str, hold.index)))]
            changes: list[Change]
            if held and any(_within(Timed(name, index), hold) or not index for hold in held):
                # What a swap holds is shocked by holding it elsewhere.
                holds = [replace(hold, long_run=held[-1].long_run) for hold in interpreter.shocks(name, index, single)]
                self.scenario = replace(scenario, holds=_replacing(scenario.holds, holds))
                continue
            is_in_pyomo = self.pyomo is not None and self.pyomo.component(name) is not None
            if is_in_pyomo and not is_parameter and not self._run.economy.is_derived(name):
                changes = [*interpreter.shocks(name, index, single)]
            else:
                changes = interpreter.changes(single, in_scenario=True)
            self.scenario = replace(scenario, changes=_replacing(scenario.changes, changes))

    def fix(self, name: str, goal: Assignment | list[Shock]) -> None:
        interpreter = self._interpreter
        symbol, index = interpreter.names.variable(name)
        holds = goal
        if isinstance(holds, Assignment):
            parts = list(interpreter.split(holds))
            holds = [
                shock for part in parts for shock in interpreter.shocks(*interpreter.names.variable(part.name), part)
            ]
            if parts[0].name != name:
                # Values by account hold only the accounts that they name.
                for hold in holds:
                    self._hold(symbol, hold.index, [hold])
                return
        self._hold(symbol, index, holds)

    def _hold(self, name: str, index: Index, holds: list[Shock]) -> None:
        """To fix a value that is already given is to shock it."""
        for hold in holds:
            self._clear(replace(hold, index=index))
        if self._is_given(name, index) and (name in self._run.economy.parameters or name in self._spans()):
            self.scenario = self.scenario.with_changes(*holds)
        else:
            self.scenario = _holding(self.scenario, holds)

    def free(self, name: str, start: int | None, end: int | None, together: bool, paired: bool) -> None:
        interpreter = self._interpreter
        start, end, _ = interpreter.dates({"from": start, "to": end})
        place = "swap" if paired else "free"
        release = Release(*interpreter.names.variable(name), start, end, place, together=together, paired=paired)
        was_held = any(_within(hold, release) for hold in self.scenario.holds)
        self._clear(release)
        if not was_held or self._is_given(release.name, release.index):
            self.scenario = _freeing(self.scenario, release)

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
        self.scenario = _freeing(_holding(self.scenario, holds), instrument)

    def edit(self, edits: Sequence[Edit]) -> None:
        """Makes each edit through Pyomo as the set, fix or free that it amounts to."""
        for edit in edits:
            name = self._run.economy.parameter_name(edit.symbol)
            is_given = self._is_given(edit.symbol, edit.key) if edit.is_given is None else edit.is_given
            timed = Timed(name if is_given else edit.symbol, edit.key)
            self._clear(timed)
            scenario = self.scenario
            is_held, is_freed, is_shocked = (
                any(part.name == timed.name and covers(part.index, edit.key) for part in parts)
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
                    self.scenario = _freeing(scenario, Release(name, edit.key, place=PYOMO))
            elif not is_given or is_held or is_freed:
                self.scenario = _holding(scenario, [Shock(edit.symbol, edit.key, place=PYOMO, values=(edit.value,))])
            elif is_shocked or not edit.only_overrules:
                shock = Shock(name, edit.key, place=PYOMO, values=(edit.value,))
                changes = _replacing(scenario.changes, [shock])
                is_left = any(part.name == name and covers(part.index, edit.key) for part in changes[:-1])
                self.scenario = replace(
                    scenario, changes=changes if is_left or not edit.only_overrules else changes[:-1]
                )

    def drop(self, names: Collection[str], place: str | None = None) -> None:
        """Forgets the changes to these names. With a `place`, it forgets only those that were made there."""
        parts: dict[str, Any] = {
            kind: tuple(
                part
                for part in getattr(self.scenario, kind)
                if part.name not in names or place not in (None, part.place)
            )
            for kind in ("changes", "holds", "releases")
        }
        self.scenario = replace(self.scenario, **parts)

    def _clear(self, new: Timed) -> None:
        self.scenario = _cleared(self.scenario, new, int(self._run.economy.periods(self._run.settings)[0]))

    def _spans(self) -> Any:
        return self._run.build(self._run.experiment(self.scenario)).system.spans

    def _is_given(self, name: str, index: Index) -> bool:
        """Whether the closure, apart from the script's own fixing and freeing, holds this variable."""
        system = self._run.build(self._run.experiment(self.scenario)).system
        span = system.spans.get(name) or system.spans.get(self._run.economy.symbol(name))
        return span is None or all(system.fixed[at] for key, at in span.position.items() if covers(index, key))


def _within(old: Change | Timed, new: Change | Timed) -> bool:
    """Whether the new change names all the accounts of the old one."""
    return old.name == new.name and includes(new.index, old.index)


def _span(change: Change | Timed) -> tuple[float, float]:
    start, end = (getattr(change, side, None) for side in ("start", "end"))
    return -math.inf if start is None else start, math.inf if end is None else end


def _replacing(changes: Iterable[Any], new: Sequence[Change]) -> tuple[Any, ...]:
    """The old changes that the new ones do not hide altogether, and then the new ones."""

    def hides(change: Change, old: Change) -> bool:
        (start, end), (old_start, old_end) = _span(change), _span(old)
        return _within(old, change) and start <= old_start and old_end <= end

    return (*(old for old in changes if not any(hides(change, old) for change in new)), *new)


def _cleared(scenario: Scenario, new: Timed, first_period: int) -> Scenario:
    """The scenario with nothing held or freed for these accounts in these periods."""
    holds = tuple(part for old in scenario.holds for part in _outside(old, new, first_period))
    releases = tuple(part for old in scenario.releases for part in _outside(old, new, first_period))
    return replace(scenario, holds=holds, releases=releases)


def _outside(old: TimedPart, new: Timed, first_period: int) -> Iterator[TimedPart]:
    """The parts of an old hold or release that lie before and after the new one's periods."""
    (begins, ends), (start, end) = _span(old), _span(new)
    begins = max(begins, first_period)
    if not _within(old, new) or ends < start or end < begins:
        yield old
    elif not old.long_run:
        if begins < start:
            yield replace(old, end=int(start) - 1)
        if end < ends:
            yield _from_period(old, int(end) + 1, int(end + 1 - begins))


def _from_period(old: Any, start: int, skipped: int) -> Any:
    """The rest of a hold or release, after its first periods are `skipped`."""
    if not isinstance(old, Shock):
        return replace(old, start=start)
    if old.phase_in > skipped + 1:
        raise InputError(
            Message("{old} is still being phased in. Call reset, and give each spell its own periods.", old=old)
        )
    return replace(old, start=start, values=old.values[skipped:] or old.values[-1:], phase_in=1)


def _holding(scenario: Scenario, holds: Sequence[Shock]) -> Scenario:
    return replace(scenario, holds=(*scenario.holds, *holds))


def _freeing(scenario: Scenario, release: Release) -> Scenario:
    """A value that is freed altogether loses its shocks."""
    whole = release.start is None and release.end is None and not release.together
    changes = tuple(old for old in scenario.changes if not (whole and isinstance(old, Shock) and _within(old, release)))
    return replace(scenario, changes=changes, releases=(*scenario.releases, release))
