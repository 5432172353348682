"""Fixed-point numbers against fractions."""

import math
from fractions import Fraction

import gmpy2

from refimpl.numerics.algorithms import fixed


def test_to_fixed_rounds_down():
    values = [0.0, 1.0, -0.3, 2.0**-70, -(2.0**-70), 1e30]
    assert fixed.to_fixed(map(gmpy2.mpfr, values), 60) == [math.floor(Fraction(x) * 2**60) for x in values]
