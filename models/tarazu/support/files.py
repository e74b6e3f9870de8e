"""Writing files so that nothing is lost: whole or not at all, and never over an input."""

import csv
import filecmp
import re
import shutil
import zipfile
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from hashlib import sha256
from itertools import count
from pathlib import Path

from tarazu.support.drafts import SET_ASIDE, clear_abandoned, drafts_in, is_changed_by_another_run, remove_folder
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.paths import patiently, reachable, resolved
from tarazu.support.signals import uninterrupted

_FORMULA_START = re.compile(r"'*[=+\-@\t\r]")
_PLAIN_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def guard_text(text: str) -> str:
    """Text for a CSV cell, behind an apostrophe where a spreadsheet would run it as a formula."""
    return "'" + text if _FORMULA_START.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text


def unguard_text(text: str) -> str:
    """Undoes `guard_text`."""
    return text[1:] if text.startswith("'") and _FORMULA_START.match(text) else text


def write_csv(path: Path, rows: Iterable[Sequence[object]]) -> None:
    """A table for people, with the byte-order mark that Excel needs to show Persian."""
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        writer = csv.writer(file, delimiter="\t" if path.suffix.lower() == ".tsv" else ",")
        writer.writerows(map(_csv_cell, row) for row in rows)


def _csv_cell(cell: object) -> object:
    if isinstance(cell, float):
        # With exactly three decimals, a reader could take the point for a thousands mark.
        return re.sub(r"(\.\d{3})$", r"\g<1>0", repr(float(cell)))
    return guard_text(cell) if isinstance(cell, str) else cell


def refuse_to_overwrite(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    present = [path for path in map(reachable, inputs) if path.exists()]
    for output in outputs:
        if reachable(output).exists() and any(reachable(output).samefile(path) for path in present):
            raise InputError(
                Message("{output} is an input, and inputs are never overwritten. Choose another --out.", output=output)
            )


@contextmanager
def new_file(path: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Yields a draft to write; it becomes `path` only once it is complete."""
    refuse_to_overwrite([path], inputs)
    with drafts_in(path.parent) as drafts:
        draft = reachable(drafts / path.name)
        yield draft
        try:
            patiently(draft.replace, reachable(path))
        except OSError as error:
            raise InputError(
                Message(
                    "{path} cannot be replaced ({reason}). If it is open in Excel, close it; or choose another --out.",
                    path=path,
                    reason=error.strerror,
                )
            ) from None


def _seal_of(archive: zipfile.ZipFile) -> bytes:
    return sha256(repr([(part.filename, part.CRC) for part in archive.infolist()]).encode()).hexdigest().encode()


def seal(workbook: Path) -> None:
    """Marks a workbook as unedited. The mark is lost when a spreadsheet program saves the file."""
    with zipfile.ZipFile(workbook, "a") as archive:
        archive.comment = _seal_of(archive)


def is_sealed(path: Path) -> bool:
    """Whether a workbook is still as tarazu wrote it."""
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.comment == _seal_of(archive)
    except (OSError, zipfile.BadZipFile):
        return False


def _name_for_copy(path: Path) -> Path:
    return _first_free(path.with_stem(f"{path.stem}-earlier-{number}") for number in count(1))


def kept_note(path: Path, copy: Path) -> str:
    return Message("{path} may have held your edits, so it was kept as {copy}.", path=path, copy=copy)


@contextmanager
def backed_up(path: Path, tell: Callable[[str], None]) -> Iterator[None]:
    """Copies a file that the enclosed step may replace. If the file does change, the copy stays and `tell` is told."""
    file = reachable(path)
    if not file.is_file() or is_sealed(file):
        yield
        return
    with new_file(copy := _name_for_copy(path)) as draft:
        shutil.copyfile(file, draft)
    try:
        yield
    finally:
        if filecmp.cmp(file, reachable(copy), shallow=False):
            patiently(reachable(copy).unlink)
        else:
            tell(kept_note(path, copy))


class NewFolder:
    """Files that replace their namesakes in a folder all together, or go beside it if it is in use."""

    def __init__(self, folder: Path, find_edited: Callable[[Path], Collection[str]]) -> None:
        self.folder = folder
        self._find_edited = find_edited
        self.kept: dict[Path, Path] = {}
        """The edited files, and their new names."""

    @contextmanager
    def writing(self) -> Iterator[Path]:
        """Yields a folder of drafts to write. Afterwards, `folder` is where they went."""
        is_new = not reachable(self.folder).exists()
        if not is_new:
            clear_abandoned(reachable(resolved(self.folder).parent))
        with drafts_in(self.folder.parent if is_new else self.folder) as drafts:
            yield drafts
            with uninterrupted():
                if _move_folder(drafts, self.folder) if is_new else self.replace_all(drafts):
                    return
                in_use = resolved(self.folder)
                neighbours = (in_use.with_name(f"{in_use.name}-{number}") for number in count(2))
                self.folder = next(folder for folder in neighbours if _move_folder(drafts, folder))

    def replace_all(self, drafts: Path) -> bool:
        """Moves the old files out and the drafts in. If one move fails, it undoes them all and returns False."""
        folder = drafts.parent
        names = sorted(path.name for path in drafts.iterdir())
        if any((folder / name).is_dir() for name in names):
            return False
        earlier = folder / f"{drafts.name}{SET_ASIDE}"
        earlier.mkdir()
        done: list[tuple[Path, Path]] = []
        is_replaced = False
        try:
            # Each run looks for the other's folder after making its own, so two can never mix their files.
            if not is_changed_by_another_run(folder):
                kept = {
                    name: _name_for_copy(folder / name).name
                    for name in self._find_edited(folder)
                    if not filecmp.cmp(folder / name, drafts / name, shallow=False)
                }
                old = [name for name in names if (folder / name).exists()]
                moves = [(folder / name, folder / kept[name] if name in kept else earlier / name) for name in old]
                moves += [(drafts / name, folder / name) for name in names]
                for source, target in moves:
                    patiently(source.replace, target)
                    done.append((source, target))
                self.kept = {self.folder / name: self.folder / copy for name, copy in kept.items()}
                is_replaced = True
        except OSError:
            for source, target in reversed(done):
                patiently(target.replace, source)
        remove_folder(earlier)
        return is_replaced


def _move_folder(drafts: Path, folder: Path) -> bool:
    """Gives the drafts their final name. Returns False if it is taken, perhaps just now by another run."""
    folder = reachable(folder)
    if folder.exists():
        return False
    try:
        patiently(drafts.rename, folder)
        return True
    except OSError:
        # Windows renames no folder that holds an open file, but a file that a scanner holds can still be copied.
        return _copy_folder(drafts, folder)


def _copy_folder(drafts: Path, folder: Path) -> bool:
    try:
        folder.mkdir()
    except FileExistsError:
        return False
    try:
        for draft in drafts.iterdir():
            shutil.copyfile(draft, folder / draft.name)
    except OSError:
        remove_folder(folder)
        raise
    return True


def _first_free(paths: Iterable[Path]) -> Path:
    return next(path for path in paths if not reachable(path).exists())
