"""A separable rectangular aperture, with intensity |F_H(arccos u)|²·|F_E(arccos v)|² in direction cosines."""

from __future__ import annotations

from collections.abc import Callable
from itertools import accumulate
from operator import mul

import gmpy2

from refimpl.antenna.arguments import Angle
from refimpl.antenna.excitation import Excitation
from refimpl.antenna.formulas import decibels
from refimpl.antenna.planar.direction import direction_cosines
from refimpl.antenna.series import Series
from refimpl.antenna.vectors import is_zero
from refimpl.numerics.algorithms.kernels import dot
from refimpl.numerics.errors import InputError, quoted
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.limits import require_affordable
from refimpl.numerics.types import Real, Value
from refimpl.numerics.working import Float, log_add, working_bits


def planar_directivity(h_plane: Excitation, e_plane: Excitation, u: Real = 0, v: Real = 0) -> Value:
    """The directivity 4π·U(u, v) / ∫ U dΩ of a rectangle whose field is the product of two excitations.

    Parameters
    ----------
    h_plane, e_plane : Excitation
        Of an H-plane and of an E-plane `Aperture`.
    u, v : real
        The direction cosines along those sides. By default broadside, wherever the excitations point.

    Returns
    -------
    mpf
        A ratio of powers, not dB, and at most that of `planar_optimum`.

    Raises
    ------
    InputError
        For a wrong plane, or u² + v² > 1.

    Examples
    --------
    >>> across, along = rf.Aperture(4).optimum(9, "90deg"), rf.Aperture(3, "E").optimum(7, "90deg")
    >>> print(mp.nstr(rf.planar_directivity(across, along), 11))
    173.72731973
    """
    return Planar(h_plane, e_plane, *direction_cosines(u, v)).directivity()


def planar_estimate(h_plane: Excitation, e_plane: Excitation, u: Real = 0, v: Real = 0) -> Value:
    """The product rule (4/π)·D_H·D_E, which estimates `planar_directivity`.

    Parameters
    ----------
    h_plane, e_plane : Excitation
        Of an H-plane and of an E-plane `Aperture`.
    u, v : real
        The direction cosines along those sides. By default broadside, wherever the excitations point.

    Returns
    -------
    mpf
        A ratio of powers, not dB.

    Raises
    ------
    InputError
        For a wrong plane, or u² + v² > 1.
    """
    return Planar(h_plane, e_plane, *direction_cosines(u, v)).estimate()


class Planar:
    """The two excitations of a rectangle, and a direction."""

    def __init__(self, h_plane: Excitation, e_plane: Excitation, u: Angle, v: Angle) -> None:
        for name, side, plane in (("h_plane", h_plane, "H"), ("e_plane", e_plane, "E")):
            if not isinstance(side, Excitation) or side.aperture.plane != plane:
                raise InputError(
                    f"{name} = {quoted(side, 80)} must be an excitation of an Aperture(..., plane={plane!r})"
                )
        self._h_plane, self._e_plane, self._u, self._v = h_plane, e_plane, u, v

    def directivity(self) -> Value:
        return self._refined("the planar directivity", self._directivity)

    def directivity_db(self) -> Value:
        return self._refined("the planar directivity in dB", lambda: decibels(self._directivity()))

    def estimate(self) -> Value:
        return self._refined("the product estimate", self._estimate)

    def _refined(self, name: str, compute: Callable[[], Estimate]) -> Value:
        def checked() -> Estimate:
            """Either side may be a synthesis from samples, so both check the value."""
            return self._e_plane._unless_hopeless(name, [self._e_plane._zero_if_negligible(compute())])[0]

        return self._h_plane._value(name, checked, self._e_plane._call(name))

    def _estimate(self) -> Estimate:
        across = self._h_plane._formulas.directivity_at(*self._u.cos_sin())
        return 4 / Estimate.pi() * across * self._e_plane._formulas.directivity_at(*self._v.cos_sin())

    def _directivity(self) -> Estimate:
        """By the addition theorem, ∫ P_l(u)·P_k(v) dΩ over the sphere is 4π·P_l(0)/(2l + 1) if k = l, else 0.

        So the power is (π/2)·Σ (2l + 1)·P_l(0)·p_l·q_l, where p_l = ∫ |F_H|²·P_l du and q_l likewise.
        """
        estimate = self._estimate()  # 4π·U, since both patterns have unit power
        if is_zero(estimate):
            return estimate
        patterns = [side._formulas.pattern() for side in (self._h_plane, self._e_plane)]
        count = min(pattern.degree for pattern in patterns) + 1  # of the even l that both sides have
        products = count * (2 * count + 4 * max(pattern.degree for pattern in patterns))
        require_affordable("the planar power", products=products, numbers=20 * count, bits=working_bits())
        ratios = (gmpy2.mpq(2 * i - 1, 2 * i) for i in range(1, 2 * count))
        central = list(accumulate(ratios, mul, initial=gmpy2.mpq(1)))  # |P_2i(0)|
        p, q = (_legendre_moments(pattern, list(map(gmpy2.mpfr, central)), count) for pattern in patterns)
        power = Estimate.sum(p[i] * q[i] * ((-1) ** i * (4 * i + 1) * central[i]) for i in range(count))
        # The terms left out are made of the tail of the shorter series, which is part of its error.
        tail = log_add(*(a.error + a.size + 2 * b.size for a, b in (patterns, patterns[::-1]))) + 5
        return estimate / (Estimate.pi() / 2 * power).widened(tail)


def _legendre_moments(pattern: Series, central: list[Float], count: int) -> list[Estimate]:
    """∫₋₁¹ |F|²·P_l du for even l, from P_l(cos φ) = Σ g_i·g_(l−i)·cos (l − 2i)φ, where Σ g·g = 1."""
    moments = pattern.moments(count)
    values = [moment.value for moment in moments]
    error = log_add(moments[0].error, moments[0].size + 3 - working_bits())
    return [
        Estimate(dot(map(mul, central, central[2 * n :: -1]), values[n:0:-1] + values[: n + 1]), error)
        for n in range(count)
    ]
