"""Which decimal and thousands marks a file's numbers use.

One value seldom settles it, so the clues from all values are combined.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

Notation: TypeAlias = Literal["0.5", "0,5", "1,000.5", "1.000,5"]

NOTES: dict[Notation, list[str]] = {
    "0.5": [],
    "0,5": ["commas were read as decimal marks"],
    "1,000.5": ["commas were read as marking thousands"],
    "1.000,5": ["points were read as marking thousands, and commas as decimal marks"],
}
DOUBTFUL_COMMA = "this comma may mark decimals or thousands; write numbers as 1234.5"


@dataclass(frozen=True)
class Clues:
    points: bool = False
    decimal_commas: bool = False
    """Whether there is a comma that cannot be a thousands mark, unlike that in 1,234."""
    doubtful_row: int | None = None
    """The first number like 1,234, whose comma could be either."""
    comma_groups: bool = False
    """A number like 1,234.5 or 1,234,567."""
    point_groups: bool = False

    def joined(self, later: "Clues", first_row: int) -> "Clues":
        """Combine these clues with those of later rows, which start at `first_row`."""
        row = self.doubtful_row
        if row is None and later.doubtful_row is not None:
            row = first_row + later.doubtful_row
        return Clues(
            self.points or later.points,
            self.decimal_commas or later.decimal_commas,
            row,
            self.comma_groups or later.comma_groups,
            self.point_groups or later.point_groups,
        )

    @property
    def notation(self) -> Notation:
        if self.comma_groups or self.point_groups:
            return "1,000.5" if self.comma_groups else "1.000,5"
        return "0,5" if self.decimal_commas or self.doubtful_row is not None else "0.5"

    @property
    def in_doubt(self) -> bool:
        return self.notation == "0,5" and not self.decimal_commas

    @property
    def need_context(self) -> bool:
        """Whether some value means one thing alone, and another among the rest."""
        return self.notation != "0.5" and (self.points or self.notation != "0,5")
