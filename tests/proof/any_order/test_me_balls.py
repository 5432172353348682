"""The enclosures of λ_ν and me_ν for complex ν or q."""

import numpy as np
import pytest
from flint import acb, arb

import refimpl as rf
from refimpl.mathieu.enclose import enclose
from refimpl.mathieu.series.quasiperiodic import has_real_square
from tests.proof.truth import exact, holds


def followed(nu, corners):
    """λ, the harmonics and their coefficients in floats, by small steps of q between these corners."""
    harmonics = nu + 2.0 * np.arange(-10, 11)
    vector, coupling = np.eye(21)[10], np.eye(21, k=1) + np.eye(21, k=-1)
    for start, stop in zip([0, *corners], corners, strict=False):
        for q in np.linspace(start, stop, 60)[1:]:
            values, vectors = np.linalg.eig(np.diag(harmonics**2) + complex(q) * coupling)
            best = np.argmax(abs(vector.conj() @ vectors))
            following = vectors[:, best] / np.sqrt(vectors[:, best] @ vectors[:, best])
            vector = following * np.sign((vector.conj() @ following).real)
    return complex(values[best]), harmonics, vector


@pytest.mark.parametrize(
    ("nu", "corners"),
    [
        (2.25, [3 + 4j]),
        (-1.5 + 0.5j, [-6]),
        (0.5, [0.5 + 1j, 5j]),  # through a double point, as the limit from Re q > 0
        (-0.5, [0.5 - 1j, -5j]),
        (0.5, [-0.5 + 1j, -(2**-100) + 5j]),  # and just on its other side
    ],
)
def test_the_order_and_the_sign_are_those_of_small_steps(nu, corners):
    q, (value, harmonics, vector) = corners[-1], followed(nu, corners)
    assert holds(enclose("lambda", nu, q), value, 1e-11)
    for z, derivative in ((1, 0), (-4 + 0.25j, 1), (0.125j, 2)):
        true = np.sum(vector * (1j * harmonics) ** derivative * np.exp(1j * harmonics * z))
        assert holds(enclose("me", nu, q, z, derivative), complex(true), 1e-8)


@pytest.mark.parametrize(
    ("arguments", "zero_part"),
    [
        (("lambda", "2/3", "0.3j"), "imag"),
        (("lambda", "0.5j", "0.5"), "imag"),
        (("lambda", "0.5j", 0), "imag"),
        (("me", "2/3", "0.3j", "3pi/4+0.5j"), "real"),
        (("me", "2/3", "0.3j", "3pi/4", 1), "imag"),
        (("me", "2/3", "0.3j", "3pi/2"), None),
        (("me", "2/3", "2j", "3pi/4"), None),
        (("me", "0.5j", "0.5", "0.7", 1), "imag"),
        (("me", "0.5j", "0.5", "0.7+1j"), None),
        (("me", "0.5j", "0.5j", "0.7"), None),
    ],
)
def test_the_parts_that_symmetry_forces_to_0_are_exact_and_no_others(arguments, zero_part):
    ball = enclose(*arguments)
    assert isinstance(ball, acb)
    for name in ("real", "imag"):
        assert getattr(ball, name).is_zero() if name == zero_part else abs(getattr(ball, name)) > 1e-6


@pytest.mark.parametrize(("nu", "q", "z"), [("2/3", "1+1j", "3pi/4"), ("1+1j", 1, 1)])
def test_a_real_lambda_alone_is_no_symmetry(nu, q, z):
    assert not has_real_square(arb(1), exact(nu), exact(q), exact(z))


def test_a_real_q_past_a_double_point_has_no_order():
    with pytest.raises(rf.PrecisionError, match="double point"):
        enclose("lambda", "1+0.25j", 3)
