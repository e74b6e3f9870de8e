"""Writing files so that nothing is lost: whole or not at all, and never over an input."""

import csv
import re
import shutil
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from tarazu.errors import InputError
from tarazu.signals import uninterrupted

_FORMULA_START = re.compile(r"'*[=+\-@\t\r]")
_PLAIN_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def guard_text(text: str) -> str:
    """Text for a CSV cell, behind an apostrophe where a spreadsheet would run it as a formula."""
    return "'" + text if _FORMULA_START.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text


def unguard_text(text: str) -> str:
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
    present = [path for path in inputs if path.exists()]
    for output in outputs:
        if output.exists() and any(output.samefile(path) for path in present):
            raise InputError(f"{output} is an input, and inputs are never overwritten. Choose another --out.")


@contextmanager
def new_file(path: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Yields a draft to write; it becomes `path` only once it is complete."""
    refuse_to_overwrite([path], inputs)
    with _drafts_in(path.parent) as drafts:
        yield drafts / path.name
        try:
            (drafts / path.name).replace(path)
        except OSError as error:
            raise InputError(
                f"{path} cannot be replaced ({error.strerror}). If it is open in Excel, close it; "
                "or choose another --out."
            ) from None


def keep_copy(path: Path, content: bytes) -> Path:
    """Saves what a file held before it was replaced, under a free name beside it."""
    copy = _first_free(path.with_stem(f"{path.stem}-earlier-{number}") for number in count(1))
    with new_file(copy) as draft:
        draft.write_bytes(content)
    return copy


class NewFolder:
    """Files that replace their namesakes in a folder all together, or go beside it if one is locked."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @contextmanager
    def writing(self) -> Iterator[Path]:
        if not self.folder.exists():
            with _drafts_in(self.folder.parent) as drafts:
                yield drafts
                drafts.rename(self.folder)
            return
        with _drafts_in(self.folder) as drafts:
            yield drafts
            with uninterrupted():
                if not _replace_all(drafts, self.folder):
                    locked = self.folder.resolve()
                    self.folder = _first_free(locked.with_name(f"{locked.name}-{number}") for number in count(2))
                    shutil.move(drafts, self.folder)


def _replace_all(drafts: Path, folder: Path) -> bool:
    names = sorted(path.name for path in drafts.iterdir())
    if any((folder / name).is_dir() for name in names):
        return False
    earlier = folder / f"{drafts.name}-earlier"
    earlier.mkdir()
    moves = [(folder / name, earlier / name) for name in names if (folder / name).exists()]
    moves += [(drafts / name, folder / name) for name in names]
    done = 0
    try:
        for source, target in moves:
            source.replace(target)
            done += 1
    except OSError:
        for source, target in reversed(moves[:done]):
            target.replace(source)
    shutil.rmtree(earlier, ignore_errors=True)
    return done == len(moves)


def _first_free(paths: Iterable[Path]) -> Path:
    return next(path for path in paths if not path.exists())


@contextmanager
def _drafts_in(parent: Path) -> Iterator[Path]:
    # Not mkdtemp: its private permissions would pass to the results.
    drafts = parent / f".tarazu-{uuid.uuid4().hex[:8]}"
    try:
        drafts.mkdir(parents=True)
        yield drafts
    except OSError as error:
        raise InputError(
            f"Cannot write in {parent.absolute()}: {error.strerror or error}. Choose another --out."
        ) from None
    finally:
        shutil.rmtree(drafts, ignore_errors=True)
