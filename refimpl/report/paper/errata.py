"""The paper's misprinted equations, each computed as it stands."""

from __future__ import annotations

from operator import mul

import sympy
from flint import arb

from refimpl.antenna.vectors import inner, square_sum
from refimpl.mathieu.series.radial import radial
from refimpl.numerics.exact import RIGHT_ANGLE, ZERO
from refimpl.report.paper.claims import Claim, field_squares, figure_text, rounded_text
from refimpl.report.paper.plan import Plan
from refimpl.symbolic.optimum import equation_3


def errata(plan: Plan) -> list[Claim]:
    return [printed_gradient(), printed_phases(plan), printed_loss(plan)]


def printed_gradient() -> Claim:
    a, s = (sympy.symbols(f"{letter}1:4", real=True) for letter in "As")
    f, power = sum(map(mul, a, s)), sum(map(mul, a, a))
    factor = sympy.factor(equation_3(a, s).diff(a[0]) / ((2 * s[0] * power - 2 * a[0] * f) / power))
    return Claim(
        "(4) is the derivative of (3)",
        f"it lacks the factor {'2F/ΣA²' if sympy.expand(factor * power - 2 * f) == 0 else factor}",
        factor == 1,
        "SymPy must find the printed left side equal to ∂D/∂A, for three harmonics.",
        f"The derivative is `{factor}` times it. The stationary points are the same wherever F(φ₀) ≠ 0, "
        "so (5) and (6) stand.",
    )


def printed_phases(plan: Plan, third: int = 1) -> Claim:
    """The phases of (10) run 1, −i, `third`. At broadside only the odd orders take part."""
    basis, n = plan.aperture._basis, plan.reference

    def radiated() -> arb:
        """At 90°, the field se_m radiates its first Fourier coefficient, which gives the pattern's A_m."""
        values, modes = basis.values(n, RIGHT_ANGLE)[::2], [basis.mode(i) for i in range(0, n, 2)]
        a = [third**i * radial(mode, 2, ZERO) * mode.coefficients[0] for i, mode in enumerate(modes)]
        in_beam = inner(a, values)
        return 2 * in_beam * in_beam / square_sum(a)

    found, wanted = rounded_text(radiated, 3), figure_text(plan, n, 90, "directivity")
    return Claim(
        "The field (10) radiates the optimum",
        f"with its phases D = {found} at 90°, against {wanted}",
        found == wanted,
        "The field with the printed phases 1, −i, +1 and DLMF's functions must radiate the directivity (6).",
        "With DLMF's signs the phases must run 1, −i, −1, +i. The paper's source may sign its functions "
        "otherwise.",
    )


def printed_loss(plan: Plan) -> Claim:
    n = plan.reference

    def quotient() -> arb:
        """Hs_m is imaginary, so each square is minus the squared modulus; and se_n(h, 0) is 0."""
        return -field_squares(plan, n - 1, 45) / field_squares(plan, n, 45)

    found = rounded_text(quotient, 3)
    return Claim(
        "(11) is the loss",
        f"as printed it is {found} times the loss at 45°",
        float(found) == 1,
        "The printed sum must equal the mean square of the field (10).",
        "It has squares of imaginary numbers, for the squares of their moduli. Its last term has se_n(h, 0), "
        "which is 0, for se_n(h, φ₀).",
    )
