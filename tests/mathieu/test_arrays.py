"""Arrays against their single calls, which use neither the kernel nor a product of matrices."""

from fractions import Fraction
from itertools import islice

import numpy as np
import pytest
from mpmath import mp

import refimpl as rf
from refimpl import kernel
from refimpl.gold.midpoints import hard_to_round
from refimpl.numerics.arrays import entries

ORDERS = np.arange(1, 13)[:, None]
needs_kernel = pytest.mark.skipif("compiled kernel" not in kernel.description(), reason="no kernel is in use")


def scattered(name, size):
    """Arguments by name, of which no two entries share any."""
    draw = np.random.default_rng(len(name) + size)
    n, q = draw.integers(1, 60, size), 10 ** draw.uniform(-3, 3.5, size)
    if name in ("mc", "ms"):
        kind, z = draw.integers(1, 5, size), draw.uniform(-0.3, 3, size)
        return {"kind": kind, "n": n // 2 + 1, "q": q / 9, "z": z, "derivative": draw.choice([0, 1], size)}
    q *= draw.choice([-1, 1], size)
    if name in ("ce", "se"):
        return {"n": n, "q": q, "z": draw.uniform(-9, 9, size), "derivative": draw.choice([0, 1, 2, 7], size)}
    return {"m": n - 1, "q": q, "nu": draw.uniform(-5, 5, size)} if name == "band" else {"n": n, "q": q}


def as_text(arguments):
    """The same with q and z as decimals, which are not doubles."""
    return arguments | {key: [f"{x:.9}" for x in arguments[key]] for key in ("q", "z") if key in arguments}


def one_by_one(name, arguments, library=rf):
    columns = [array.ravel().tolist() for array in np.broadcast_arrays(*arguments.values())]
    function = getattr(library, f"mathieu_{name}")
    return [function(**dict(zip(arguments, row, strict=True))) for row in zip(*columns, strict=True)]


def assert_equals_single_calls(name, arguments, library=rf):
    """The types must agree too, with the kernel and without it."""
    function = getattr(library, f"mathieu_{name}")
    found = [function(**arguments)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kernel, "_module", None)
        found.append(function(**arguments))
    expected = one_by_one(name, arguments, library)
    for array in found:
        assert array.ravel().tolist() == expected
        assert library is rf.fp or list(map(type, array.flat)) == list(map(type, expected))


@pytest.mark.parametrize("bits", [1, 24, 53, 82, 110, 180, 290, kernel.MAX_BITS, kernel.MAX_BITS + 1])
@pytest.mark.parametrize("name", ["a", "b", "band", "ce", "se", "mc", "ms"])
def test_each_entry_is_the_single_call(name, bits):
    mp.prec, arguments = bits, scattered(name, 9 + bits % 7)
    assert_equals_single_calls(name, arguments)
    assert_equals_single_calls(name, as_text(arguments))


@pytest.mark.parametrize("name", ["a", "b", "band", "ce", "se", "mc", "ms"])
def test_doubles_at_arguments_that_are_not_doubles(name):
    assert_equals_single_calls(name, as_text(scattered(name, 20)), rf.fp)


@pytest.mark.parametrize("library", [rf, rf.fp])
@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("lambda", {"nu": [[-2], [0], [2.6]], "q": ["-9.1", "0", "3"]}),
        ("width", {"m": [[0], [3]], "q": ["-9.1", "0", "300"]}),
        ("gap", {"n": [[1], [9]], "q": ["-9.1", "0", "0.25"]}),
        ("even", {"a": [["1.5"], ["0.1"]], "q": [[[0.75]], [["0.1"]]], "z": ["0", "7.5", "0.1"]}),
        ("odd", {"a": 2.5, "q": -0.75, "z": [[0], [-7.5]], "derivative": [0, 1]}),
        ("me", {"nu": [[0.5], [2]], "q": "0.1", "z": ["0.1", "0.5", str(Fraction(1, 2**200))]}),
        ("bloch", {"m": 1, "q": "-0.1", "nu": [[0.5], [1]], "z": [0.5, 2.0**-200]}),
        ("exponent", {"a": [[0], [1]], "q": ["0.5", "0.1"]}),
    ],
)
def test_the_other_functions_of_the_kernel(name, arguments, library):
    mp.dps = 30
    assert_equals_single_calls(name, arguments, library)


@pytest.mark.parametrize(("library", "bits"), [(rf.fp, 53), (rf, 24), (rf, 110), (rf, 500)])
@pytest.mark.parametrize("name", ["ce", "se"])
def test_a_grid_with_its_axes_in_any_order(name, library, bits):
    mp.prec, z = bits, rf.deg([-30, 0, "1/3", 90, 100])[:, None, None]
    arguments = {"n": ORDERS[:4], "q": [[[["-7.1"]]], [[["276.3"]]]], "z": z, "derivative": [0, 1, 2]}
    assert_equals_single_calls(name, arguments, library)


EXACT_Q = np.array(["1/3", rf.Aperture("10.58").q, Fraction(-7, 3), 0, "1e-400", 2**70 / 2**65, 1j], object)
EXACT_Z = np.array(["1/3", "90deg", "pi", 0, "-1e-400", "1e-290", 10**30, "1+1j"], object)
EXACT_NU = np.array([0, 1, 1e-9, 1 - 1e-15, "1/3", "pi", "1.00000000000000000001", 511.7], object)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("a", {"n": ORDERS[:6] - 1, "q": EXACT_Q}),
        ("a", {"n": [[0], [10_000]], "q": np.linspace(-1e8, 1e8, 3)}),
        ("se", {"n": ORDERS[:2, None], "q": EXACT_Q[:5, None], "z": EXACT_Z, "derivative": 1}),
        ("ce", {"n": ORDERS[:2, None], "q": EXACT_Q[:, None], "z": EXACT_Z[:-1]}),
        ("ce", {"n": ORDERS[:4] - 1, "q": 0, "z": rf.deg([0, 30, 45, 60, 90])}),
        ("ms", {"kind": 1, "n": ORDERS[:5], "q": "1/3", "z": EXACT_Z[[0, 1, 3, 4, 5, 7]]}),
        ("mc", {"kind": [[1], [2], [3]], "n": 3, "q": 5, "z": np.linspace(-20, 20, 11)}),
        ("mc", {"kind": [[1], [2]], "n": 150, "q": 0.01, "z": np.linspace(0, 6, 7)}),
        ("mc", {"kind": [[3], [4], [1]], "n": 2, "q": "pi", "z": rf.deg(range(-2, 3)), "derivative": 1}),
        ("mc", {"kind": [[3], [4]], "n": 0, "q": [900, -3], "z": 0}),
        ("ms", {"kind": [[[1]], [[4]]], "n": ORDERS[:3], "q": 3.5, "z": [-0.7, -0.0, 0.7]}),
        ("band", {"m": ORDERS[:4] - 1, "q": "0.1", "nu": EXACT_NU}),
    ],
)
def test_exact_and_awkward_entries(name, arguments):
    assert_equals_single_calls(name, arguments)


@pytest.mark.parametrize("library", [rf, rf.fp])
def test_an_argument_just_past_a_limit_is_refused(library):
    with pytest.raises(rf.LimitError, match=r"at index \[1\]"):
        library.mathieu_a(0, ["1", "100000000.00000000000001"])


@pytest.mark.parametrize("bad", [np.True_, 1.5, -1, "x"], ids=repr)
def test_a_bad_entry_of_a_grid_is_named(bad):
    mp.dps = 150
    with pytest.raises(rf.InputError, match=r"at index \[1, 0\]"):
        rf.mathieu_ce([[1], [bad]], 2, range(20))


@pytest.mark.parametrize("digits", [30, 60])
def test_many_radial_orders_at_each_point(digits):
    mp.dps = digits
    assert_equals_single_calls("mc", {"kind": 3, "n": np.c_[:17], "q": "30.3", "z": [0, 0.4]})


def test_complex_doubles_where_a_part_overflows():
    assert_equals_single_calls("mc", {"kind": 3, "n": 200, "q": 1, "z": [0.01, 0.1, 5.5]}, rf.fp)


@pytest.mark.parametrize(
    ("name", "n", "q", "z", "vary"),
    [
        ("a", 7, 31.7, None, "q"),
        ("ce", 3, 25.3, 0.9, "z"),
        ("se", 12, 80.1, 0.4, "q"),
        ("mc1", 3, 25.3, 0.7, "z"),
        ("ms2", 9, 4.1, 1.3, "z"),
    ],
)
def test_values_near_a_tie(name, n, q, z, vary):
    """These lie within 2^−30 units of a tie, so the first ball is too wide to decide them."""
    found = [x for x, _ in islice(hard_to_round(name, n, q, z, 0, vary=vary, bits=30), 14)]
    arguments = {"n": n, "q": q} | ({"z": z} if z else {}) | ({"kind": int(name[2])} if name[2:] else {})
    assert_equals_single_calls(name[:2], arguments | {vary: found})


def test_exact_ties_round_to_even():
    """At q = 0, ce_n'(z) is −n·sin nz, and so ±n/2 here. The other q raises the grid's precision."""
    mp.prec, n = 2, np.c_[[5, 7]]
    arguments = {"n": n, "q": [[[0]], [[5000]]], "z": rf.deg(range(30, 3000, 180)), "derivative": 1}
    assert_equals_single_calls("ce", arguments)
    assert abs(rf.mathieu_ce(**arguments)[0]).tolist() == [[2] * 17, [4] * 17]


@pytest.mark.parametrize(
    ("name", "arguments"), [("ce", {"n": 3, "q": 5}), ("mc", {"kind": 1, "n": 3, "q": 5})]
)
def test_values_near_a_zero(name, arguments):
    with mp.workdps(150):
        function = getattr(rf, f"mathieu_{name}")
        zero = mp.findroot(lambda z: function(**arguments, z=z), 1)
        points = [zero + mp.mpf(10) ** -digits for digits in range(5, 140, 10)]
    assert_equals_single_calls(name, arguments | {"z": points})


def count_single_calls(name, arguments, monkeypatch):
    calls = []
    monkeypatch.setattr(entries._Job, "_call", lambda job, index: calls.append(index))
    getattr(rf, f"mathieu_{name}")(**arguments)
    return len(calls)


@needs_kernel
@pytest.mark.parametrize("bits", [53, 110, 270])
@pytest.mark.parametrize("name", ["a", "band", "ce", "ms"])
def test_the_kernel_decides_nearly_all_ordinary_entries(name, bits, monkeypatch):
    mp.prec, arguments = bits, scattered(name, 100)
    assert count_single_calls(name, arguments, monkeypatch) <= 10
    assert count_single_calls(name, as_text(arguments), monkeypatch) <= 10


def test_a_grid_decides_nearly_all_ordinary_entries(monkeypatch):
    mp.dps, arguments = (
        150,
        {"n": ORDERS[..., None], "q": "276.3", "z": np.c_[0.1:3:20j], "derivative": [0, 1]},
    )
    assert count_single_calls("se", arguments, monkeypatch) <= 10


@pytest.mark.parametrize("bits", [53, 500])
def test_small_tiles_change_nothing(bits, monkeypatch):
    monkeypatch.setattr(entries, "_TILE", 30)
    monkeypatch.setattr(entries, "_GRID_TILE", 30)
    mp.prec = bits
    assert_equals_single_calls("ce", {"n": ORDERS, "q": "30.3", "z": np.linspace(0, 2, 11)})
