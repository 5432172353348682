"""Files as other projects keep them: short rows, long doubles, and the conventions of SciPy and GSL.

At q = 0, a_n = b_n = n², ce_n = cos nz and se_n = sin nz. Radial values come from `refimpl.plain`.
"""

import json
import math

import pytest
from mpmath import mp

import refimpl as rf
from refimpl import plain


@pytest.fixture
def table(tmp_path):
    def write(*lines):
        path = tmp_path / "values.txt"
        path.write_text("\n".join(lines) + "\n")
        return path

    return write


def gsl_mc(kind, n, q, z, digits=17):
    with mp.workdps(40):
        return mp.nstr(plain.mathieu_mc(kind, n, q, z) * mp.sqrt(mp.pi / 2), digits)


@pytest.mark.parametrize("separator", [" ", ",", "\t", ";"])
@pytest.mark.parametrize("header", ["n q z a b", "# n q z a b", "n q z a value"])
def test_a_header_longer_than_every_row_is_refused(run, table, header, separator):
    path = table(*(line.replace(" ", separator) for line in (header, "2 0 4 4", "3 0 9 9")))
    status, out, err = run("check", path)
    assert (status, out) == (2, "")
    assert "no row has as many cells" in err and "--columns" in err
    assert rf.check(path, columns="n,q,a,b").passed


def test_a_last_column_without_values_may_stay_empty(table):
    assert rf.check(table("function,n,q,value,derivative,comment", "a,2,0,4")).passed


def test_a_short_row_between_spaces_is_malformed_and_not_a_fault(table):
    verdict = rf.check(table("n q z a b", "2 0 1 4 4", "3 0 9 9"))
    assert (verdict.total, verdict.failed, [row.line for row in verdict.unchecked]) == (2, 0, [3])


@pytest.mark.parametrize("has_header", [False, True])
@pytest.mark.parametrize(
    ("columns", "rows", "total"),
    [
        ("n,a,b", ["0 0", "2 4 4"], 3),
        ("n,a,b", ["0,0", "2,4,4"], 3),
        ("n,a,b", ['"0","0"', '"2","4","4"'], 3),
        ("n,b,a", ["0 0", "2 4 4"], 3),
        ("n,b,a,se,ce", ["0 0 0.7071067811865476", "2 4 4 0 1"], 6),
        ("n,a,b", ["0 0"] * 250 + ["2 4 4"], 252),
    ],
)
def test_values_that_do_not_exist_may_be_left_out(table, columns, rows, total, has_header):
    path = table(*[columns] * has_header, *rows)
    verdict = rf.check(path, columns=None if has_header else columns, q=0, z=0)
    assert (verdict.passed, verdict.total) == (True, total)


def test_a_first_row_that_lacks_an_existing_value_is_refused(table):
    with pytest.raises(rf.InputError, match="line 1"):
        rf.check(table("1 1", "2 4 4"), columns="n,a,b", q=0)


@pytest.mark.parametrize("style", ["{:.18e}", "{:.22g}", "{:.40g}", "{:.16E}"])
def test_doubles_get_the_same_diagnosis_with_more_digits(table, style):
    def diagnoses(style):
        angles = [5000 + k / 7 for k in range(12)]  # the product 11·z is rounded, and that error is magnified
        rows = (f"11,0,{style.format(z)},{style.format(math.cos(11 * z))}" for z in angles)
        return [(row.cause, row.diagnosis) for row in rf.check(table("n,q,z,ce", *rows), rtol=1e-13).failures]

    assert {cause for cause, _ in diagnoses("{!r}")} == {"condition"}
    assert diagnoses(style) == diagnoses("{!r}")


def test_a_long_double_is_measured_as_the_double(table):
    """1 + 2^-52 is exactly 1 ulp from a_1(0), but its text of 18 digits is 0.99 ulps away."""
    path = table("n,q,a", f"1,0,{1 + 2**-52:.17e}")
    assert not rf.check(path, ulps="0.995").passed
    assert rf.check(path, ulps="0.995", inputs="exact").passed


def test_long_text_that_is_no_double_keeps_its_precision(table):
    with mp.workdps(40):
        value = mp.nstr(mp.cos(11 * 5000) * (1 + mp.mpf("1e-14")), 25)
    [failure] = rf.check(table("n,q,z,ce", f"11,0,5000,{value}"), rtol=1e-15).failures
    assert failure.cause == "inaccurate"


def test_gsl_has_its_own_normalisation_and_domain(run, table):
    rows = [f"{n} 2 0.75 {gsl_mc(1, n, 2, 0.75)} {gsl_mc(2, n, 2, 0.75)}" for n in (1, 4)]
    path = table("# n q z Mc_n(1,q,z) Mc_n(2,q,z)", *rows, "1 -2 0.75 nan nan")
    status, out, _ = run("check", path, "--for", "gsl", "--json")
    result = json.loads(out)
    assert (status, result["total"], result["no_value"]) == (0, 4, 2)
    assert any("Outside GSL's domain" in note for note in result["notes"])
    for library in (None, "dlmf"):
        failures = rf.check(path, library=library).failures
        assert (len(failures), sum("--for gsl" in row.diagnosis for row in failures)) == (6, 4)


def test_gsl_values_keep_their_digits_in_any_notation(table):
    path = table("n,q,z,mc1", f"1,2,0.75,{gsl_mc(1, 1, 2, 0.75, 35)}D+00")
    assert rf.check(path, library="gsl", rtol="1e-33").passed


def test_nan_inside_the_domain_of_gsl_fails(table):
    verdict = rf.check(table("function,n,q,z,value", "mc1,1,2,1,nan", "ce,1,-2,1,nan"), library="gsl")
    assert verdict.failed == 2


def test_scipy_takes_degrees_for_the_angular_functions_only(table):
    path = table("m,q,x,ce,mc1", "1,0,60,0.5,nan", f"1,2,1,nan,{plain.mathieu_mc(1, 1, 2, 1)}")
    verdict = rf.check(path, library="scipy")
    assert (verdict.total, [row.cause for row in verdict.failures]) == (3, ["nan"])
    assert rf.check(table("n,q,z=60", "1,0,0.5"), functions="ce", library="scipy").passed


def test_stated_units_take_precedence(table):
    cosine = repr(math.cos(1))
    assert rf.check(table("n,q,z (rad),ce", f"1,0,1,{cosine}"), library="scipy").passed
    assert rf.check(table("n,q,ce", f"1,0,{cosine}"), z=1, library="scipy").passed
    assert rf.check(table("function,n,q,z,value", f"mathieu_cem,1,0,1,{cosine}"), library="dlmf").passed
    matrix = {"functions": "ce", "matrix": "n,z", "orders": 1, "q": 0, "z": "0..1"}
    assert rf.check(table(f"1,{cosine}"), library="scipy", **matrix).passed


@pytest.mark.parametrize("inputs", ["double", "exact"])
def test_a_callable_may_have_the_conventions_of_a_library(table, inputs):
    def in_degrees(function, n, q, z, derivative):
        return math.cos(n * math.radians(float(z)))

    def like_gsl(function, n, q, z, derivative):
        return gsl_mc(1, n, q, z)

    for routine, library, row in ((in_degrees, "scipy", "ce,2,0,30deg"), (like_gsl, "gsl", "mc1,1,2,0.75")):
        path = table("function,n,q,z", row)
        assert rf.check(routine, path, library=library, inputs=inputs).passed
        assert not rf.check(routine, path, inputs=inputs).passed


def test_an_unknown_library_is_refused(table):
    with pytest.raises(rf.InputError, match="scipy"):
        rf.check(table("n,q,a", "2,0,4"), library="boost")
