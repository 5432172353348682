"""The columns that a table is expected to have."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Columns:
    """Fixed lower-case names. A subclass may know names by their pattern instead."""

    required: Sequence[str]
    optional: Sequence[str] = ()
    aliases: Mapping[str, str] = field(default_factory=dict)
    """From other names to ours."""
    assumed: Sequence[str] = ()
    """The columns of a file without a header, which is otherwise refused."""
    given: Sequence[str] = ()
    """The user's names for the columns, in order. They take the place of any header."""
    is_matrix: bool = False
    """Whether the file has values only. Its columns are then named by their numbers."""

    @property
    def need(self) -> str:
        """For a message: what would work."""
        return f"a header with the columns {', '.join(self.required or self.optional)}"

    def name_of(self, written: str) -> str | None:
        """Our name for a column, if it is one of ours."""
        return written if written in self.required or written in self.optional else self.aliases.get(written)

    def suffice(self, names: Sequence[str], is_prose: bool) -> bool:
        """Whether these make a header. `is_prose` tells that they are words, and most are not ours."""
        return {*self.required} <= {*names}

    def lacking(self, names: Sequence[str]) -> str:
        return " or ".join(repr(name) for name in self.required or self.optional if name not in names)

    def assume(self, cells: Sequence[str]) -> Sequence[str]:
        """The names in a file that starts with this row of data; none if they cannot be told."""
        return self.assumed if len(self.required) <= len(cells) <= len(self.assumed) else ()

    def holds_values(self, name: str) -> bool:
        """Whether it is a column of values to be checked, which a short row must not shift or drop."""
        return False

    def blanks(self, names: Sequence[str], cells: Sequence[str]) -> Sequence[str]:
        """The columns for which no value exists in this row, so that a printed table has a gap there."""
        return ()

    def left_out(self, cells: Sequence[str]) -> Sequence[str]:
        """Cells set apart by spaces cannot be empty: what a short row may lack, likeliest first."""
        return self.optional
