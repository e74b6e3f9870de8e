"""tarazu export"""

from argparse import Namespace
from pathlib import Path

from tarazu.commands.console import tell
from tarazu.scripting.results import load_results
from tarazu.support.files import backed_up
from tarazu.support.messages import Message, counted


def export(arguments: Namespace) -> None:
    results = load_results(arguments.folder)
    if arguments.charts:
        saved = results.save_charts(arguments.out, arguments.charts, arguments.language)
        tell(
            Message(
                "Wrote {charts} to {out}.",
                charts=counted(len(saved), "{count:,} chart", "{count:,} charts"),
                out=arguments.out,
            )
        )
        return
    with backed_up(Path(arguments.out), tell):
        results.write_gdx(arguments.out)
    tell(
        Message(
            "Wrote {out}: a parameter for each of {count} results.", out=arguments.out, count=len(results.variables)
        )
    )
