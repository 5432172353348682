"""Every function in the table, in plain mpmath and in the engine, at drawn arguments."""

import inspect

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import mp

import refimpl as rf
from refimpl import plain
from refimpl.mathieu.catalog import CATALOG, public_functions

few = settings(max_examples=4)


def decimals(limit):
    """Decimals other than 0 as text. Their last digit keeps them off the special points."""
    return st.integers(-100 * limit, 100 * limit).map(lambda hundredths: f"{hundredths / 100:+.2f}3")


def complex_numbers(real_parts, imag_parts):
    return st.builds("{}{}j".format, st.one_of(real_parts, st.just("0")), imag_parts)


def values_of(parameter, is_complex):
    if parameter.number is int:
        return st.integers(-12 if parameter.least is None else parameter.least, 12)
    reals = decimals({"q": 30, "a": 30, "nu": 6, "z": 2}[parameter.name])
    if is_complex and parameter.number is complex:
        numbers = complex_numbers(reals, decimals(30 if parameter.name == "q" else 1))
        # A real q may lie beyond a double point of a complex order, where neither side has a value.
        return numbers if parameter.name == "q" else st.one_of(numbers, reals)
    special = {"z": ["0", "pi/2", "-pi"], "nu": [0, 1, -1, 2, -3]}.get(parameter.name)
    return st.one_of(reals, st.sampled_from(special)) if special else reals


def assert_same(ours, theirs):
    if isinstance(theirs, dict):
        assert list(ours) == list(theirs)
        for key in theirs:
            assert_same(ours[key], theirs[key])
    else:
        assert type(ours) is type(theirs)
        assert abs(ours - theirs) <= mp.eps * abs(theirs)


CASES = [
    pytest.param(record, is_complex, id=f"{name}-{'complex' if is_complex else 'real'}")
    for name, record in CATALOG.items()
    for is_complex in (False, True)
    if not is_complex or any(parameter.number is complex for parameter in record.parameters)
]


@pytest.mark.parametrize("name", sorted(public_functions().keys() - {"mathieu_grid"}))
def test_every_public_function_has_a_twin_with_the_same_arguments(name):
    def arguments(package):
        parameters = inspect.signature(getattr(package, name)).parameters.values()
        return [(parameter.name, parameter.default) for parameter in parameters]

    assert arguments(plain) == arguments(rf)


@pytest.mark.parametrize(("record", "is_complex"), CASES)
@few
@given(data=st.data())
def test_values(record, is_complex, data):
    arguments = [record.kind] if record.kind else []
    arguments += [
        data.draw(values_of(parameter, is_complex), parameter.name) for parameter in record.parameters
    ]
    if record.has_derivative:
        arguments.append(data.draw(st.integers(0, 3), "derivative"))
    assert_same(getattr(plain, record.evaluator.__name__)(*arguments), record.evaluator(*arguments))


@pytest.mark.parametrize("is_complex", [False, True], ids=["real", "complex"])
@pytest.mark.parametrize("name", ["ce", "se", "floquet", "bloch"])
@few
@given(data=st.data())
def test_all_coefficients(name, is_complex, data):
    parameters = CATALOG[f"{name}_coefficient"].parameters[:-1]
    arguments = [data.draw(values_of(parameter, is_complex), parameter.name) for parameter in parameters]
    function = f"mathieu_{name}_coefficients"
    if name in ("ce", "se"):
        function, arguments = "mathieu_coefficients", [name, *arguments]
    assert_same(getattr(plain, function)(*arguments), getattr(rf, function)(*arguments))


@pytest.mark.parametrize(
    ("function", "given_one"),
    [*((name, "q") for name in ("ce", "se", "mc1", "mc2", "ms1", "ms2")), ("mc1", "z"), ("ms1", "z")],
)
@settings(max_examples=3)
@given(n=st.integers(1, 5), k=st.integers(1, 4), derivative=st.integers(0, 1), data=st.data())
def test_zeros(function, given_one, n, k, derivative, data):
    value = data.draw(decimals(30) if given_one == "q" else st.sampled_from(["0.3", "-0.7", "2"]))
    keywords = {given_one: value.lstrip("-") if function[0] == "m" and given_one == "q" else value}
    arguments = function, n - (function[:2] == "mc"), k
    assert_same(
        *(package.mathieu_zero(*arguments, **keywords, derivative=derivative) for package in (plain, rf))
    )


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("a", (0, "1.4687686j")),  # just before the first double point
        ("ce", (0, "2j", 1)),  # beyond it, where the value is the limit from Re q > 0
        ("ce", (2, "-2j", 1)),
        ("a", (0, "-1e-6+2j")),  # and the other side
        ("a", (4, "100j")),
        ("me", ("0.5", "-5j", 1)),
        ("lambda", ("2.001", "3+4j")),  # its neighbour is close from the start
        ("me", ("2." + "9" * 30, "0.001", 1)),
        ("me", ("-1.5", 5, 1)),
        ("bloch", (2, "1e-30", "1e-60", 1)),
        ("bloch", (1, -3, "pi", 1)),
        ("bloch", (3, -5, 1, "0.7")),
        ("bloch", (1, 0, 0, "0.7")),
        ("gap", (12, "0.01")),
        ("width", (0, 1000)),
        ("exponent", (1, "1e-60")),  # a tiny growth rate
        ("exponent", ("1e-80j", "1e-60")),
        ("exponent", ("-3+4j", 0)),
        ("exponent", (-1, "2j")),
        ("floquet", ("-3-4j", 0, 1)),
        ("floquet", (4, 0, 1)),
        ("even", (1, 0, "pi/2")),
        ("even", (2, 1, "1e-100", 2)),  # cos 2z rounds to 1
        ("even", (2, 1, 1)),  # three Taylor coefficients in a row are 0
        ("odd", (2, "0.1", "-1e30")),
        ("mc", (3, 2, -9, 9)),  # J and Y would cancel in 70,000 bits
        ("mc", (4, 1, "3-4j", "-1+7j", 1)),  # across the cut, twice
        ("mc", (1, 1, 5, "pi/2 j")),
        ("ke", (0, -2, "0.5")),
        ("ie", (2, -2, "0.5")),
        ("zero", ("ce", 0, 3, 5, None, 1)),
        ("zero", ("se", 3, 10**9, -5)),
        ("zero", ("mc2", 0, 1, "276.25")),
        ("zero", ("mc1", 1, 3, None, "0.3", 1)),  # a zero of the derivative has left through z = 0
    ],
    ids=str,
)
def test_hard_cases(name, arguments):
    assert_same(*(getattr(package, f"mathieu_{name}")(*arguments) for package in (plain, rf)))


def test_each_part_of_a_complex_value_keeps_its_own_digits():
    assert plain.mathieu_exponent(1, "1e-60").imag == mp.mpf("5e-61")  # q/2, by DLMF 28.6.2 and 28.6.3
    assert plain.mathieu_mc(3, 40, 1, 1).real == rf.mathieu_mc(1, 40, 1, 1)
    assert plain.mathieu_a(0, "1j").imag == 0


def test_double_points_on_either_side_of_the_imaginary_axis_are_not_taken_to_lie_on_it():
    """At this order, two double points have just left the axis. The ray runs between them."""
    arguments = "0.2066j", "2j"
    assert_same(plain.mathieu_lambda(*arguments), rf.mathieu_lambda(*arguments))
    arguments = "0.2067j", "2j"
    assert_same(plain.mathieu_lambda(*arguments), rf.mathieu_lambda(*arguments))


def test_a_real_q_beyond_a_double_point_is_refused():
    with pytest.raises(plain.PrecisionError, match="double point on the real axis"):
        plain.mathieu_lambda("1+0.1j", 5)
