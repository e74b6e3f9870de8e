"""Economy-wide policy models: a spreadsheet in, a verified workbook out.

The names in `__all__` are the whole public interface. The subpackages are private, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tarazu._version import __version__
from tarazu.support import signals as _signals
from tarazu.support.errors import InputError, SolveError, TarazuError

if TYPE_CHECKING:
    from tarazu.own_model.declaring import period_model
    from tarazu.report.sam_workbook import write_sam
    from tarazu.sam.aggregate import aggregate_sam
    from tarazu.sam.balance import balance_sam
    from tarazu.sam.check import check_sam
    from tarazu.sam.compare import diff_sams
    from tarazu.sam.matrix import Sam
    from tarazu.sam.multipliers import sam_multipliers
    from tarazu.sam.reading import read_sam
    from tarazu.sam.split import split_sam
    from tarazu.sam.update import update_sam
    from tarazu.scripting.building import build_sam
    from tarazu.scripting.model import Model, load
    from tarazu.scripting.results import Results, collect, compare, load_results

__all__ = [
    "InputError",
    "Model",
    "Results",
    "Sam",
    "SolveError",
    "TarazuError",
    "__version__",
    "aggregate_sam",
    "balance_sam",
    "build_sam",
    "check_sam",
    "collect",
    "compare",
    "diff_sams",
    "load",
    "load_results",
    "period_model",
    "read_sam",
    "sam_multipliers",
    "split_sam",
    "update_sam",
    "write_sam",
]

if _signals.is_the_command():
    # The command line imports Pyomo later, where it can explain Ctrl-C or a broken library.
    _signals.stop_silently()
else:
    import_module("tarazu.bridge").register_solver()

# Imported on first use, so that the command line starts quickly.
_HOMES = {
    "own_model.declaring": ("period_model",),
    "report.sam_workbook": ("write_sam",),
    "sam.aggregate": ("aggregate_sam",),
    "sam.balance": ("balance_sam",),
    "sam.check": ("check_sam",),
    "sam.compare": ("diff_sams",),
    "sam.matrix": ("Sam",),
    "sam.multipliers": ("sam_multipliers",),
    "sam.reading": ("read_sam",),
    "sam.split": ("split_sam",),
    "sam.update": ("update_sam",),
    "scripting.building": ("build_sam",),
    "scripting.model": ("Model", "load"),
    "scripting.results": ("Results", "collect", "compare", "load_results"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"tarazu.{module}"), name)
    raise AttributeError(f"module 'tarazu' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(__all__)
