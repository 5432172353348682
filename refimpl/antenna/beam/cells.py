"""The aperture cut into equal cells of at most half a wavelength, and the pattern of each.

The cell c radiates |F_c(φ)| = (2h/√π)·|∫_c E·sin η·e^(2ih cos η cos φ) dη|, times sin φ in the H-plane. Both
factors of the integrand are sums of cosines, so their product is one too, and is integrated term by term.
"""

from __future__ import annotations

import math
from itertools import chain, islice, pairwise
from itertools import count as count_from
from operator import add
from typing import TypeAlias

import gmpy2
from flint import fmpz, fmpz_mat, fmpz_poly

from refimpl.antenna.basis import Basis
from refimpl.antenna.series import FourierSum, Series
from refimpl.numerics.algorithms.bessel import bessel_sequence
from refimpl.numerics.algorithms.fixed import to_fixed
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.exact import Exact, Rational
from refimpl.numerics.limits import require_affordable
from refimpl.numerics.working import LOG2_E, Float, log_add, working_bits

Direction: TypeAlias = tuple[Estimate, Estimate]
"""The cosine and the sine of an angle φ."""
_BATCH = 64  # edges in one product of matrices, which is far quicker than row by row


def cell_sums(basis: Basis, field: Series, beam: Direction) -> tuple[Estimate, Estimate]:
    """Σ |F_c|² in the direction of the beam, and Σ ∫₀^π |F_c|² dφ. The field must be known.

    Let C + iS be the phase factor. In the mean of Σ |F_c|² over φ and π − φ, all cross terms cancel: between
    C and S, and, as the cells mirror each other, between even and odd functions of x. So that mean is also
    the sum of the squared integrals of (C + S)·f over the cells, for each real Fourier sum f of the field.
    """
    bits, cells, h = working_bits(), math.ceil(2 * basis.length), basis.h.estimate()
    nodes, aliasing = midpoint_rule(math.pi)  # across a cell, the phase changes by π·cos φ at most
    around, reach = nodes[: len(nodes) // 2], bessel_terms(2 * float(basis.h))
    top = field.degree + basis.is_sine + reach
    require_affordable(
        f"the patterns of {cells:,} cells at {bits:,} bits",
        products=top * (cells + 40) * (4 + len(nodes) / 4),
        numbers=2 * (len(nodes) + _BATCH) * (top + cells),
        bits=bits,
    )
    shift = bits - math.ceil(field.size)
    parts = [[_times_sine(fourier, field.degree, shift) for fourier in part] for part in field.parts]
    real, imag = (sum(part, fmpz_poly()) for part in parts)
    (c, s), *others = (_phase_factor(2 * h.value * cos.value, reach) for cos, _ in [beam, *around])
    products = [real * c - imag * s, real * s + imag * c]
    products += [f * (c + s) for c, s in others for f in chain(*parts)]
    # w^k + w^−k integrates to 2·sin kη / k.
    series = [[p[top] >> bits, *((p[top + k] >> bits - 1) // k for k in range(1, top + 1))] for p in products]
    columns = zip(*_integrals_to_edges(series, cells), strict=True)
    squares = (sum((y - x) ** 2 for x, y in pairwise(column)) for column in columns)

    def intensity(cos: Estimate, sin: Estimate, count: int) -> Estimate:
        """Σ |F_c|² from the next `count` of the squares."""
        total = int(sum(islice(squares, count))) * gmpy2.exp2(gmpy2.mpfr(-2 * (shift + 2 + bits)))
        # The cells' errors add up to π times the integrand's at most, and to their roundings. The
        # recurrences for J_k and sin kη magnify those at most quadratically, over about `top` terms.
        of_phase = field.size + h.size + 1 + log_add(cos.error, 2 - bits)
        rounding = field.size + 3 * math.log2(top) + 6 - bits + math.log2(cells)
        norm = Estimate.of(total).sqrt().widened(log_add(log_add(field.error, of_phase) + 2, rounding))
        amplitude = 2 * h * norm * (sin if basis.is_sine else 1)
        return amplitude * amplitude / Estimate.pi()

    in_beam = intensity(*beam, 2)
    mean = Estimate.sum(intensity(*node, len(field.sums)) for node in around) / len(around)
    # Σ |F_c|² is at most (4h²/π)·(π·max |E·sin η|)², and 4π is below 2^4.
    return in_beam, Estimate.pi() * mean.widened(2 * (field.size + h.size) + 4 + aliasing)


def midpoint_rule(x: float) -> tuple[list[Direction], float]:
    """An even number of nodes on [0, π], and log2 of how far the mean over them can miss the true mean.

    That holds for e^(iy cos φ) with |y| ≤ x, with or without a factor sin² φ. Its term in cos mφ is at most
    twice the bound on J_(m−2)(x). The rule errs only by the terms whose m is a multiple of twice the number
    of nodes, and each of those bounds is less than half of the one before.
    """
    count = 2 * (bessel_terms(x) // 4 + 2)
    nodes = [Exact(gmpy2.mpq(2 * i + 1, 2 * count), 1).cos_sin() for i in range(count)]
    return nodes, _bessel_size(2 * count - 2, x) + 2


def bessel_terms(x: float) -> int:
    """An order, at least x, from which on J_k(x) is below the last bit."""
    return next(k for k in count_from(math.ceil(x)) if _bessel_size(k, x) < -working_bits())


def _bessel_size(k: int, x: float) -> float:
    """log2 of the bound (x/2)^k/k! on J_k(x) (DLMF 10.14.4). From k = x on, it halves with each step."""
    return k * math.log2(max(x, 1) / 2) - LOG2_E * math.lgamma(k + 1)


def _integrals_to_edges(series: list[list[fmpz]], cells: int) -> list[list[fmpz]]:
    """A row for each edge η of the cells, with 2^bits·(p_0·η + Σ p_k·sin kη) for each series p.

    At the mirrored edge π − η the terms of even k change their sign, so half of the edges give all.
    """
    odd, even = (fmpz_mat([p[first::2] for p in series]).transpose() for first in (1, 0))
    half_turn = int(to_fixed([gmpy2.const_pi()], working_bits())[0])
    ends, cosines = [p[0] * half_turn for p in series], range(cells, -1, -2)
    near, far = [], []
    for start in range(0, len(cosines), _BATCH):
        rows = [
            _angle_and_sines(gmpy2.mpq(c, cells), len(series[0])) for c in cosines[start : start + _BATCH]
        ]
        of_odd, of_even = fmpz_mat([r[1::2] for r in rows]) * odd, fmpz_mat([r[::2] for r in rows]) * even
        near += (of_odd + of_even).tolist()
        far += [list(map(add, row, ends)) for row in (of_odd - of_even).tolist()]
    return near + far[: cells + 1 - len(near)][::-1]


def _times_sine(fourier: FourierSum, degree: int, shift: int) -> fmpz_poly:
    """One sum of 2^(shift + 2)·E·sin η, as a polynomial in w = e^(iη) whose middle term stands for w^0."""
    sine = fmpz_poly([1, 0, -1]) if fourier.family.is_sine else 2  # the E-plane's series includes it
    return fourier.exponentials(degree, shift) * sine


def _phase_factor(x: Float, reach: int) -> list[fmpz_poly]:
    """Likewise the two parts of 2^bits·e^(ix cos η), which is Σ i^|k|·J_|k|(x)·w^k (DLMF 10.12)."""
    bessel = (
        bessel_sequence(1, abs(x), reach + 1).values if x else [gmpy2.mpfr(k == 0) for k in range(reach + 1)]
    )
    sign, values = (-1 if x < 0 else 1), [fmpz(int(j)) for j in to_fixed(bessel, working_bits())]
    return [
        fmpz_poly([powers[abs(k) % 4] * values[abs(k)] for k in range(-reach, reach + 1)])
        for powers in ((1, 0, -1, 0), (0, sign, 0, -sign))
    ]


def _angle_and_sines(cos: Rational, count: int) -> list[fmpz]:
    """The first `count` of η, sin η, sin 2η and so on, times 2^bits."""
    sin = gmpy2.sqrt(1 - cos * cos)
    angle, current = (fmpz(int(x)) for x in to_fixed([gmpy2.atan2(sin, cos), sin], working_bits()))
    row, previous, twice, below = [angle], fmpz(0), fmpz(2 * int(cos.numerator)), fmpz(int(cos.denominator))
    for _ in range(count - 1):
        row.append(current)
        previous, current = current, twice * current // below - previous
    return row
