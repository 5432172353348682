"""The Gram matrix ∫ f_m(u)·g_k(v)·f_n(u)·g_l(v) dΩ of a rectangle's harmonics over the half-space.

Here f is se(arccos u) and g is ce(arccos v). With their Fourier series cut off, f/√(1 − u²) and g are
polynomials, so the integrals need no quadrature:

    ∫ (1 − u²)·u^2a·v^2b dΩ = 2π·(2a − 1)!!·(2b − 1)!!·(2b + 2) / (2a + 2b + 3)!!

Odd powers give 0, so the matrix falls into four blocks, one for each parity in u and in v. The powers cancel
heavily, which does no harm because they are summed in integers.
"""

from __future__ import annotations

import math
from itertools import accumulate, combinations_with_replacement, product
from operator import mul

import gmpy2
from flint import arb, arb_mat, fmpz, fmpz_mat, fmpz_poly

from refimpl.antenna.matrices import fixed_matrix, padded, to_ball
from refimpl.mathieu.estimating.modes.mode import Mode
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.working import working_bits


def gram_block(across: list[Mode], along: list[Mode]) -> arb_mat:
    """The block of these se and these ce, each list of one parity. The se count faster along a row."""
    bits = working_bits()
    f, g = _polynomials(across, bits), _polynomials(along, bits)
    f_is_odd, g_is_odd, width = 1 - across[0].order % 2, along[0].order % 2, f.ncols()
    # An entry multiplies each integral by two coefficients of f and two of g, and the sums of their moduli
    # are below these norms. So with this shift the integrals' rounding moves it by less than 2π·2^−bits.
    shift = 2 * _norm_bits(f) + 2 * _norm_bits(g) - 3 * bits
    integrals = _integrals(
        range(f_is_odd, f_is_odd + 2 * width), range(g_is_odd, g_is_odd + 2 * g.ncols()), shift
    )

    pairs = list(combinations_with_replacement(range(len(along)), 2))
    in_v = list(map(fmpz_poly, g.tolist()))
    moments = padded([(in_v[k] * in_v[j]).coeffs() for k, j in pairs], integrals.nrows()) * integrals
    parts, backwards = {}, [fmpz_poly(row[::-1]) for row in f.tolist()]
    for (k, j), row in zip(pairs, moments.tolist(), strict=True):
        # Σ f_m[a]·row[a + b]·f_n[b], where the sums over a are the middle of a product of polynomials.
        weights = fmpz_poly(row)
        middles = [(p * weights).coeffs()[width - 1 : 2 * width - 1] for p in backwards]
        parts[k, j] = parts[j, k] = (padded(middles, width) * f.transpose()).tolist()

    of_f, of_g = _bound(across, bits), _bound(along, bits)
    error = to_ball(Estimate(gmpy2.mpfr(0), (of_f * of_f * of_g * of_g).widened(-bits).error))
    unit, places = arb((1, -4 * bits - shift)), list(product(range(len(along)), range(len(across))))
    return arb_mat([[parts[k, j][m][n] * unit + error for j, n in places] for k, m in places]) * (
        2 * arb.pi()
    )


def _polynomials(modes: list[Mode], bits: int) -> fmpz_mat:
    """A row for each mode, with its coefficients of every second power in units of 2^-bits.

    They follow from cos kφ = T_k(cos φ) and sin kφ = U_(k−1)(cos φ)·sin φ.
    """
    family, rows = modes[0].family, max(len(mode.coefficients) for mode in modes)
    chebyshev = fmpz_poly.chebyshev_u if family.is_sine else fmpz_poly.chebyshev_t
    degrees = (k - family.is_sine for k in family.harmonics(rows))
    fourier = fixed_matrix([mode.coefficients for mode in modes], bits)
    return fourier * padded([chebyshev(n).coeffs()[n % 2 :: 2] for n in degrees], rows)


def _integrals(of_u: range, of_v: range, shift: int) -> fmpz_mat:
    """The integrals above, over 2π and in units of 2^-shift: a row for each b and a column for each a."""
    odd = list(accumulate(range(1, 2 * (of_u.stop + of_v.stop) + 1, 2), mul, initial=fmpz(1)))  # (2a − 1)!!
    return fmpz_mat(
        [[(odd[a] * odd[b] * (2 * b + 2) << shift) // odd[a + b + 2] for a in of_u] for b in of_v]
    )


def _bound(modes: list[Mode], bits: int) -> Estimate:
    """A bound on the modes at any angle, with a bound on their errors, those of fixed point included."""
    size, error = max(mode.total_size for mode in modes), max(mode.total_error for mode in modes)
    rows = max(len(mode.coefficients) for mode in modes)
    return Estimate(gmpy2.mpfr(2) ** math.ceil(size), error).widened(math.log2(rows) - bits)


def _norm_bits(matrix: fmpz_mat) -> int:
    """log2 of a bound on the sum of the moduli in any row."""
    return max(int(sum(map(abs, row))).bit_length() for row in matrix.tolist())
