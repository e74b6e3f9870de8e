"""Making sure that a SAM which was built or mended is one that a run accepts."""

from dataclasses import replace

from tarazu.economies import economy_named
from tarazu.sam.build import BuiltSam, build_from_tables
from tarazu.sam.build.sources import BuildOptions
from tarazu.sam.matrix import Assumption, Sam
from tarazu.sam.mend import merged_away, without_cells
from tarazu.sam.standard import standardise
from tarazu.sam.unfit import UnfitSamError


def fit_for_a_run(sam: Sam) -> Sam:
    """Mends a SAM until the CGE accepts it. Each round leaves out a cell or an account, so the loop ends."""
    while True:
        standard, steps = standardise(sam)
        try:
            economy_named("cge").require_fit(standard)
        except UnfitSamError as fault:
            standard = replace(standard, assumptions=[*sam.assumptions, *map(Assumption, steps)])
            sam = without_cells(standard, fault.cells) if fault.cells else merged_away(standard, fault.accounts[0])
        else:
            return sam


def build_for_a_run(options: BuildOptions) -> BuiltSam:
    built = build_from_tables(options)
    return replace(built, sam=replace(fit_for_a_run(built.sam), origin=built.sam.origin))
