"""TOML as people type it: in Word, on a Persian keyboard, with Windows paths.

A line that the parser refuses is mended where its meaning is plain. Any other is reported with its cause.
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
_ASCII_SIGNS = str.maketrans({"٫": ".", "،": ",", "−": "-", "–": "-", "٪": "%", "＝": "="})
_SCALAR = re.compile(r"true|false|[+-]?(?:inf|nan|\d[\d_]*(?:\.\d+)?(?:[eE][+-]?\d+)?)")
_PLACEHOLDER = "\0"
"""Stands for a string or a comment while the rest of a line is mended."""
_MOST_FAULTS = 20


class Plussed(float):
    """A number that was typed with a plus, which TOML drops."""


def _number(text: str) -> float:
    return Plussed(text) if text.startswith("+") else float(text)


def _around_strings(line: str, mend: Callable[[str], str], mend_string: Callable[[str], str] = str) -> str:
    """Applies `mend` to the part of a line outside its strings and comments, and `mend_string` to those."""
    strings = iter(_STRING.findall(line))
    return re.sub(_PLACEHOLDER, lambda _: mend_string(next(strings)), mend(_STRING.sub(_PLACEHOLDER, line)))


def _mend_string(string: str) -> str:
    """Rewrites a string that TOML refuses, for its curly quotation marks or its backslashes."""
    if string.startswith("#"):
        return string
    try:
        tomllib.loads(f"x = {string}")
    except tomllib.TOMLDecodeError:
        # Backslashes that make no sense as escapes are a path's.
        inside = re.sub(r"\\+", r"\\\\", string[1:-1]).replace('"', '\\"')
        return f'"{inside}"'
    return string


def _quoted_key(key: str) -> str:
    key = key.strip()
    return key if _PLACEHOLDER in key or _BARE.fullmatch(key) else '"' + key.replace("\\", "\\\\") + '"'


def _mend_values(text: str) -> str:
    """Writes values as TOML wants them. Keys keep their digits and commas, which are part of a name."""
    parts = re.split(r"((?<=[{,،])[^=,،{}\[\]]+(?==))", text)
    for index, part in enumerate(parts):
        if index % 2:
            parts[index] = f" {_quoted_key(part)} "
        else:
            part = re.sub(r"\b(true|false)\b", lambda word: word[0].lower(), part, flags=re.IGNORECASE)
            part = re.sub(r"(?<![\w.])\.(?=\d)", "0.", part.translate(LATIN_DIGITS).translate(_ASCII_SIGNS))
            parts[index] = re.sub(r"(?<=\d)\.(?![\w.])", ".0", part)
    return "".join(parts)


def _mend_line(text: str) -> str:
    """Mends a heading, a line of key = value, or the continuation of a list."""
    text = re.sub(r"\s", " ", text.translate(INVISIBLE))
    if heading := re.fullmatch(rf" *(\[\[?)([^\[\],=]+)(\]\]?)( *{_PLACEHOLDER}?)", text):
        return heading[1] + ".".join(map(_quoted_key, heading[2].split("."))) + heading[3] + heading[4]
    if line := re.fullmatch(r"( *[^=\s{\[][^={]*)=(.*)", text):
        is_dotted = all(_BARE.fullmatch(part.strip()) for part in line[1].split("."))
        return f"{line[1].strip() if is_dotted else _quoted_key(line[1])} ={_mend_values(line[2])}"
    return _mend_values(text)


def _quote_words(text: str) -> str:
    """Puts quotation marks around each value that is neither a number nor a string already."""

    def quoted(found: re.Match[str]) -> str:
        word = found[0].strip()
        return found[0] if not word or _PLACEHOLDER in word or '"' in word or _is_number(word) else f' "{word}"'

    return re.sub(r"(?<=[=\[,])[^=,\[\]{}]+(?=[,\]}]|$)", quoted, text)


def _is_number(word: str) -> bool:
    """Whether a word is a plain number. One with a plus stays text, as it would be in quotation marks."""
    return bool(_SCALAR.fullmatch(word)) and not word.startswith("+")


def read_inline(text: str) -> Any:
    """Reads a list or a table from one cell or one argument, where a shell may have taken the quotation marks."""
    line = _around_strings(f"value = {text.strip()}", _mend_line, _mend_string)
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
    """Writes +5 as +5.0, because tomllib shows `_number` the text of decimal numbers only."""
    if "+" not in line:
        return line
    return _around_strings(line, lambda text: re.sub(r"(?<=[=\[,])( *\+\d[\d_]*)(?![\w.%])", r"\1.0", text))


def read_toml(name: str, text: str) -> dict[str, Any]:
    """Parses the text of the file `name`, mending what it can. The faults of all other lines are raised together."""
    typed = re.split(r"\r\n|\r|\n", text.replace("\0", ""))
    lines, faults = [_keep_plus(line) for line in typed], list[str]()
    while len(faults) < _MOST_FAULTS:
        try:
            table = tomllib.loads("\n".join(lines) + "\n", parse_float=_number)
        except RecursionError:
            raise InputError(Message("{name}: its brackets are nested too deeply. Remove some.", name=name)) from None
        except tomllib.TOMLDecodeError as error:
            found = re.search(r"at line (\d+)", str(error))
            index = min(int(found[1]), len(lines)) - 1 if found else _unclosed_line(lines)
            mended = _keep_plus(_around_strings(lines[index], _mend_line, _mend_string))
            if mended.split(" ") != lines[index].split(" ") and mended.replace(" ", "") != lines[index].replace(
                " ", ""
            ):
                lines[index] = mended
                continue
            if found and str(error).startswith("Unclosed array") and _open_brackets(lines[_unclosed_line(lines)]):
                index = _unclosed_line(lines)
            faults.append(
                Message(
                    "{place}: {text}\n  {cause}",
                    place=Message("{name}, line {number}", name=name, number=index + 1),
                    text=typed[index].strip()[:100],
                    cause=_cause(lines, index, str(error)),
                )
            )
            if not lines[index].strip() or _open_brackets(lines[index]) or not found:
                break
            # A heading's place is taken by one that clashes with nothing, so that its lines are judged alone.
            lines[index] = f'["line {index}"]' if lines[index].lstrip().startswith("[") else ""
        else:
            if not faults:
                return table
            break
    raise InputError(*faults)


def _open_brackets(line: str) -> int:
    """Counts how many more brackets a line opens than it closes."""
    bare = _STRING.sub("", line)
    return sum(map(bare.count, "[{")) - sum(map(bare.count, "]}"))


def _unclosed_line(lines: list[str]) -> int:
    """Returns the index of the line that opens what nothing closes, or else of the last line."""
    depth, opened = 0, len(lines) - 1
    for index, line in enumerate(lines):
        opened = index if depth == 0 and (_open_brackets(line) > 0 or line.count('"""') % 2) else opened
        depth += _open_brackets(line)
    return opened


def _cause(lines: list[str], index: int, message: str) -> str:
    """Explains why tomllib refused a line. `message` is tomllib's own error."""
    line = lines[index].strip()
    key, equals, value = (
        part.strip()
        for part in _STRING.sub(lambda string: "" if string[0].startswith("#") else string[0], line).partition("=")
    )
    if message.startswith("Duplicate"):
        return Message("A key is given twice. Keep one.")
    if re.match(r"Cannot (overwrite|declare|redefine|mutate)", message):
        if earlier := [
            number for number, other in enumerate(lines[:index], 1) if other.partition("=")[0].strip() == key
        ]:
            return Message("{key} is given twice, here and in line {line}. Keep one.", key=key, line=earlier[-1])
        return Message("{key} is given twice. Keep one.", key=key)
    if re.search(r"[\"'“”‘’]", _STRING.sub("", line)):
        return Message("A quotation mark is not closed. Close it on the same line.")
    if _open_brackets(line) > 0:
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
