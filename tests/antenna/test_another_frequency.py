"""The manual's way to keep an aperture field when the frequency changes."""

import numpy as np
import pytest

import refimpl as rf


@pytest.mark.parametrize("plane", "HE")
def test_a_field_expanded_in_the_new_harmonics_has_the_directivity_of_its_radiation_integral(plane):
    design, higher = rf.Aperture(6, plane).optimum(12, "60deg"), rf.Aperture("6.6", plane)
    eta, phi = (np.arange(64) + 0.5) * np.pi / 64, np.radians(np.arange(181))
    field = design.field(eta).astype(complex)

    space_factor = np.exp(6.6j * np.pi * np.outer(np.cos(phi), np.cos(eta))) @ (field * np.sin(eta))
    intensity = abs(space_factor * (np.sin(phi) if plane == "H" else 1)) ** 2
    expected = intensity[60] / np.average(intensity, weights=[0.5, *[1] * 179, 0.5])

    weight = 1 if plane == "H" else np.sin(eta)
    harmonics = [weight * higher.excite(unit).field(eta).astype(complex) for unit in np.eye(30)]
    coefficients = [np.vdot(f, weight * field) / np.vdot(f, f) for f in harmonics]
    assert float(higher.excite(coefficients, "60deg").directivity) == pytest.approx(expected, rel=1e-9)
    assert higher.excite(design.coefficients, "60deg").directivity > 1.1 * expected
