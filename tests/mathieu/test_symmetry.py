"""A part that symmetry makes 0 is known to be 0: a double needs no more bits than 15 digits do."""

import pytest
from mpmath import mp

import refimpl as rf
from refimpl.mathieu.catalog import evaluate, lookup
from refimpl.numerics import parse, precision
from refimpl.numerics.rounding import to_double
from refimpl.numerics.target import delivering_doubles
from refimpl.numerics.working import working_bits

ON_AN_AXIS = """
a 0 1j; b 2 -3j; lambda 0.3 1j; lambda 0.5j 2; ce_coefficient 0 1j 2
ce 1 2 0.3j; se 2 -2 pi/2+0.3j 1; ce 0 1j pi/4; se 2 3j -pi/4+0.3j 3; se 4 0 pi/8+0.3j
mc1 1 -2 0.7; ms1 2 2 0.7j 1; mc1 0 2 0.7+pi/2j; mc1 4 1j 0.7+pi/4j; mc3 2 -2 0.7; ms4 1 2 -0.7-pi/2j
mc2 1 -2 0.7-pi/2j; mc2 1 2 pi/2j; mc3 0 -2 0 1; mc2 0 1j 1-pi/4j
ie 1 -2 0.7; io 1 2 0.7j; ke 0 -2 0.7-pi/2j; ko 1 -2 0
me 0.3 2 0; me 0.5 2 pi+0.3j 1; me 0.5j 2 0.7; me 1 2 0.7; me -2 2 0.7 1; me 2/3 0.1j 3pi/4
even -3 0.3 2j; odd 2 -2 0.7j 2; even 2 1j pi; even 2 1j pi/2 1; odd 2 3j pi/2; odd 2 1j -pi 1
even 4 0 pi/4+1j; floquet 0.1 0.5 0.7j; floquet -3 1j pi; floquet -3 1j pi/2 1; floquet 4 0 pi/4
bloch 1 2 0.3j 0 0.3; bloch 0 2 0.7 0 1; bloch 0 -2 pi 1 0.5; bloch 0 2 0 0 pi
"""
UNEQUAL_PARTS = """
mc2 1 -2 4; ms4 2 -2 4 1; mc3 1 2 4-pi/2j; ms2 1 2 4+3pi/2j 2; mc4 1 -2 4+pi*j; ke 60 -0.01 1
mc2 0 1j 4+pi/4j
"""
ON_NEITHER = """
a 0 3j; a 1 1e-40j; lambda 0.5 5j; ce 0 3j pi/4; ce 1 1j pi/4; me 0.3 2 pi; even 2 1j pi 1; even 2 1j pi 2
floquet 0.1 0.5 pi; floquet -3 1 0.7j; mc2 1 2 0.7j; mc1 0 3j 0.7+pi/4j; even 1e-40j 1 1j; floquet 2 0 pi
"""


def rows(text):
    return [row.strip() for line in text.strip().splitlines() for row in line.split(";")]


def double_and_bits(row, monkeypatch):
    tried, decide = [], precision.decide
    monkeypatch.setattr(precision, "decide", lambda *given: tried.append(working_bits()) or decide(*given))
    rf.clear_cache()
    with delivering_doubles():
        return to_double(evaluate(*row.split())), max(tried)


def without_symmetry(row, bits):
    """The value at a point so near that the double is the same, but off every line of symmetry."""
    function, *arguments = row.split()
    moved = 2 if lookup(function).has_derivative else 1  # z, or else q
    with mp.workprec(bits):
        point = parse.number(arguments[moved], "x")
        with mp.workprec(bits + 60):
            arguments[moved] = mp.mpc(point.real, point.imag) + mp.mpc(1, 1) * mp.ldexp(1, -bits - 30)
        return to_double(evaluate(function, *arguments))


@pytest.mark.parametrize("row", rows(ON_AN_AXIS))
def test_a_part_that_is_zero(row, monkeypatch):
    value, bits = double_and_bits(row, monkeypatch)
    assert bits < 300
    assert isinstance(value, complex)
    assert bool(value.real) != bool(value.imag)
    assert value == without_symmetry(row, 120)


@pytest.mark.parametrize("row", rows(UNEQUAL_PARTS))
def test_parts_of_very_unequal_size(row, monkeypatch):
    value, bits = double_and_bits(row, monkeypatch)
    assert bits < 200
    assert 0 < min(abs(value.real), abs(value.imag)) < 1e-45 * abs(value)
    assert value == without_symmetry(row, 1600)


@pytest.mark.parametrize("row", rows(ON_NEITHER))
def test_no_symmetry_is_claimed_where_there_is_none(row, monkeypatch):
    value, _ = double_and_bits(row, monkeypatch)
    assert value.real and value.imag
