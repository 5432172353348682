"""The directivity of a stepped feed: N equal cells, each with the field E_c of its centre x_c.

Its pattern is ∫ E·e^(ikx cos φ) dx, times sin φ in the H-plane. With α = kl·cos φ/(2N), the phase across half
a cell, that integral is a constant times (sin α/α)·Σ E_c·e^(ijα), where j = 2N·x_c/l runs from 1 − N to N − 1
in steps of 2. So the sum is a Fourier series in α.
"""

from __future__ import annotations

import gmpy2
from flint import acb, arb

from refimpl.antenna.arguments import Cosine, phasor
from refimpl.antenna.beam.cells import bessel_terms, midpoint_rule
from refimpl.antenna.beam.measures import beam_phasor
from refimpl.antenna.formulas import Formulas, UndefinedError
from refimpl.antenna.series import FourierSum, Series
from refimpl.antenna.vectors import is_zero, square_sum
from refimpl.mathieu.modes.matrix import first_harmonic
from refimpl.numerics.balls import within
from refimpl.numerics.exact import Exact, turn
from refimpl.numerics.limits import require_affordable
from refimpl.numerics.working import working_bits

_RATIONAL_COSINES = {gmpy2.mpq(k, 6): gmpy2.mpq(c, 2) for k, c in ((0, 2), (2, 1), (3, 0), (4, -1), (6, -2))}
"""By the angle over π. No other rational multiple of π has a rational cosine (Niven)."""


def cell_centres(cells: int) -> list[Cosine]:
    """η at the centre of each cell, as x rises."""
    return [Cosine(gmpy2.mpq(j, cells)) for j in range(1 - cells, cells, 2)]


def stepped_directivity(formulas: Formulas, cells: int, direction: Exact | None) -> arb:
    """(2) for the stepped field, in this direction or at the peak of the exact field's beam."""
    basis, bits = formulas.basis, working_bits()
    kl = 4 * float(basis.h)
    count = bessel_terms(kl) / 2  # about the number of nodes
    products = 2 * cells * (count + basis.rows(formulas.harmonics, bits) + 100) + 500 * count
    what = f"the directivity of {cells:,} cells at {bits:,} bits"
    require_affordable(what, products=products, numbers=10 * cells, bits=bits, less="fewer cells or digits")
    beam = beam_phasor(formulas, direction)
    array, half_cell = _array_factor(formulas, cells), basis.h.scaled(gmpy2.mpq(2, cells))

    def intensity(towards: acb, exact_phase: Exact | None = None) -> arb:
        alpha = half_cell.ball() * towards.real
        step = acb(0, alpha).exp() if exact_phase is None else turn(exact_phase)
        element = step.imag / alpha if exact_phase else alpha.sinc()
        return square_sum([element * (towards.imag if basis.is_sine else 1) * array.at(step)])

    # The intensity is a sum of terms e^(ikd·cos φ) with |d| ≤ l, whose moduli add up to (Σ |E_c|)² at most.
    nodes, aliasing = midpoint_rule(kl)
    mean = sum(map(intensity, nodes), arb(0)) / len(nodes) + within(array.size * array.size * aliasing)
    # An exact α makes a null exactly 0, as when each cell's own pattern has one there.
    exact_phase = None
    if direction is not None and (direction.pi_power == 1 or not direction):
        cosine = _RATIONAL_COSINES.get(direction.ratio)
        exact_phase = None if cosine is None else half_cell.scaled(cosine)
    return intensity(beam, exact_phase) / mean


def _array_factor(formulas: Formulas, cells: int) -> Series:
    """Σ E_c·e^(ijα). The field's even part in x gives cosines of jα, and its odd part i times sines."""
    places = list(map(phasor, cell_centres(cells)[cells // 2 :]))
    parts: list[list[FourierSum]] = [[], []]
    for imaginary, part in enumerate(formulas.field().parts):
        for fourier in part:
            is_odd = fourier.first % 2 != fourier.is_sine
            values = list(map(fourier.at, places))
            if not formulas.basis.is_sine:  # the E-plane's series is E·sin η
                values = [value / place.imag for value, place in zip(values, places, strict=True)]
            if cells % 2:  # the middle cell has no mirror image, and no odd part
                values[:1] = [] if is_odd else [values[0] / 2]
            if not is_zero(values):
                terms = [(-2 if imaginary and is_odd else 2) * value for value in values]
                first = first_harmonic(is_odd, cells + 1)
                parts[imaginary != is_odd].append(FourierSum(is_odd, first, terms, arb(0)))
    if not any(parts):
        raise UndefinedError("the field is 0 at the centre of the one cell; use more cells")
    return Series(parts)
