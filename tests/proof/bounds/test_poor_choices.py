"""Poor guesses, short lengths and low precisions, all at once: a ball may be wide or missing, never wrong."""

from contextlib import suppress
from dataclasses import replace

from flint import acb, arb
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import mp

import refimpl as rf
from refimpl.numerics.target import delivering
from refimpl.numerics.errors import UnprovedError
from refimpl.mathieu.modes.counting import eigenvalues_below
from refimpl.mathieu.solve import certify
from refimpl.mathieu.ode.taylor import Equation
from refimpl.mathieu.series.angular import fourier_sum
from refimpl.mathieu.series.radial import product_series
from tests.proof.truth import exact, good_guess, holds, levels, proving, transfer, truth

BITS = st.integers(8, 100)
ERRORS = st.builds(lambda m, e: m * 2.0**-e, st.floats(-1, 1), st.integers(0, 60))


def test_modes_and_their_sums():
    tight = []

    @settings(max_examples=400)
    @given(
        mode=st.sampled_from([(False, 0, 5), (False, 5, 21), (True, 1, 40), (True, 8, 9), (False, 4, -21)]),
        error=ERRORS,
        shift=st.integers(-2, 2),
        spare=st.integers(2, 12),
        bits=BITS,
        z=st.integers(0, 24).map(lambda k: k / 8),
        kind=st.integers(1, 2),
        derivative=st.integers(0, 1),
        offset=st.integers(0, 6),
    )
    def check(mode, error, shift, spare, bits, z, kind, derivative, offset):
        (is_sine, n, q), (value, terms), guess = mode, truth(*mode), good_guess(*mode)
        with mp.workdps(60):
            phase = (derivative - is_sine) * mp.mpf(0.5)
            total = sum(c * k**derivative * mp.cospi(k * z / mp.pi + phase) for k, c in terms.items())
        with delivering(160):
            radial = (rf.mathieu_ms if is_sine else rf.mathieu_mc)(kind, n, abs(q), z, derivative)
        with proving(bits), suppress(UnprovedError):
            poor = replace(guess, value=guess.value + error, peak=guess.peak + shift, rows=guess.peak + spare)
            proved = certify(is_sine, n, exact(q), poor)
            assert holds(proved.value, value)
            assert all(holds(c, terms[k]) for k, c in zip(proved.harmonics, proved.coefficients, strict=True))
            assert holds(fourier_sum(proved, exact(z), derivative), total)
            if q > 0:
                ball = product_series(proved, kind, exact(z), derivative, offset % poor.rows)
                assert holds(ball, radial)
                tight.append(ball.rel_accuracy_bits() > 3)

    check()
    assert sum(tight) > 30


def test_counts():
    counts = []

    @settings(max_examples=200)
    @given(
        st.sampled_from([(2, 0), (-2, 1), (0.25, 0.375)]), st.integers(0, 6), ERRORS, st.integers(1, 9), BITS
    )
    def check(matrix, rank, error, rows, bits):
        a = float(levels(*matrix)[rank]) + error
        with proving(bits), suppress(UnprovedError):
            counts.append(eigenvalues_below(exact(a), *map(exact, matrix), rows))
            assert counts[-1] == sum(level < a for level in levels(*matrix))

    check()
    assert len(counts) > 30


@settings(max_examples=100)
@given(
    st.sampled_from([(2, -3, 1, 0.25), (1j, 2, 0.5 + 1j, 0.125 - 0.125j), (-90, 0.5, 0, 0.0625j)]),
    st.floats(0.27, 0.99),
    st.integers(1, 40),
    BITS,
)
def test_taylor_steps(step, radius, terms, bits):
    a, q, z, t = map(acb, step)
    with proving(bits):
        matrix = Equation(a, q).step(z, t, arb(radius), terms)
    assert all(holds(*pair, 1e-24) for pair in zip(matrix.entries(), transfer(*step), strict=True))
