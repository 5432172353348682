"""Results that hold `mpc`: each expression gives what NumPy gives for the same numbers in complex128."""

import copy
import pickle
import re

import numpy as np
import pytest
from mpmath import mp

import refimpl as rf
from refimpl.numerics.arrays.number_list import NumberList

FUNCTIONS = """
np.real(x); np.imag(x); np.angle(x); np.angle(x, deg=True); np.imag(np.conj(x)); np.abs(x); np.iscomplex(x)
np.isreal(x); np.iscomplexobj(x); np.isrealobj(np.real(x)); np.imag(x[1:]); np.imag(x[0]); np.imag(x.copy())
np.linalg.norm(x); np.linalg.norm(x, axis=0); np.sum(x); np.mean(x); np.var(x); np.vdot(x, x)
np.concatenate([x, x]).imag; np.stack([plain, x]).imag; np.where(plain > 1, x, 0).imag; np.outer(x, x).imag
np.sum(x, axis=0).imag; np.cumsum(x).imag; np.diff(x).imag; np.tile(x, 2).imag; np.split(x, 2)[1].imag
(plain * x).imag; (plain @ x).imag; np.dot(plain, x).imag; np.einsum('ij,jk', x, x).imag; np.copy(x).imag
np.broadcast_arrays(x, 1)[0].imag; np.append(x, 1).imag; np.hstack((x, plain)).imag; np.shape(x)
np.imag(pickle.loads(pickle.dumps(x))); np.imag(copy.deepcopy(x)); np.imag(val=x)
np.iscomplexobj(np.real_if_close(x)); np.iscomplexobj(np.real_if_close(np.multiply(x, np.conj(x))))
"""
METHODS = """
x.real; x.imag; x.T.imag; x[:, ::-1].imag; x[plain > 1].imag; x.ravel().imag; x.conj().imag; (1j * x).real
(x * x).imag; (x / 2 + 1).imag; x.dot(x).imag; plain.dot(x).imag; x.sum(); x.mean(axis=1).imag; x.trace()
abs(x).max(); abs(x).argmax(); x.real.imag; x == x; x.imag > 0; x[:0].imag
(x[0, 0] * x).imag; (x[0, 0].real * x).imag; np.ma.array(x).imag.data; x.__imul__(1j).imag; x.reshape(4).imag
"""


def expressions(text):
    return re.findall(r"[^;\s][^;\n]*", text)


def results():
    return rf.mathieu_mc([[3, 4], [1, 3]], 2, 5, [0.5, 1.25])


def assert_as_in_complex128(expression, x):
    names = {"np": np, "pickle": pickle, "copy": copy, "plain": np.array([[1, 2], [3, -1]])}
    expected = eval(expression, names | {"x": np.array(x, complex)})
    found = eval(expression, names | {"x": x})
    assert isinstance(found, np.ndarray) == isinstance(expected, np.ndarray)
    assert np.shape(found) == np.shape(expected)
    np.testing.assert_allclose(np.array(found, complex), np.array(expected, complex), atol=1e-14)
    if np.asarray(expected).dtype.kind in "fc":
        assert {type(entry) for entry in np.ravel(found)} <= {mp.mpf, mp.mpc, int}
    else:
        assert type(found) is type(expected)


@pytest.mark.parametrize("expression", expressions(FUNCTIONS + METHODS))
def test_an_array(expression):
    assert_as_in_complex128(expression, results())


@pytest.mark.parametrize("expression", expressions(FUNCTIONS))
def test_a_list(expression):
    assert_as_in_complex128(expression, NumberList(map(NumberList, results())))


def test_parts_keep_every_digit_and_angles_have_the_precision_in_force():
    with mp.workdps(40):
        x = rf.mathieu_me("1/3", 0, [1, 2])  # e^(iz/3)
        assert abs(np.angle(x) * 3 - [1, 2]).max() < 1e-39
        expected = [mp.sin(mp.mpf(1) / 3), mp.sin(mp.mpf(2) / 3)]
    assert abs(x.imag - expected).max() < 1e-39


def test_it_prints_and_converts_as_a_plain_array():
    x = rf.mathieu_a([1, 2], 0)
    assert repr(x) == "array([mpf('1.0'), mpf('4.0')], dtype=object)"
    assert type(x.astype(float)) is type(np.argsort(x)) is type(rf.fp.mathieu_a([1, 2], 0)) is np.ndarray
    assert x.argsort().imag.tolist() == [0, 0]


def test_the_antennas_field():
    best = rf.Aperture(1).optimum(4, "60deg")
    assert best.field([1.0, 2.0]).imag.tolist() == [best.field(1).imag, best.field(2).imag] != [0, 0]
