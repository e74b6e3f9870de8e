"""The folder of results: four files, written all together or not at all, and read back."""

import csv
import hashlib
import json
import math
import re
import tempfile
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache, lru_cache, partial
from pathlib import Path

import numpy as np

from tarazu.frame.results import RunResult
from tarazu.frame.units import Series
from tarazu.running.manifest import digests_in, from_manifest, to_manifest, with_digests, without_digests
from tarazu.support.arrays import Key
from tarazu.support.drafts import drafts_in, remove_folder
from tarazu.support.errors import InputError, TarazuError
from tarazu.support.faults import faults_explained
from tarazu.support.files import NewFolder, guard_text, kept_note, new_file, refuse_to_overwrite, unguard_text
from tarazu.support.messages import Message
from tarazu.support.paths import reachable
from tarazu.support.second_core import on_second_core
from tarazu.support.signals import uninterrupted

WORKBOOK, REPORT, CSV, MANIFEST = FILES = ("results.xlsx", "report.html", "results.csv", "manifest.json")
COLUMNS = ("scenario", "variable", "index", "period", "value")
_ROWS_AT_ONCE = 10_000
_BYTES_AT_ONCE = 2**21
_MOST_PENDING_WRITES = 3
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')


def require_writable(folder: Path, inputs: Iterable[Path]) -> None:
    """Refuses a folder that could not take the results. Call it before the work that they cost."""
    if reachable(folder).exists() and not reachable(folder).is_dir():
        raise InputError(Message("{folder} is a file. --out names the folder for the results.", folder=folder))
    refuse_to_overwrite((folder / name for name in FILES), inputs)
    with drafts_in(next((place for place in (folder, *folder.parents) if reachable(place).exists()), folder)):
        pass


def write_folder(
    run_result: RunResult, folder: Path, inputs: Iterable[Path] = (), script: str = ""
) -> tuple[Path, list[str]]:
    """Writes the four files, and returns their folder and a note for each edited file that was kept.

    If a file in `folder` is locked, the results go to a new folder beside it. The `script` is added to the report.
    """
    require_writable(folder, inputs)
    digest = partial(_digest, known={})
    target = NewFolder(folder, partial(_edited_files, digest=digest))
    # The workbook and the report both show the sections, so these are made before the work is shared.
    _ = run_result.sections
    with (
        target.writing() as drafts,
        on_second_core(partial(_write_workbook, run_result, drafts / WORKBOOK)) as workbook_digest,
        ThreadPoolExecutor(1) as beside,
    ):
        # Hashing needs no lock on Python, so it goes on beside the formatting.
        beside.submit(_edited_files, reachable(folder), digest)
        report_digest = _write_report(run_result, drafts / REPORT, script)
        manifest = to_manifest(run_result)
        csv_digest = _write_csv(run_result, drafts / CSV)
        digests = {WORKBOOK: workbook_digest(), REPORT: report_digest, CSV: csv_digest}
        (drafts / MANIFEST).write_bytes(with_digests(manifest, digests))
    return target.folder, [kept_note(*pair) for pair in target.kept.items()]


def _write_workbook(run_result: RunResult, path: Path) -> str:
    """Writes results.xlsx, and returns its SHA-256."""
    from tarazu.report.results_workbook import write_results_workbook

    write_results_workbook(run_result, path)
    return _digest(path, {})


def _write_report(run_result: RunResult, path: Path, script: str) -> str:
    """Writes report.html, and returns its SHA-256."""
    from tarazu.report.page import render_report

    path.write_text(with_script(render_report(run_result), script), encoding="utf-8")
    return _digest(path, {})


def with_script(page: str, script: str) -> str:
    """The page, with the script's element at the end of its body."""
    body, closing_tag, rest = page.rpartition("</body>")
    return body + script + closing_tag + rest


def remove_from_report(folder: Path, script: str) -> bool:
    """Takes a script out of the report again, and returns whether it is gone. An edited file is left as it is."""
    find_edited = partial(_edited_files, digest=partial(_digest, known={}))
    with suppress(OSError, TarazuError):
        page = reachable(folder / REPORT).read_text("utf-8", errors="replace")
        if script not in page:
            return True
        if {REPORT, MANIFEST}.isdisjoint(find_edited(reachable(folder))):
            manifest = reachable(folder / MANIFEST).read_text("utf-8")
            with drafts_in(folder) as drafts:
                (drafts / REPORT).write_text(page.replace(script, ""), encoding="utf-8")
                digests = digests_in(manifest)[0] | {REPORT: _digest(drafts / REPORT, {})}
                (drafts / MANIFEST).write_bytes(with_digests(without_digests(manifest), digests))
                with uninterrupted():
                    return NewFolder(folder, lambda _: ()).replace_all(drafts)
    return False


def rescue(run_result: RunResult) -> Path | None:
    """Saves results that their own folder could not take among the temporary files, and returns their place.

    If the memory or that disk is too small for all four files, results.csv alone keeps the numbers.
    """
    try:
        scratch = Path(tempfile.mkdtemp(prefix="tarazu-"))
    except OSError:
        return None
    with suppress(TarazuError), faults_explained():
        return write_folder(run_result, scratch / "results")[0]
    with suppress(TarazuError), faults_explained():
        _write_csv(run_result, scratch / CSV)
        return scratch / CSV
    remove_folder(scratch)
    return None


def _digest(path: Path, known: dict[object, str]) -> str:
    """The file's SHA-256. It is remembered in `known` for as long as the file does not change."""
    state = path.stat()
    if (key := (path, state.st_size, state.st_mtime_ns, state.st_ctime_ns)) not in known:
        with path.open("rb") as file:
            whole = hashlib.sha256()
            while part := file.read(_BYTES_AT_ONCE):
                whole.update(part)
        known[key] = whole.hexdigest()
    return known[key]


def _edited_files(folder: Path, digest: Callable[[Path], str]) -> list[str]:
    """The files that were edited since a run wrote them. Without digests, any file may have been."""
    present = [name for name in FILES if (folder / name).is_file()]
    manifest = folder / MANIFEST
    digests, is_whole = digests_in(manifest.read_text("utf-8", errors="replace") if manifest.is_file() else "")
    return [
        name for name in present if not (is_whole if name == MANIFEST else digests.get(name) == digest(folder / name))
    ]


def index_text(key: Key) -> str:
    """One account stands as it is spelt; several are separated by commas, and quoted if they hold one."""
    return key[0] if len(key) == 1 else ",".join(map(_quoted_name, key))


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


_quoted_name = lru_cache(maxsize=4096)(_quoted)


def _write_csv(run_result: RunResult, path: Path) -> str:
    """Writes results.csv, and returns its SHA-256."""
    digest = hashlib.sha256()
    with path.open("wb") as file, ThreadPoolExecutor(1) as beside:

        def keep(parts: list[bytes]) -> None:
            digest.update(lines := b"".join(parts))
            file.write(lines)

        pending: deque[Future[None]] = deque()
        for parts in _in_large_parts(_csv_lines(run_result)):
            pending.append(beside.submit(keep, parts))
            while len(pending) > _MOST_PENDING_WRITES:
                pending.popleft().result()
        for future in pending:
            future.result()
    return digest.hexdigest()


def _in_large_parts(batches: Iterable[list[bytes]]) -> Iterator[list[bytes]]:
    """Joins small batches, since the writing thread has to wait for Python's lock after each one."""
    parts, size = [], 0
    for batch in batches:
        parts += batch
        if (size := size + sum(map(len, batch))) > _BYTES_AT_ONCE:
            yield parts
            parts, size = [], 0
    yield parts


def _csv_lines(run_result: RunResult) -> Iterator[list[bytes]]:
    """The text of results.csv, in batches. The csv module would take ten times as long."""
    from tarazu.report.bulk import numerals, numerals_by_row

    yield [",".join(COLUMNS).encode()]
    # Each cell becomes part of a template for the % operator, so its own per cent signs are doubled.
    cell = cache(lambda key: _quoted(guard_text(index_text(key))).replace("%", "%%").encode())
    period_numerals = cache(lambda periods: tuple(numerals(periods, int).split(b",")))
    for scenario in run_result.scenarios.values():
        for variable, series in scenario.series.items():
            label = b"\n%b,%b," % (cell((scenario.name,)), cell((variable,)))
            periods = period_numerals(tuple(series.periods.tolist()))
            at_once = max(1, _ROWS_AT_ONCE // len(periods))
            for first in range(0, len(series.keys), at_once):
                values = series.values[:, first : first + at_once].T
                openings = [label + cell(key) + b",%b," for key in series.keys[first : first + at_once]]
                if values.size and np.isfinite(values).all():
                    # The comma before each number becomes the opening of its line.
                    rows = zip(openings, numerals_by_row(values))
                    yield [row.replace(b",", opening) % periods for opening, row in rows]
                else:
                    yield [
                        opening % period + repr(value).encode()
                        for opening, path in zip(openings, values.tolist())
                        for period, value in zip(periods, path)
                        if not math.isnan(value)
                    ]
    yield [b"\n"]


def read_folder(folder: Path) -> RunResult:
    """Reads the manifest and results.csv. The workbook and the report can be made again from those two."""
    try:
        manifest = json.loads(reachable(folder / MANIFEST).read_text(encoding="utf-8-sig"))
        run_result = from_manifest(manifest, folder)
        found: dict[tuple[str, str], dict[str, dict[int, float]]] = defaultdict(lambda: defaultdict(dict))
        with reachable(folder / CSV).open(encoding="utf-8-sig", newline="") as file:
            rows = csv.reader(file)
            if tuple(next(rows, ())) != COLUMNS:
                raise ValueError(Message("results.csv has other headings"))
            for scenario, variable, index, period, value in rows:
                found[scenario, variable][index][int(period)] = float(value)
        for (scenario, variable), members in found.items():
            name = unguard_text(variable)
            periods = sorted({period for values in members.values() for period in values})
            keys = [_key(unguard_text(index), manifest["variables"][name]["indices"]) for index in members]
            values = np.array([[path.get(period, np.nan) for path in members.values()] for period in periods])
            run_result.scenarios[unguard_text(scenario)].series[name] = Series(keys, np.array(periods), values)
    except FileNotFoundError as error:
        raise InputError(
            Message(
                "{folder} holds no {name}. Name a folder that tarazu run wrote.",
                folder=folder,
                name=Path(error.filename).name,
            )
        ) from None
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            Message(
                "{folder}: the results cannot be read ({error}). If a file was edited, run again.",
                folder=folder,
                error=error,
            )
        ) from None
    return run_result


def _key(index: str, count: int) -> Key:
    """Undoes `index_text`, for a variable that has `count` indices."""
    if not index:
        return ()
    return tuple(next(csv.reader([index]))) if count > 1 else (index,)


def write_gdx(run_result: RunResult, path: Path, inputs: Sequence[Path]) -> None:
    from tarazu.report.gdx_files import is_gdx, write_results_gdx

    if not is_gdx(path):
        raise InputError(Message("{path}: results are exported as GDX. Give the file the ending .gdx.", path=path))
    with new_file(path, inputs) as draft:
        write_results_gdx(run_result, draft)
