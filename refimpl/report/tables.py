"""Tables of text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

_Cell = TypeVar("_Cell")


def aligned(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def in_rows(cells: list[_Cell], width: int) -> list[list[_Cell]]:
    return [cells[start : start + width] for start in range(0, len(cells), width)]
