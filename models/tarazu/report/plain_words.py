"""Sentences for a reader who types nothing: each code name in them gives way to its label."""

import re

from tarazu.frame.results import RunResult
from tarazu.support.messages import QUOTED, Label, join, say

_CODE_NAME = r"(?<![\w./\\-])([a-z][a-z0-9]*(?:(?:_[a-z0-9]+)+|(?=\[)))(?![\w-]|\.\w)"
"""Words with underscores between them, or a word with an index, unless they are part of a file's name."""
_IN_BRACKETS = re.compile(r" \(([a-z][a-z0-9_]*)(?: = [a-z-]+)?\)")
_ANYWHERE = re.compile(rf"{_CODE_NAME}(?:\[([^\]]*)\])?")


class PlainWords:
    def __init__(self, run_result: RunResult) -> None:
        self._key_label = run_result.key_label
        self._labels = {name: quantity.label for name, quantity in run_result.quantities.items()}
        self._labels |= {parameter.name: parameter.label for parameter in run_result.parameters}

    def __call__(self, sentence: str) -> str:
        english = self._reworded(sentence, "en")
        return sentence if english == sentence else Label(english, self._reworded(sentence, "fa"))

    def _reworded(self, sentence: str, language: str) -> str:
        def label(match: re.Match[str]) -> str:
            # A user's own model may have no better word than the name.
            words = self._labels.get(match[1], match[1])
            if words == match[1]:
                return match[0]
            index = [self._key_label(tuple(match[2].split(",")))] if match[2] else []
            return say(QUOTED.format(label=join([words, *index], ": ")), language)

        # A name in brackets, or a setting such as (oil_fund = share), only repeats the words before it.
        text = _IN_BRACKETS.sub(lambda match: "" if match[1] in self._labels else match[0], say(sentence, language))
        return _ANYWHERE.sub(label, text)
