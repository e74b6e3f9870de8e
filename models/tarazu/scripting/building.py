"""Building a SAM from a script."""

from collections.abc import Mapping
from os import PathLike

from tarazu.running.fit_sam import build_for_a_run
from tarazu.sam.build import UnsettledLayoutError
from tarazu.sam.build.sources import BuildOptions
from tarazu.sam.matrix import Sam
from tarazu.support.errors import InputError
from tarazu.support.messages import Message


def build_sam(
    path: str | PathLike[str],
    *,
    use: str | PathLike[str] | None = None,
    national_accounts: str | PathLike[str] | None = None,
    sheet: str | None = None,
    year: int | None = None,
    rows: Mapping[str, str] | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    source: str | None = None,
    layout: str | PathLike[str] | None = None,
) -> Sam:
    """Builds a balanced SAM, with roles, from an input-output table or from supply and use tables.

    Args:
        path: The workbook or CSV file with the input-output table, or with the supply table.
        use: The use table's file or sheet, if it is not found beside the supply table.
        national_accounts: A table of name and value with what the tables do not give, such as direct taxes and who
            owns the factors. By default the workbook's sheet National accounts is used, if there is one.
        sheet: The sheet with the table, if several may hold it.
        year: The year, if the sheets are named by year. By default it is the latest.
        rows: The kinds of rows whose headings are not understood, such as `{"Row 91": "labour"}`.
        columns: The same for columns, such as `{"Private use": "household"}`. The kind "skip" leaves one out.
        decimal: The decimal mark, "." or ",", of numbers that are stored as text.
        encoding: The encoding of a text file, such as "windows-1256".
        source: Where the tables come from. It is recorded among the assumptions.
        layout: A table that says where the tables stand, and what their rows and columns are. The command
            `tarazu sam build` writes one for you to correct.

    Returns:
        The SAM. Its `assumptions` list what was assumed, and each cell that was changed.

    Raises:
        InputError: A heading that matters is unclear, or the table does not add up as it was read.

    Example:
        tarazu.write_sam(tarazu.build_sam("supply.xlsx", use="use.xlsx"), "sam.xlsx")
    """
    options = BuildOptions(
        path, use, national_accounts, sheet, year, rows or {}, columns or {}, decimal, encoding, source, layout
    )
    try:
        return build_for_a_run(options).sam
    except UnsettledLayoutError as refusal:
        advice = Message("For a layout that you can correct and give as layout=, run: {command}")
        raise InputError(*refusal.problems[:30], advice.format(command=options.command())) from None
