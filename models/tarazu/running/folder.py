"""The folder of results: four files, written all together or not at all, and read back."""

import csv
import hashlib
import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from tarazu.arrays import Key
from tarazu.errors import InputError
from tarazu.files import NewFolder, guard_text, kept_note, new_file, refuse_to_overwrite, unguard_text
from tarazu.findings import Findings
from tarazu.measures import Series
from tarazu.report.gdx_files import is_gdx, write_results_gdx
from tarazu.running.manifest import digests_in, from_manifest, to_manifest, with_digests

FILES = ("results.xlsx", "report.html", "results.csv", "manifest.json")
COLUMNS = ("scenario", "variable", "index", "period", "value")
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')


def require_writable(folder: Path, inputs: Iterable[Path]) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. --out names the folder for the results.")
    refuse_to_overwrite((folder / name for name in FILES), inputs)


def write_folder(findings: Findings, folder: Path, inputs: Iterable[Path] = ()) -> tuple[Path, list[str]]:
    """The folder that was written, which is one beside `folder` if a file there is locked, and what was kept."""
    from tarazu.report.page import render_report
    from tarazu.report.results_workbook import write_results_workbook

    require_writable(folder, inputs)
    target = NewFolder(folder, _edited_files)
    with target.writing() as drafts:
        write_results_workbook(findings, drafts / "results.xlsx")
        (drafts / "report.html").write_text(render_report(findings), encoding="utf-8")
        with (drafts / "results.csv").open("w", encoding="utf-8", newline="") as file:
            file.writelines(_csv_lines(findings))
        manifest = with_digests(to_manifest(findings), {name: _digest(drafts / name) for name in FILES[:-1]})
        (drafts / FILES[-1]).write_text(manifest, encoding="utf-8")
    return target.folder, [kept_note(*pair) for pair in target.kept.items()]


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _edited_files(folder: Path) -> list[str]:
    """Those that are not as a run wrote them, or of which that cannot be told."""
    present, manifest = [name for name in FILES if (folder / name).is_file()], folder / FILES[-1]
    digests, is_whole = digests_in(manifest.read_text("utf-8", errors="replace") if manifest.is_file() else "")
    return [
        name for name in present if not (is_whole if name == FILES[-1] else digests.get(name) == _digest(folder / name))
    ]


def index_text(key: Key) -> str:
    """One account stands as it is spelt; several are separated by commas, and quoted if they hold one."""
    return key[0] if len(key) == 1 else ",".join(map(_quoted, key))


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _csv_lines(findings: Findings) -> Iterator[str]:
    # Not the csv module: it takes three times as long over a million rows.
    yield ",".join(COLUMNS) + "\n"
    for scenario in findings.scenarios.values():
        name = _quoted(guard_text(scenario.name))
        for variable, series in scenario.series.items():
            periods = [f",{period}," for period in series.periods.tolist()]
            label = f"{name},{_quoted(guard_text(variable))},"
            for key, values in zip(series.keys, series.values.T.tolist()):
                start = label + _quoted(guard_text(index_text(key)))
                yield "".join(
                    [f"{start}{period}{value!r}\n" for period, value in zip(periods, values) if value == value]
                )


def read_folder(folder: Path) -> Findings:
    try:
        manifest = json.loads((folder / "manifest.json").read_text(encoding="utf-8-sig"))
        findings = from_manifest(manifest, folder)
        found: dict[tuple[str, str], dict[str, dict[int, float]]] = defaultdict(lambda: defaultdict(dict))
        with (folder / "results.csv").open(encoding="utf-8-sig", newline="") as file:
            rows = csv.reader(file)
            if tuple(next(rows, ())) != COLUMNS:
                raise ValueError("results.csv has other headings")
            for scenario, variable, index, period, value in rows:
                found[scenario, variable][index][int(period)] = float(value)
        for (scenario, variable), members in found.items():
            name = unguard_text(variable)
            periods = sorted({period for values in members.values() for period in values})
            keys = [_key(unguard_text(index), manifest["variables"][name]["indices"]) for index in members]
            values = np.array([[path.get(period, np.nan) for path in members.values()] for period in periods])
            findings.scenarios[unguard_text(scenario)].series[name] = Series(keys, np.array(periods), values)
    except FileNotFoundError as error:
        raise InputError(
            f"{folder} holds no {Path(error.filename).name}. Name a folder that tarazu run wrote."
        ) from None
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{folder}: the results cannot be read ({error}). If a file was edited, run again.") from None
    return findings


def _key(index: str, count: int) -> Key:
    return tuple(next(csv.reader([index]))) if count > 1 and index else (index,) if index else ()


def write_gdx(findings: Findings, path: Path, inputs: Sequence[Path]) -> None:
    if not is_gdx(path):
        raise InputError(f"{path}: results are exported as GDX. Give the file the ending .gdx.")
    with new_file(path, inputs) as draft:
        write_results_gdx(findings, draft)
