"""Builds the portable folder for Windows, as a zip: Python, tarazu, the workspace and the manual.

    python windows/make_portable.py [--out dist]

It runs on any system, in an environment that holds this checkout with its `portable` extra, and it needs micromamba.
Packages come from wherever pip and micromamba are set up to look.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import zipfile
from importlib.metadata import distributions
from pathlib import Path

from manual_pages import write_manual

from tarazu import __version__

ROOT = Path(__file__).resolve().parent.parent
PYTHON_VERSION = "3.11"
# pip picks a package's dependencies for the system that it runs on, and so would miss these.
WINDOWS_ONLY = ("colorama", "tzdata")
# Nothing imports the tests of these libraries, and Explorer takes minutes to extract their thousands of files.
WITH_NEEDLESS_TESTS = ("networkx", "pandas", "scipy")
LONGEST_PATH = 160
"""Explorer extracts no path beyond 260 characters. This leaves 100 for the place where the user puts the folder."""


def call(*command: object) -> None:
    subprocess.run([str(part) for part in command], check=True)


def create_python(environment: Path) -> None:
    options = ("--yes", "--quiet", "--platform", "win-64", "--channel", "conda-forge")
    call("micromamba", "create", *options, "--prefix", environment, f"python={PYTHON_VERSION}")


def copy_python(environment: Path, python: Path) -> None:
    """Takes what runs programs. Every DLL goes beside python.exe, where Windows finds it without a PATH."""
    needless = shutil.ignore_patterns("__pycache__", "site-packages", "test", "idlelib", "ensurepip")
    for name in ("Lib", "DLLs"):
        shutil.copytree(environment / name, python / name, ignore=needless)
    for pattern in ("*.exe", "*.dll", "Library/bin/*.dll"):
        for file in environment.glob(pattern):
            shutil.copyfile(file, python / file.name)


def install_packages(site: Path, *requirements: object) -> None:
    """Installs the wheels for Windows, whatever system this is."""
    platform = ("--platform", "win_amd64", "--python-version", PYTHON_VERSION, "--only-binary", ":all:")
    call(sys.executable, "-m", "pip", "install", "--quiet", "--no-compile", *platform, "--target", site, *requirements)
    # These scripts name the Python of the computer that builds the folder.
    shutil.rmtree(site / "bin", ignore_errors=True)


def install_tarazu(site: Path, scratch: Path) -> None:
    call(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", scratch, ROOT)
    install_packages(site, next(scratch.glob("tarazu-*.whl")), *WINDOWS_ONLY)
    for record in site.glob("*.dist-info/direct_url.json"):
        record.unlink()
    for library in WITH_NEEDLESS_TESTS:
        for tests in list((site / library).rglob("tests")):
            shutil.rmtree(tests, ignore_errors=True)


def write_licences(environment: Path, folder: Path) -> None:
    """Copies the licences of Python and its DLLs, and lists every package with the place of its licence."""
    lines = ["This folder carries the following software. Each part is under its own licence.", ""]
    for record in sorted((environment / "conda-meta").glob("*.json")):
        package = json.loads(record.read_text("utf-8"))
        name, texts = package["name"], Path(package["extracted_package_dir"]) / "info" / "licenses"
        if not any(file.endswith(".dll") for file in package["files"]):
            continue
        place = ""
        if texts.is_dir():
            shutil.copytree(texts, folder / "licences" / name)
            place = f"licences/{name}"
        lines.append(f"{name} {package['version']} ({package['license']})  {place}")
    site = folder / "python" / "Lib" / "site-packages"
    for library in sorted(distributions(path=[str(site)]), key=lambda library: library.name.lower()):
        information = next(file.parent for file in library.files or [] if file.name == "METADATA")
        lines.append(f"{library.name} {library.version}  python/Lib/site-packages/{information.as_posix()}")
    lines += [
        "",
        "IPOPT, MUMPS and the other solvers inside CasADi: python/Lib/site-packages/casadi/include/licenses",
        "Before you pass this folder on, read 'Licences of the solver' in manual/docs/install.html.",
    ]
    (folder / "licences" / "index.txt").write_text("\n".join(lines) + "\n", "utf-8", newline="\r\n")


def write_workspace(folder: Path) -> None:
    """The examples, a job workbook in each language, the launcher, and a command for those who use a terminal."""
    from tarazu.commands.launcher import PORTABLE_COMMAND, WINDOWS_LAUNCHER, portable_launcher
    from tarazu.commands.workspace import copy_examples

    copy_examples(folder)
    inputs = (folder / "sam" / "iran-1380.xlsx", "--parameters", folder / "data" / "iran-1380.csv")
    for name, language in (("job.xlsx", "en"), ("job-fa.xlsx", "fa")):
        call(sys.executable, "-m", "tarazu", "new", *inputs, "--language", language, "--out", folder / "runs" / name)
    (folder / WINDOWS_LAUNCHER).write_text(portable_launcher(), "ascii", newline="\r\n")
    (folder / "tarazu.cmd").write_text(PORTABLE_COMMAND, "ascii", newline="\r\n")
    shutil.copyfile(ROOT / "windows" / "start.html", folder / "Read me.html")


def write_zip(folder: Path, path: Path) -> None:
    """Refuses names that Windows could not extract, and writes the zip whole or not at all."""
    names = {file: file.relative_to(folder.parent).as_posix() for file in sorted(folder.rglob("*")) if file.is_file()}
    if too_long := [name for name in names.values() if len(name) > LONGEST_PATH]:
        sys.exit(f"These paths have more than {LONGEST_PATH} characters: {too_long}")
    if len({name.lower() for name in names.values()}) < len(names):
        sys.exit("Two files differ only in the case of their names, which Windows cannot tell apart.")
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(".unfinished")
    with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=3, strict_timestamps=False) as archive:
        for file, name in names.items():
            archive.write(file, name)
    draft.replace(path)


def main() -> None:
    parser = argparse.ArgumentParser(description="Build the portable folder for Windows, as a zip.")
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="the folder for the zip (default: dist)")
    path = parser.parse_args().out / f"tarazu-{__version__}-windows.zip"
    if not shutil.which("micromamba"):
        sys.exit("micromamba is not on PATH. It is needed to fetch Python for Windows.")
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        environment, folder = scratch / "environment", scratch / "tarazu"
        write_workspace(folder)
        write_manual(ROOT, folder / "manual")
        create_python(environment)
        copy_python(environment, folder / "python")
        install_tarazu(folder / "python" / "Lib" / "site-packages", scratch)
        write_licences(environment, folder)
        write_zip(folder, path)
    print(f"Wrote {path} ({path.stat().st_size / 1e6:.0f} MB).")


if __name__ == "__main__":
    main()
