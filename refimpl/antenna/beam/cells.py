"""The aperture cut into equal cells of at most half a wavelength, and the pattern of each.

The cell c radiates |F_c(φ)| = (2h/√π)·|∫_c E·sin η·e^(2ih cos η cos φ) dη|, times sin φ in the H-plane. Both
factors of the integrand are sums of cosines, so their product is one too, and is integrated term by term.
"""

from __future__ import annotations

import math
from itertools import chain, cycle, islice, pairwise
from itertools import count as count_from
from operator import add, mul

import gmpy2
from flint import acb, arb, arb_mat, arb_poly

from refimpl.antenna.arguments import Cosine, phasor
from refimpl.antenna.basis import Basis
from refimpl.antenna.series import FourierSum, Series
from refimpl.antenna.vectors import square_sum
from refimpl.mathieu.series.bessel import J, bessel_sequence
from refimpl.numerics.balls import BOUND_BITS, powers, within
from refimpl.numerics.errors import UnprovedError
from refimpl.numerics.exact import Exact, turn
from refimpl.numerics.limits import require_affordable
from refimpl.numerics.working import ball_precision, working_bits

_BATCH = 64  # edges in one product of matrices, which is far quicker than row by row


def cell_sums(basis: Basis, field: Series, beam: acb) -> tuple[arb, arb]:
    """Σ |F_c|² in the direction whose phasor is `beam`, and Σ ∫₀^π |F_c|² dφ.

    Let C + iS be the phase factor. In the mean of Σ |F_c|² over φ and π − φ, all cross terms cancel: between
    C and S, and, as the cells mirror each other, between even and odd functions of x. So that mean is also
    the sum of the squared integrals of (C + S)·f over the cells, for each real Fourier sum f of the field.
    """
    bits, cells, h = working_bits(), math.ceil(2 * basis.length), basis.h.ball()
    nodes, aliasing = midpoint_rule(math.pi)  # across a cell, the phase changes by π·cos φ at most
    around, reach = nodes[: len(nodes) // 2], bessel_terms(2 * float(basis.h))
    top = field.degree + basis.is_sine + reach
    require_affordable(
        f"the patterns of {cells:,} cells at {bits:,} bits",
        products=top * (cells + 40) * (4 + len(nodes) / 4),
        numbers=2 * (len(nodes) + _BATCH) * (top + cells),
        bits=bits,
    )
    parts = [[_levelled(_times_sine(f, field.degree), field.size) for f in part] for part in field.parts]
    real, imag = (sum(part, arb_poly()) for part in parts)
    factors = [_phase_factor(2 * h * node.real, reach) for node in [beam, *around]]
    (c, s, _), *others = factors
    products = [real * c - imag * s, real * s + imag * c]
    for c, s, _ in others:
        both = _levelled(c + s, arb(1))
        products += [f * both for f in chain(*parts)]

    # Each integrand has two terms, in which C or S is at most 1. And w^k + w^−k integrates to 2·sin kη / k.
    error = 2 * (field.tail + field.size * sum(error for _, _, error in factors))
    weights = [arb(2) / k for k in range(1, top + 1)]
    series = [[p[top] + within(error), *(p[top + k] * x for k, x in enumerate(weights, 1))] for p in products]
    columns = zip(*_integrals_to_edges(series, cells), strict=True)
    squares = (square_sum([y - x for x, y in pairwise(column)]) for column in columns)

    def intensity(direction: acb, count: int) -> arb:
        """Σ |F_c|² from the next `count` of the squares."""
        front = 2 * h * (direction.imag if basis.is_sine else 1)
        return front * front / arb.pi() * sum(islice(squares, count), arb(0))

    in_beam = intensity(beam, 2)
    mean = sum((intensity(node, len(field.sums)) for node in around), arb(0)) / len(around)
    # Σ |F_c|² is at most (4h²/π)·(π·max |E·sin η|)².
    bound = 2 * h * (field.size + field.tail)
    return in_beam, arb.pi() * (mean + within(arb.pi() * bound * bound * aliasing))


def midpoint_rule(x: float) -> tuple[list[acb], arb]:
    """The phasors of an even number of nodes on [0, π], and how far a mean over them can miss the true one.

    That holds for e^(iy cos φ) with |y| ≤ x, with or without a factor sin² φ. Its term in cos mφ is at most
    twice the bound on J_(m−2)(x). The rule errs only by the terms whose m is a multiple of twice the number
    of nodes, and each of those bounds is less than half of the one before.
    """
    count = 2 * (bessel_terms(x) // 4 + 2)
    nodes = [turn(Exact(gmpy2.mpq(2 * i + 1, 2 * count), 1)) for i in range(count)]
    return nodes, 4 * _bessel_bound(2 * count - 2, x)


def bessel_terms(x: float) -> int:
    """An order, at least x, from which on J_k(x) is below the last bit."""
    last_bit = arb((1, -working_bits()))
    return next(k for k in count_from(math.ceil(x) + 1) if _bessel_bound(k, x) < last_bit)


def _bessel_bound(k: int, x: float) -> arb:
    """The bound (x/2)^k/k! on J_k(x) (DLMF 10.14.4). From k = x on, it halves with each step."""
    with ball_precision(BOUND_BITS):
        above = arb(math.nextafter(max(x, 1), math.inf))  # x was rounded to a float
        return (k * (above / 2).log() - arb(k + 1).lgamma()).exp().upper()


def _integrals_to_edges(series: list[list[arb]], cells: int) -> list[list[arb]]:
    """A row for each edge η of the cells, with p_0·η + Σ p_k·sin kη for each series p.

    At the mirrored edge π − η the terms of even k change their sign, so half of the edges give all.
    """
    odd, even = (arb_mat([p[first::2] for p in series]).transpose() for first in (1, 0))
    ends, cosines = [p[0] * arb.pi() for p in series], range(cells, -1, -2)
    near, far = [], []
    for start in range(0, len(cosines), _BATCH):
        edges = (phasor(Cosine(gmpy2.mpq(c, cells))) for c in cosines[start : start + _BATCH])
        rows = [[edge.arg(), *(w.imag for w in powers(edge, edge, len(series[0]) - 1))] for edge in edges]
        of_odd, of_even = arb_mat([r[1::2] for r in rows]) * odd, arb_mat([r[::2] for r in rows]) * even
        near += (of_odd + of_even).tolist()
        far += [list(map(add, row, ends)) for row in (of_odd - of_even).tolist()]
    return near + far[: cells + 1 - len(near)][::-1]


def _times_sine(fourier: FourierSum, degree: int) -> arb_poly:
    """One sum of E·sin η, as a polynomial in w = e^(iη) whose middle term stands for w^0."""
    if not fourier.is_sine:  # the E-plane's series includes the sine
        return fourier.exponentials(degree)
    return fourier.exponentials(degree) * arb_poly([0.5, 0, -0.5])


def _levelled(polynomial: arb_poly, size: arb) -> arb_poly:
    """The polynomial without the bits below the last place of `size`, which would slow down its products."""
    level = arb_poly([size] * len(polynomial))
    return polynomial + level - level


def _phase_factor(x: arb, reach: int) -> tuple[arb_poly, arb_poly, arb]:
    """Likewise the two parts of e^(ix cos η) = Σ i^|k|·J_|k|(x)·w^k (DLMF 10.12), and the error of each."""
    if not x.rad() < 1:
        raise UnprovedError
    modulus, sign = abs(x.mid()), -1 if x.mid() < 0 else 1
    bessel = bessel_sequence(J, modulus, reach + 1) if modulus > 0 else [arb(1), *[arb(0)] * reach]
    patterns = (1, 0, -1, 0), (0, sign, 0, -sign)
    halves = (list(map(mul, bessel, cycle(signs))) for signs in patterns)
    real, imag = (arb_poly(half[:0:-1] + half) for half in halves)
    return real, imag, x.rad() + 4 * _bessel_bound(reach + 1, float(modulus))
