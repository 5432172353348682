"""At a working precision with no bits to spare, an estimate's error bound must still hold."""

from hypothesis import given, settings
from hypothesis import strategies as st

import refimpl as rf
from refimpl.mathieu.functions import angular
from refimpl.mathieu.estimating.modes.solve import solve
from refimpl.mathieu.estimating.series.radial import radial
from refimpl.numerics.working import magnitude, working
from refimpl.numerics.parse import number


@settings(max_examples=200)
@given(
    st.sampled_from(["value", "coefficient", "angular", 1, 2, 3]),
    st.booleans(),
    st.integers(1, 80),
    st.floats(-20, 3.5),
    st.sampled_from([1, 1, -1]),
    st.floats(-3, 3),
    st.sampled_from([0, 0, 0.5, -4]),
    st.integers(0, 3),
    st.sampled_from([34, 60, 120]),
)
def test_the_bound_covers_the_error(what, is_sine, n, exponent, sign, x, y, derivative, bits):
    z = number(complex(x, y), "z")

    def estimate():
        mode = solve(is_sine, n, number(sign * 10**exponent, "q"))
        if what in ("value", "coefficient"):
            return mode.value if what == "value" else mode.coefficient(derivative % 2)
        return angular(mode, z, derivative) if what == "angular" else radial(mode, what, z, derivative)

    rf.clear_cache()
    with working(bits):
        rough = estimate()
    with working(1500):
        assert magnitude(rough.value - estimate().value) <= rough.error
