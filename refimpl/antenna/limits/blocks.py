"""The matrix W of a cost AᵀWA / AᵀA, as blocks on its diagonal that are coupled to no others."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Protocol, TypeAlias

from flint import arb

from refimpl.antenna.vectors import Vector, from_parts, inner, is_zero, parts_of, square_sum
from refimpl.numerics.errors import UnprovedError

Operator: TypeAlias = Callable[[list[arb]], list[arb]]


class Block(Protocol):
    @property
    def indices(self) -> range:
        """Its rows and columns in W."""

    @property
    def rows(self) -> list[list[arb]]:
        """Its entries."""

    @property
    def lowest(self) -> tuple[arb, list[arb]]:
        """Its least eigenvalue, and a unit eigenvector."""

    def times(self, x: list[arb]) -> list[arb]:
        """W·x."""

    def solver(self, shift: arb) -> Operator:
        """The function that applies (W + shift·I)⁻¹."""


@dataclass(frozen=True)
class Entry:
    """A block of one entry, which need not be known to any relative accuracy."""

    index: int
    value: arb

    @property
    def indices(self) -> range:
        return range(self.index, self.index + 1)

    @property
    def rows(self) -> list[list[arb]]:
        return [[self.value]]

    @property
    def lowest(self) -> tuple[arb, list[arb]]:
        return self.value, [arb(1)]

    def times(self, x: list[arb]) -> list[arb]:
        return [self.value * x[0]]

    def solver(self, shift: arb) -> Operator:
        margin = margin_of(self.value, shift)
        return lambda right: [right[0] / margin]


def margin_of(least: arb, shift: arb) -> arb:
    """The least eigenvalue of W + shift·I, which must be positive."""
    margin = least + shift
    if not margin > 0:
        raise UnprovedError
    return margin


def apply(blocks: Sequence[Block], operators: Sequence[Operator], vector: Vector) -> Vector:
    """Each operator on its block's entries of the vector. Entries that are in no block become 0."""
    parts = parts_of(vector)
    image = [[arb(0)] * len(vector) for _ in parts]
    for block, operator in zip(blocks, operators, strict=True):
        rows = slice(block.indices.start, block.indices.stop, block.indices.step)
        for result, part in zip(image, parts, strict=True):
            if not is_zero(part[rows]):
                result[rows] = operator(part[rows])
    return from_parts(image)


def times(blocks: Sequence[Block], x: Vector) -> Vector:
    """W·x."""
    return apply(blocks, [block.times for block in blocks], x)


def cost_of(blocks: Sequence[Block], x: Vector) -> arb:
    """xᵀWx / xᵀx."""
    return inner(x, times(blocks, x)) / square_sum(x)


def least_cost(blocks: Sequence[Block]) -> arb:
    """The least eigenvalue of W."""
    return reduce(arb.min, (block.lowest[0] for block in blocks))
