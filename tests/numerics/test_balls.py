"""What is read from a ball holds for every number in it."""

import gmpy2
import pytest
from flint import acb, arb

import refimpl as rf
from refimpl.numerics.balls import cached, ends, is_positive, widened
from refimpl.numerics.errors import UnprovedError
from refimpl.numerics.exact import Exact, split
from refimpl.numerics.working import precision


def test_the_ends_of_a_ball_are_rounded_outwards():
    with precision(30):
        low, high = ends(arb(3, (1, -100)))
    assert low < 3 < high


@pytest.mark.parametrize("ball", [arb(0), arb(1, 2), arb(-1, 2), arb.nan()])
def test_a_ball_that_may_be_zero_has_no_sign(ball):
    with pytest.raises(UnprovedError):
        is_positive(ball)


def test_a_number_that_may_be_on_either_side_of_an_integer_is_not_split():
    with precision(400):
        nearly_pi = gmpy2.mpq(gmpy2.const_pi())
    with precision(60), pytest.raises(UnprovedError):
        split(Exact(nearly_pi, -1))


def test_a_cached_sequence_serves_only_if_it_is_long_enough():
    rf.clear_cache()
    with precision(120):
        for count in (3, 10, 5):
            assert len(cached("a sequence", lambda n: ([arb(1)] * n, n), count)) >= count


def test_a_complex_ball_is_widened_in_both_parts():
    assert widened(acb(0), arb(1)).contains(acb(0.75, -0.5))
