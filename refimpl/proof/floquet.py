"""The enclosures of any order ν and any a: check the arguments, state the formula, tighten."""

from __future__ import annotations

from collections.abc import Callable

from flint import acb, arb

from refimpl.mathieu.arguments import (
    MAX_HARMONIC,
    angular_point,
    any_a,
    any_order,
    derivative_order,
    whole_order,
)
from refimpl.numerics import parse
from refimpl.numerics.estimate import working_bits
from refimpl.numerics.exact import Exact, Number
from refimpl.numerics.parse import Argument
from refimpl.numerics.precision import Call
from refimpl.numerics.target import delivering, in_doubles, target_bits
from refimpl.proof.balls import Ball, from_number, remembered, split, typed
from refimpl.proof.coefficients import large_coefficients
from refimpl.proof.functions import enclose_angular, enclose_characteristic
from refimpl.proof.guess import expected_loss, exponent_loss
from refimpl.proof.loop import tighten
from refimpl.proof.modes.bloch import Bloch
from refimpl.proof.modes.matrix import Matrix
from refimpl.proof.modes.two_sided import Expansion, one_term
from refimpl.proof.ode.exponent import exponent, has_real_trace
from refimpl.proof.ode.floquet_solution import floquet_expansion, floquet_solution
from refimpl.proof.ode.fundamental import solution
from refimpl.proof.ray.path import continued_pair
from refimpl.proof.series.quasiperiodic import quasiperiodic


def enclose_lambda(function: str, nu: Argument, q: Argument) -> Ball:
    order, parameter = any_order(nu), parse.parameter(q)
    if (n := whole_order(order)) is not None:
        return enclose_characteristic("a" if n >= 0 else "b", abs(n), parameter)

    def compute() -> list[Ball]:
        band = _band_of(order, parameter)
        return [band.level() if band else _me_expansion(order, parameter).a]

    return tighten(compute, Call(function, nu=order, q=parameter))[0]


def enclose_me(function: str, nu: Argument, q: Argument, z: Argument, derivative: Argument = 0) -> acb:
    order, parameter, point = any_order(nu), parse.parameter(q), angular_point(z)
    times, n = derivative_order(derivative), whole_order(order)

    def compute() -> list[acb]:
        if n is not None:
            return [periodic(n < 0, n, parameter, point, times)]
        return [quasiperiodic(_me_expansion(order, parameter), order, parameter, point, times)]

    return tighten(compute, Call(function, times, nu=order, q=parameter, z=point))[0]


def periodic(is_sine: bool, order: int, q: Number, z: Number, derivative: int) -> acb:
    """A derivative of √2·ce_n or of i·√2·se_n, where se_−n is −se_n."""
    with delivering(working_bits(), _doubles=in_doubles()):
        value = enclose_angular("se" if is_sine else "ce", abs(order), q, z, derivative)
    return acb(value) * arb(2).sqrt() * ((1j if order > 0 else -1j) if is_sine else 1)


def _band_of(nu: Number, q: Number) -> Bloch | None:
    """For real ν and q, me_ν is the Bloch wave of band ⌊|ν|⌋."""
    return Bloch(split(abs(nu))[0], q, nu) if isinstance(nu, Exact) and isinstance(q, Exact) else None


def _me_expansion(nu: Number, q: Number) -> Expansion:
    if band := _band_of(nu, q):
        return band.expansion()
    if not q:
        return one_term(from_number(nu), 0)

    def make(_: int) -> tuple[Expansion, int]:
        pair = continued_pair(Matrix(nu), q)
        harmonics = [from_number(nu) + 2 * j for j in pair.rows]
        return Expansion(pair.value, pair.rows, harmonics, pair.coefficients, pair.decay), 4 * len(pair.rows)

    return remembered(("me", nu, q), make)


def enclose_exponent(function: str, a: Argument, q: Argument) -> Ball:
    level, parameter = any_a(a), parse.parameter(q)
    what, loss = Call(function, a=level, q=parameter), exponent_loss(level, parameter)
    if not has_real_trace(level, parameter):
        return tighten(lambda: [exponent(level, parameter)], what, loss)[0]
    # The growth rate keeps all its digits, however small it is beside n.
    nu, rate = tighten(lambda: [(whole := exponent(level, parameter)).real, whole.imag], what, loss)
    return typed(nu if rate.is_zero() else acb(nu, rate), parameter)


def enclose_fundamental(
    function: str, a: Argument, q: Argument, z: Argument, derivative: Argument = 0
) -> Ball:
    level, parameter, point = any_a(a), parse.parameter(q), angular_point(z)
    times = derivative_order(derivative)
    what = Call(function, times, a=level, q=parameter, z=point)
    # Each squaring on the way to a far z costs a bit and a half.
    far = (1.6 if parameter else 1) * max(point.real.size, 0)
    loss = expected_loss(target_bits(), level, parameter) + far
    return tighten(lambda: [solution(function == "odd", level, parameter, point, times)], what, loss)[0]


def enclose_floquet(function: str, a: Argument, q: Argument, z: Argument, derivative: Argument = 0) -> Ball:
    level, parameter, point = any_a(a), parse.parameter(q), angular_point(z)
    times = derivative_order(derivative)
    what = Call(function, times, a=level, q=parameter, z=point)
    loss = exponent_loss(level, parameter) + max(point.real.size, 0)
    return tighten(lambda: [floquet_solution(level, parameter, point, times)], what, loss)[0]


def enclose_floquet_coefficient(function: str, a: Argument, q: Argument, j: Argument) -> Ball:
    level, parameter, row = any_a(a), parse.parameter(q), parse.integer(j, "j", -MAX_HARMONIC, MAX_HARMONIC)
    what, loss = Call(function, a=level, q=parameter, j=row), exponent_loss(level, parameter)
    ball = tighten(lambda: [floquet_expansion(level, parameter, row)[row]], what, loss)[0]
    return typed(ball, level, parameter)


def enclose_floquet_coefficients(function: str, a: Argument, q: Argument) -> dict[int, Ball]:
    level, parameter = any_a(a), parse.parameter(q)
    what, loss = Call(function, a=level, q=parameter), exponent_loss(level, parameter)
    found = large_coefficients(lambda: floquet_expansion(level, parameter).by_row(), what, loss)
    return {j: typed(ball, level, parameter) for j, ball in found.items()}


PROOFS: dict[str, Callable[..., Ball]] = {
    "lambda": enclose_lambda,
    "me": enclose_me,
    "exponent": enclose_exponent,
    "even": enclose_fundamental,
    "odd": enclose_fundamental,
    "floquet": enclose_floquet,
    "floquet_coefficient": enclose_floquet_coefficient,
    "floquet_coefficients": enclose_floquet_coefficients,
}
