"""`refimpl.special` keeps SciPy's contract. SciPy is the judge only at small arguments, where it is right."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import scipy.special

import refimpl as rf
from refimpl import special

CHARACTERISTIC = ["mathieu_a", "mathieu_b"]
ANGULAR = ["mathieu_cem", "mathieu_sem"]
RADIAL = [f"mathieu_mod{name}{kind}" for name in ("cem", "sem") for kind in (1, 2)]
M = np.array([-1, 0, 1, 1.5, 2, 3, 6, np.nan])[:, None, None]


def assert_close_to_scipy(ours, theirs):
    assert (type(ours), np.shape(ours), np.asarray(ours).dtype) == (type(theirs), np.shape(theirs), float)
    np.testing.assert_allclose(ours, theirs, rtol=1e-8, atol=1e-10)


def test_the_mathieu_functions_are_ours_and_every_other_name_is_scipys():
    for name in scipy.special.__all__:
        assert (getattr(special, name) is getattr(scipy.special, name)) != name.startswith("mathieu_")
    assert dir(special) == sorted({*scipy.special.__all__, "mathieu_ce", "mathieu_se"})
    assert not hasattr(special, "mathieu_c")
    assert not hasattr(special, "__path__")


def test_a_mathieu_function_that_scipy_adds_is_not_re_exported(monkeypatch):
    monkeypatch.setattr(scipy.special, "mathieu_mc1", scipy.special.mathieu_modcem1, raising=False)
    monkeypatch.setattr(scipy.special, "__all__", [*scipy.special.__all__, "mathieu_mc1"])
    assert not hasattr(special, "mathieu_mc1")
    assert "mathieu_mc1" not in {*dir(special), *special.__all__}


def test_a_star_import_brings_scipys_names_and_hides_no_builtin():
    names = {}
    exec(
        "from refimpl.special import *; from refimpl.special import iv; x = round(mathieu_a(1, 1), 2)", names
    )
    assert (names["jv"], names["iv"], names["x"]) == (scipy.special.jv, scipy.special.iv, 1.86)
    assert names["mathieu_a"] is special.mathieu_a


@pytest.mark.parametrize("name", CHARACTERISTIC + ANGULAR + RADIAL)
def test_values_and_domain_agree_with_scipy(name):
    q = np.c_[[-2.5, 0.7, 6] if name in RADIAL else [-2.5, 0, 0.7, 6]]
    x = [] if name in CHARACTERISTIC else [[-30, 0, 47.3, 90, 400]] if name in ANGULAR else [[0, 0.3, 1.2]]
    ours, theirs = (getattr(module, name)(M, q, *x) for module in (special, scipy.special))
    assert_close_to_scipy(ours, theirs)


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("name", ANGULAR + RADIAL)
def test_nan_for_what_is_no_number(name, bad):
    function = getattr(special, name)
    assert np.isnan([function(bad, 1, 1), function(1, bad, 1), function(1, 1, bad)]).all()
    assert np.isnan(function(1, 1, [bad, 1])).tolist() == [[True, False]] * 2


def test_at_q_0_the_first_kind_is_its_limit_and_the_second_has_none():
    limits = special.mathieu_modcem1([0, 1, 2], 0, 0.3)
    np.testing.assert_allclose(limits, special.mathieu_modcem1([0, 1, 2], 1e-40, 0.3), atol=1e-19)
    assert np.isnan(special.mathieu_modcem2(0, 0, 1)).all()


def test_degrees_are_exact():
    degrees = np.r_[np.linspace(-400, 400, 81), 1e22, 0.1]
    for derivative, values in enumerate(special.mathieu_sem(2, 5, degrees)):
        assert values.tolist() == [rf.fp.mathieu_se(2, 5, rf.deg(x), derivative) for x in degrees]


@pytest.mark.parametrize("name", ["ce", "se"])
def test_ce_and_se_take_radians(name):
    ours, theirs = getattr(special, f"mathieu_{name}"), getattr(scipy.special, f"mathieu_{name}m")
    q, x = np.c_[[-2.5, 0, 0.7, 6]], np.array([-0.5, 0, 0.8, 7])
    assert_close_to_scipy(ours(M, q, x), theirs(M, q, np.degrees(x)))
    expected = tuple(float(getattr(rf, f"mathieu_{name}")(3, 5, 1e22, k)) for k in (0, 1))
    assert ours(3, 5, 1e22) == expected


@pytest.mark.parametrize(
    "x",
    [
        2**53 + 1,
        np.int64(-(2**53) - 1),
        np.uint64(2**64 - 1),
        [0.5, 2**53 + 1],
        [0.5, np.int64(2**53 + 1)],
        np.array([1, 2**63 - 1]),
        pd.Series([1, 2**53 + 1]),
    ],
    ids=repr,
)
@pytest.mark.parametrize("options", [{}, {"where": True}])
def test_an_integer_that_float64_would_round_is_refused(x, options):
    with pytest.raises(rf.InputError, match=r"x = .* is not exactly"):
        special.mathieu_cem(2, 5, x, **options)


@pytest.mark.skipif(np.finfo(np.longdouble).nmant == 52, reason="longdouble is float64 here")
def test_a_longdouble_that_float64_would_round_is_refused():
    third = np.longdouble(1) / 3
    for q in (third, [1.0, third], np.array([third]), third**1000):
        with pytest.raises(rf.InputError, match=r"q = .* is not exactly"):
            special.mathieu_a(2, q)


def test_wide_numbers_are_taken_where_they_are_exact_or_unused():
    assert special.mathieu_a(np.longdouble(3), np.longdouble(0)) == 9
    assert np.isnan(special.mathieu_a(3, np.longdouble("nan")))
    assert special.mathieu_cem(1, 0, 360 * 2**54) == (1, 0)
    x = np.array([0, 2**63 - 1])
    assert special.mathieu_cem(1, 0, np.ma.array(x, mask=[0, 1]))[0].tolist() == [1, None]
    assert special.mathieu_cem(1, 0, x, where=[True, False])[0][0] == 1


@pytest.mark.parametrize("m", [[2], np.array([2]), np.array([[2.0]])], ids=repr)
def test_an_array_of_one_entry_stays_an_array(m):
    results = [module.mathieu_a(m, 1.0) for module in (special, rf.fp, rf)]
    results += [*special.mathieu_cem(m, 1.0, 30.0), rf.fp.mathieu_me(m, 1.0, 0.5), rf.deg(m)]
    assert [np.shape(result) for result in results] == [np.shape(m)] * len(results)


def test_a_series_of_one_row_keeps_its_index():
    m = pd.Series({"x": 2})
    assert special.mathieu_a(m, 0.0).to_dict() == {"x": 4}
    assert [part.to_dict() for part in special.mathieu_se(m, 0.0, 0.0)] == [{"x": 0}, {"x": 2}]


def test_numbers_give_float64():
    assert [type(x) for x in (special.mathieu_a(1, 1), *special.mathieu_cem(1, 1, 1))] == [np.float64] * 3


def test_out_and_where():
    out, pair = np.zeros(2), (np.zeros(2), np.zeros(2))
    assert special.mathieu_a([2, 3], 0, out) is out
    assert special.mathieu_a(5, 0, out=out, where=[False, True]).tolist() == [4, 25]
    for result in (special.mathieu_sem([1, 2], 0, 90, out=pair), special.mathieu_sem([1, 2], 0, 90, *pair)):
        assert (result[0] is pair[0], result[1] is pair[1], np.array(pair).tolist()) == (
            True,
            True,
            [[1, 0], [0, -2]],
        )
    assert special.mathieu_sem([1, 2], 0, 90, out)[0] is out
    with pytest.raises(rf.InputError, match="two arrays"):
        special.mathieu_sem(1, 0, 90, out, out, out)


def test_an_entry_that_is_left_out_is_not_computed():
    assert special.mathieu_a(2, [0, 1e9], out=np.zeros(2), where=[True, False]).tolist() == [4, 0]
    assert np.isnan(special.mathieu_a(-1, 1e9))
    assert special.mathieu_a(2, np.ma.array([0, 1e9], mask=[0, 1])).tolist() == [4, None]


def test_shapes_that_do_not_broadcast_are_named_as_in_scipy():
    with pytest.raises(ValueError, match=r"m \(20,\), x \(3,\)"):
        special.mathieu_cem(np.ones(20), 5, np.ones(3))


@pytest.mark.parametrize("q", [0, 1e-3, 0.8, 5, 100])
@pytest.mark.parametrize("m", [1, 2, 5, 10.0])
@pytest.mark.parametrize("name", ["mathieu_even_coef", "mathieu_odd_coef"])
def test_coefficients_agree_with_scipy(name, m, q):
    ours, theirs = getattr(special, name)(m, q), getattr(scipy.special, name)(m, q)
    np.testing.assert_allclose(ours[: len(theirs)], theirs, atol=1e-9)
    assert len(ours) == len(theirs) or abs(ours[-1]) > 2**-61


@pytest.mark.parametrize(("m", "q"), [(0, 1), (1.5, 1), (1, -1), ([1, 2], 1), (1, np.nan)])
def test_coefficients_refuse_what_scipy_refuses(m, q):
    with pytest.raises(ValueError, match=r"must|is not"):
        special.mathieu_odd_coef(m, q)


def test_a_limit_is_an_error_and_not_nan():
    with pytest.raises(rf.LimitError, match=r"index \[2\]"):
        special.mathieu_cem([np.nan, 1, 20_000], 1, 1)
    with pytest.raises(rf.InputError, match=r"rf\.fp"):
        special.mathieu_a(1, 1j)


WITHOUT_SCIPY = """
import sys
sys.modules["scipy"] = None
from refimpl import special
from refimpl.special import *
print(mathieu_b(3, 0), hasattr(special, "jv"), len(special.__all__))
for line in ("special.jv", "from refimpl.special import jv"):
    try:
        exec(line)
    except (AttributeError, ImportError) as error:
        print(type(error).__name__, "SciPy, which is not installed" in str(error))
"""


def test_it_needs_scipy_only_for_scipys_own_names_and_says_so():
    result = subprocess.run([sys.executable, "-c", WITHOUT_SCIPY], capture_output=True, text=True)
    assert result.stdout == "9.0 False 12\nAttributeError True\nImportError True\n"
