"""The small script that is double-clicked. It only finds Python, calls `tarazu launch`, and keeps its window open."""

import ctypes
import shlex
import stat
import sys
from pathlib import Path

from tarazu.support.files import new_file
from tarazu.support.paths import reachable

WINDOWS_LAUNCHER = "Run tarazu.cmd"
_LONGEST_WINDOWS_PATH = 32_768
# No line stands in brackets, since a folder such as "tarazu (1)" would close them. %~dp0 is the script's own folder.
_WINDOWS_SCRIPT = """\
@echo off
rem Double-click this file to run the job that you saved last, or drop a workbook or a run file on it.
setlocal DisableDelayedExpansion
{preparation}
if not exist "{python}" goto missing
"{python}" -P -m tarazu launch --folder "%~dp0." %*
set status=%errorlevel%
if not %status%==0 pause >nul
exit /b %status%

:missing
echo {advice}
pause
exit /b 1
"""
_SHELL_SCRIPT = """\
#!/bin/sh
# Runs the job that you saved last in this folder, or the jobs that you name.
{python} -P -m tarazu launch --folder "$(dirname "$0")" "$@"
status=$?
if [ $status != 0 ] && [ -t 0 ]; then read -r answer; fi
exit $status
"""
# Another program's Python, such as that of a GIS, may have set these for the whole computer.
_OWN_LIBRARIES_ONLY = "set PYTHONHOME=\nset PYTHONPATH=\nset PYTHONNOUSERSITE=1"
_PORTABLE_PYTHON = "%~dp0python\\python.exe"
PORTABLE_COMMAND = f'@echo off\nsetlocal\n{_OWN_LIBRARIES_ONLY}\n"{_PORTABLE_PYTHON}" -P -m tarazu %*\n'
"""tarazu.cmd, which is the whole command line in the portable folder."""


def portable_launcher() -> str:
    advice = "Python was not found beside this file. Extract the whole zip first: right-click it, then Extract All."
    return _WINDOWS_SCRIPT.format(preparation=_OWN_LIBRARIES_ONLY, python=_PORTABLE_PYTHON, advice=advice)


def windows_launcher(python: str) -> str:
    # The path of Python may hold Persian letters, which cmd.exe reads rightly only after a change to UTF-8.
    preparation = "" if python.isascii() else '"%SystemRoot%\\System32\\chcp.com" 65001 >nul'
    advice = "The Python that holds tarazu has moved. Delete this file, and run tarazu init again."
    return _WINDOWS_SCRIPT.format(preparation=preparation, python=python.replace("%", "%%"), advice=advice)


def _in_ascii(path: str) -> str:
    """The path's short form, with names like 5D29~1, if the path is not ASCII and the disk keeps such forms."""
    if sys.platform == "win32" and not path.isascii():
        short = ctypes.create_unicode_buffer(_LONGEST_WINDOWS_PATH)
        if ctypes.windll.kernel32.GetShortPathNameW(path, short, len(short)) and short.value.isascii():
            return short.value
    return path


def write_launcher(folder: Path) -> Path:
    """Writes this system's launcher for the Python that is running, unless the folder has one. Returns its path."""
    if sys.platform == "win32":
        path, script = folder / WINDOWS_LAUNCHER, windows_launcher(_in_ascii(sys.executable))
    else:
        path = folder / ("Run tarazu.command" if sys.platform == "darwin" else "run-tarazu.sh")
        script = _SHELL_SCRIPT.format(python=shlex.quote(sys.executable))
    if not reachable(path).exists():
        with new_file(path) as draft:
            draft.write_text(script, encoding="utf-8")
            draft.chmod(draft.stat().st_mode | stat.S_IXUSR | stat.S_IXGRP | stat.S_IXOTH)
    return path
