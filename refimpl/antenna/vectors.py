"""Vectors of estimates, and what the antenna's formulas share in handling them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

import gmpy2

from refimpl.numerics.algorithms.kernels import dot
from refimpl.numerics.estimate import EXACT, UNKNOWN, Estimate
from refimpl.numerics.working import log_add, magnitude, precision_of, working_bits

Parts: TypeAlias = list[list[Estimate]]
"""A vector as its real part and, unless it is real, its imaginary part. A part that is 0 then stays exact."""


def unknown() -> Estimate:
    """What a formula returns when the working precision is too low for it to say anything."""
    return Estimate(gmpy2.mpfr(0), UNKNOWN)


def is_zero(x: Estimate) -> bool:
    """Whether x is exactly 0, and not only too small to tell."""
    return x.error == EXACT and not x.value


def is_surely_positive(x: Estimate) -> bool:
    return x.accuracy >= 1 and x.value > 0


def log_sum(sizes: Iterable[float]) -> float:
    """log2 of Σ 2^size."""
    listed = list(sizes)
    top = max(listed, default=EXACT)
    return top + math.log2(sum([2.0 ** (size - top) for size in listed])) if math.isfinite(top) else top


def log_norm(sizes: Iterable[float]) -> float:
    """log2 of the Euclidean norm of a vector whose entries have these sizes."""
    return log_sum(2 * size for size in sizes) / 2


def inner(xs: Sequence[Estimate], ys: Sequence[Estimate]) -> Estimate:
    """Σ x·y for real vectors. It bounds the error once, which is far quicker than an estimate per product."""
    pairs = [(x, y) for x, y in zip(xs, ys, strict=True) if not (is_zero(x) or is_zero(y))]
    errors: list[float] = []
    bits = working_bits()
    for x, y in pairs:
        if x.error == UNKNOWN or y.error == UNKNOWN:
            return unknown()
        a = magnitude(x.value)
        b = a if y is x else magnitude(y.value)
        # The last term is for the roundings of the product and of the sum.
        errors += (a + y.error, b + x.error, x.error + y.error, a + b + 1 - bits)
    return Estimate(dot([x.value for x, _ in pairs], [y.value for _, y in pairs]), log_sum(errors))


def square_sum(xs: Sequence[Estimate]) -> Estimate:
    return inner(xs, xs)


def inner_of_parts(xs: Parts, ys: Parts) -> Estimate:
    """The real part of the Hermitian product."""
    return Estimate.sum(map(inner, xs, ys))


def entrywise(function: Callable[..., Estimate], *vectors: Parts) -> Parts:
    return [list(map(function, *parts)) for parts in zip(*vectors, strict=True)]


def joined(parts: Sequence[Estimate]) -> Estimate:
    """The number that has this real part and, if there is a second, this imaginary part."""
    if len(parts) == 1:
        return parts[0]
    real, imag = parts
    value = gmpy2.mpc(real.value, imag.value, precision=(precision_of(real.value), precision_of(imag.value)))
    return Estimate(value, log_add(real.error, imag.error))
