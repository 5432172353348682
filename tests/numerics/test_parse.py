from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import mp

import refimpl as rf
from refimpl.numerics import parse


@pytest.mark.parametrize(
    ("value", "ratio", "pi_power"),
    [
        ("10.58", Fraction(529, 50), 0),
        (" −1 / 3 ", Fraction(-1, 3), 0),
        ("1.0D+02", 100, 0),
        ("010", 10, 0),
        ("-0x1.8p-1", Fraction(-3, 4), 0),
        ("2**-20", Fraction(1, 2**20), 0),
        ("0e999999999", 0, 0),
        ("45deg", Fraction(1, 4), 1),
        ("-22.5 °", Fraction(-1, 8), 1),
        ("3*PI/4", Fraction(3, 4), 1),
        ("2π", 2, 1),
        ("1.5rad", Fraction(3, 2), 0),
        (Decimal("0.1"), Fraction(1, 10), 0),
        (Fraction(2, 7), Fraction(2, 7), 0),
        (0.1, Fraction(0.1), 0),
        (np.float32(0.1), Fraction(13421773, 2**27), 0),
        (np.int8(-3), -3, 0),
        (np.array(2.5), 2.5, 0),
        (mp.mpf(-0.375), Fraction(-3, 8), 0),
        (mp.mpc(2, 0), 2, 0),
    ],
)
def test_real_arguments_are_exact(value, ratio, pi_power):
    exact = parse.real(value, "x")
    assert (exact.ratio, exact.pi_power) == (ratio, pi_power)


@pytest.mark.parametrize(
    "value", ["3-0.5j", "(3 - 1/2i)", "-.5j+3", 3 - 0.5j, mp.mpc(3, -0.5), np.complex64(3 - 0.5j)]
)
def test_complex_arguments(value):
    assert complex(parse.number(value, "z")) == 3 - 0.5j


@pytest.mark.parametrize(
    "value",
    [
        "",
        "nan",
        "inf",
        "1/0",
        "1 2",
        "1+2",
        "1,5",
        "1e",
        "--1",
        "(10)",
        "deg",
        "0^-1",
        "__import__('os')",
        "٣",
        b"1",
        None,
        [1],
        Decimal("NaN"),
        mp.nan,
        -mp.inf,
        float("inf"),
        complex(1, float("nan")),
        np.array([1.0]),
        np.True_,
    ],
)
def test_what_is_no_number_is_refused(value):
    with pytest.raises(rf.InputError, match="x = "):
        parse.number(value, "x")


@pytest.mark.parametrize(
    "value",
    [
        "1e999999999",
        "1e-100001",
        "9^99999999",
        "1e" + "9" * 9000,
        "1" * 300_000,
        Decimal("1e999999999"),
        mp.ldexp(1, 10**12),
    ],
    ids=range(7),
)
def test_what_is_out_of_range_is_refused(value):
    with pytest.raises(rf.LimitError, match="out of range"):
        parse.number(value, "x")


def test_text_longer_than_pythons_limit():
    assert parse.real("0." + "3" * 10_000, "x").ratio * 3 == 1 - Fraction(1, 10**10_000)


def test_command_line_angles_are_degrees():
    assert parse.angle_in_degrees("45", "angle") == parse.angle_in_degrees("pi/4", "angle") == rf.deg(45)
    assert parse.angle_in_degrees("0.5 RAD", "angle").ratio == 0.5


def test_mpmath_takes_an_exact_angle():
    assert abs(mp.sin(rf.deg(30)) - 0.5) < 1e-15


PIECES = [*"0123456789.+-/*^() ejxdp°π,_\n", "pi", "deg", "rad", "0x", "e-", "99999", "inf"]


@settings(max_examples=1500)
@given(st.one_of(st.lists(st.sampled_from(PIECES), max_size=9).map("".join), st.text(max_size=12)))
def test_any_text_is_read_or_refused(text):
    try:
        number = parse.number(text, "x")
    except rf.RefimplError as error:
        assert str(error).startswith("x = ")
        assert "\n" not in str(error)
    else:
        if len(str(number)) < 10_000:
            assert parse.number(str(number), "x") == number


@given(st.decimals(allow_nan=False, allow_infinity=False, min_value=-(10**30), max_value=10**30))
def test_decimals_agree_with_fractions(value):
    assert parse.real(str(value), "x").ratio == Fraction(value)


def test_complex_sympy_numbers_are_exact():
    import sympy

    for number, text in ((1 + 2 * sympy.I, "1+2j"), (sympy.I / 3, "1/3j"), (sympy.I + 1.5, "1.5+1j")):
        assert rf.mathieu_a(2, number) == rf.mathieu_a(2, text)


def test_an_irrational_sympy_number_is_refused_for_what_it_is():
    import sympy

    for number in (sympy.sqrt(2), 1 + sympy.pi, sympy.E * sympy.I):
        with pytest.raises(rf.InputError, match="cannot be held exactly"):
            rf.mathieu_a(2, number)
    for number in (sympy.oo, sympy.zoo, sympy.nan, sympy.Symbol("x")):
        with pytest.raises(rf.InputError, match="not a finite number"):
            rf.mathieu_a(2, number)
