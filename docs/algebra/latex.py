"""Prints a formula as LaTeX, in lines that fit a page. It uses only what both GitHub and KaTeX can render."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from algebra.formula import Formula, Index, Member, factors_of, terms_of
from algebra.indices import Indexer
from algebra.variants import unused_letter

LINE_WIDTH = 90
"""In letters. It suits the 830 pixels that GitHub gives to a page."""
_TERM_WIDTH = LINE_WIDTH - 9
_SCRIPT_SIZE = 0.7
_ABBREVIATION = "Z"
_RELATIONS = {"equal": "=", "at most": r"\le", "below": r"\lt"}


class Box(NamedTuple):
    """Some LaTeX, and about how many letters wide it is."""

    text: str
    width: float

    def __add__(self, other: "Box") -> "Box":
        return Box(self.text + other.text, self.width + other.width)


_NOTHING = Box("", 0)
_TIMES = Box(r" \cdot ", 1.5)


def _row(boxes: Sequence[Box], between: Box = _NOTHING) -> Box:
    return Box(
        between.text.join(box.text for box in boxes), sum(box.width + between.width for box in boxes) - between.width
    )


def _bracketed(box: Box) -> Box:
    return Box(r"\left(", 1) + box + Box(r"\right)", 1)


def _script(mark: str, box: Box) -> Box:
    # GitHub counts the braces on a page, so they are left out where one character needs none.
    return Box(mark + (box.text if len(box.text) == 1 else f"{{{box.text}}}"), _SCRIPT_SIZE * box.width)


def _word(name: str, font: str = "mathrm") -> Box:
    escaped = name.replace("_", r"\_").replace(" ", r"\ ").replace("-", r"\_")
    return Box(rf"\{font}{{{escaped}}}", len(name))


def _plain(text: str) -> Box:
    return Box(text, len(text))


class Printer:
    """Prints the formulas of one model.

    Args:
        indexer: It knows the model's sets.
        unknowns: The symbols that are printed in italics. All others are given, and are printed upright.
        is_dated: Whether an unknown of this period has the subscript t.
    """

    def __init__(self, indexer: Indexer, unknowns: Collection[str], is_dated: bool) -> None:
        self.indexer = indexer
        self.unknowns = unknowns
        self.is_dated = is_dated

    def lines(self, formula: Formula, letters: Sequence[str]) -> list[Box]:
        """The equation, and then the abbreviations that it needs to fit. `letters` are its own indices."""
        equations = [self._lettered(formula, {(0, position): letter for position, letter in enumerate(letters)})]
        summed = _summed_letters(equations[0])
        at = 0
        while at < len(equations):
            if part := self._part_to_abbreviate(equations[at]):
                # An abbreviation that stands within a sum carries that sum's index.
                used = {str(subscript).partition("-")[0].partition("+")[0] for subscript in part.subscripts()}
                subscripts = [str(len(equations)), *sorted((summed & used) - _summed_letters(part))]
                short = Formula("symbol", name=_ABBREVIATION, index=tuple(subscripts))
                equations = [_replaced(equation, part, short) for equation in equations]
                equations.append(Formula("equal", (short, part)))
            else:
                at += 1
        lines = list(self._broken(equations[0]))
        for at, equation in enumerate(equations[1:]):
            lines += self._broken(equation, Box(r"\text{where }" if at == 0 else r"\text{and }", 6))
        return lines

    def latex(self, formula: Formula, letters: Sequence[str]) -> str:
        lines = [line.text for line in self.lines(formula, letters)]
        if len(lines) == 1:
            return lines[0]
        return "\\begin{aligned}\n& " + " \\\\\n& ".join(lines) + "\n\\end{aligned}"

    def _lettered(self, formula: Formula, letters: Mapping[tuple[int, int], str]) -> Formula:
        """Puts LaTeX in place of every subscript."""
        if formula.operator == "symbol":
            return replace(formula, index=tuple(_subscript(subscript, letters) for subscript in formula.index))
        if formula.operator == "sum":
            letters, own = dict(letters), []
            for position, index in enumerate(formula.index):
                members = {key[position] for key in formula.members}
                if formula.ranges and len(formula.ranges[0]) == len(formula.index):
                    members = {member for (member,) in self.indexer.sets[formula.ranges[0][position]]}
                own.append(unused_letter(self.indexer.kind_of(members).letter, list(letters.values())))
                letters[index.level, index.position] = own[-1]
            formula = replace(formula, index=tuple(own))
        return replace(formula, parts=tuple(self._lettered(part, letters) for part in formula.parts))

    def _part_to_abbreviate(self, equation: Formula) -> Formula | None:
        """A bracket within a term that is too wide for a line, if there is such a term."""

        def width(part: Formula) -> float:
            return self.box(part).width

        if equation.operator == "complement" and width(equation) > LINE_WIDTH:
            return max(equation.parts, key=width)
        for term in (term for side in equation.parts for term in terms_of(side)):
            if width(term) <= _TERM_WIDTH:
                continue
            if brackets := [part for part in _brackets(term) if width(part) > LINE_WIDTH / 4]:
                # The best bracket needs no abbreviation of its own.
                whole = [part for part in brackets if max(map(width, terms_of(part))) <= _TERM_WIDTH]
                return max(whole or brackets, key=width)
        return None

    def _broken(self, equation: Formula, start: Box = _NOTHING) -> Iterator[Box]:
        """Breaks a line before a term, and within a term only if that term is too wide for any line."""
        if equation.operator not in _RELATIONS:
            yield start + self.box(equation)
            return
        left, right = (self._terms(side) for side in equation.parts)
        right[0][0] = Box(f" {_RELATIONS[equation.operator]} ", 3) + right[0][0]
        indent = Box(r"\qquad ", 4)
        line = start
        for at, factors in enumerate(left + right):
            term = _row(factors)
            for position, piece in enumerate([term] if (indent + term).width <= LINE_WIDTH else factors):
                if (at or position) and line.width > 9 and (line + piece).width > LINE_WIDTH:
                    yield line
                    line = indent
                line += piece
        yield line

    def _terms(self, formula: Formula) -> list[list[Box]]:
        """The factors of each term, each with the sign that stands before it."""
        terms = []
        for at, term in enumerate(terms_of(formula)):
            if term.operator == "negate":
                sign, term = Box(" - " if at else "-", 2.5), term.parts[0]
            else:
                sign = Box(" + ", 2.5) if at else _NOTHING
            first, *others = self._factors(term)
            terms.append([sign + first, *others])
        return terms

    def _factors(self, formula: Formula) -> list[Box]:
        boxes: list[Box] = []
        factors = factors_of(formula)
        for at, factor in enumerate(factors):
            if factor.operator == "sum" and at == len(factors) - 1:
                first, *others = self._factors(factor.parts[0])
                boxes += [Box(" " if at else "", 0.5) + self._sum_sign(factor) + first, *others]
                continue
            box = self.box(factor)
            if factor.operator in ("add", "sum", "negate"):
                box = _bracketed(box)
            boxes.append(_TIMES + box if at else box)
        return boxes

    def _sum_sign(self, formula: Formula) -> Box:
        letters = [_plain(str(letter)) for letter in formula.index]
        is_in, comma = Box(r" \in ", 2), Box(r",\, ", 1)
        if not formula.ranges:
            below = Box(r"\text{some }", 5) + _row(letters, comma)
        elif len(formula.ranges[0]) < len(letters):
            below = _plain("(") + _row(letters, comma) + _plain(")") + is_in + _word(formula.ranges[0][0])
        else:
            below = _row([letter + is_in + _word(name) for letter, name in zip(letters, formula.ranges[0])], comma)
        return Box(r"\sum", 0.5) + _script("_", below) + Box(" ", 0)

    def box(self, formula: Formula) -> Box:
        """The formula on one line."""
        match formula.operator:
            case "number":
                digits, _, exponent = formula.name.partition("e")
                if not exponent:
                    return _plain(digits)
                return _plain("10" if digits == "1" else rf"{digits} \cdot 10") + _script(
                    "^", _plain(str(int(exponent)))
                )
            case "symbol":
                return self._symbol(formula)
            case "add" | "negate":
                return _row([_row(factors) for factors in self._terms(formula)])
            case "multiply" | "sum":
                return _row(self._factors(formula))
        parts = [self.box(part) for part in formula.parts]
        match formula.operator:
            case "divide":
                return Box(rf"\dfrac{{{parts[0].text}}}{{{parts[1].text}}}", max(part.width for part in parts) + 1)
            case "power":
                is_simple = formula.parts[0].operator in ("number", "symbol")
                exponent = Box(parts[1].text.replace(r"\dfrac", r"\frac"), parts[1].width)
                if is_simple and formula.parts[0].operator == "symbol":
                    # The braces put the exponent after the subscripts, and not above them.
                    return Box(f"{{{parts[0].text}}}", parts[0].width) + _script("^", exponent)
                return (parts[0] if is_simple else _bracketed(parts[0])) + _script("^", exponent)
            case "call":
                name = (
                    Box("\\" + formula.name, 3) if formula.name in ("log", "exp", "min", "max") else _word(formula.name)
                )
                return name + _bracketed(_row(parts, Box(r",\ ", 1.5)))
            case "complement":
                return Box(r"0 \le ", 4) + parts[0] + Box(r" \quad\perp\quad ", 6) + parts[1] + Box(r" \ge 0", 4)
            case "cases":
                condition, if_true, if_false = parts
                rows = rf"{if_true.text} & \text{{if }} {condition.text} \\ {if_false.text} & \text{{otherwise}}"
                width = max(if_true.width, if_false.width) + condition.width + 7
                return Box(rf"\begin{{cases}} {rows} \end{{cases}}", width)
        return _row(parts, Box(f" {_RELATIONS[formula.operator]} ", 3))

    def _symbol(self, symbol: Formula) -> Box:
        is_unknown = symbol.name in self.unknowns
        subscripts = [Box(str(text), len(str(text).removeprefix(r"\mathrm{"))) for text in symbol.index]
        if symbol.name == _ABBREVIATION:
            return _plain(symbol.name) + _script("_", _row(subscripts, _plain(",")))
        if symbol.shift:
            subscripts.append(_plain(f"t{symbol.shift:+}"))
        elif is_unknown and self.is_dated:
            subscripts.append(_plain("t"))
        name = _word(symbol.name, "mathit" if is_unknown else "mathrm")
        return name + _script("_", _row(subscripts, _plain(","))) if subscripts else name


def _subscript(subscript: Index | Member, letters: Mapping[tuple[int, int], str]) -> str:
    if not isinstance(subscript, Index):
        return _word(str(subscript)).text
    letter = letters[subscript.level, subscript.position]
    return f"{letter}{subscript.offset:+}" if subscript.offset else letter


def _summed_letters(formula: Formula) -> set[str]:
    return {str(letter) for part in formula.walk() if part.operator == "sum" for letter in part.index}


def _brackets(formula: Formula) -> Iterator[Formula]:
    """The parts of a term that an abbreviation can stand for."""
    for part in formula.parts:
        is_enclosed = formula.operator in ("divide", "power", "call", "cases") and part.operator not in (
            *_RELATIONS,
            "call",
        )
        if part.operator == "add" or (is_enclosed and part.parts):
            yield part
        yield from _brackets(part)


def _replaced(formula: Formula, part: Formula, short: Formula) -> Formula:
    if formula == part:
        return short
    return replace(formula, parts=tuple(_replaced(inner, part, short) for inner in formula.parts))
