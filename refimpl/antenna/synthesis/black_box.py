"""A wanted pattern that is a Python function, of which only samples can be known."""

from __future__ import annotations

import sys
from collections.abc import Callable
from operator import mul
from typing import Any

import gmpy2
from flint import arb
from mpmath import mp

from refimpl.antenna.synthesis.fourier_integrals import Target, trigonometric_sums
from refimpl.antenna.synthesis.quadrature import adapted_rule, dot
from refimpl.antenna.vectors import Vector, from_parts
from refimpl.numerics import parse
from refimpl.numerics.balls import from_float, widened
from refimpl.numerics.errors import InputError, RefimplError, quoted
from refimpl.numerics.target import user_precision
from refimpl.numerics.working import Float, magnitude, mantissa_exp, working_bits


class BlackBox(Target):
    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function = function
        self._wants_floats = False
        self._noisy: tuple[int, float] | None = None
        self.is_exhausted = False
        """Whether more bits no longer lower the error, as happens if the function computes in floats."""

    def outline(self, phi: float) -> float:
        with user_precision(sys.float_info.mant_dig):
            return float(abs(self._sample(gmpy2.mpfr(min(max(phi, 1e-12), 3.14159265358)))))

    def integrals(self, is_sine: bool, count: int) -> tuple[Vector, arb]:
        bits = working_bits()

        def integrands(phi: Float) -> list[Float]:
            """G, |G|², and G times the highest harmonic: a rule for that serves the lower ones too."""
            value = self._sample(phi)
            return [value, abs(value) ** 2, *(value * term for term in gmpy2.sin_cos(count * phi))]

        edge = gmpy2.exp2(gmpy2.mpfr(2 - bits))  # the function need not be defined on the plane itself
        with user_precision(bits):
            rule = adapted_rule(integrands, edge, gmpy2.const_pi() - edge, "the target")
        values = rule.samples[0]
        if not any(map(abs, values)):
            raise InputError(
                f"the target is 0 at all {len(values):,} angles tried; "
                "give a beam narrower than 0.3 degrees as a sector or a table"
            )
        if rule.is_noisy:
            relative = rule.errors[0] - magnitude(dot(rule.weights, map(abs, values)))
            earlier_bits, earlier = self._noisy = self._noisy or (bits, relative)
            self.is_exhausted = relative > earlier - (bits - earlier_bits) / 2 and bits > earlier_bits + 8

        parts = [[value.real for value in values]]
        if any(value.imag for value in values):
            parts.append([value.imag for value in values])
        terms = from_parts([list(map(from_float, map(mul, rule.weights, part))) for part in parts])
        sums = trigonometric_sums(terms, list(map(from_float, rule.nodes)), is_sine, count)
        return [widened(total, 2 * rule.error(0)) for total in sums], rule.integral(1)

    def _sample(self, phi: Float) -> Float:
        try:
            result = self._call(phi)
        except RefimplError:
            raise
        except Exception as error:
            raise InputError(
                f"the target raised {type(error).__name__} ({quoted(error)}) at phi = {float(phi):.6g}; "
                "it must take any angle from 0 to pi, in radians, and return a number"
            ) from error
        if getattr(result, "dtype", type(result)) in (bool, "bool"):
            return gmpy2.mpfr(int(result))
        return parse.number(result, f"target({float(phi):.6g})").rounded()

    def _call(self, phi: Float) -> Any:
        if not self._wants_floats:
            mantissa, exponent = mantissa_exp(phi)
            try:
                return self._function(mp.mpf((int(mantissa), int(exponent))))
            except (TypeError, AttributeError):  # NumPy's functions take no mpf
                self._wants_floats = True
        return self._function(float(phi))
