"""The root in a bracket."""

import gmpy2
import pytest
from flint import arb, fmpq

from refimpl.numerics.balls import from_float
from refimpl.numerics.roots import bracketed_root
from refimpl.numerics.working import precision

THIRD = fmpq(1, 3)


def found(function):
    with precision(100):
        return bracketed_root(lambda x: function(from_float(x)), gmpy2.mpfr(0), gmpy2.mpfr(1))


@pytest.mark.parametrize(
    "weight",
    [lambda x: 1, lambda x: (5000 * x).exp(), lambda x: (-5000 * x).exp(), lambda x: (x - THIRD) ** 8],
)
def test_a_function_that_is_steep_or_flat_does_not_mislead_it(weight):
    root = found(lambda x: (x - THIRD) * weight(x))
    with precision(200):
        assert root.contains(arb(THIRD))
    assert root.rad() < 2**-90


@pytest.mark.parametrize("bias", [-1, 1])
def test_the_ball_holds_every_root_that_the_noise_allows(bias):
    root = found(lambda x: x - THIRD + arb(bias * 2**-41, 2**-40))
    assert root.contains(THIRD - arb(bias * 2**-41, 2**-40))
    assert root.rad() < 2**-34


def test_a_root_near_0_keeps_its_digits():
    tiny = arb((1, -3000))
    root = found(lambda x: x * (x + 1) - tiny)
    with precision(4000):
        assert root.contains(2 * tiny / (1 + (1 + 4 * tiny).sqrt()))
    assert root.rel_accuracy_bits() > 90


@pytest.mark.parametrize("sign", [-1, 1])
def test_the_midpoint_of_a_ball_around_0_moves_no_end_of_the_bracket(sign):
    root = found(lambda x: arb(sign * 2**-50, 2**-39) if abs(x - THIRD) < 2**-40 else x - THIRD)
    assert root.contains(THIRD + arb(0, 2**-41))
