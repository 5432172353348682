"""Values outside the range of results: doubles underflow or overflow, and other calls are refused at once."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

import refimpl as rf


@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [  # Ke, Ko, Ie and Io tend to K_n and I_n of 2√q·cosh z, which are positive.
        ("ke", (0, 1, 25.0), 0.0),
        ("ko", (3, 2, 700.0), 0.0),
        ("ke", (0, 1, 9000), 0.0),
        ("ke", (0, 1, 25.0, 1), -0.0),
        ("ie", (0, 1, 25.0), math.inf),
        ("io", (1, 1, -25.0), -math.inf),
        ("even", (-1, 0, 1e10), math.inf),  # cosh z
        ("odd", (-3, 1, -1e12), -math.inf),  # w'' = Q·w with Q > 0
        ("me", (0.5, 0, 1e3j), complex(math.exp(-500), 0)),
        ("me", ("1j", 0, 1e10), 0j),  # e^−z
        ("me", ("1j", 0, -1e10), complex(math.inf, 0)),
    ],
)
def test_doubles_underflow_and_overflow_with_their_sign(name, arguments, expected):
    found = getattr(rf.fp, f"mathieu_{name}")(*arguments)
    assert found == pytest.approx(expected, rel=1e-15, abs=0)
    assert math.copysign(1, found.real) == math.copysign(1, expected.real)


def test_an_array_keeps_its_ordinary_entries():
    found = rf.fp.mathieu_ke(0, 1, np.array([0.5, 25.0, 300.0]))
    assert found.tolist() == [float(rf.mathieu_ke(0, 1, 0.5)), 0, 0]


def test_a_decaying_function_can_be_integrated_to_infinity():
    """Ke'' = (a + 2q·cosh 2z)·Ke, so that factor times Ke has the integral −Ke'(0)."""
    a = rf.fp.mathieu_a(0, -1)

    def integrand(z):
        value = rf.fp.mathieu_ke(0, 1, z)
        return value and (a + 2 * math.cosh(2 * z)) * value

    assert quad(integrand, 0, math.inf)[0] == pytest.approx(-rf.fp.mathieu_ke(0, 1, 0, 1), rel=1e-9)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("io", (9000, -52090000 + 38470000j, 95.88, 1)),
        ("ke", (9000, 1e7j, 40)),
        ("mc", (3, 9000, 1e7j, -40)),
        ("ce", (9000, 1e7j, 1 + 40j)),
    ],
)
def test_a_value_out_of_range_is_refused_before_its_mode_is_solved(name, arguments):
    """Solving this mode is itself refused, with another message."""
    for function in (getattr(rf, f"mathieu_{name}"), lambda *given: rf.enclose(name, *given)):
        with pytest.raises(rf.LimitError, match="outside the range"):
            function(*arguments)


def test_a_function_that_oscillates_far_out_is_not_refused():
    """Mc^(1) is J_n(2√q·cosh z) in the limit, which is below √(2/(π·x))."""
    assert 0 < abs(rf.mathieu_mc(1, 0, 1, 100)) < math.exp(-50)
