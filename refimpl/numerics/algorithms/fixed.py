"""Floating-point numbers as integers in fixed point."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias, cast

import gmpy2

from refimpl.numerics.working import Float

Integer: TypeAlias = int
"""A gmpy2 `mpz`."""


def to_fixed(values: Iterable[Float], bits: int) -> list[Integer]:
    """Integers within 1 of value·2^bits."""
    pairs = map(gmpy2.mpfr.as_mantissa_exp, cast(Iterable[gmpy2.mpfr], values))
    return [m << (e + bits) if e > -bits else m >> -(e + bits) for m, e in pairs]
