"""Messages: an English template and its arguments, translated first and then filled.

    Message("{file} has no sheet {sheet}.", file=path.name, sheet=name)

Only the template is looked up in the catalogue, so the user's own names are never changed. A message is also a `str`
that holds its English. Put messages together with `join`, `+` or another template: an f-string or `str.join` would
keep the English alone.
"""

import gettext
from collections.abc import Iterable, Iterator, Sequence
from enum import Enum
from functools import cache
from numbers import Number
from pathlib import Path
from typing import Self

LANGUAGES = ("en", "fa")
DOMAIN = "tarazu"
LOCALE_FOLDER = Path(__file__).parent.parent / "locale"


@cache
def _catalogue(language: str) -> gettext.NullTranslations:
    return gettext.translation(DOMAIN, LOCALE_FOLDER, [language])


class Message(str):
    """Our own words. The template must be written out in the call, where the catalogue's script can find it.

    A message without arguments keeps its blanks, which `format` fills later.
    """

    template: str
    arguments: dict[str, object]

    def __new__(cls, template: str, /, **arguments: object) -> Self:
        # Other objects become text at once, since they may change, or be too large to send to another process.
        kept: dict[str, object] = {
            name: value if isinstance(value, str | Number) else str(value) for name, value in arguments.items()
        }
        message = super().__new__(cls, template.format_map(kept) if kept else template)
        message.template = template
        message.arguments = kept
        return message

    def format(self, /, **arguments: object) -> Self:  # type: ignore[override]
        """The same template, with its blanks filled."""
        message = Message.__new__(type(self), self.template, **(self.arguments | arguments))
        vars(message).update(vars(self), arguments=message.arguments)
        return message

    @property
    def en(self) -> str:
        """The English, as a plain string."""
        return str(self)

    @property
    def fa(self) -> str:
        """The Persian, or nothing if it is the same as the English."""
        persian = self.translated("fa")
        return "" if persian == self else persian

    def translated(self, language: str) -> str:
        """The message in that language, as a plain string."""
        template = self._translated_template(language)
        if not self.arguments:
            return template
        arguments = {
            name: value.translated(language) if isinstance(value, Message) else value
            for name, value in self.arguments.items()
        }
        return template.format_map(arguments)

    def _translated_template(self, language: str) -> str:
        # The catalogue keeps its own header under the empty template.
        return _catalogue(language).gettext(self.template) if self.template else ""

    def __add__(self, other: str) -> "Message":
        return join([self, other], "")

    def __radd__(self, other: str) -> "Message":
        return join([other, self], "")


class Label(Message):
    """Words that bring their own Persian, if they have any: a user's label, or a message in stored results."""

    persian: str

    def __new__(cls, english: str, persian: str = "") -> Self:
        label = super().__new__(cls, str(english))
        label.persian = persian
        return label

    @property
    def fa(self) -> str:
        return self.translated("fa") if self.persian else ""

    def _translated_template(self, language: str) -> str:
        return self.persian or self.template


class Severity(Enum):
    """How much a note matters, which decides where it is shown."""

    WARNING = "warning"
    """It could change a conclusion, so it stands on the first page."""
    SETTING = "setting"
    """It says what the run's settings imply, and stands beside them."""
    DETAIL = "detail"
    """It cannot change a conclusion, and stands among the closing notes."""


class Note(Message):
    """A message about a run that went on all the same. Any other message in a list of notes counts as a warning."""

    severity: Severity

    def __new__(cls, template: str, severity: Severity = Severity.WARNING, /, **arguments: object) -> Self:
        note = super().__new__(cls, template, **arguments)
        note.severity = severity
        return note


def severity_of(note: str) -> Severity:
    """How much a note matters. Any text that does not say is a warning."""
    return note.severity if isinstance(note, Note) else Severity.WARNING


def as_note(message: str, severity: Severity) -> Note:
    """A finished message as a note of that severity."""
    return Note("{message}", severity, message=message)


class _Plural(Message):
    """The catalogue picks the form for the count, by each language's own rule."""

    forms: tuple[str, str, int]

    def _translated_template(self, language: str) -> str:
        return _catalogue(language).ngettext(*self.forms)


def counted(count: int, singular: str, plural: str, /, **arguments: object) -> Message:
    """The template that suits the count, which is also its argument `count`.

    For example: counted(3, "{count} account", "{count} accounts").
    """
    message = _Plural(singular if count == 1 else plural, count=count, **arguments)
    message.forms = (singular, plural, int(count))
    return message


class _Joined(Message):
    """Parts that are translated one by one."""

    parts: list[str]
    separator: str

    def translated(self, language: str) -> str:
        return say(self.separator, language).join(say(part, language) for part in self.parts)


QUOTED = Message('"{label}"')
_PUNCTUATION = {", ": Message(", "), "; ": Message("; ")}


def join(parts: Iterable[str], separator: str = " ") -> Message:
    """Like `separator.join(parts)`, but each message among the parts can still be translated."""
    listed = list(parts)
    message = _Joined(separator.join(listed))
    message.parts = listed
    message.separator = _PUNCTUATION.get(separator, separator)
    return message


def listed(parts: Sequence[str]) -> Message:
    """The parts as "a, b and c"."""
    if len(parts) < 2:
        return join(parts)
    return Message("{several} and {last}", several=join(parts[:-1], ", "), last=parts[-1])


def say(text: object, language: str = "en") -> str:
    """A message in one language, as a plain string. Any other text stays as it is."""
    if isinstance(text, Message) and language != "en":
        return text.translated(language)
    return str(text)


def verbatim_parts(text: object) -> Iterator[str]:
    """The pieces of a message that have no translation, such as the user's names and labels."""
    if isinstance(text, Label):
        if not text.persian:
            yield text
    elif isinstance(text, Message):
        for part in text.parts if isinstance(text, _Joined) else text.arguments.values():
            yield from verbatim_parts(part)
    elif isinstance(text, str):
        yield text


def numeral(digits: str) -> Message:
    """A formatted number. In a right-to-left line, an invisible mark keeps its sign on its left."""
    if digits.startswith(("-", "+")):
        return Label(digits, "\u200e" + digits.replace("-", "−"))
    return Label(digits, digits)
