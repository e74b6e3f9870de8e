"""tarazu export"""

from argparse import Namespace
from pathlib import Path

from tarazu.files import backed_up
from tarazu.scripting.results import load_results


def export(arguments: Namespace) -> None:
    results = load_results(arguments.folder)
    with backed_up(Path(arguments.out), print):
        results.write_gdx(arguments.out)
    print(f"Wrote {arguments.out}: a parameter for each of {len(results.variables)} results.")
