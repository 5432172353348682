"""Arrays of fixed-point numbers of any precision, computed exactly in floats.

NumPy has no long integers, and a Python object for each number is slow. So a number is held as a sum of
floats of 22 bits each, its *limbs*, which lie along the first axis of an array. Limb i is a multiple of
`unit(i + 1)` and, past the first, at most half of `unit(i)` in size. A product of two limbs has 44 bits, so
hundreds of them add up in a float without rounding, in any order, and NumPy's loops and BLAS can do the work.

Arithmetic gives *sums*, in which entry p is a multiple of `unit(p + 2)` below 2^9·`unit(p)`. Sums and limbs
may be added to sums. `carried` makes limbs of them again.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any, TypeAlias

import gmpy2
import numpy as np

from refimpl.numerics.algorithms.fixed import Integer, to_fixed
from refimpl.numerics.arrays.aliases import Floats, Indices
from refimpl.numerics.working import Float

Limbs: TypeAlias = Floats
"""Numbers with their limbs, or their sums, along the first axis."""

BITS = 22
MOST = 42
"""More limbs would leave the range of floats."""
MOST_FLOATS = 2**20
"""The size to which callers keep their temporary arrays."""
_DENSE = 16  # a product of matrices is quicker if one in so many of its entries is wanted
_MASK = 2**BITS - 1
_LEAST_THREADED = 2**19  # multiplications; OpenBLAS gives fewer to one thread by itself
_blas_lock = threading.Lock()


def unit(count: int) -> float:
    """The last place of a number of `count` limbs."""
    return 2.0 ** (-BITS * count)


def product_error(count: int) -> float:
    """A bound on the error of a product of two numbers of at most `count` limbs, carried to `count` limbs.

    The limb products with i + j ≥ count are left out. There are count − 1 with i + j = count, each at most a
    quarter of a unit, and all the others together are below one more quarter. Carrying rounds by half a unit.
    """
    return (count / 4 + 1 / 2) * unit(count)


def _to_multiple(x: Floats, count: int, out: Floats | None = None) -> Floats:
    """The nearest multiple of unit(count): a float of the size of `shift` has no room for lower bits."""
    shift = 1.5 * 2**52 * unit(count)
    out = np.add(x, shift, out=out)
    out -= shift
    return out


def split(x: Floats, count: int) -> Limbs:
    """The limbs of floats below 2^29 in size, within half a unit."""
    limbs, largest = np.empty((count, *x.shape)), np.abs(x).max(initial=0)
    for i, limb in enumerate(limbs):
        if largest < unit(i + 1) / 2:  # as in the first limbs of a small correction
            limb.fill(0)
        else:
            _to_multiple(x, i + 1, limb)
            x = x - limb if i + 1 < count else x
    return limbs


def trimmed(limbs: Limbs) -> Limbs:
    """The same numbers without the last limbs that are 0 throughout."""
    used = np.flatnonzero(limbs.reshape(len(limbs), -1).any(axis=1))
    return limbs[: used.max(initial=0) + 1]


def carried(sums: Limbs) -> Limbs:
    """Turn sums into limbs, in place."""
    carry = _to_multiple(sums[-1], len(sums))
    for p in range(len(sums) - 1, 0, -1):
        np.add(sums[p - 1], carry, out=sums[p])
        _to_multiple(sums[p], p, carry)
        sums[p] -= carry
    sums[0] = carry
    return sums


def product(a: Limbs, b: Limbs, count: int) -> Limbs:
    """The sums of a·b, entry by entry."""
    sums = np.empty((count, *np.broadcast_shapes(a.shape[1:], b.shape[1:])))
    for p in range(count):
        product_sum(a, b, p, out=sums[p])
    return sums


def product_sum(a: Limbs, b: Limbs, p: int, out: Floats | None = None) -> Floats:
    """Sum p of a·b."""
    total: Floats = np.einsum("i...,i...->...", *_pairs(a, b, p), out=out)
    return total


def _pairs(a: Limbs, b: Limbs, p: int) -> tuple[Limbs, Limbs]:
    """The limbs a_i and b_j with i + j = p."""
    low, high = max(p + 1 - len(b), 0), min(p + 1, len(a))
    return a[low:high], b[p + 1 - high : p + 1 - low][::-1]


def dot(a: Limbs, b: Limbs, count: int) -> Limbs:
    """The limbs of Σ_r a[:, r, j]·b[:, r, j] for each j.

    The entries are at most 1, and each row r adds a `product_error`.
    """
    return _contracted(a, b, count, lambda x, y: np.einsum("irj,irj->j", x, y))


def matrix_product(a: Limbs, b: Limbs, count: int) -> Limbs:
    """`dot` for each column of a with each column of b."""
    if a[0].size * b.shape[2] < _LEAST_THREADED:
        return _contracted(a, b, count, _matrix_sum)
    # Threads would gain little here on an idle machine, and stall on a busy one.
    with _blas_lock, _blas().limit(limits=1, user_api="blas"):
        return _contracted(a, b, count, _matrix_sum)


def chosen_dots(a: Limbs, b: Limbs, which_a: Indices, which_b: Indices) -> Limbs:
    """`dot` for these pairs of columns: from the product of the whole matrices, if enough of it is wanted."""
    count = len(b)
    if a.shape[2] * b.shape[2] <= _DENSE * len(which_a):
        products = matrix_product(a, b, count).reshape(count, -1)
        chosen: Limbs = products.take(which_a * b.shape[2] + which_b, axis=1)
        return chosen
    step = max(MOST_FLOATS // a[..., 0].size, 1)
    parts = [slice(start, start + step) for start in range(0, len(which_a), step)]
    return np.hstack([dot(a.take(which_a[part], 2), b.take(which_b[part], 2), count) for part in parts])


def _matrix_sum(x: Limbs, y: Limbs) -> Floats:
    total = np.zeros((x.shape[2], y.shape[2]))
    for left, right in zip(x, y, strict=True):
        total += left.T @ right
    return total


@cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _contracted(a: Limbs, b: Limbs, count: int, contract: Callable[[Limbs, Limbs], Floats]) -> Limbs:
    # One row adds at most count/4 + 1 times unit(p) to sum p. So many rows, and the total so far, stay exact.
    step = int(2 ** (53 - 2 * BITS) / (count / 4 + 2))
    total = np.zeros(0)
    for start in range(0, a.shape[1], step):
        x, y = a[:, start : start + step], b[:, start : start + step]
        sums = np.array([contract(*_pairs(x, y, p)) for p in range(count)])
        total = carried(sums + total if start else sums)
    return total


def leading(limbs: Limbs) -> tuple[Floats, Floats]:
    """The nearest floats, and what they leave, to 2^-100 of the numbers."""
    high = limbs[::-1].sum(axis=0)
    low = limbs[0] - high
    for limb in limbs[1:]:
        low += limb
    nearest = high + low
    return nearest, low - (nearest - high)


def from_integers(integers: Sequence[Integer], count: int) -> Limbs:
    """The limbs of integers in units of unit(count), for numbers below 2^9 in size."""
    width = 8 * (-(-BITS * (count + 1) // 8) + 4)
    bias = gmpy2.mpz(1) << BITS * (count + 1) - 1  # packing needs positive numbers
    packed = gmpy2.pack([x + bias for x in integers], width).to_bytes(len(integers) * width // 8, "little")
    octets = np.frombuffer(packed, np.uint8).reshape(-1, width // 8).T
    places = BITS * np.arange(count, -1, -1)
    words = sum(octets[places // 8 + k].astype(np.int64) << 8 * k for k in range(4))
    digits = (words >> (places % 8)[:, None] & _MASK) * _units(count + 1)
    digits[1] += digits[0] - 2 ** (BITS - 1)
    return carried(digits[1:])


def from_numbers(numbers: Iterable[Float], count: int, exponent: int = 0) -> Limbs:
    """The limbs of gmpy2's numbers over 2^exponent, within a unit."""
    return from_integers(to_fixed(numbers, BITS * count - exponent), count)


def to_integers(limbs: Limbs) -> list[Integer]:
    """The inverse of `from_integers`, for a row of numbers that are not negative."""
    count = len(limbs)
    digits = (limbs / _units(count + 1)[1:]).astype(np.int64)
    words = np.zeros((BITS * (count - 1) // 64 + 2, limbs.shape[1]), np.uint64)
    for i in range(count - 1, -1, -1):
        if i:
            digits[i - 1] += digits[i] >> BITS
            digits[i] &= _MASK
        word, shift = divmod(BITS * (count - 1 - i), 64)
        digit = digits[i].view(np.uint64)
        words[word] |= digit << np.uint64(shift)
        if shift:
            words[word + 1] |= digit >> np.uint64(64 - shift)
    packed = words.T.astype("<u8").tobytes() + b"\1"  # the last byte keeps leading zeros
    integers: list[Integer] = gmpy2.unpack(gmpy2.mpz.from_bytes(packed, "little"), 64 * len(words))
    return integers[:-1]


def _units(count: int) -> Floats:
    return np.ldexp(1.0, -BITS * np.arange(count))[:, None]
