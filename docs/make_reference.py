"""Writes docs/reference from the economies' own declarations and Pyomo models. A test fails if it is out of date.

Name economies to write only their pages: `python docs/make_reference.py cge`.
"""

import ast
import sys
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from algebra.builds import KINDS_OF_ACCOUNT, builds_of
from algebra.latex import Printer
from algebra.variants import NOT_PRINTED, Build, Equation, Variant, equations_of
from pyomo.core import Expression, Param, Set, Var

from tarazu import economies
from tarazu.economies.cge.gams_names import GAMS_NAMES
from tarazu.frame.economy import Economy
from tarazu.frame.exhibits import Table
from tarazu.running.describe import describe_run
from tarazu.running.loading import load_run
from tarazu.running.runner import Runner
from tarazu.scenarios.scenario import UNSHOCKED

DOCS = Path(__file__).resolve().parent
RUNS = {
    "cge": "oil-fund",
    "life-cycle": "funded-pensions",
    "pension-system": "iran-pensions",
    "pension-fund": "retirement-age",
    "minimum-wage": "minimum-wage",
}
"""The run whose values each economy's page shows."""
MATH_BUDGET = 2000
"""GitHub stops rendering a page once its math blocks and the opening braces in them add up to this."""

_HOW_TO_READ = """\
Each equation is printed from the Pyomo model, under the name that it has in `model.pyomo`.

- *Italic* symbols are solved for, and upright ones are given. A closure or a target can swap the two.
- The subscripts t-1 and t+1 mark the last period and the next. Any other symbol has this period's value.
- A term is left out wherever one of its symbols does not exist, also in a sum.
- A *definition* is a named expression. The solver sees its right side in place of its name.
- Z₁, Z₂ and so on only shorten the equation that they stand in.
"""
_NOTES_ON_FORMS = {
    "cge": (
        "- A CES index is printed as P^(1-σ) = Σ share · p^(1-σ), and a CET index has a negative σ. The solver sees\n"
        "  an equivalent form that is also exact at σ = 1, where the index is Cobb-Douglas.\n"
        "- A form *with the extensions* has them all. A run has only the terms and factors of those that it uses.\n"
        "- The expression `sam_cell` is not printed. It gathers terms of these equations into the solved SAM.\n"
    ),
    "life-cycle": (
        "- `0 ≤ x ⊥ y ≥ 0` says that neither is negative, and that at least one is zero.\n"
        '- Forms with `preferences = "ces"` come first. At a `leisure_elasticity` of 1, the solver takes their limit.\n'
    ),
}


def table(title: str, columns: Sequence[str], rows: Iterable[Sequence[str]], names_first: bool = True) -> str:
    lines = [columns, ["---"] * len(columns)]
    lines += [[f"`{first}`" if names_first else first, *cells] for first, *cells in rows]
    if len(lines) == 2:
        return ""
    return f"## {title}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def table_of_symbols(model: str, title: str, columns: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table whose rows begin with a name. The CGE's also give the name in IFPRI's GAMS code."""
    if model != "cge":
        return table(title, columns, rows)
    with_gams = []
    for name, *cells in rows:
        gams_name = GAMS_NAMES.get(name.partition("[")[0])
        with_gams.append([name, f"`{gams_name}`" if gams_name else "", *cells])
    return table(title, [columns[0], "GAMS", *columns[1:]], with_gams)


def as_text(described: Table) -> list[list[str]]:
    return [[described.formatted(column, cell) for column, cell in enumerate(row)] for row in described.rows]


def declarations(model: str) -> list[str]:
    """The tables of parameters and results, as `tarazu describe` gives them for the economy's run."""
    runner = Runner(load_run(DOCS.parent / "runs" / f"{RUNS[model]}.toml"))
    parameters, results, _ = describe_run(runner, UNSHOCKED, with_counts=False)
    columns, rows = list(parameters.columns), as_text(parameters)
    after_value = columns.index("Value") + 1
    columns.insert(after_value, "Default")
    for row in rows:
        default = runner.run.economy.parameters[row[0].partition("[")[0]].default
        row.insert(after_value, "" if default is None else str(default))
    return [
        table_of_symbols(model, parameters.title, columns, rows),
        table_of_symbols(model, results.title, results.columns, as_text(results)),
    ]


def other_symbols(model: str, built: Sequence[Economy]) -> list[str]:
    """The tables of sets, and of the symbols that are neither a parameter nor a result."""
    sets, symbols = {}, {}
    if model == "cge":
        sets = {name: f"All {name} of the SAM" for _, name in KINDS_OF_ACCOUNT}
    for economy in built:
        for members in economy.model.component_objects(Set, descend_into=False):
            if not members.is_indexed():
                sets[members.name] = members.doc or ""
        for symbol in economy.model.component_objects((Param, Var), descend_into=False):
            parameter = economy.parameter_name(symbol.name)
            if parameter != symbol.name:
                symbols.setdefault(symbol.name, f"The parameter `{parameter}`")
            elif symbol.name not in economy.declared():
                symbols.setdefault(symbol.name, symbol.doc or "")
    return [
        table("Sets", ["Name", "Members"], sets.items()),
        table_of_symbols(model, "Other symbols in the equations", ["Name", "Meaning"], symbols.items()),
    ]


def closures(builds: Sequence[Build]) -> str:
    """The table of the settings that swap given and unknown variables, beside the first build."""

    def fixed_in(build: Build) -> dict[tuple[str, object], bool]:
        variables = build.indexer.model.component_objects(Var, descend_into=False)
        return {(variable.name, index): variable[index].fixed for variable in variables for index in variable}

    def listed(members: Iterable[tuple[str, object]]) -> str:
        return ", ".join(dict.fromkeys(f"`{name}`" for name, _ in members))

    usually_fixed, rows = fixed_in(builds[0]), []
    for build in builds[1:]:
        is_fixed = fixed_in(build)
        swapped = [member for member in is_fixed if usually_fixed.get(member, is_fixed[member]) != is_fixed[member]]
        given = listed(member for member in swapped if is_fixed[member])
        freed = listed(member for member in swapped if not is_fixed[member])
        if given and freed:
            rows.append([capitalised(build.caption), given, freed])
    return table("Closures", ["Case", "Becomes given", "Is then solved for"], rows, names_first=False)


def capitalised(words: str) -> str:
    return words[0].upper() + words[1:]


class Declaration(NamedTuple):
    topic: str
    """The name of its file, or in a `model.py` that of its function, as in `_add_households`."""
    words: set[str]
    """The attributes that its rule uses, such as the model's sets."""


@cache
def declared_in_source(model: str) -> dict[str, Declaration]:
    """Each equation and definition that the economy's source declares, whether or not a run builds it."""
    declared: dict[str, Declaration] = {}
    for path in sorted((Path(economies.__file__).parent / model.replace("-", "_")).rglob("*.py")):
        for outer in ast.parse(path.read_text("utf-8")).body:
            for statement in ast.walk(outer):
                if (name := _declared_name(statement)) and name not in NOT_PRINTED:
                    topic = outer.name.removeprefix("_add_") if path.stem == "model" else path.stem
                    words = {part.attr for part in ast.walk(statement) if isinstance(part, ast.Attribute)}
                    declared.setdefault(name, Declaration(topic.replace("_", " "), words))
    return declared


def read_economy(model: str) -> tuple[Sequence[Economy], Sequence[Build], dict[str, Equation]]:
    built, builds = zip(*builds_of(model))
    words = {name: declaration.words for name, declaration in declared_in_source(model).items()}
    return built, builds, equations_of(builds, words)


def _declared_name(statement: ast.AST) -> str:
    """The name in `@m.Constraint(...) def name` or in `m.name = Expression(...)`, and likewise the other way round."""
    match statement:
        case ast.FunctionDef(name, decorator_list=[ast.Call(ast.Attribute(attr="Constraint" | "Expression"))]):
            return name
        case ast.Assign([ast.Attribute(attr=name)], ast.Call(ast.Name("Constraint" | "Expression"))):
            return name
    return ""


def latex_of(equation: Equation, variant: Variant, is_dated: bool) -> str:
    model = variant.build.indexer.model
    unknowns = {
        symbol.name
        for symbol in model.component_objects((Var, Expression), descend_into=False)
        if symbol.ctype is Expression or not all(member.fixed for member in symbol.values())
    }
    return Printer(variant.build.indexer, unknowns, is_dated).latex(variant.formula, equation.letters)


def algebra_of(equation: Equation, is_dated: bool) -> str:
    """Each form of an equation as a math block, under the words that say where it holds."""
    paragraphs = []
    for variant in equation.variants:
        case = "" if variant.build is equation.variants[0].build else variant.build.caption
        if caption := ", ".join(filter(None, [case, variant.condition])):
            paragraphs.append(f"{capitalised(caption)}:\n")
        paragraphs.append(f"```math\n{latex_of(equation, variant, is_dated)}\n```\n")
    return "\n".join(paragraphs)


def entry(equation: Equation, algebra: str, label: str, links: Mapping[str, str]) -> str:
    """`links` leads from the name of each definition to its heading."""
    words = [(equation.doc or label).removesuffix(".") + "."]
    if equation.is_definition:
        words.insert(0, "*Definition.*")
    if equation.domain:
        words.append(f"For {equation.domain}.")
    symbols = [symbol.name for variant in equation.variants for symbol in variant.formula.symbols()]
    if used := [name for name in dict.fromkeys(symbols) if name in links and name != equation.name]:
        words.append("It uses " + ", ".join(f"[`{name}`]({links[name]})" for name in used) + ".")
    return f"### `{equation.name}`\n\n{' '.join(words)}\n\n{algebra}"


def math_cost(markdown: str) -> int:
    return markdown.count("```math") + markdown.count("{")


def files_for(model: str, costs: Mapping[str, int]) -> dict[str, str]:
    """The file of each topic. Topics go on to a further page when GitHub would not render more on this one."""
    files, page_number, spent = {}, 1, 0
    for topic, cost in costs.items():
        if spent + cost >= MATH_BUDGET:
            page_number, spent = page_number + 1, 0
        spent += cost
        files[topic] = f"{model}.md" if page_number == 1 else f"{model}-{page_number}.md"
    return files


def pages(
    model: str, built: Sequence[Economy], builds: Sequence[Build], equations: Mapping[str, Equation]
) -> dict[str, str]:
    """The text of an economy's reference, by the names of its files."""
    declared = declared_in_source(model)
    if unbuilt := sorted(declared.keys() - equations.keys()):
        raise SystemExit(f"No case in docs/algebra/builds.py builds these equations of {model}: {unbuilt}. Add one.")
    by_topic: dict[str, list[str]] = defaultdict(list)
    for name, equation in equations.items():
        # A component that a loop adds is not declared by name, so it goes with the next one in its model that is.
        in_order = list(equation.variants[0].build.indexer.model.component_map())
        topics = (declared[later].topic for later in in_order[in_order.index(name) :] if later in declared)
        by_topic[next(topics, "others")].append(name)

    is_dated = hasattr(built[0].model, "lead")
    algebra = {name: algebra_of(equation, is_dated) for name, equation in equations.items()}
    files = files_for(model, {topic: sum(math_cost(algebra[name]) for name in by_topic[topic]) for topic in by_topic})
    links = {
        name: f"{files[topic]}#{name}"
        for topic in by_topic
        for name in by_topic[topic]
        if equations[name].is_definition
    }
    contents = ", ".join(f"[{topic}]({file}#equations-{topic.replace(' ', '-')})" for topic, file in files.items())
    generated = "Generated by `python docs/make_reference.py`."
    parts = {
        file: [f"# Reference: {model}, continued\n\n{generated} [The first page]({model}.md) has the symbols.\n"]
        for file in files.values()
    }
    parts[f"{model}.md"] = [
        f"# Reference: {model}\n\n{generated} Values and sources are those of `runs/{RUNS[model]}.toml`;\n"
        f"`tarazu describe RUN` prints the same for any run. [The model](../{model}.md).\n",
        f"Equations: {contents}.\n",
        *declarations(model),
        *other_symbols(model, built),
        closures(builds),
        f"## How to read the equations\n\n{_HOW_TO_READ}{_NOTES_ON_FORMS.get(model, '')}",
    ]
    labels = {name: quantity.label for name, quantity in built[0].declared().items()}
    for topic, names in by_topic.items():
        parts[files[topic]].append(f"## Equations: {topic}\n")
        parts[files[topic]] += [entry(equations[name], algebra[name], labels.get(name, name), links) for name in names]
    return {file: "\n".join(filter(None, texts)) for file, texts in parts.items()}


if __name__ == "__main__":
    for model in sys.argv[1:] or RUNS:
        written = pages(model, *read_economy(model))
        for old in (DOCS / "reference").glob(f"{model}-[0-9]*.md"):
            old.unlink()
        for file, text in written.items():
            (DOCS / "reference" / file).write_text(text, encoding="utf-8", newline="\n")
