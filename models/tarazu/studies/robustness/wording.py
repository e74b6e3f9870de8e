"""The verdict's sentences for the first page, and the section with its details."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from tarazu.frame.comparison import PERCENT, POINTS, titled
from tarazu.frame.exhibits import CHANGE, Chart, Entry, Section, Table
from tarazu.frame.results import RunResult
from tarazu.frame.units import RATE
from tarazu.frame.verdict import DOES_IT_HOLD, Verdict
from tarazu.studies.robustness.findings import FRACTIONS, Finding
from tarazu.studies.robustness.trials import Trial
from tarazu.support.messages import Message, counted, join

NO_ASSUMPTIONS = Verdict(
    [Message("This answer was not tested: a model of your own names no other assumptions to try.")]
)
NO_SCENARIO = Verdict([Message("This run has no scenario to compare, so there is no answer to test.")])
_NONE_TRIED = Message("This answer was not tested, as no other assumption could be tried.")
_SIGNS_HOLD = Message("Under {tried}, the signs hold for {holding}.")
_SIGNS_TURN = Message("Under {tried}, a sign turns for {turning}.")
_SOME_SIGNS_TURN = Message("Under {tried}, the signs hold for {holding}, but a sign turns for {turning}.")
_NO_SIGNS = Message("The run was repeated under {tried}.")
_TURNED_IN_ONE = Message('{results} ("{scenario}", with {assumptions})')
_TURNED_IN_SEVERAL = Message("{results} ({count} scenarios, with {assumptions})")
_RANKING_HOLDS = Message("The ranking of the scenarios holds for {holding}.")
_RANKING_CHANGES = Message("The ranking of the scenarios changes for {turning}.")
_SOME_RANKINGS_CHANGE = Message("The ranking of the scenarios holds for {holding}, but changes for {turning}.")
_OVERTAKEN = Message('{result} (with {assumption}, "{winner}" overtakes "{loser}")')
_OVERTAKEN_FOR_EXAMPLE = Message('{result} (for example, with {assumption}, "{winner}" overtakes "{loser}")')
_ONLY_BELOW_THE_FIRST = Message('{result} (with {assumptions}, though "{best}" stays first)')
_LEFT_OUT = Message("Left out: {assumptions}.")
_AS_IT_CLASHES = Message("{assumption}, which clashes with this run's own targets or settings")
_AS_IT_FAILS = Message("{assumption}, which has no solution")
_METHOD = Message(
    "Each scenario was solved again under one other assumption at a time. With other parameters, its comparison was "
    "solved again too, and a parameter stops at the end of its valid range. With another closure, what is held "
    "follows the comparison's own path. The range over these assumptions is no confidence interval, and two of them "
    "together may move a result further."
)
_AND_FOR = Message(", and for ")
_MOST_NAMED = 2


def verdict_on(trials: Sequence[Trial], findings: Sequence[Finding]) -> Verdict:
    tried: list[str] = [trial.assumption.label for trial in trials if trial.changes]
    left_out = [trial for trial in trials if trial.failures or (trial.clash and not trial.is_idle)]
    signed = [finding for finding in findings if finding.has_signs]
    ranked = [finding for finding in findings if finding.has_ranking]
    sentences: list[str] = [_about_signs(signed, len(tried)) if tried else _NONE_TRIED]
    if ranked:
        sentences.append(_about_rankings(ranked))
    if left_out:
        sentences.append(_LEFT_OUT.format(assumptions=join(map(_why_left_out, left_out), "; ")))
    return Verdict(
        sentences,
        tried,
        left_out=[trial.assumption.label for trial in left_out],
        signs_hold=not any(finding.turned_signs() for finding in signed) if signed else None,
        ranking_holds=not any(finding.overtakings() for finding in ranked) if ranked else None,
    )


def _about_signs(findings: Sequence[Finding], count: int) -> Message:
    tried = counted(count, "{count} other assumption", "{count} other assumptions")
    if not findings:
        return _NO_SIGNS.format(tried=tried)
    holding = _all_of([finding for finding in findings if not finding.turned_signs()])
    turning = join(_turned_signs(findings), _AND_FOR)
    sentence = _SOME_SIGNS_TURN if holding and turning else _SIGNS_TURN if turning else _SIGNS_HOLD
    return sentence.format(tried=tried, holding=holding, turning=turning)


def _turned_signs(findings: Sequence[Finding]) -> Iterator[Message]:
    """Results whose signs turn in the same scenarios, under the same assumptions, are told together."""
    alike: dict[tuple[tuple[Message, ...], Message], list[Finding]] = {}
    for finding in findings:
        if turns := finding.turned_signs():
            scenarios = {turn.scenario.name: turn.scenario.label for turn in turns}
            assumptions = _any_of(turn.assumption for turn in turns)
            alike.setdefault((tuple(scenarios.values()), assumptions), []).append(finding)
    for (labels, assumptions), together in alike.items():
        sentence = _TURNED_IN_ONE if len(labels) == 1 else _TURNED_IN_SEVERAL
        yield sentence.format(results=_all_of(together), scenario=labels[0], count=len(labels), assumptions=assumptions)


def _about_rankings(findings: Sequence[Finding]) -> Message:
    holding = _all_of([finding for finding in findings if not finding.overtakings()])
    turning = join((_changed_ranking(finding) for finding in findings if finding.overtakings()), _AND_FOR)
    sentence = _SOME_RANKINGS_CHANGE if holding and turning else _RANKING_CHANGES if turning else _RANKING_HOLDS
    return sentence.format(holding=holding, turning=turning)


def _changed_ranking(finding: Finding) -> Message:
    """Tells of the best scenario that is overtaken, and of the one that does best among those that overtake it."""
    assert finding.claim.better is not None
    direction, overtakings = finding.claim.better.value, finding.overtakings()
    if leader := finding.steady_leader:
        assumptions = _any_of(turn.assumption for turn in overtakings)
        return _ONLY_BELOW_THE_FIRST.format(result=_result(finding), assumptions=assumptions, best=leader.label)
    position = {scenario.name: at for at, scenario in enumerate(finding.scenarios)}
    first = max(overtakings, key=lambda turn: direction * finding.own[position[turn.loser.name]])
    alike = [turn for turn in overtakings if turn.assumption == first.assumption and turn.loser is first.loser]
    first = max(alike, key=lambda turn: direction * finding.others[turn.assumption][position[turn.winner.name]])
    has_others = any(turn.assumption != first.assumption for turn in overtakings)
    return (_OVERTAKEN_FOR_EXAMPLE if has_others else _OVERTAKEN).format(
        result=_result(finding), assumption=first.assumption, winner=first.winner.label, loser=first.loser.label
    )


def _why_left_out(trial: Trial) -> Message:
    if trial.clash or not trial.changes:
        return (_AS_IT_CLASHES if trial.clash else _AS_IT_FAILS).format(assumption=trial.assumption.label)
    return counted(
        len(trial.failures),
        "{assumption}, for {count} scenario that has no solution with it",
        "{assumption}, for {count} scenarios that have no solution with it",
        assumption=trial.assumption.label,
    )


def _result(finding: Finding) -> Message:
    return _dated(finding.claim.label, finding.when)


def _dated(results: Message, when: Message | None) -> Message:
    return results if when is None else Message("{results} in {when}", results=results, when=when)


def _all_of(findings: Sequence[Finding]) -> Message:
    """The results in a list, in which those of one period share their date."""
    by_period: dict[Message | None, list[Message]] = {}
    for finding in findings:
        by_period.setdefault(finding.when, []).append(finding.claim.label)
    # A comma keeps a date from seeming to apply to the results before it.
    return join((_dated(_listed(labels), when) for when, labels in by_period.items()), _AND_FOR)


def _listed(parts: Sequence[Message]) -> Message:
    if len(parts) < 2:
        return join(parts)
    return Message("{several} and {last}", several=join(parts[:-1], ", "), last=parts[-1])


def _any_of(assumptions: Iterable[Message]) -> Message:
    distinct = list(dict.fromkeys(assumptions))
    if len(distinct) > _MOST_NAMED:
        others = counted(len(distinct) - 1, "{count} other assumption", "{count} other assumptions")
        distinct = [distinct[0], others]
    return join(distinct, Message(" or "))


def details(run_result: RunResult, trials: Sequence[Trial], findings: Sequence[Finding]) -> Section:
    tables: list[Table | Chart] = [_what_each_turns(run_result, trials, findings)]
    tables += [_values(run_result, finding) for finding in findings]
    return Section(DOES_IT_HOLD, tables, [_METHOD])


def _what_each_turns(run_result: RunResult, trials: Sequence[Trial], findings: Sequence[Finding]) -> Table:
    rows: list[list[Entry]] = []
    for trial in trials:
        label = trial.assumption.label
        found: list[str] = [trial.clash] if trial.clash else []
        for finding in findings:
            if turned := [turn.scenario.label for turn in finding.turned_signs() if turn.assumption == label]:
                sentence = Message("The sign turns for {result} in: {scenarios}.")
                found.append(sentence.format(result=_result(finding), scenarios=join(turned, "; ")))
            if any(turn.assumption == label for turn in finding.overtakings()):
                found.append(Message("The ranking changes for {result}.", result=_result(finding)))
        if not found and trial.changes:
            found.append(Message("No sign and no ranking changes."))
        for name, reason in trial.failures.items():
            sentence = Message('"{scenario}" has no solution: {reason}')
            found.append(sentence.format(scenario=run_result.scenarios[name].label, reason=reason))
        rows += [[_with(label) if number == 0 else None, sentence] for number, sentence in enumerate(found)]
    return Table(Message("What each assumption changes"), [Message("Assumption"), Message("Finding")], rows)


def _with(assumption: Message) -> Message:
    return Message("With {assumption}", assumption=assumption)


def _values(run_result: RunResult, finding: Finding) -> Table:
    """The claim's value in each scenario, under each assumption."""
    name, unit = finding.claim.name, run_result.quantities[finding.claim.name].unit
    scale, shown_in = 1, run_result.unit(name)
    if not finding.claim.is_level and unit in FRACTIONS:
        scale, shown_in = 100, POINTS if unit == RATE else PERCENT
    elif not finding.claim.is_level and not unit.by_difference:
        shown_in = PERCENT
    every = np.array([finding.own, *finding.others.values()])
    named = {Message("This run"): finding.own} | {_with(label): values for label, values in finding.others.items()}
    named |= {Message("Lowest"): np.fmin.reduce(every), Message("Highest"): np.fmax.reduce(every)}
    rows: list[list[Entry]] = [
        [label, *(None if np.isnan(value) else scale * value for value in values.tolist())]
        for label, values in named.items()
    ]
    subject = Message("Level of {result}") if finding.claim.is_level else Message("Effect on {result}")
    columns: list[str] = ["", *(scenario.label for scenario in finding.scenarios)]
    decimals = [None, *[None if finding.claim.is_level else CHANGE] * len(finding.scenarios)]
    title = titled(subject.format(result=_result(finding)), shown_in)
    return Table(title, columns, rows, decimals=decimals, strong_rows=[0, len(rows) - 2, len(rows) - 1])
