"""Tables of text: columns for the terminal, and many correctly rounded numbers at once for CSV files."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

import gmpy2

from refimpl.numerics.estimate import EXACT, Estimate
from refimpl.numerics.precision import raise_precision_until
from refimpl.numerics.target import delivering
from refimpl.numerics.text import SPARE_BITS, bits_of, format_float, tie_bits
from refimpl.numerics.working import working_bits

_Cell = TypeVar("_Cell")


def aligned(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def in_rows(cells: list[_Cell], width: int) -> list[list[_Cell]]:
    return [cells[start : start + width] for start in range(0, len(cells), width)]


def decimals_of(
    compute: Callable[[], Sequence[Estimate]], digits: int, what: object, expected_loss: float = 0
) -> list[str]:
    """Real estimates, each correctly rounded to `digits` significant digits.

    A text is taken once both ends of the estimate's error have it. For a long table that is several times
    quicker than `decimals`, which rounds to binary first and starts anew if any one value is near a tie.
    """
    texts: dict[int, str] = {}
    wanted = bits_of(digits)

    def attempt() -> float:
        bits, missing = working_bits(), 0.0
        for i, estimate in enumerate(compute()):
            if i in texts:
                continue
            value, error = estimate.value, estimate.error
            if error == EXACT:
                texts[i] = format_float(value, digits)
                continue
            # The radius also covers the rounding of the two ends.
            exponent = gmpy2.get_exp(value) if value else -math.inf
            accuracy = min(exponent - error, bits - 1) - 1
            if not accuracy >= 2:
                missing = math.inf
                continue
            radius = gmpy2.exp2(math.ceil(exponent - accuracy))
            if (text := format_float(value - radius, digits)) == format_float(value + radius, digits):
                texts[i] = text
            elif accuracy > wanted + tie_bits(what):
                texts[i] = format_float(value, digits)
            else:
                missing = max(missing, wanted + SPARE_BITS - accuracy, 1)
        return missing

    with delivering(wanted + SPARE_BITS):
        raise_precision_until(attempt, what, expected_loss)
    return [texts[i] for i in range(len(texts))]
