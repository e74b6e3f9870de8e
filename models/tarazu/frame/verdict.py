"""Whether a run's answer holds under other assumptions, as plain data for the first page."""

from dataclasses import dataclass, field

from tarazu.support.messages import Message

DOES_IT_HOLD = Message("Does the answer hold?")
LOWEST_CHANGE, HIGHEST_CHANGE = RANGES = ("lowest_change", "highest_change")
"""These results give each headline's range over the assumptions. Their index is the headline's name."""
NOTHING_ELSE_TESTED = Message("Beyond what the study varies, it was not tested whether this answer holds.")
_NOT_TESTED = Message(
    "Whether this answer holds under other assumptions was not tested. To test it, turn on robustness in the run's "
    "settings, or add --robustness."
)


@dataclass(frozen=True)
class Verdict:
    """The default is the verdict of a run that was not tested."""

    sentences: list[str] = field(default_factory=lambda: [_NOT_TESTED])
    """The verdict in a word, what holds, what each assumption changes, and what was left out."""
    tried: list[str] = field(default_factory=list)
    """The assumptions under which some scenario was solved. There are none if the answer was not tested."""
    left_out: list[str] = field(default_factory=list)
    """The assumptions that were left out, of the whole run or of some scenario."""
    signs_hold: bool | None = None
    ranking_holds: bool | None = None
    """This and `signs_hold` are None where there was nothing to test."""


NO_ASSUMPTIONS = Verdict(
    [Message("This answer was not tested: a model of your own names no other assumptions to try.")]
)
