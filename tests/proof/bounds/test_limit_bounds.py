"""The bounds of docs/proof/antenna.md, each against what it bounds."""

from dataclasses import replace

import pytest
from flint import arb
from mpmath import mp

from refimpl.numerics.errors import UnprovedError
from refimpl.numerics.working import ball_precision
from refimpl.proof.constrained import _overlaps, bracket
from tests.proof.truth import good_mode, proving


# With W = diag(1, 3) and the limit 3/2, the unit vectors within the limit have A₂² ≤ 1/4.
@pytest.mark.parametrize(
    ("s", "best"),
    [((1, 1), lambda: 2 + arb(3).sqrt()), ((0, 1), lambda: arb(0.5)), ((2, 1), lambda: arb(10))],
    ids=["regular", "lowest mode orthogonal to s", "free"],
)
def test_no_suggestion_gives_a_wrong_bracket(s, best):
    def suggest(degrees):
        sin, cos = (arb(degrees) / 180).sin_cos_pi()
        w = [[arb(1), arb(0)], [arb(0), arb(3)]]
        try:
            return bracket(w, [arb(x) for x in s], arb(1.5), [cos.mid(), sin.mid()], arb(2) ** -100)
        except UnprovedError:
            return None

    with ball_precision(200):
        balls = [ball for degrees in range(-180, 180, 7) if (ball := suggest(degrees)) is not None]
        assert len(balls) > 3
        assert all(ball.contains(best()) for ball in balls)
        tight = suggest(30 - arb(2) ** -100)
        assert tight.contains(best())
        assert tight.rel_accuracy_bits() > 90


def test_a_suggestion_of_another_length_is_refused():
    w = [[arb(1), arb(0)], [arb(0), arb(3)]]
    with pytest.raises(UnprovedError):  # the third entry would lower the price for nothing
        bracket(w, [arb(1), arb(1)], arb(1.5), [arb(1), arb(0.25), arb(0.125)], arb(1e-9))


def test_the_overlaps_allow_for_the_coefficients_that_were_cut_off():
    mode, decay = good_mode(True, 1, 1), 2**-10
    short = replace(mode, coefficients=[arb(1)], decay=arb(decay))
    third = replace(mode, coefficients=[arb(0), arb(1), arb(0)], decay=arb(0))
    value = mp.quad(lambda x: (mp.sin(x) + decay * mp.sin(3 * x)) * mp.sin(3 * x) * mp.sin(x), [0, mp.pi])
    with proving():
        overlaps = _overlaps([short, third])
    assert overlaps[0][1].contains(arb(value))
    assert overlaps[1][0].contains(arb(value))


def test_a_price_that_may_be_past_the_limit_gives_no_bracket():
    w, s = [[arb(1), arb(0)], [arb(0), arb(3, 0.5)]], [arb(1), arb(1)]
    for limit, a in ((2, s), (1.5, [arb(7), arb(4)])):  # the free optimum, and a suggestion
        with pytest.raises(UnprovedError):
            bracket(w, s, arb(limit), a, arb(1e-9))
