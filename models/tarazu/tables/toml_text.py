"""TOML as people type it: in Word, on a Persian keyboard, with Windows paths.

A line that the parser refuses is mended where its meaning is plain, and else reported with its own cause.
"""

import re
import tomllib
from collections.abc import Callable
from typing import Any

from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import INVISIBLE, LATIN_DIGITS

_STRING = re.compile(r""""(?:[^"\\]|\\.)*"|'[^']*'|["“”„«][^"“”»]*["“”»]|['‘’‚][^'‘’]*['‘’]|#.*""")
_BARE = re.compile(r"[A-Za-z0-9_-]+")
_MARKS = str.maketrans({"٫": ".", "،": ",", "−": "-", "–": "-", "٪": "%", "＝": "="})
_SCALAR = re.compile(r"true|false|[+-]?(?:inf|nan|\d[\d_]*(?:\.\d+)?(?:[eE][+-]?\d+)?)")
_HELD = "\0"
"""Stands for a string or a comment while the rest of a line is mended."""
_MOST_FAULTS = 20


class Plussed(float):
    """A number that was typed with a plus, which TOML drops."""


def _number(text: str) -> float:
    return Plussed(text) if text.startswith("+") else float(text)


def _around_strings(line: str, mend: Callable[[str], str], mend_string: Callable[[str], str] = str) -> str:
    strings = iter(_STRING.findall(line))
    return re.sub(_HELD, lambda _: mend_string(next(strings)), mend(_STRING.sub(_HELD, line)))


def _plain_string(string: str) -> str:
    if string.startswith("#"):
        return string
    try:
        tomllib.loads(f"x = {string}")
    except tomllib.TOMLDecodeError:
        # Backslashes that make no sense as escapes are a path's.
        inside = re.sub(r"\\+", r"\\\\", string[1:-1]).replace('"', '\\"')
        return f'"{inside}"'
    return string


def _key(key: str) -> str:
    key = key.strip()
    return key if _HELD in key or _BARE.fullmatch(key) else '"' + key.replace("\\", "\\\\") + '"'


def _mend_values(text: str) -> str:
    """Keys keep their digits and commas, which are part of a name."""
    parts = re.split(r"((?<=[{,،])[^=,،{}\[\]]+(?==))", text)
    for at, part in enumerate(parts):
        if at % 2:
            parts[at] = f" {_key(part)} "
        else:
            part = re.sub(r"\b(true|false)\b", lambda word: word[0].lower(), part, flags=re.IGNORECASE)
            part = re.sub(r"(?<![\w.])\.(?=\d)", "0.", part.translate(LATIN_DIGITS).translate(_MARKS))
            parts[at] = re.sub(r"(?<=\d)\.(?![\w.])", ".0", part)
    return "".join(parts)


def _mend(text: str) -> str:
    text = re.sub(r"\s", " ", text.translate(INVISIBLE))
    if heading := re.fullmatch(rf" *(\[\[?)([^\[\],=]+)(\]\]?)( *{_HELD}?)", text):
        return heading[1] + ".".join(map(_key, heading[2].split("."))) + heading[3] + heading[4]
    if line := re.fullmatch(r"( *[^=\s{\[][^={]*)=(.*)", text):
        is_dotted = all(_BARE.fullmatch(part.strip()) for part in line[1].split("."))
        return f"{line[1].strip() if is_dotted else _key(line[1])} ={_mend_values(line[2])}"
    return _mend_values(text)


def _quote_words(text: str) -> str:
    def quoted(found: re.Match[str]) -> str:
        word = found[0].strip()
        return found[0] if not word or _HELD in word or '"' in word or _is_number(word) else f' "{word}"'

    return re.sub(r"(?<=[=\[,])[^=,\[\]{}]+(?=[,\]}]|$)", quoted, text)


def _is_number(word: str) -> bool:
    """A plus makes it text, as it would be in quotation marks."""
    return bool(_SCALAR.fullmatch(word)) and not word.startswith("+")


def read_inline(text: str) -> Any:
    """A list or a table in one cell or one argument, where a shell may have taken the quotation marks."""
    line = _around_strings(f"value = {text.strip()}", _mend, _plain_string)
    try:
        return tomllib.loads(_around_strings(line, _quote_words))["value"]
    except (tomllib.TOMLDecodeError, RecursionError):
        raise InputError(
            Message(
                "'{text}' is neither a list, like [1, 1.1, 1.3], nor a table, like {{ value = 1.2, from = 3 }}.",
                text=text,
            )
        ) from None


def _keep_plus(line: str) -> str:
    """Only a number with a point reaches `_number`."""
    if "+" not in line:
        return line
    return _around_strings(line, lambda text: re.sub(r"(?<=[=\[,])( *\+\d[\d_]*)(?![\w.%])", r"\1.0", text))


def read_toml(name: str, text: str) -> dict[str, Any]:
    typed = re.split(r"\r\n|\r|\n", text.replace("\0", ""))
    lines, faults = [_keep_plus(line) for line in typed], list[str]()
    while len(faults) < _MOST_FAULTS:
        try:
            table = tomllib.loads("\n".join(lines) + "\n", parse_float=_number)
        except RecursionError:
            raise InputError(Message("{name}: its brackets are nested too deeply. Remove some.", name=name)) from None
        except tomllib.TOMLDecodeError as error:
            found = re.search(r"at line (\d+)", str(error))
            at = min(int(found[1]), len(lines)) - 1 if found else _unclosed(lines)
            mended = _keep_plus(_around_strings(lines[at], _mend, _plain_string))
            if mended.split(" ") != lines[at].split(" ") and mended.replace(" ", "") != lines[at].replace(" ", ""):
                lines[at] = mended
                continue
            if found and str(error).startswith("Unclosed array") and _opens(lines[_unclosed(lines)]):
                at = _unclosed(lines)
            faults.append(
                Message(
                    "{place}: {text}\n  {cause}",
                    place=Message("{name}, line {number}", name=name, number=at + 1),
                    text=typed[at].strip()[:100],
                    cause=_cause(lines, at, str(error)),
                )
            )
            if not lines[at].strip() or _opens(lines[at]) or not found:
                break
            # A heading's place is taken by one that clashes with nothing, so that its lines are judged alone.
            lines[at] = f'["line {at}"]' if lines[at].lstrip().startswith("[") else ""
        else:
            if not faults:
                return table
            break
    raise InputError(*faults)


def _opens(line: str) -> int:
    """How many more brackets a line opens than it closes."""
    bare = _STRING.sub("", line)
    return sum(map(bare.count, "[{")) - sum(map(bare.count, "]}"))


def _unclosed(lines: list[str]) -> int:
    """The line that opens what nothing closes, or else the last."""
    depth, opened = 0, len(lines) - 1
    for at, line in enumerate(lines):
        opened = at if depth == 0 and (_opens(line) > 0 or line.count('"""') % 2) else opened
        depth += _opens(line)
    return opened


def _cause(lines: list[str], at: int, message: str) -> str:
    line = lines[at].strip()
    key, equals, value = (
        part.strip() for part in _STRING.sub(lambda s: "" if s[0][0] == "#" else s[0], line).partition("=")
    )
    if message.startswith("Duplicate"):
        return Message("A key is given twice. Keep one.")
    if re.match(r"Cannot (overwrite|declare|redefine|mutate)", message):
        if earlier := [number for number, other in enumerate(lines[:at], 1) if other.partition("=")[0].strip() == key]:
            return Message("{key} is given twice, here and in line {line}. Keep one.", key=key, line=earlier[-1])
        return Message("{key} is given twice. Keep one.", key=key)
    if re.search(r"[\"'“”‘’]", _STRING.sub("", line)):
        return Message("A quotation mark is not closed. Close it on the same line.")
    if _opens(line) > 0:
        return Message("A bracket is not closed. Close it; what stands in { } must be on one line.")
    if not equals and not line.startswith(("[", "]", "{", '"')):
        return Message("A line is name = value, a [heading], or a comment that starts with #.")
    if equals and not value:
        return Message("{key} has no value. Give it one, or delete the line.", key=key)
    if re.fullmatch(r"[+-]?\d+(,\d+)+(\.\d+)?", value):
        return Message("A number has a point for its decimals, and no commas: 1.5 or 20000. A list stands in [ ].")
    if equals and not value.startswith(('"', "'", "[", "{")):
        return Message('Words, paths and percentages stand in quotation marks: {key} = "{value}"', key=key, value=value)
    if (quoted := _around_strings(line, _quote_words)) != line:
        return Message("Words and percentages stand in quotation marks: {quoted}", quoted=quoted)
    return Message(
        "{reason}. Look for a missing comma or bracket, here or on the line above.",
        reason=message.partition(" (at ")[0],
    )
