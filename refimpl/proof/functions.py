"""The enclosures of whole order: check the arguments, state the formula, tighten."""

from __future__ import annotations

from collections.abc import Callable

from flint import acb, arb

from refimpl.mathieu.arguments import (
    MAX_HARMONIC,
    angular_point,
    derivative_order,
    periodic_order,
    radial_kind,
    radial_point,
    require_radial_in_range,
)
from refimpl.numerics import parse
from refimpl.numerics.errors import InputError, quoted
from refimpl.numerics.estimate import POWERS_OF_I
from refimpl.numerics.exact import Number, times_i
from refimpl.numerics.parse import Argument
from refimpl.numerics.precision import Call
from refimpl.proof.balls import Ball, on_an_axis, typed
from refimpl.proof.coefficients import large_coefficients
from refimpl.proof.guess import cancellation_hint, mode_loss, product_series_loss
from refimpl.proof.loop import tighten
from refimpl.proof.modes.mode import characteristic_value, coefficient, proved_mode
from refimpl.proof.ode.higher_derivative import angular_factor, higher_derivative, radial_factor
from refimpl.proof.series.angular import is_forced_zero
from refimpl.proof.series.radial import angular_anywhere, is_real, radial
from refimpl.proof.series.symmetry import is_angular_on_an_axis, is_radial_on_an_axis


def enclose_characteristic(function: str, n: Argument, q: Argument) -> Ball:
    is_sine = function == "b"
    order, parameter = periodic_order(n, is_sine), parse.parameter(q)
    what, loss = Call(function, n=order, q=parameter), mode_loss(order, parameter)
    return tighten(lambda: [characteristic_value(is_sine, order, parameter)], what, loss)[0]


def enclose_coefficient(function: str, n: Argument, q: Argument, k: Argument) -> Ball:
    is_sine = function == "se_coefficient"
    order, parameter = periodic_order(n, is_sine), parse.parameter(q)
    harmonic = parse.integer(k, "k", 0, MAX_HARMONIC)
    what, loss = Call(function, n=order, q=parameter, k=harmonic), mode_loss(order, parameter)
    return typed(
        tighten(lambda: [coefficient(is_sine, order, parameter, harmonic)], what, loss)[0], parameter
    )


def enclose_coefficients(_: str, name: str, n: Argument, q: Argument) -> dict[int, Ball]:
    if name not in ("ce", "se"):
        raise InputError(f"function = {quoted(name)} has no Fourier coefficients; use 'ce' or 'se'")
    is_sine = name == "se"
    order, parameter = periodic_order(n, is_sine), parse.parameter(q)

    def compute() -> dict[int, Ball]:
        if not parameter:
            return {order: coefficient(is_sine, order, parameter, order)}
        mode = proved_mode(is_sine, order, parameter)
        return dict(zip(mode.harmonics, mode.coefficients, strict=True))

    what = Call(f"the coefficients of {name}", n=order, q=parameter)
    return large_coefficients(compute, what, mode_loss(order, parameter), from_first=True)


def enclose_angular(function: str, n: Argument, q: Argument, z: Argument, derivative: Argument = 0) -> Ball:
    is_sine = function == "se"
    order, parameter = periodic_order(n, is_sine), parse.parameter(q)
    point, times = angular_point(z), derivative_order(derivative)
    if is_forced_zero(is_sine, order, point, times):
        return typed(arb(0), parameter)

    def compute() -> list[Ball]:
        a = characteristic_value(is_sine, order, parameter)
        value = higher_derivative(
            lambda d: angular_anywhere(is_sine, order, parameter, point, d),
            times,
            lambda: angular_factor(a, parameter, point),
        )
        is_axial = parameter and isinstance(value, acb) and is_angular_on_an_axis(a, parameter, point)
        return [on_an_axis(value) if is_axial else value]

    loss = mode_loss(order, parameter) + cancellation_hint(is_sine, order, parameter, point)
    what = Call(function, times, n=order, q=parameter, z=point)
    require_radial_in_range(what, parameter, times_i(point))
    ball = tighten(compute, what, loss)[0]
    return typed(ball, parameter, point)


def enclose_radial(function: str, n: Argument, q: Argument, z: Argument, derivative: Argument = 0) -> Ball:
    is_sine, kind = function[1] == "s", int(function[2])
    order, parameter = periodic_order(n, is_sine), _nonzero_q(q, "radial")
    point, times = radial_point(z), derivative_order(derivative)
    what = Call(function, times, n=order, q=parameter, z=point)
    require_radial_in_range(what, parameter, point)
    if kind > 2 and is_real(1, parameter, point):  # each part keeps all its digits, however small it is

        def parts() -> list[arb]:
            first, second = (_radial(is_sine, part, order, parameter, point, times) for part in (1, 2))
            return [first, second if kind == 3 else -second]

        loss = max(_radial_loss(is_sine, part, order, parameter, point, times) for part in (1, 2))
        return acb(*tighten(parts, what, loss))
    loss = _radial_loss(is_sine, kind, order, parameter, point, times)
    ball = tighten(lambda: [_radial(is_sine, kind, order, parameter, point, times)], what, loss)[0]
    return ball if is_real(kind, parameter, point) else acb(ball)


def enclose_any_kind(
    function: str, kind: Argument, n: Argument, q: Argument, z: Argument, derivative: Argument = 0
) -> Ball:
    return enclose_radial(f"{function}{radial_kind(kind)}", n, q, z, derivative)


def enclose_modified(function: str, n: Argument, q: Argument, z: Argument, derivative: Argument = 0) -> Ball:
    """DLMF 28.20.17 to 28.20.20, from the radial functions of −q."""
    is_sine, decays = function[1] == "o", function[0] == "k"
    order, parameter = periodic_order(n, is_sine), _nonzero_q(q, "modified")
    point, times = radial_point(z), derivative_order(derivative)
    # Those take the principal root of −q. Where that is −ih, i becomes −i, and the third kind the fourth.
    side = 1 if parameter.imag.ratio < 0 or (not parameter.imag and parameter.real.ratio > 0) else -1
    kind = 1 if not decays else 3 if side > 0 else 4
    # For q < 0, Ie and Io of even order are the real first kind of −q, up to a sign.
    gives_real = is_real(1, parameter, point) or (not order % 2 and is_real(kind, -parameter, point))

    def compute() -> list[Ball]:
        value = acb(_radial(is_sine, kind, order, -parameter, point, times))
        value *= POWERS_OF_I[side * (order + 1 if decays else -order) % 4]
        value *= arb.pi() / 2 if decays else 1
        return [value.real if gives_real else value]

    loss = _radial_loss(is_sine, kind, order, -parameter, point, times)
    what = Call(function, times, n=order, q=parameter, z=point)
    require_radial_in_range(what, -parameter, point)
    return tighten(compute, what, loss)[0]


def _radial(is_sine: bool, kind: int, order: int, q: Number, z: Number, derivative: int) -> Ball:
    """Any derivative of a radial function, with an exact 0 for each part that symmetry forces to be."""
    first_kind_vanishes = is_forced_zero(is_sine, order, times_i(z), derivative)
    if kind == 1 and first_kind_vanishes:
        return arb(0)
    a = characteristic_value(is_sine, order, q)
    value = higher_derivative(
        lambda d: radial(is_sine, kind, order, q, z, d), derivative, lambda: radial_factor(a, q, z)
    )
    is_axial = isinstance(value, acb) and is_radial_on_an_axis(kind, a, q, z, first_kind_vanishes)
    return on_an_axis(value) if is_axial else value


def _radial_loss(is_sine: bool, kind: int, order: int, q: Number, z: Number, derivative: int) -> float:
    """About how many bits the series loses. Only speed depends on it."""
    loss, is_odd = product_series_loss(is_sine, kind, order, q, z), is_sine != bool(derivative % 2)
    if z and kind == 1 and is_odd:  # the terms cancel down to z
        return loss + max(-z.size - 8, 0)
    if not z and kind == 2 and not is_odd:  # as small as ce_n(0)² or se_n'(0)²
        return loss + 2 * cancellation_hint(is_sine, order, q, z)
    return loss


def _nonzero_q(q: Argument, functions: str) -> Number:
    if not (parameter := parse.parameter(q)):
        raise InputError(f"q = 0 has no {functions} functions; use a small q such as 1e-30")
    return parameter


PROOFS: dict[str, Callable[..., Ball]] = {
    **dict.fromkeys(("a", "b"), enclose_characteristic),
    **dict.fromkeys(("ce", "se"), enclose_angular),
    **{f"{name}{kind}": enclose_radial for name in ("mc", "ms") for kind in (1, 2, 3, 4)},
    **dict.fromkeys(("mc", "ms"), enclose_any_kind),
    **dict.fromkeys(("ie", "io", "ke", "ko"), enclose_modified),
    **dict.fromkeys(("ce_coefficient", "se_coefficient"), enclose_coefficient),
    "coefficients": enclose_coefficients,
}
