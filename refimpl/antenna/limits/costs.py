"""What an aperture's excitation costs, as a quotient AᵀWA / AᵀA, and a limit on that."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context
from operator import sub
from typing import Literal, TypeAlias, get_args

import gmpy2

from refimpl.antenna.basis import Basis
from refimpl.antenna.formulas import Formulas, require_h_plane
from refimpl.antenna.limits.blocks import Block, Entry, UndecidedError, cost_of, least_cost, least_of
from refimpl.antenna.limits.constrained import best_within, infeasible, require_feasible
from refimpl.antenna.series import sine_integral
from refimpl.antenna.vectors import Parts, is_surely_positive, unknown
from refimpl.numerics import cache
from refimpl.numerics.algorithms.fixed import to_fixed
from refimpl.numerics.errors import InputError, quoted
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.exact import Exact
from refimpl.numerics.limits import require_affordable
from refimpl.numerics.working import Float, log_add, working, working_bits

Quantity: TypeAlias = Literal["loss", "ratio", "reactive"]
_FACTORISATIONS = 60  # about what one optimum takes, over all the precisions tried
_FEW_TERMS = 10_000  # in all harmonics together; up to here the exact least ratio is quick
_MANY_BITS = 2000  # past this, even the reactive power of one harmonic is slow


@dataclass(frozen=True)
class Cost:
    """The loss, the ratio or the reactive power of `count` harmonics."""

    basis: Basis
    count: int
    quantity: str

    def __post_init__(self) -> None:
        if not isinstance(self.quantity, str) or self.quantity not in get_args(Quantity):
            raise InputError(
                f"quantity = {quoted(self.quantity)} is unknown; use 'loss', 'ratio' or 'reactive'"
            )
        if self.quantity != "loss":
            require_h_plane(self.basis, self.quantity)

    def least(self) -> Estimate:
        """The lowest cost of any excitation."""
        try:
            return least_cost(self._matrix())
        except UndecidedError:
            return unknown()

    def of(self, coefficients: Parts) -> Estimate:
        """The cost of at most `count` coefficients, on any scale. Once W is built, this is quick."""
        padded = [part + [Estimate.of(0)] * (self.count - len(part)) for part in coefficients]
        try:
            return cost_of(self._matrix(), padded)
        except UndecidedError:
            return unknown()

    def best_within(self, limit: Exact, free: Formulas, is_sampled: bool = False) -> Parts:
        """Of the coefficients that keep to the limit, those nearest in direction to the free ones."""
        cost = getattr(free, self.quantity)()
        return best_within(limit.estimate(), free.unscaled(), cost, self._matrix, is_sampled)

    def require_feasible(self, limit: Exact) -> None:
        """Refuse a limit that cannot be met, if possible without solving every harmonic."""
        harmonics = f"{self.count:,}"
        if self.quantity == "reactive" and limit <= 0 and self.basis.reactive_size(0) < -_MANY_BITS:
            raise InputError(f"max_reactive = {quoted(limit)} cannot be met; it must be greater than 0")
        if self.quantity != "ratio":
            return require_feasible(self._least_entry, harmonics, self.quantity, limit)
        with working(64):  # one harmonic meets most limits
            first_harmonic = Formulas(self.basis, 1, lambda: [[Estimate.of(1)]])
            if is_surely_positive(limit.estimate() - first_harmonic.ratio()):
                return None
        if self.count * self.basis.rows(self.count, 128) > _FEW_TERMS:
            from refimpl.antenna.limits.least_ratio import least_ratio_in_floats

            low, high = least_ratio_in_floats(self.basis, self.count)
            if limit > gmpy2.mpq(high):
                return None
            if limit < gmpy2.mpq(low):
                raise infeasible(harmonics, "ratio", limit, _rounded_up(low, high))
        return require_feasible(self.least, harmonics, "ratio", limit)

    def _least_entry(self) -> Estimate:
        """The least entry of a diagonal W, by walking downhill from where it is expected.

        The entries have one minimum. Up to the order 2·l/λ, where a = 2q, the loss goes as (2q − a)^(∓1/2) in
        the H-plane and the E-plane and the reactive power rises exponentially; from there on all grow. That
        is asymptotic, and tested rather than proved. A second minimum could only make a refusal undue.
        """
        if self.quantity == "reactive":
            return self.basis.reactive_ratio(0)
        index = 0 if self.basis.is_sine else min(int(2 * float(self.basis.length)), self.count - 1)
        while True:
            around = {i: self.basis.loss(i) for i in range(max(index - 1, 0), min(index + 2, self.count))}
            if not any(value.value < around[index].value for value in around.values()):
                return least_of(list(around.values()))
            index = min(around, key=lambda i: around[i].value)

    def require_affordable(self, bits: int, optima: int = 1) -> None:
        count, size = self.count, self.count / 2 if self.quantity == "ratio" else 1
        require_affordable(
            f"{'an optimum' if optima == 1 else f'{optima:,} optima'} of {count:,} harmonics under a limit",
            products=optima * _FACTORISATIONS * count * (size * size / 6 + 5 * size + 200),
            numbers=6 * count * size,
            bits=bits,
            less="fewer harmonics or digits",
        )
        if self.quantity == "ratio":
            rows = self.basis.rows(count, bits)
            what = f"the ratio's matrix over {rows:,} Fourier terms at {bits:,} bits"
            require_affordable(what, products=rows**2 * (1 + size / 8), numbers=2 * rows**2, bits=bits)

    def _matrix(self) -> list[Block]:
        bits = working_bits()
        blocks: list[Block] | None = cache.find_to(self, bits)
        if blocks is None:
            self.require_affordable(bits)
            blocks = self._blocks()
            cache.keep_to(self, blocks, numbers=sum(len(b.indices) ** 2 + 8 for b in blocks), bits=bits)
        return blocks

    def _blocks(self) -> list[Block]:
        basis, count = self.basis, self.count
        if self.quantity == "loss":
            return [Entry(index, loss) for index, loss in enumerate(basis.losses(count))]
        if self.quantity == "reactive":
            basis.require_affordable(count, working_bits())
            return [Entry(index, basis.reactive_ratio(index)) for index in range(count)]
        weights = basis.weights(count)
        if min(weight.accuracy for weight in weights) < 8:
            raise UndecidedError
        return [_ratio_block(basis, range(p, count, 2), weights[p::2]) for p in range(min(count, 2))]


def _rounded_up(low: Float, high: Float) -> str:
    """A number between these two, rounded up to as many digits as they agree on."""
    for digits in range(15, 0, -1):
        lower, upper = (Context(digits, ROUND_CEILING).create_decimal(str(end)) for end in (low, high))
        if lower == upper:
            return format(upper, "g")
    return format(high, "g")


def _ratio_block(basis: Basis, indices: range, weights: list[Estimate]) -> Block:
    """W_mk = 2h·w_m·w_k·∫₀^π se_m·se_k·sin η dη, for orders of one parity."""
    from flint import fmpz, fmpz_mat

    from refimpl.antenna.limits.dense import Dense
    from refimpl.antenna.matrices import fixed_matrix, shifted_down

    bits, modes = working_bits(), [basis.mode(index) for index in indices]
    harmonics = max((mode.harmonics for mode in modes), key=len)
    rows, top = len(harmonics), harmonics[-1]
    # 2·sin jη·sin kη = cos (j − k)η − cos (j + k)η, and the integrals are in units of 2^−bits.
    halves = [fmpz(int(x)) for x in to_fixed((sine_integral(2 * j) / 2 for j in range(top + 1)), bits)]
    of_differences, of_sums = halves[rows - 1 : 0 : -1] + halves[:rows], halves[harmonics[0] :]
    sines = fmpz_mat(
        [list(map(sub, of_differences[rows - 1 - j :], of_sums[j : j + rows])) for j in range(rows)]
    )
    vectors = fixed_matrix([mode.coefficients for mode in modes], bits)
    overlaps = shifted_down(shifted_down(vectors * sines, bits) * vectors.transpose(), bits)
    front = gmpy2.sqrt(gmpy2.div_2exp(2 * basis.h.rounded(), bits))
    # The weight sin η is below π/(8·top) only that near the ends, where a sum of sines up to `top` has at
    # most half of its ∫ f² (Bernstein's inequality). That bounds the overlaps' least eigenvalue from below.
    condition = math.log2(8 * top)
    spread = math.log2(rows)
    of_modes = max(log_add(mode.total_error, spread - bits) for mode in modes) + spread / 2 + condition + 3
    of_entries = log_add(of_modes, 2 - min(weight.accuracy for weight in weights))
    factors = [front * weight.value for weight in weights]
    return Dense(indices, overlaps, factors, of_entries + math.log2(len(modes)), condition)
