"""`rf.fp` gives the nearest binary64."""

import csv
import math
import pickle
import random
from collections import defaultdict
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from mpmath import mp
from scipy.optimize import brentq

import refimpl as rf
from refimpl.numerics.rounding import nearest_double
from refimpl.numerics.text import rounded_parts

TABLES = Path(__file__).parent.parent / "tables"


def proved(*arguments):
    return rounded_parts(lambda: [rf.enclose(*arguments)], nearest_double, 53)[0][0]


def same_bits(x, y):
    return np.asarray(x, float).tobytes() == np.asarray(y, float).tobytes()


def test_it_has_every_function():
    names = [name for name in rf.__all__ if name.startswith("mathieu_")]
    assert [name for name in dir(rf.fp) if name.startswith("mathieu_")] == names
    assert pickle.loads(pickle.dumps(rf.fp.mathieu_a)) is rf.fp.mathieu_a


@pytest.mark.parametrize("table", ["characteristic", "angular", "radial", "hard", "floquet"])
def test_it_reproduces_the_shipped_doubles(table):
    by_function = defaultdict(list)
    with (TABLES / f"{table}.csv").open(encoding="utf-8") as file:
        for row in random.Random(table).sample(list(csv.DictReader(file)), 500):
            by_function[row["function"]].append(row)
    for name, rows in by_function.items():
        n, q, z, derivative, double = (
            [row[key] for row in rows] for key in ("n", "q", "z", "derivative", "double")
        )
        kind = [int(name[-1])] if name[-1].isdigit() else []
        values = getattr(rf.fp, f"mathieu_{name.rstrip('1234')}")(
            *kind, n, q, *([z, derivative] if z[0] else [])
        )
        assert same_bits(values, list(map(float, double)))


@pytest.mark.parametrize("copies", [None, 20])
@pytest.mark.parametrize(
    "arguments",
    [
        ("a", 0, 1e-160),  # subnormal
        ("a", 0, 2.0**-537),  # q²/2 is half the least double, and the next term decides
        ("a", 0, 1e-200),  # −0
        ("a", 1, 2.0**-53),  # 1 + q is a tie
        ("b", 1, -3 * 2.0**-53),
        ("se", 3, 0, (2**52 + 1) * 2.0**-400),  # 3z is a tie, which z³ breaks downwards
        ("se", 3, 0, (2**52 + 3) * 2.0**-400),
        ("se", 1, 1, 5e-324),
        ("ce", 0, 130_000, 0),
        ("ce", 0, 140_000, 0),
        ("mc2", 150, 0.01, 0),  # overflow
        ("ce", 1000, 1, 0.5, 103),
    ],
)
def test_the_edges_of_binary64(arguments, copies):
    name, n, q, *rest = arguments
    kind = [int(name[-1])] if name[-1].isdigit() else []
    values = getattr(rf.fp, f"mathieu_{name[:2]}")(*kind, n, np.full(copies or (), q), *rest)
    assert same_bits(values, np.full(copies or (), proved(*arguments)))


def test_a_subnormal_is_not_rounded_twice():
    z = (Fraction(5, 2) + Fraction(1, 2**60)) / 2**1074  # at 53 bits this is a tie, which would go to 2
    assert rf.fp.mathieu_se(1, 0, z) == 3 * 5e-324


def test_each_part_of_a_complex_value_is_the_nearest():
    with mp.workdps(60):
        slope = float(mp.diff(lambda q: rf.mathieu_a(0, q), 1) * mp.mpf(1e-100))
    assert rf.fp.mathieu_a(0, 1 + 1e-100j) == complex(proved("a", 0, 1), slope)


def test_types():
    mp.prec = 5
    assert (type(rf.fp.mathieu_a(5, 21)), rf.fp.mathieu_a(5, 21)) == (float, 37.462613226028196)
    assert type(rf.fp.mathieu_mc(3, 1, 1, 1)) is complex
    assert rf.fp.mathieu_exponent([0, 1], 0.5).dtype == complex
    assert rf.fp.mathieu_grid("se", [1, 2], 0, ["90deg"]).tolist() == [[1], [0]]
    assert rf.fp.mathieu_coefficients("ce", 0, 0) == {0: math.sqrt(0.5)}
    assert mp.prec == 5


def test_a_root_finder_takes_it():
    assert brentq(lambda q: rf.fp.mathieu_b(1, q), 0.5, 1) == pytest.approx(
        0.908046, abs=1e-6
    )  # a mass filter's tip
