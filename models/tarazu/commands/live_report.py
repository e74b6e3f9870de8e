"""The command's side of a report that renews itself in the browser, with no server.

Under --watch, report.html carries the script `watch.js`, which keeps running a small file of news that lies beside
the results' folder. The news says which report is the latest, and whether the last save had a mistake.
"""

import json
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib.resources import files
from pathlib import Path
from typing import Literal
from urllib.parse import quote

from tarazu.commands.console import CONSOLE, tell
from tarazu.report.error_page import render_error
from tarazu.running.results_folder import REPORT, remove_from_report, with_script
from tarazu.support.errors import TarazuError
from tarazu.support.faults import faults_explained
from tarazu.support.files import new_file
from tarazu.support.messages import Message, say
from tarazu.support.paths import patiently, reachable, resolved
from tarazu.support.signals import uninterrupted

_SECONDS_BETWEEN_SIGNS_OF_LIFE = 10
_LIFETIME_SECONDS = 40
"""A page takes older news to be that of a watch that was killed."""
_SECONDS_TO_HEAR_THE_END = 0.4

_State = Literal["watching", "moved", "solving", "error", "ended"]
_WATCHING = Message("This report is renewed each time that you save.")
_SOLVING = Message("Running again. These results are from before your last save.")
_MOVED = Message("A file in {folder} is open in another program, so the new results are in {spare}.")
_FAILED = Message("The run of {job} did not finish")
_OUTDATED = Message("The results below are from before your last save. Correct this, and save again.")
_CANNOT_RENEW = Message("The open report cannot renew itself, since {path} cannot be written. Reload it yourself.")


class LiveReport:
    """Tells the open reports of one results folder what is happening."""

    def __init__(self, folder: Path, job: str) -> None:
        self._folder, self._job = folder, job
        home = resolved(folder)
        self._news_file = home.with_name(f".{home.name}-watch.js")
        self._error_page = home.with_name(f"{home.name}-error.html")
        self._has_error_page = self._is_outdated = self._has_warned = False
        self._news: dict[str, object] = {}
        self._version = self._next_version = 0
        self._latest = home
        self._scripts: dict[Path, str] = {}
        """The folders that were written, each with the script in its report."""
        self._next_script = ""
        self._writing = threading.Lock()

    @contextmanager
    def kept_alive(self) -> Iterator[None]:
        """Gives signs of life during the enclosed step. Afterwards, the reports are like those of any other run."""
        has_ended = threading.Event()

        def give_signs_of_life() -> None:
            while not has_ended.wait(_SECONDS_BETWEEN_SIGNS_OF_LIFE):
                self._write_news()

        thread = threading.Thread(target=give_signs_of_life, daemon=True)
        thread.start()
        try:
            yield
        finally:
            with uninterrupted():
                has_ended.set()
                thread.join()
                self._end()

    def script_for_next_report(self) -> str:
        # A page from an earlier watch must find this report newer too, so versions follow the clock.
        self._next_version = max(self._version + 1, time.time_ns() // 1_000_000)
        homes = [f"{path.parent.name}/{path.name}" for path in (self._folder.absolute(), resolved(self._folder))]
        self._next_script = self._script(self._next_version, "../", homes)
        return self._next_script

    def show_solving(self) -> None:
        self._is_outdated = True
        if self._news:
            self._announce("solving", [_SOLVING])

    def show_report(self, written: Path) -> None:
        """Sends the open pages to the report that was just written, with the script that was given out last."""
        self._version, self._latest, self._is_outdated = self._next_version, resolved(written), False
        self._scripts[self._latest] = self._next_script
        if self._latest == resolved(self._folder):
            self._announce("watching", [_WATCHING])
        else:
            self._announce("moved", [_MOVED.format(folder=self._folder, spare=written)])
        self._remove_error_page()

    def show_error(self, explanation: str, needs_a_page: bool) -> Path | None:
        """Shows the error over the open report. If there is no report yet and a page is needed, returns a new one."""
        if not self._version and not needs_a_page and not self._has_error_page:
            return None
        outdated = [_OUTDATED] if self._version and self._is_outdated else []
        self._announce("error", [_FAILED.format(job=self._job), explanation, *outdated])
        if self._version:
            return None
        script = self._script(0, "./", [self._error_page.name])
        with suppress(TarazuError), faults_explained():
            with new_file(self._error_page) as draft:
                page = render_error(self._job, explanation, CONSOLE.language)
                draft.write_text(with_script(page, script), encoding="utf-8")
            self._has_error_page = True
            return self._error_page
        return None

    def _script(self, version: int, parent: str, homes: list[str]) -> str:
        page = {"version": version, "parent": parent, "news": _in_an_address(self._news_file.name), "homes": homes}
        function = files("tarazu.report").joinpath("templates", "watch.js").read_text(encoding="utf-8")
        # No name of a folder may close the script's tag.
        arguments = json.dumps(page).replace("<", r"\u003c")
        return f"<script>(\n{function})({arguments});</script>\n"

    def _announce(self, state: _State, messages: Sequence[str]) -> None:
        self._news = {
            "state": state,
            "lines": [line for message in messages for line in say(message, CONSOLE.language).splitlines()],
            "language": CONSOLE.language,
            "version": self._version,
            "report": f"{_in_an_address(self._latest.name)}/{REPORT}",
        }
        if not self._write_news() and not self._has_warned:
            self._has_warned = True
            tell(_CANNOT_RENEW.format(path=self._news_file))

    def _write_news(self) -> bool:
        with self._writing, suppress(TarazuError):
            if self._news:
                news = self._news | {"expires": 1000 * (time.time() + _LIFETIME_SECONDS)}
                with new_file(self._news_file) as draft:
                    draft.write_text(f"tarazuNews({json.dumps(news)});\n", encoding="ascii")
            return True
        return False

    def _remove_error_page(self) -> None:
        if self._has_error_page:
            with suppress(OSError):
                reachable(self._error_page).unlink()
            self._has_error_page = False

    def _end(self) -> None:
        if not self._news:
            return
        self._announce("ended", [])
        time.sleep(_SECONDS_TO_HEAR_THE_END)
        self._remove_error_page()
        are_plain = [remove_from_report(folder, script) for folder, script in self._scripts.items()]
        # A report that still has its script must find the news that the watch has ended.
        if all(are_plain):
            with suppress(OSError):
                patiently(reachable(self._news_file).unlink)


def _in_an_address(name: str) -> str:
    return quote(name, errors="surrogateescape")
