"""Maxima, beamwidth, sidelobes and tolerance. A tiny aperture has se_m = sin mφ, which gives closed forms."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import mp

import refimpl as rf
from refimpl.antenna.beam.cells import cell_sums
from refimpl.numerics.exact import turn
from refimpl.numerics.working import precision

TINY = rf.Aperture("1e-40")
amplitudes = st.lists(
    st.builds(complex, st.integers(-9, 9), st.integers(-2, 2)), min_size=1, max_size=12
).filter(any)


def golden_maximum(function, low, high):
    for _ in range(45):
        left, right = high - (high - low) / mp.phi, low + (high - low) / mp.phi
        low, high = (low, right) if function(left) > function(right) else (left, high)
    return function(low)


@settings(max_examples=12)
@given(st.fractions("1/2", 8, max_denominator=10), amplitudes)
def test_peak_field_is_the_polished_best_sample(length, coefficients):
    antenna, etas = rf.Aperture(length).excite(coefficients), mp.linspace(0, mp.pi, 400)
    sizes = [abs(e) for e in antenna.sample_field(etas)]
    tops = [i for i in range(1, 399) if sizes[i] >= max(sizes[i - 1], sizes[i + 1], 0.99 * max(sizes))]
    expected = max(
        golden_maximum(lambda eta: abs(antenna.field(eta)), etas[i - 1], etas[i + 1]) for i in tops
    )
    assert mp.almosteq(antenna.peak_field, expected, 1e-15, 0)


def test_a_flat_maximum_at_the_centre():
    mp.dps = 50  # 9·sin φ + sin 3φ has no second derivative at 90°
    assert mp.almosteq(TINY.excite([9, 0, 1]).directivity, mp.mpf(2 * 8**2) / 82, 1e-50)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_higher_of_two_nearly_equal_peaks(sign):
    mp.dps = 50
    antenna, excess = TINY.excite([f"{sign}e-30", 1]), mp.sqrt(2) * mp.mpf("1e-30")
    assert mp.almosteq(antenna.directivity, 2 * (1 + excess), 1e-49)
    assert mp.almosteq(antenna.sidelobe_db, -20 * excess / mp.ln(10), 1e-29, 0)


def test_closed_forms():
    mp.dps = 40
    assert mp.almosteq(TINY.excite([1]).beamwidth, mp.pi / 2, 1e-40)
    assert TINY.excite([0, 1]).beamwidth_degrees == 45
    assert TINY.excite([0, 1]).sidelobe_db == 0
    # sin φ − sin 3φ = 4s³ − 2s with s = sin φ, whose sidelobe is at s² = 1/6.
    assert mp.almosteq(TINY.excite([1, 0, -1]).sidelobe_db, 10 * mp.log10(mp.mpf(2) / 27), 1e-39)
    assert mp.almosteq(TINY.excite([1]).directivity_db, 10 * mp.log10(2), 1e-39)


def test_an_endfire_beam_ends_at_the_plane():
    best = rf.Aperture(3, "E").optimum(10, 0)
    assert mp.almosteq(best.directivity_at(best.beamwidth), best.directivity / 2, 1e-14)
    assert best.beamwidth == best.aperture.optimum(10, "pi").beamwidth


@pytest.mark.parametrize("plane", "HE")
def test_beam_figures_agree_with_dense_samples(plane):
    best, angles = rf.Aperture(4, plane).optimum(11, "50deg"), np.linspace(0, np.pi, 4001)
    power = np.array(best.sample_pattern(angles), dtype=float) ** 2
    assert float(best.beamwidth) == pytest.approx(np.ptp(angles[power > power.max() / 2]), abs=2e-3)
    padded = np.pad(power, 1)
    lobes = np.sort(power[(power > padded[:-2]) & (power > padded[2:])])
    assert float(best.sidelobe_db) == pytest.approx(10 * np.log10(lobes[-2] / lobes[-1]), abs=1e-3)


@pytest.mark.parametrize("target", [rf.sector("60deg", "120deg"), rf.cosecant("95deg", "150deg", "90deg")])
def test_the_ripples_of_a_shaped_beam_are_no_sidelobes(target):
    assert rf.Aperture("10.58").synthesize(target, 21).sidelobe_db < -15


def test_random_errors_of_the_tolerance_cost_one_decibel():
    aperture, n = rf.Aperture(6), 16
    best = aperture.optimum(n, "70deg")
    weights = np.array([float(rf.mathieu_ms(2, m, aperture.q, 0)) for m in range(1, n + 1)])
    values = np.array([float(rf.mathieu_se(m, aperture.q, "70deg")) for m in range(1, n + 1)])
    field = np.array(best.coefficients, dtype=float) * weights
    noise = (
        np.random.default_rng(1).normal(size=(200_000, n))
        * float(best.tolerance)
        * np.sqrt(np.mean(field**2))
    )
    made = (field + noise) / weights
    directivity = 2 * np.mean((made @ values) ** 2) / np.mean(np.sum(made**2, axis=1))
    assert 10 * np.log10(float(best.directivity) / directivity) == pytest.approx(1, abs=0.01)


def test_without_a_direction_the_peak_is_meant():
    aperture = rf.Aperture(3)
    free, aimed = aperture.excite([3, 0, -2, 0, 1]), aperture.excite([3, 0, -2, 0, 1], "90deg")
    assert (free.directivity, free.tolerance, free.cell_tolerance) == (
        aimed.directivity,
        aimed.tolerance,
        aimed.cell_tolerance,
    )


@pytest.mark.parametrize(("plane", "figure"), [("H", "sidelobe_db"), ("H", "tolerance"), ("E", "beamwidth")])
def test_figures_that_do_not_exist(plane, figure):
    with pytest.raises(rf.InputError, match="there is no"):
        getattr(rf.Aperture("0.1", plane).optimum(1, "90deg"), figure)


def test_a_beam_that_fades_out_has_no_sidelobe():
    with pytest.raises(rf.InputError, match="no sidelobe above -160 dB"):
        rf.Aperture(30).excite([1]).sidelobe_db  # noqa: B018


def test_a_tie_that_no_symmetry_of_the_parts_shows_is_refused():
    with pytest.raises(rf.PrecisionError, match="cannot be told apart"):
        rf.Aperture("0.1").excite(["1+1j", "-5+5j"]).sidelobe_db  # noqa: B018


def test_the_cells_tolerance_belongs_to_the_field():
    aperture, coefficients = rf.Aperture(3), [3, "1j", -2]
    short, padded = aperture.excite(coefficients), aperture.excite([*coefficients, *[0] * 20])
    assert padded.cell_tolerance == short.cell_tolerance
    assert padded.tolerance > 2 * short.tolerance


def test_a_single_cell_has_no_tolerance():
    with pytest.raises(rf.InputError, match="single cell"):
        rf.Aperture("0.5").optimum(3, 1).cell_tolerance  # noqa: B018


@settings(max_examples=6)
@given(st.fractions("3/5", 5, max_denominator=10), amplitudes, st.integers(40, 120))
def test_errors_are_within_their_bounds(length, coefficients, bits):
    def figures():
        rf.clear_cache()
        formulas = rf.Aperture(length).excite(coefficients)._formulas
        cells = cell_sums(formulas.basis, formulas.field(), turn(rf.deg(50)))
        return [*cells, formulas.taylor_ratio(), formulas.reactive(), formulas.beam_peak()[0]]

    with precision(bits):
        rough = figures()
    with precision(2 * bits + 100):
        for ball, finer in zip(rough, figures(), strict=True):
            assert ball.contains(finer.mid())
