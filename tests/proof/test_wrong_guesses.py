"""A wrong guess gives a wide ball or none, and never one that misses."""

from contextlib import suppress
from dataclasses import replace
from itertools import product

import gmpy2
import pytest
from flint import arb
from mpmath import mp

import refimpl as rf
from refimpl.mathieu.series.angular import fourier_sum
from refimpl.mathieu.series.radial import product_series
from refimpl.mathieu.solve import certify
from refimpl.numerics import parse
from refimpl.numerics.errors import UnprovedError
from tests.proof.truth import good_guess, holds, proving, truth

MODES = [(False, 0, 5), (False, 4, -21), (False, 5, 21), (True, 1, 40), (True, 3, -0.5), (True, 8, 9)]


def survives(is_sine, n, q, guess):
    """Whether the guess gives a mode. If so, all that follows from it must hold the true values."""
    exact, z = parse.real(q, "q"), parse.real(0.75, "z")
    try:
        with proving():
            mode = certify(is_sine, n, exact, guess)
    except UnprovedError:
        return False
    value, terms = truth(is_sine, n, q)
    assert holds(mode.value, value)
    assert all(holds(c, terms[k]) for k, c in zip(mode.harmonics[:20], mode.coefficients, strict=False))
    with mp.workdps(60):
        for derivative in (0, 1):
            phase = (derivative - is_sine) * mp.pi / 2
            total = sum(c * k**derivative * mp.cos(k * 0.75 + phase) for k, c in terms.items())
            with proving():
                assert holds(fourier_sum(mode, z, derivative), total)
    return True


@pytest.mark.parametrize("mode", MODES)
def test_a_neighbouring_order_is_rejected(mode):
    is_sine, n, q = mode
    assert survives(*mode, good_guess(*mode))
    for other in (n - 2, n + 2, n + 4):
        if other >= is_sine:
            assert not survives(*mode, good_guess(is_sine, other, q))
    for wrong in ((is_sine, n + 1, q), (not is_sine, n or 2, q), (is_sine, n, -q)):
        survives(*mode, good_guess(*wrong))


@pytest.mark.parametrize("mode", MODES)
def test_an_altered_digit_only_widens_the_ball(mode):
    guess = good_guess(*mode)
    with proving():
        altered = {place: guess.value + (-arb(10)) ** -place for place in range(-2, 34)}
    for place, value in altered.items():
        assert survives(*mode, replace(guess, value=value)) or place < 4
    survives(*mode, replace(guess, value=-guess.value))
    assert not survives(*mode, replace(guess, value=arb.nan()))


@pytest.mark.parametrize("mode", MODES)
def test_too_few_rows_only_widen_the_ball(mode):
    guess = good_guess(*mode)
    for rows in range(guess.rows):
        assert survives(*mode, replace(guess, rows=rows)) or rows < guess.peak + 6


@pytest.mark.parametrize("mode", MODES)
def test_any_meeting_row_gives_the_same_signs(mode):
    guess = good_guess(*mode)
    for peak in range(-1, guess.rows + 1):
        assert survives(*mode, replace(guess, peak=peak)) or not 0 <= peak <= guess.peak + 3


@pytest.mark.parametrize("is_sine", [False, True])
@pytest.mark.parametrize(("n", "q"), [(1, 0.01), (2, 5), (5, 100), (12, 3), (20, 60)])
def test_a_short_radial_series_holds_the_value_at_every_offset(is_sine, n, q):
    """With an accurate mode cut short, only the bound on the tail keeps the sum from a miss."""
    with proving():
        mode = certify(is_sine, n, parse.real(q, "q"), good_guess(is_sine, n, q))
        bounded = 0
        for kind, z, derivative in product((1, 2), (0.0625, 0.5, 3), (0, 1)):
            with mp.workdps(60):
                value = (rf.mathieu_ms if is_sine else rf.mathieu_mc)(kind, n, q, z, derivative)
            for rows in range(mode.peak + 2, len(mode.coefficients) - 4, 2):
                decay = abs(mode.coefficients[rows] / mode.coefficients[rows - 1]).upper()
                short = replace(mode, coefficients=mode.coefficients[:rows], decay=decay)
                for offset in {0, mode.peak // 2, mode.peak, rows - 1}:
                    with suppress(UnprovedError):
                        assert holds(
                            product_series(short, kind, parse.real(z, "z"), derivative, offset), value
                        )
                        bounded += 1
    assert bounded > 50


def flipped(mode):
    return replace(mode, coefficients=[-c for c in mode.coefficients])


def shortened(mode):
    return replace(mode, coefficients=mode.coefficients[:2])


def altered_coefficient(mode):
    return replace(mode, coefficients=[mode.coefficients[0] + 1e-9, *mode.coefficients[1:]])


def altered_last_digits(mode):
    return replace(mode, value=Estimate(mode.value.value + gmpy2.exp2(-mode.bits // 2)))


@pytest.mark.parametrize("spoil", [flipped, shortened, altered_coefficient, altered_last_digits])
def test_a_faulty_evaluator_does_not_mislead_enclose(spoil, monkeypatch):
    monkeypatch.setattr(guesses, "solve", lambda *arguments: spoil(solve(*arguments)))
    rf.clear_cache()
    value, terms = truth(False, 5, 21)
    assert holds(rf.enclose("a", 5, 21), value)
    with mp.workdps(60):
        at_zero = mp.fsum(terms.values())
    assert holds(rf.enclose("ce", 5, 21, 0), at_zero)


def test_an_evaluator_that_finds_the_wrong_order_gets_no_proof(monkeypatch):
    monkeypatch.setattr(guesses, "solve", lambda is_sine, n, q: solve(is_sine, n - 2, q))
    monkeypatch.setattr("refimpl.numerics.precision.MAX_WORKING_BITS", 1000)
    rf.clear_cache()
    with pytest.raises(rf.PrecisionError):
        rf.enclose("a", 5, 21)
