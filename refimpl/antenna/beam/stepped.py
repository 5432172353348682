"""The directivity of a stepped feed: N equal cells, each with the field E_c of its centre x_c.

Its pattern is ∫ E·e^(ikx cos φ) dx, times sin φ in the H-plane. With α = kl·cos φ/(2N), the phase across half
a cell, that integral is a constant times (sin α/α)·Σ E_c·e^(ijα), where j = 2N·x_c/l runs from 1 − N to N − 1
in steps of 2. So the sum is a Fourier series in α.
"""

from __future__ import annotations

from operator import truediv

import gmpy2

from refimpl.antenna.arguments import Cosine
from refimpl.antenna.beam.cells import bessel_terms, midpoint_rule
from refimpl.antenna.beam.measures import peak_angle
from refimpl.antenna.formulas import Formulas, UndefinedError
from refimpl.antenna.series import FourierSum, Series
from refimpl.antenna.vectors import is_zero, log_sum, square_sum, unknown
from refimpl.mathieu.estimating.modes.family import family_of
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.exact import Exact
from refimpl.numerics.limits import require_affordable
from refimpl.numerics.working import working_bits

_RATIONAL_COSINES = {gmpy2.mpq(k, 6): gmpy2.mpq(c, 2) for k, c in ((0, 2), (2, 1), (3, 0), (4, -1), (6, -2))}
"""By the angle over π. No other rational multiple of π has a rational cosine (Niven)."""


def cell_centres(cells: int) -> list[Cosine]:
    """η at the centre of each cell, as x rises."""
    return [Cosine(gmpy2.mpq(j, cells)) for j in range(1 - cells, cells, 2)]


def stepped_directivity(formulas: Formulas, cells: int, direction: Exact | None) -> Estimate:
    """(2) for the stepped field, in this direction or at the peak of the exact field's beam."""
    basis, bits = formulas.basis, working_bits()
    kl = 4 * float(basis.h)
    count = bessel_terms(kl) / 2  # about the number of nodes
    products = 2 * cells * (count + basis.rows(formulas.harmonics, bits) + 100) + 500 * count
    what = f"the directivity of {cells:,} cells at {bits:,} bits"
    require_affordable(what, products=products, numbers=10 * cells, bits=bits, less="fewer cells or digits")
    beam = direction.cos_sin() if direction is not None else peak_angle(formulas).cos_sin()
    if not formulas.field().is_known or not beam[0].error < 0:
        return unknown()
    array, half_cell = _array_factor(formulas, cells), basis.h.scaled(gmpy2.mpq(2, cells))

    def intensity(cos: Estimate, sin: Estimate, exact_phase: Exact | None = None) -> Estimate:
        alpha = half_cell.estimate() * cos
        turn = (alpha if exact_phase is None else exact_phase).cos_sin()
        # Near α = 0 the quotient has no digits, and sin α/α is within α² of 1.
        element = Estimate(gmpy2.mpfr(1), 2 * alpha.size)
        if alpha.size > -bits / 3 and alpha.accuracy > 1:
            element = turn[1] / alpha
        element *= sin if basis.is_sine else 1
        return element * element * square_sum(array.at(*turn))

    # The intensity is a sum of terms e^(ikd·cos φ) with |d| ≤ l, whose moduli add up to (Σ |E_c|)² at most.
    nodes, aliasing = midpoint_rule(kl)
    mean = (Estimate.sum(intensity(*node) for node in nodes) / len(nodes)).widened(2 * array.size + aliasing)
    # An exact α makes a null exactly 0, as when each cell's own pattern has one there.
    exact_phase = None
    if direction is not None and (direction.pi_power == 1 or not direction):
        cosine = _RATIONAL_COSINES.get(direction.ratio)
        exact_phase = None if cosine is None else half_cell.scaled(cosine)
    return intensity(*beam, exact_phase) / mean


def _array_factor(formulas: Formulas, cells: int) -> Series:
    """Σ E_c·e^(ijα). The field's even part in x gives cosines of jα, and its odd part i times sines."""
    places = [centre.cos_sin() for centre in cell_centres(cells)[cells // 2 :]]
    parts: list[list[FourierSum]] = [[], []]
    for imaginary, part in enumerate(formulas.field().parts):
        for fourier in part:
            is_odd = fourier.family.first_harmonic % 2 != fourier.family.is_sine
            values = [fourier.at(*place) for place in places]
            if not formulas.basis.is_sine:  # the E-plane's series is E·sin η
                values = list(map(truediv, values, (sin for _, sin in places)))
            if cells % 2:  # the middle cell has no mirror image, and no odd part
                values[:1] = [] if is_odd else [values[0] / 2]
            if not all(map(is_zero, values)):
                sign = -1 if imaginary and is_odd else 1
                size, error = log_sum(x.size + 1 for x in values), log_sum(x.error + 1 for x in values)
                terms = [2 * sign * x.value for x in values]
                parts[imaginary != is_odd].append(
                    FourierSum(family_of(is_odd, cells + 1), terms, size, error)
                )
    if not any(parts):
        raise UndefinedError("the field is 0 at the centre of the one cell; use more cells")
    return Series(parts)
