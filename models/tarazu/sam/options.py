"""What a user may say about how a SAM is to be read."""

from dataclasses import dataclass, fields
from pathlib import Path

from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import quoted, split_names


@dataclass(frozen=True)
class Reading:
    """The options that settle a doubt about a file. `read_sam` explains each of them."""

    sheet: str | None = None
    range: str | None = None
    accounts: Path | None = None
    decimal: str | None = None
    encoding: str | None = None
    transpose: bool = False
    symbol: str | None = None
    where: str | None = None

    @property
    def flags(self) -> str:
        """The options that were given, as they are typed after a command."""
        given = ((name, value) for name, value in vars(self).items() if value)
        return "".join(f" --{name}" + ("" if value is True else f" {quoted(str(value))}") for name, value in given)

    @property
    def wanted(self) -> dict[str, str]:
        """The choices of `where`, such as {"region": "North"}."""
        pairs = [part.partition("=") for part in split_names(self.where or "")]
        if not all(key and value for key, _, value in pairs):
            raise InputError(
                Message(
                    "where: '{where}' is no choice. Write it like region=North, or region=North,year=2019.",
                    where=self.where,
                )
            )
        return {key.strip(): value.strip() for key, _, value in pairs}


READING_OPTIONS = tuple(field.name for field in fields(Reading))
