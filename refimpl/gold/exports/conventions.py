"""SciPy's and GSL's names, units and normalisation. An export applies them, and `check` undoes them.

Both libraries have just those functions whose record has a name of SciPy's.
"""

from __future__ import annotations

import gmpy2

from refimpl.mathieu.catalog import ANGLE, Function
from refimpl.numerics.working import working

XSREF_FOLDERS = {
    "mathieu_a": "cem_cva",
    "mathieu_b": "sem_cva",
    "mathieu_cem": "cem",
    "mathieu_sem": "sem",
    "mathieu_modcem1": "mcm1",
    "mathieu_modcem2": "mcm2",
    "mathieu_modsem1": "msm1",
    "mathieu_modsem2": "msm2",
}
"""Where SciPy keeps the reference tables of each routine."""
GSL_PREFIX = "gsl_sf_mathieu_"


def scipy_takes_degrees(function: Function) -> bool:
    """For ce and se. Its manual says so of the radial functions too, but they take z as it is."""
    return bool(function.scipy) and function.z is ANGLE


def gsl_routine(function: Function) -> str:
    """Mc and Ms take the kind as their first argument."""
    return GSL_PREFIX + (function.name[:2].title() if function.kind else function.name)


def has_gsl_factor(function: Function) -> bool:
    """For Mc and Ms of the two kinds that GSL has."""
    return bool(function.scipy and function.kind)


def without_gsl_factor(value: float) -> float:
    """GSL's radial functions are √(π/2) times ours. The quotient is rounded once."""
    with working(128):
        return float(value / gmpy2.sqrt(gmpy2.const_pi() / 2))
