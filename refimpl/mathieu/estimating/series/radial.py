"""The radial functions Mc_n^(j) and Ms_n^(j) in the whole z plane (DLMF 28.20)."""

from __future__ import annotations

import math

from refimpl.mathieu.estimating import symmetry
from refimpl.mathieu.estimating.modes.family import family_of
from refimpl.mathieu.estimating.modes.mode import Mode
from refimpl.mathieu.estimating.modes.recurrence import rows_needed
from refimpl.mathieu.estimating.modes.solve import solve
from refimpl.mathieu.estimating.ode.higher_derivative import higher_derivative
from refimpl.mathieu.estimating.ode.taylor import transfer
from refimpl.mathieu.estimating.series.angular import vanishes
from refimpl.mathieu.estimating.series.bessel_products import require_affordable_products
from refimpl.mathieu.estimating.series.cancellation_hint import cancellation_hint, radial_hint
from refimpl.mathieu.estimating.series.product_series import USUAL_LOSS, product_series
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.exact import ZERO, Exact, Number, exact_complex, times_i
from refimpl.numerics.target import in_doubles, target_bits
from refimpl.numerics.working import POWERS_OF_I, log_add, working_bits

_COSTLY_BITS = 4000  # below this, every mode is solved in about a second


def is_real(kind: int, q: Number, z: Number) -> bool:
    return kind <= 2 and not (q.imag or z.imag) and q.real.ratio > 0


def radial_loss(is_sine: bool, kind: int, order: int, q: Number, z: Number, derivative: int) -> float:
    """A hint for the precision loop, so that it refuses at its first try what it could not finish."""
    if _decays_steeply(is_sine, kind, order, q, ZERO if z.real.ratio < 0 and not z.imag else z):
        return USUAL_LOSS + 2 * q.size
    loss = USUAL_LOSS + radial_hint(is_sine, kind, order, q, z)
    if kind == 2 and not (z.real or q.imag) and (quarters := z.imag.quarter_turns) is not None:
        # At these points either the value or the slope of kind 2 is e^(−4h) of what its series sums.
        is_zero = vanishes(family_of(is_sine, order), z.imag, derivative)
        if is_zero == ((quarters + (q.real.ratio < 0)) % 2 == 1):
            loss += 2 * cancellation_hint(is_sine, order, abs(q.real), ZERO)
    return loss


def solved_radial(
    is_sine: bool,
    kind: int,
    order: int,
    q: Number,
    z: Number,
    derivative: int,
    factor: Estimate | None = None,
) -> Estimate:
    """`radial` from the order and q, times a real or imaginary factor, with the parts that are 0 made exact.

    A series that is too long is refused before its mode is solved.
    """
    if working_bits() > _COSTLY_BITS:
        # No mode falls off sooner than it would with a = −2|q|. More rows would refuse what can be done.
        rows = rows_needed(order % 2, order // 2, -2 * abs(complex(q)), q.size, working_bits())
        for point in (z, ZERO) if z.real.ratio < 0 else (z,):  # as in `_reflected`
            if not _decays_steeply(is_sine, kind, order, q, point):
                require_affordable_products(kind, q, point, rows)
    mode = solve(is_sine, order, q)
    if factor is None and is_real(kind, q, z):
        return radial(mode, kind, z, derivative)
    factor, turns = factor or Estimate.of(1), symmetry.argument_turns(mode, z)
    if kind == 1:  # a multiple of ce_n or se_n at iz
        is_on_axis = symmetry.periodic_on_axis(mode, times_i(z))
    else:  # like Y_n or K_n of a positive number; or the first kind is 0, and the Wronskian gives the others
        is_on_axis = (kind, turns) in ((2, 0), (3, 1), (4, -1))
        is_on_axis |= not (z.real or q.imag) and vanishes(mode.family, z.imag, derivative)
    if turns is not None and not is_on_axis and in_doubles():
        return _by_parts(mode, kind, z, derivative, turns, factor)
    return (radial(mode, kind, z, derivative) * factor).on_axis(is_on_axis)


def _by_parts(mode: Mode, kind: int, z: Number, derivative: int, turns: int, factor: Estimate) -> Estimate:
    """The sum of a real and an imaginary function, which may differ in size as I_n and K_n do.

    A shift of z by iπ changes J into ±J and Y into ±(Y + 2i·J) (DLMF 10.11.1, 10.11.2). That leaves 0 turns,
    where J and Y are real, or 1, where Y = i·J − i·H^(1) and both of these lie on an axis.
    """
    shifts, rest = divmod(turns, 2)
    point = exact_complex(z.real, Exact(z.imag.ratio - shifts, 1))
    of_j, of_y = {2: (0, 1), 3: (1, 1j), 4: (1, -1j)}[kind]
    factor *= -1 if mode.order * shifts % 2 else 1
    first = (
        radial(mode, 1, point, derivative) * (Estimate.of(turns) * (1j * of_y) + of_j) * factor
    ).on_axis()
    second = (radial(mode, 2 + rest, point, derivative) * (-1j * of_y if rest else of_y) * factor).on_axis()
    return Estimate.from_parts(first.real + second.real, first.imag + second.imag)


def radial(mode: Mode, kind: int, z: Number, derivative: int = 0) -> Estimate:
    """A derivative of the radial function of this kind at z. q is not 0."""
    if kind == 1 and not z.real and vanishes(mode.family, z.imag, derivative):
        return Estimate.of(0 if is_real(kind, mode.q, z) else 0j)
    if derivative > 1:
        # The function of t = iz solves the angular equation.
        value, slope = radial(mode, kind, z), radial(mode, kind, z, 1) * -1j
        result = higher_derivative(value, slope, mode.value, mode.q, times_i(z), derivative)
        result *= POWERS_OF_I[derivative % 4]
        return result.real if is_real(kind, mode.q, z) else result
    if z.size < -working_bits() and z:
        return _beside_origin(mode, kind, z, derivative)
    if z.real.ratio < 0:
        return _reflected(mode, kind, -z, derivative)
    if _decays_steeply(mode.family.is_sine, kind, mode.order, mode.q, z):
        return _decaying(mode, z.real, derivative)
    return product_series(mode, kind, z, derivative)


def _decays_steeply(is_sine: bool, kind: int, order: int, q: Number, z: Number) -> bool:
    """Whether this is a multiple of Ke or Ko whose series cancels so far that `_decaying` is quicker."""
    if kind != 3 or q.imag or z.imag or q.real.ratio > 0 or 16 * order**2 > -q.real.ratio:
        return False
    return radial_hint(is_sine, kind, order, q, z) > _COSTLY_BITS + 10 * target_bits()


def _decaying(mode: Mode, z: Exact, derivative: int) -> Estimate:
    """The third kind for q < 0 and z ≥ 0, from y = w'/w and its Wronskian 2i/π with the first kind.

    Here w'' = Q·w with Q > 4|q|·sinh² z, so w and w' have opposite signs everywhere. With the transfer matrix
    to any later point, that puts y between −even/odd and −even'/odd', which are 1/(odd·odd') apart.
    """
    # Both entries grow at least like exp(2√|q|·cosh z), which tells how far to go.
    length = math.acosh(math.cosh(float(z)) + working_bits() / 4 / 2 ** (mode.q.size / 2)) - float(z)
    across = transfer(mode.value, mode.q, z.estimate() * 1j, Estimate.of(length * 1j))  # along iz
    y = (across.even / across.odd * -1j).widened((1 / (across.odd * across.odd_slope)).size)
    value = 2j / Estimate.pi() / (radial(mode, 1, z) * y - radial(mode, 1, z, 1))
    return y * value if derivative else value


def _beside_origin(mode: Mode, kind: int, z: Number, derivative: int) -> Estimate:
    """Two terms of Taylor's series, where an odd function would cancel all the way down to z."""
    value, slope = radial(mode, kind, ZERO), radial(mode, kind, ZERO, 1)
    # w'' = (a − 2q·cosh 2z)·w, and the factor and its slope are below 2^stiffness here.
    stiffness = log_add(mode.value.size, mode.q.size + 2)
    if not derivative:
        line = value + slope * z.estimate()
        return line.widened(stiffness + 2 * z.size + log_add(value.size, slope.size + z.size))
    line = slope + (mode.value - 2 * mode.q.estimate()) * value * z.estimate()
    return line.widened(stiffness + 2 * z.size + log_add(value.size + 1, slope.size))


def _reflected(mode: Mode, kind: int, z: Number, derivative: int) -> Estimate:
    """The value at −z, where the series would cancel without bound.

    The first kind is even (Mc) or odd (Ms), and another kind's part with that parity is a multiple of it.
    """
    at = int(mode.family.is_sine)  # the derivative of the first kind that is not zero at z = 0
    result = radial(mode, 1, z, derivative)
    if kind > 1:
        multiple = radial(mode, kind, ZERO, at) / radial(mode, 1, ZERO, at)
        result = 2 * multiple * result - radial(mode, kind, z, derivative)
    return -result if (at + derivative) % 2 else result


def angular_from_radial(
    mode: Mode, z: Number, anchor: Number, at_anchor: Estimate, derivative: int
) -> Estimate:
    """A derivative of ce_n or se_n far from the real axis, where it is a multiple of the first kind at iz.

    `at_anchor` is the angular function at a multiple of π/2, or its first derivative if symmetry makes it 0.
    """
    at = int(vanishes(mode.family, anchor, 0))
    multiple = at_anchor / radial(mode, 1, times_i(anchor), at)
    return multiple * radial(mode, 1, times_i(z), derivative) * POWERS_OF_I[(derivative - at) % 4]
