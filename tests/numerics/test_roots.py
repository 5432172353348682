"""The root in a bracket."""

import gmpy2
import pytest

from refimpl.numerics.algorithms.roots import bracketed_root
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.working import magnitude, working

THIRD = gmpy2.mpq(1, 3)


def found(function, bits=100):
    with working(bits):
        return bracketed_root(function, gmpy2.mpfr(0), gmpy2.mpfr(1))


@pytest.mark.parametrize(
    "weight",
    [lambda x: 1, lambda x: gmpy2.exp(5000 * x), lambda x: gmpy2.exp(-5000 * x), lambda x: (x - THIRD) ** 8],
)
def test_a_function_that_is_steep_or_flat_does_not_mislead_it(weight):
    root = found(lambda x: Estimate.of(gmpy2.mpq(x) - THIRD) * weight(x))
    assert magnitude(gmpy2.mpfr(gmpy2.mpq(root.value) - THIRD)) <= root.error < -90


@pytest.mark.parametrize("bias", [-1, 1])
def test_the_error_covers_every_root_that_the_noise_allows(bias):
    root = found(lambda x: Estimate(x - THIRD + bias * 2**-41, -40))
    assert magnitude(root.value - THIRD) <= root.error < -34


def test_a_root_near_0_keeps_its_digits():
    tiny = gmpy2.exp2(-3000)
    root = found(lambda x: Estimate(x) * (x + 1) - tiny)
    assert magnitude(root.value - tiny) <= root.error < -3090
