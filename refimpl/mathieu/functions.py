"""The public Mathieu functions of integer order: check the arguments, state the formula, round once."""

from __future__ import annotations

import math

from mpmath import mp

from refimpl.mathieu import signatures, symmetry
from refimpl.mathieu.arguments import (
    MAX_HARMONIC,
    angular_point,
    complex_value,
    derivative_order,
    periodic_order,
    radial_kind,
    radial_point,
    require_radial_in_range,
    typed,
)
from refimpl.mathieu.bulk.decorator import in_bulk
from refimpl.mathieu.modes.family import family_of
from refimpl.mathieu.modes.mode import Mode
from refimpl.mathieu.modes.solve import solve
from refimpl.mathieu.series.angular import fourier_sum, vanishes
from refimpl.mathieu.series.cancellation_hint import cancellation_hint
from refimpl.mathieu.series.coefficients import mode_coefficient
from refimpl.mathieu.series.radial import angular_from_radial, is_real, radial_loss, solved_radial
from refimpl.numerics import parse
from refimpl.numerics.errors import InputError, quoted
from refimpl.numerics.estimate import LOG2_E, UNKNOWN, Estimate
from refimpl.numerics.exact import RIGHT_ANGLE, ZERO, Number, times_i, whole
from refimpl.numerics.parse import Argument
from refimpl.numerics.precision import Call, refine, refine_all
from refimpl.numerics.rounding import Value
from refimpl.numerics.target import target_bits


@signatures.CharacteristicValue
@in_bulk("a")
def mathieu_a(n: Argument, q: Argument) -> Value:
    """The characteristic value a_n(q) of ce_n.

    For complex q the order is followed along the ray from q = 0.

    Examples
    --------
    >>> print(rf.mathieu_a(5, 21))
    37.4626132260282
    """
    return _characteristic(False, n, q)


@signatures.CharacteristicValue
@in_bulk("b")
def mathieu_b(n: Argument, q: Argument) -> Value:
    """The characteristic value b_n(q) of se_n.

    For complex q the order is followed along the ray from q = 0.

    Examples
    --------
    >>> print(rf.mathieu_b(19, "276.192"))
    464.549317369799
    """
    return _characteristic(True, n, q)


@signatures.FunctionOfZ
@in_bulk("ce")
def mathieu_ce(n: Argument, q: Argument, z: Argument, derivative: Argument = 0) -> Value:
    """The even periodic solution ce_n(z, q), with ∫₀^2π ce_n² = π and ce_n(0) > 0.

    Examples
    --------
    >>> print(rf.mathieu_ce(0, 10000, 0))
    1.38594928934236e-86
    """
    return _angular(False, n, q, z, derivative)


@signatures.FunctionOfZ
@in_bulk("se")
def mathieu_se(n: Argument, q: Argument, z: Argument, derivative: Argument = 0) -> Value:
    """The odd periodic solution se_n(z, q), with ∫₀^2π se_n² = π and se_n'(0) > 0.

    Examples
    --------
    >>> print(rf.mathieu_se(25, 276.25, "45deg"))
    0.902814309220283
    """
    return _angular(True, n, q, z, derivative)


@signatures.RadialFunction
@in_bulk("mc")
def mathieu_mc(kind: Argument, n: Argument, q: Argument, z: Argument, derivative: Argument = 0) -> Value:
    """The radial function Mc_n^(kind)(z, √q) that goes with ce_n.

    Examples
    --------
    >>> print(rf.mathieu_mc(2, 0, 276.25, 0))
    -7.58924783820667e-29
    """
    return _radial(False, kind, n, q, z, derivative)


@signatures.RadialFunction
@in_bulk("ms")
def mathieu_ms(kind: Argument, n: Argument, q: Argument, z: Argument, derivative: Argument = 0) -> Value:
    """The radial function Ms_n^(kind)(z, √q) that goes with se_n.

    Examples
    --------
    >>> print(rf.mathieu_ms(4, 25, 276.25, 0))
    (0.0 + 5.88970709994045j)
    """
    return _radial(True, kind, n, q, z, derivative)


@signatures.Coefficients
def mathieu_coefficients(function: str, n: Argument, q: Argument) -> dict[int, Value]:
    """The Fourier coefficients A_k of ce_n or B_k of se_n (DLMF 28.4), each right to its last digit.

    Parameters
    ----------
    function : str
        "ce" or "se".
    n : int
        One order, up to 10,000.
    q : number
        Mathieu's parameter, real or complex, up to 10⁸ in size.

    Returns
    -------
    dict of int to mpf or mpc
        {harmonic k: coefficient}, from the family's first harmonic to the last whose coefficient exceeds
        2^−(`mp.prec` + 8) in size. For q = 0 there is only the harmonic n.

    Raises
    ------
    InputError, LimitError
        For an argument that has no meaning, or is past its limit.
    PrecisionError
        If the digits cannot be established, as for a coefficient that happens to be 0.

    Examples
    --------
    >>> print(rf.mathieu_coefficients("ce", 0, 5)[2])
    -0.627115412699916
    """
    if function not in ("ce", "se"):
        raise InputError(f"function = {quoted(function)} has no Fourier coefficients; use 'ce' or 'se'")
    is_sine = function == "se"
    return fourier_coefficients(is_sine, periodic_order(n, is_sine), parse.parameter(q))


def fourier_coefficients(is_sine: bool, order: int, q: Number, least_rows: int = 0) -> dict[int, Value]:
    """Those that matter at this precision, and for q ≠ 0 at least `least_rows`."""
    harmonics: list[int] = []

    def compute() -> list[Estimate]:
        mode = solve(is_sine, order, q)
        last = max(row for row, size in enumerate(mode.sizes) if size > -target_bits() - 8)
        rows = range(max(last + 1, least_rows)) if q else range(last, last + 1)
        if len(mode.coefficients) < rows.stop:  # more bits bring more rows
            return [Estimate.of(1).widened(UNKNOWN)]
        harmonics[:] = [mode.harmonics[row] for row in rows]
        return [mode.coefficient(row).on_axis(_has_axial_coefficients(mode)) for row in rows]

    values = refine_all(compute, Call(f"the coefficients of {'se' if is_sine else 'ce'}", n=order, q=q))
    return dict(zip(harmonics, values, strict=True))


def ce_coefficient(n: Argument, q: Argument, k: Argument) -> Value:
    """One A_k, however small."""
    return _coefficient(False, n, q, k)


def se_coefficient(n: Argument, q: Argument, k: Argument) -> Value:
    """One B_k, however small."""
    return _coefficient(True, n, q, k)


def angular(mode: Mode, z: Number, derivative: int = 0) -> Estimate:
    """A derivative of ce_n or se_n anywhere in the complex plane."""
    if not (z.imag or mode.q.imag):
        return fourier_sum(mode, z, derivative)
    return _complex_angular(mode, z, derivative).on_axis(symmetry.periodic_on_axis(mode, z))


def whole_me(mode: Mode, z: Number, derivative: int, phase: complex) -> Estimate:
    """√2·ce_n or √2·se_n, times a power of i."""
    value = angular(mode, z, derivative) * Estimate.of(2).sqrt() * phase
    return value.on_axis(symmetry.periodic_on_axis(mode, z))


def _complex_angular(mode: Mode, z: Number, derivative: int) -> Estimate:
    # Off the real axis the Fourier terms grow to about exp(2h·sinh |Im z|), and the sum may be far smaller.
    height = abs(float(z.imag)) if z.imag else 0
    if not height or mode.q.size / 2 + height * LOG2_E + math.log2(min(height, 1)) < 6:
        return fourier_sum(mode, z, derivative)
    anchor = RIGHT_ANGLE if mode.q.real.ratio > 0 else ZERO  # the bottom of the potential
    at_anchor = fourier_sum(mode, anchor, int(vanishes(mode.family, anchor, 0)))
    return angular_from_radial(mode, z, anchor, at_anchor, derivative)


def _characteristic(is_sine: bool, n: Argument, q: Argument) -> Value:
    order, parameter = periodic_order(n, is_sine), parse.parameter(q)
    what = Call("b" if is_sine else "a", n=order, q=parameter)

    def compute() -> Estimate:
        a = solve(is_sine, order, parameter).value
        return symmetry.eigenvalue(a, whole(order), parameter) if parameter.imag else a

    return typed(refine(compute, what), parameter)


def _coefficient(is_sine: bool, n: Argument, q: Argument, k: Argument) -> Value:
    order, parameter = periodic_order(n, is_sine), parse.parameter(q)
    harmonic = parse.integer(k, "k", 0, MAX_HARMONIC)
    what = Call("se_coefficient" if is_sine else "ce_coefficient", n=order, q=parameter, k=harmonic)

    def compute() -> Estimate:
        mode = solve(is_sine, order, parameter)
        return mode_coefficient(mode, harmonic).on_axis(_has_axial_coefficients(mode))

    return typed(refine(compute, what), parameter)


def _has_axial_coefficients(mode: Mode) -> bool:
    """For imaginary q and real a the recurrence makes them real and imaginary in turn."""
    return bool(mode.q.imag) and symmetry.is_real_eigenvalue(mode.value, whole(mode.order), mode.q)


def _angular(is_sine: bool, n: Argument, q: Argument, z: Argument, derivative: Argument) -> Value:
    order, parameter, angle = periodic_order(n, is_sine), parse.parameter(q), angular_point(z)
    times = derivative_order(derivative)
    what = Call("se" if is_sine else "ce", times, n=order, q=parameter, z=angle)
    require_radial_in_range(what, parameter, times_i(angle))
    is_zero = vanishes(family_of(is_sine, order), angle, times)
    loss = 0 if is_zero else cancellation_hint(is_sine, order, parameter, angle)
    value = refine(lambda: angular(solve(is_sine, order, parameter), angle, times), what, loss)
    return typed(value, parameter, angle)


def _radial(
    is_sine: bool, kind: Argument, n: Argument, q: Argument, z: Argument, derivative: Argument
) -> Value:
    order, parameter, point = periodic_order(n, is_sine), parse.parameter(q), radial_point(z)
    j, times = radial_kind(kind), derivative_order(derivative)
    if not parameter:
        raise InputError("q = 0 has no radial functions; use a small q such as 1e-30")
    if j > 2 and is_real(1, parameter, point):  # both parts keep all their digits, however unequal they are
        first, second = (_radial(is_sine, part, order, parameter, point, times) for part in (1, 2))
        return complex_value(first, second if j == 3 else mp.fneg(second, exact=True))
    loss = radial_loss(is_sine, j, order, parameter, point, times)
    what = Call("ms" if is_sine else "mc", times, kind=j, n=order, q=parameter, z=point)
    require_radial_in_range(what, parameter, point)
    return refine(lambda: solved_radial(is_sine, j, order, parameter, point, times), what, loss)
