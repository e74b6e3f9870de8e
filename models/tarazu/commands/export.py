"""tarazu export"""

from argparse import Namespace
from pathlib import Path

from tarazu.commands.console import tell
from tarazu.files import backed_up
from tarazu.scripting.results import load_results
from tarazu.text import counted


def export(arguments: Namespace) -> None:
    results = load_results(arguments.folder)
    if arguments.charts:
        saved = results.save_charts(arguments.out, arguments.charts, arguments.language)
        tell(f"Wrote {counted(len(saved), 'chart')} to {arguments.out}.")
        return
    with backed_up(Path(arguments.out), tell):
        results.write_gdx(arguments.out)
    tell(f"Wrote {arguments.out}: a parameter for each of {len(results.variables)} results.")
