"""`enclose` gives the ball that the other functions round. Their tests compare the values with the truth."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from flint import acb, arb, ctx
from mpmath import mp

import refimpl as rf
from refimpl.mathieu.catalog import CATALOG
from refimpl.numerics.target import delivering
from refimpl.numerics.text import decimal
from tests.mathieu.truth import holds


@pytest.mark.parametrize("record", CATALOG.values(), ids=CATALOG)
@pytest.mark.parametrize("widest", ["0.75", "0.75+0.25j"])
def test_a_ball_and_a_rounded_value_agree_in_type_and_value(record, widest):
    sample = {int: 2, float: "0.75", complex: widest}
    arguments = {parameter.name: sample[parameter.number] for parameter in record.parameters}
    ball = rf.enclose(record.name, **arguments, derivative=int(record.has_derivative))
    with mp.workdps(30):
        value = record.call(*arguments.values(), *[1] * record.has_derivative)
    assert ball.rel_accuracy_bits() >= mp.prec
    assert holds(ball, value, 1e-28)
    assert isinstance(ball, acb) == isinstance(value, mp.mpc)


@pytest.mark.parametrize("bits", [1, 2, 53, 200, 3400])
@pytest.mark.parametrize(
    "arguments",
    [("a", 0, "1e-30"), ("se", 2, 5, 1.5707963267948966), ("ce", 0, 2000, 0), ("ms2", 1, 276.25, 0, 1)],
)
def test_radius_is_relative_and_follows_the_precision(arguments, bits):
    mp.prec = bits
    ball = rf.enclose(*arguments)
    assert 0 < ball.rad() * 2**bits < ball.abs_lower()


def test_balls_depend_on_neither_the_cache_nor_threads():
    jobs = [(name, n, 30, 0.5) for name in ("ce", "mc2") for n in range(12)]
    rf.clear_cache()
    before = ctx.prec

    def prove(job, bits=100):
        with delivering(bits):
            return rf.enclose(*job).repr()

    alone = list(map(prove, jobs))
    rf.clear_cache()
    with ThreadPoolExecutor(4) as pool:
        others = pool.map(prove, jobs, [170] * len(jobs))
        assert list(pool.map(prove, jobs)) == alone != list(others)
    assert (ctx.prec, mp.prec) == (before, 53)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        (("fe", 1, 1, 1), rf.InputError, "'fe' has no proof"),
        ((["a"], 1, 1), rf.InputError, "has no proof"),
        (("ce", 1, 1), rf.InputError, "needs a value of z"),
        (("a", 1, 1, 0), rf.InputError, "leave out z"),
        (("b", 1, 1, None, 1), rf.InputError, "leave out derivative"),
        (("lambda", 0.5, 1, 2), rf.InputError, "leave out z"),
        (("band", 1, 1), rf.InputError, "needs a value of nu"),
        (("band", 1, 1, 1, 0, 0), rf.InputError, "are m, q, nu"),
        (("zero", "ce", 1, 1), rf.InputError, "either"),
        (("even", 1, 1, 1, 1001), rf.LimitError, "derivative"),
        (("a", 1, 1e9), rf.LimitError, "q = "),
    ],
)
def test_refusals(arguments, error, words):
    before = ctx.prec
    with pytest.raises(error, match=words):
        rf.enclose(*arguments)
    assert ctx.prec == before


def test_arguments_may_be_given_by_name_once():
    ball = rf.enclose(function="se", n=2, q=5, z=1, derivative=1)
    assert ball.repr() == rf.enclose("se", 2, 5, 1, 1).repr()
    assert rf.enclose("a", n=7, q=0, z=None, derivative=0) == 49
    for keywords in ({"n": 2}, {"nu": 2}):
        with pytest.raises(rf.InputError, match="are n, q"):
            rf.enclose("a", 2, 5, **keywords)


def test_a_near_tie_is_decided():
    # a_5 = 25 + q²/48 + ..., and b_1 = 1 − q − ... (DLMF 28.6.14, 28.6.3)
    assert decimal(lambda: rf.enclose("a", 5, "1e-200"), 1) == "3e+1"
    assert decimal(lambda: rf.enclose("b", 1, "5e-31"), 30) == "0." + "9" * 30


def test_a_part_that_a_tiny_argument_makes_tiny_keeps_its_digits():
    derivative = decimal(lambda: rf.enclose("even", 1, 1, 1, 1), 6)  # the imaginary part is y·w'(x) + O(y³)
    assert decimal(lambda: rf.enclose("even", 1, 1, "1+1e-100j"), 6).endswith(
        f"{float(derivative) * 1e-100:+.5e}j"
    )


def test_a_part_that_is_zero_for_a_hidden_reason_is_printed_as_0():
    # cos πν is even in q, and so real for imaginary q.
    assert decimal(lambda: rf.enclose("even", 1, "2j", "pi"), 6).endswith("+0j")


def test_eval_prove_prints_the_bare_value(run):
    text = "0.902814309220282552791379047967503285558512290\n"
    assert run("eval", "SE", 25, 276.25, "45deg", "--digits", 45, "--prove") == (0, text, "")
    assert run("eval", "a", 3, -25, "--prove") == (0, "-3.52094152662137\n", "")


def test_eval_prove_at_the_most_digits(run):
    # a_0 = −q²/2 + 7q⁴/128 − ... (DLMF 28.6.1)
    status, out, _ = run("eval", "a", 0, "1e-4000", "--digits", 10_000, "--prove")
    assert (status, out) == (0, "-4." + "9" * 8000 + "453125".ljust(1999, "0") + "e-8001\n")


def test_eval_ball_holds_the_value(run):
    status, out, _ = run("eval", "a", 5, 21, "--digits", 10, "--ball")
    assert status == 0
    assert arb(out.strip()).contains(arb("37.4626132260281963964"))
    assert arb(out.strip()).rad() < 1e-8


def test_eval_prove_refuses_what_has_no_proof(run):
    status, out, err = run("eval", "fe", 1, 5, 1, "--prove")
    assert (status, out) == (2, "")
    assert "'fe'" in err
