"""The functions of `refimpl.special` as ufuncs: each expression is run with SciPy's and with ours."""

import copy
import inspect
import pickle
import pydoc
import re

import numpy as np
import pandas as pd
import pytest
import scipy.special
import xarray as xr

from refimpl import special

UFUNCS = [name for name in dir(special) if name.startswith("mathieu_") and not name.endswith("coef")]
IN_DEGREES = {"mathieu_ce": "mathieu_cem", "mathieu_se": "mathieu_sem"}


class Marked(np.ndarray):
    pass


class Taker:
    def __array_ufunc__(self, ufunc, method, *inputs, **keywords):
        return f"{type(self).__name__} {ufunc.__name__} {method} {len(inputs)} {sorted(keywords)}"


class Heir(Taker):
    pass


class Decliner:
    def __array_ufunc__(self, *args, **keywords):
        return NotImplemented


class Refuser:
    __array_ufunc__ = None


def operands():
    return {
        "M": pd.Series([1, 2, 3], index=list("abc"), name="m"),
        "Q": pd.Series([0.5, 1.5, 2.5], index=list("cbd"), name="q"),
        "frame": pd.DataFrame({"u": [1.0, 2.0], "v": [3.0, 4.0]}, index=[7, 5]),
        "XM": xr.DataArray([1, 2], dims="m", coords={"m": [1, 2]}),
        "XQ": xr.DataArray([0.5, 1.5], dims="q", name="q"),
        "masked": np.ma.array([1.0, 2.0, 3.0], mask=[0, 1, 0], fill_value=-1),
        "o": np.full(2, 7.0),
        "p": np.full(2, 8.0),
        "wide": np.full((3, 2), 7.0),
    }


def outcome(module, expression):
    names = globals() | operands() | {"a": module.mathieu_a, "cem": module.mathieu_cem}
    try:
        return eval(expression, names | {"modsem2": module.mathieu_modsem2})
    except (TypeError, ValueError, NotImplementedError) as error:
        return next(kind for kind in (TypeError, ValueError, NotImplementedError) if isinstance(error, kind))


def assert_alike(ours, theirs):
    assert type(ours) is type(theirs)
    if isinstance(theirs, tuple):
        for pair in zip(ours, theirs, strict=True):
            assert_alike(*pair)
    elif isinstance(theirs, pd.Series | pd.DataFrame | pd.Index):
        getattr(pd.testing, f"assert_{type(theirs).__name__.lower().removeprefix('data')}_equal")(
            ours, theirs, check_exact=False
        )
    elif isinstance(theirs, xr.DataArray | xr.Dataset):
        xr.testing.assert_allclose(ours, theirs)
    elif isinstance(theirs, np.ndarray | np.generic):
        assert np.array_equal(np.ma.getmaskarray(ours), np.ma.getmaskarray(theirs))
        assert (ours.shape, ours.dtype) == (theirs.shape, theirs.dtype)
        np.testing.assert_allclose(np.ma.filled(ours), np.ma.filled(theirs), rtol=1e-6)
    else:
        assert ours == theirs


LABELLED = """
a(M, Q); a(2, Q); a(M, [1., 2., 3.]); cem(M, M[::-1] / 2, 30); modsem2(M, 2, M[::-1])
a(M.astype('Int64').shift(), 2.); a([1, 2], 3, out=np.ma.array(o, mask=[1, 0]))
a(1, frame); a(frame, frame[::-1]); cem(1, frame, 20); a(frame, M); a(1, pd.Index([1., 2.], name='q'))
cem(1, 2, pd.Index([1., 2.])); a(M, 1., out=np.zeros(3)); a(XM, XQ); cem(XM, XQ, 30); a(XM, XM[::-1] / 2)
a(XM, XQ.chunk(1)).compute(); a(2, XQ.to_dataset()); a(XM[0], 1.); a(XM, XQ, out=XQ); a.outer(XM, XQ)
a(masked, 2); a(masked, masked[::-1, None]); cem(1, masked, masked); a(2, np.ma.masked) is np.ma.masked
a(masked, 2, subok=False)[::2]; a(masked, 2, out=np.ma.zeros(3))
a(np.ma.array(2.), 1); a(1, o.view(Marked)); a(o.view(Marked), masked[:2]); a.outer(masked, o)
"""
OUT_AND_WHERE = """
a(1, 2, o) is o; a(1, 2, out=(o,)); a(1, [2, 3], out=wide); a(1, wide, out=o); a(1, o, out=o); a(1, 2, None)
a(1, 2, out=np.zeros(())); a(1, 2, out=np.zeros(2, int)); a(1, 2, out=np.zeros(2, int), casting='unsafe')
a(1, 2, out=np.zeros(2, 'f')); a(1, 2, out=np.zeros(2, complex)); a(1, 2, o, out=p); a(1, 2, out=(o, p))
cem(1, 2, 3, o, p); cem(1, 2, 3, o); cem(1, 2, 3, out=(None, p)); cem(1, o, p, out=(p, o))
cem(1, 2, 3, out=(o, wide)); cem(1, 2, 3, out=(np.zeros(()), None))
a(1, 2, out=None, where=[True, True]); a(1, o, out=o, where=[1, 0, 1]); a(1, 2, o, where=np.array([1, 0]))
"""
THE_REST = """
a(1, 2, dtype=float); a(1, o, dtype='f'); a(1, o, dtype=int); a(1, wide, order='F').flags.f_contiguous
a(np.arange(2), o, casting='no'); a(o, p, casting='no'); a(np.arange(2), o, casting='safe')
a(1); a(1, 2, wrong=3); a(1, []); cem((1, 2), range(2), True); a(np.array(1), np.array(2.))
a.outer([1, 2], wide); a.outer(1, 2); a.outer([1, 2, 3], o, out=wide); cem.outer(o, p); cem.reduce(o)
(a.at(o, [0], 2.), o); (a.at(o, [1, 1], 0.), o); cem.at(o, [0], 1); a.reduce([2., 0., 1.5])
a.accumulate([2., 0., 1.5]); a.reduce(wide.T[:, :2], axis=1); a.reduceat([2., 1., 3., 1.], [0, 2])
a(1, Taker()); a(Taker(), Heir()); a(Decliner(), Taker()); a(Decliner(), 1); a(Taker(), Refuser())
a(1, 2, Taker()); a(1, 2, where=Taker()); cem(Taker(), 1, 2, out=(None, None)); a.outer(1, Taker())
"""


@pytest.mark.parametrize("expression", re.findall(r"[^;\s][^;\n]*", LABELLED + OUT_AND_WHERE + THE_REST))
def test_it_does_what_scipys_ufunc_does(expression):
    if expression.startswith("a.reduce(") and scipy.special.mathieu_a.identity is not None:
        pytest.skip("old versions of SciPy start every reduction from 0")
    assert_alike(outcome(special, expression), outcome(scipy.special, expression))


@pytest.mark.parametrize("where", [[1, 0], [[1], [0], [1]], False, np.eye(3, 2) > 0])
@pytest.mark.parametrize("name", ["mathieu_a", "mathieu_cem"])
def test_where_broadcasts_and_leaves_the_rest_of_out(name, where):
    """SciPy 1.17 is no judge of this: given a `where` with gaps, it writes to the wrong places."""
    ours, theirs = getattr(special, name), getattr(scipy.special, name)
    arguments, outs = (1, [2.0, 3.0], 40)[: ours.nin], np.full((ours.nout, 3, 2), 7.0)
    ours(*arguments, out=tuple(outs), where=where)
    np.testing.assert_allclose(
        outs, np.where(where, np.reshape(theirs(*arguments), (-1, 1, 2)), 7 + 0 * outs)
    )


def test_series_are_paired_by_label():
    result = special.mathieu_a(pd.Series({"x": 2, "y": 3}), pd.Series({"y": 0.0, "x": 0.0, "z": 1.0}))
    assert result.fillna(-1).to_dict() == {"x": 4, "y": 9, "z": -1}


@pytest.mark.parametrize("name", UFUNCS)
def test_attributes_pickles_and_help(name):
    ours, theirs = getattr(special, name), getattr(scipy.special, IN_DEGREES.get(name, name))
    for attribute in ("nin", "nout", "nargs", "signature"):
        assert getattr(ours, attribute) == getattr(theirs, attribute)
    assert (ours.__name__, ours.identity) == (name, None)
    assert ours.types == theirs.types[-1:]
    assert pickle.loads(pickle.dumps(ours)) is copy.deepcopy(ours) is ours
    text = pydoc.plain(pydoc.render_doc(ours))
    # The line breaks and the quotes in a signature depend on Python's version.
    assert f"{name}(m:ArrayLike,q:ArrayLike," in re.sub(r"[\s']", "", text)
    assert all(parameter in ours.__doc__ for parameter in inspect.signature(ours).parameters)


def test_arguments_may_be_named_and_what_is_not_wanted_is_nan():
    assert special.mathieu_a(q=0, m=3) == 9
    assert special.mathieu_sem(2, x=45, q=0) == (1, 0)
    assert special.mathieu_a(m=pd.Series({"x": 2}), q=0).to_dict() == {"x": 4}
    assert np.isnan(special.mathieu_a(3, 0, where=[1, 0])).tolist() == [False, True]
