"""The verdict's sentences for the first page, and the section with its details."""

from collections.abc import Iterator, Sequence

import numpy as np

from tarazu.frame.comparison import PERCENT, POINTS, titled
from tarazu.frame.exhibits import CHANGE, Chart, Entry, Section, Table
from tarazu.frame.results import RunResult
from tarazu.frame.units import RATE
from tarazu.frame.verdict import DOES_IT_HOLD, Verdict
from tarazu.studies.robustness.findings import FRACTIONS, Finding
from tarazu.studies.robustness.trials import Trial
from tarazu.support.messages import Message, counted, join, listed

NO_SCENARIO = Verdict([Message("This run has no scenario to compare, so there is no answer to test.")])
_NONE_TRIED = Message("This answer was not tested, as no other assumption could be tried.")
_YES = Message("Yes, under each of {tried}.")
_NO = Message("No: something changes under each of {tried}.")
_IN_PART = Message("Not in full: it changes under {count} of {tried}.")
_SIGNS_HOLD = Message("The signs hold for {results}.")
_RANKING_HOLDS = Message("The ranking of the scenarios holds for {results}.")
_SIGNS_TURN = Message("With {assumptions}, a sign turns for {signs}.")
_RANKING_CHANGES = Message("With {assumptions}, the ranking changes for {rankings}.")
_BOTH_CHANGE = Message("With {assumptions}, a sign turns for {signs}; and the ranking changes for {rankings}.")
_IN_ONE = Message('{results} ("{scenario}")')
_IN_SEVERAL = Message("{results} ({count} scenarios)")
_OVERTAKEN = Message('{result} ("{winner}" overtakes "{loser}")')
_ONLY_BELOW_THE_FIRST = Message('{result} ("{best}" stays first)')
_NOTHING_TO_TEST = Message("The run was repeated under {tried}.")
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


def verdict_on(trials: Sequence[Trial], findings: Sequence[Finding]) -> Verdict:
    tried: list[str] = [trial.assumption.label for trial in trials if trial.changes]
    left_out = [trial for trial in trials if trial.failures or (trial.clash and not trial.is_idle)]
    signed = [finding for finding in findings if finding.has_signs]
    ranked = [finding for finding in findings if finding.has_ranking]
    sentences: list[str] = [*_what_was_found(trials, findings)] if tried else [_NONE_TRIED]
    if left_out:
        sentences.append(_LEFT_OUT.format(assumptions=join(map(_why_left_out, left_out), "; ")))
    return Verdict(
        sentences,
        tried,
        left_out=[trial.assumption.label for trial in left_out],
        signs_hold=not any(finding.turned_signs() for finding in signed) if signed else None,
        ranking_holds=not any(finding.overtakings() for finding in ranked) if ranked else None,
    )


def _what_was_found(trials: Sequence[Trial], findings: Sequence[Finding]) -> Iterator[Message]:
    """The verdict in a word, then what holds, and then a sentence on each assumption that changes the answer."""
    tried = [trial.assumption.label for trial in trials if trial.changes]
    assumptions_by_change: dict[tuple[Message, Message], list[Message]] = {}
    for assumption in tried:
        signs, rankings = _turned_signs(findings, assumption), _changed_rankings(findings, assumption)
        if signs or rankings:
            assumptions_by_change.setdefault((signs, rankings), []).append(assumption)
    changing = sum(map(len, assumptions_by_change.values()))
    opening = _YES if findings else _NOTHING_TO_TEST
    if changing:
        opening = _NO if changing == len(tried) else _IN_PART
    yield opening.format(
        count=changing, tried=counted(len(tried), "{count} other assumption", "{count} other assumptions")
    )
    if holding := [finding for finding in findings if finding.has_signs and not finding.turned_signs()]:
        yield _SIGNS_HOLD.format(results=_all_of(holding))
    if holding := [finding for finding in findings if finding.has_ranking and not finding.overtakings()]:
        yield _RANKING_HOLDS.format(results=_all_of(holding))
    for (signs, rankings), assumptions in assumptions_by_change.items():
        sentence = _BOTH_CHANGE if signs and rankings else _SIGNS_TURN if signs else _RANKING_CHANGES
        yield sentence.format(assumptions=join(assumptions, Message(" or ")), signs=signs, rankings=rankings)


def _turned_signs(findings: Sequence[Finding], assumption: Message) -> Message:
    """Results whose signs turn in the same scenarios are told together."""
    by_scenarios: dict[tuple[Message, ...], list[Finding]] = {}
    for finding in findings:
        if labels := tuple(turn.scenario.label for turn in finding.turned_signs() if turn.assumption == assumption):
            by_scenarios.setdefault(labels, []).append(finding)
    phrases = [
        (_IN_ONE if len(labels) == 1 else _IN_SEVERAL).format(
            results=_all_of(together), scenario=labels[0], count=len(labels)
        )
        for labels, together in by_scenarios.items()
    ]
    return listed(phrases)


def _changed_rankings(findings: Sequence[Finding], assumption: Message) -> Message:
    """Tells of the best scenario that is overtaken, and of the one that does best among those that overtake it."""
    phrases = []
    for finding in findings:
        if not (overtaking := finding.main_overtaking(assumption)):
            continue
        if finding.leader and finding.leader is not overtaking.loser:
            phrases.append(_ONLY_BELOW_THE_FIRST.format(result=_result(finding), best=finding.leader.label))
        else:
            winner, loser = overtaking.winner.label, overtaking.loser.label
            phrases.append(_OVERTAKEN.format(result=_result(finding), winner=winner, loser=loser))
    return listed(phrases)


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
    return join((_dated(listed(labels), when) for when, labels in by_period.items()), _AND_FOR)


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
