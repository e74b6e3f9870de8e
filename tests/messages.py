"""The English messages in the source, as the patterns that persian.toml lists."""

import ast
import re
from pathlib import Path

SOURCE = Path(__file__).parent.parent / "models" / "tarazu"
PERSIAN = re.compile("[\u0621-\u06d3]")
_TWO_WORDS = re.compile(r"(?<![\w.\-=<\[/])[A-Za-z][a-z']*[,:;]? (?:\{\},? )?[a-z]+(?![\w=(\[])")
_CODE = re.compile(r"\||\\d|^CREATE TABLE|^<")


def template(node):
    if isinstance(node, ast.Constant):
        return node.value if isinstance(node.value, str) else None
    if isinstance(node, ast.JoinedStr):
        return "".join(part.value if isinstance(part, ast.Constant) else "{}" for part in node.values)
    return None


def _is_no_message(node):
    is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    is_list_of_names = (isinstance(node, ast.Attribute) and node.attr == "split") or (
        isinstance(node, ast.Tuple)
        and "Text(" in ast.unparse(node)[:6]
        and not re.search(r"[a-z]\.['\"]", ast.unparse(node))
    )
    parts = [] if isinstance(node, ast.Dict) else ast.iter_child_nodes(node)
    has_its_persian = any(PERSIAN.search(template(part) or "") for part in parts)
    return is_docstring or is_list_of_names or has_its_persian or isinstance(node, ast.Assert)


def strings(node):
    if (found := template(node)) is not None:
        if not _CODE.search(found):
            yield node.lineno, found
        for part in getattr(node, "values", []):
            if isinstance(part, ast.FormattedValue):
                yield from strings(part.value)
    elif not _is_no_message(node):
        for part in ast.iter_child_nodes(node):
            yield from strings(part)


def patterns(text):
    for sentence in re.split(r"\n|(?<=[.?]) +(?=[A-Z{])", re.sub(r"\{\w*\}", "{}", text)):
        core = re.sub(r"^(\{\}|[\s:,;.)])+|(\{\}|\s)+$", "", re.sub(r"(\{\})+", "{}", sentence))
        if _TWO_WORDS.search(core):
            yield core
