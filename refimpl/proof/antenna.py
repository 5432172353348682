"""The directivity and the loss of the paper's optimum, in balls (docs/proof/antenna.md)."""

from __future__ import annotations

from typing import cast

from flint import arb

from refimpl.mathieu.cancellation import angular_loss, mode_loss
from refimpl.mathieu.modes.guess import require_affordable_mode
from refimpl.mathieu.series.angular import angular
from refimpl.mathieu.series.radial import radial
from refimpl.mathieu.solve import solve
from refimpl.numerics import cache, parse
from refimpl.numerics.balls import BOUND_BITS
from refimpl.numerics.errors import InputError, quoted
from refimpl.numerics.exact import RIGHT_ANGLE, ZERO, Exact
from refimpl.numerics.precision import Call, refine_all
from refimpl.numerics.target import delivering, target_bits
from refimpl.numerics.types import Real
from refimpl.numerics.working import ball_precision, working_bits


def parameter_of(length: Exact) -> Exact:
    """q = (π·length/2)²."""
    return Exact(length.ratio**2 / 4, 2 * length.pi_power + 2)


def enclose_optimum(length: Real, harmonics: Real, angle: Real) -> tuple[arb, arb]:
    """Balls for the directivity (6) and the loss (11) of the H-plane optimum that is under no limit.

    Parameters
    ----------
    length : real
        The width of the aperture, in wavelengths.
    harmonics : int
        Their number n.
    angle : real
        The direction of the beam, in radians from the plane and strictly between 0 and π.

    Returns
    -------
    directivity, loss : flint.arb
        As tight as the balls of `enclose`.

    Raises
    ------
    InputError
        For an argument that has no meaning.
    LimitError
        For one past a limit, or a proof that would not finish.

    Examples
    --------
    >>> [ball.str(10, radius=False) for ball in enclose_optimum("10.58", 25, "90deg")]
    ['35.89265287', '0.6377201023']
    """
    size, direction = parse.aperture_length(length), parse.real(angle, "angle")
    count = parse.order(harmonics, least=1, name="harmonics")
    q = parameter_of(size)
    with ball_precision(BOUND_BITS + 2 * direction.ratio.denominator.bit_length()):
        is_past_pi = direction == RIGHT_ANGLE.scaled(2) or direction.ball() > arb.pi()
    if direction.ratio <= 0 or is_past_pi:
        raise InputError(f"angle = {quoted(angle)} must lie strictly between 0 and 180deg in the H-plane")
    what = Call("the optimum", length=size, harmonics=count, angle=direction)

    def compute() -> list[arb]:
        require_affordable_mode(what, count, q, passes=50 * count)
        powers, losses = _sums(q, direction, count)
        return [2 * powers, losses / (2 * powers)]

    with delivering(target_bits(), "balls"):
        directivity, loss = refine_all(
            compute, what, mode_loss(0, q) + angular_loss(True, count, q, direction)
        )
    return cast(arb, directivity), cast(arb, loss)


def _sums(q: Exact, angle: Exact, count: int) -> tuple[arb, arb]:
    """Σ se_m² and Σ se_m²·|Hs_m|² over m ≤ count. The partial sums are kept, for a sweep over `count`."""
    bits = working_bits()
    key = ("proof", "optimum", q, angle, bits)
    sums: list[tuple[arb, arb]] = list(cache.find(key) or [(arb(0), arb(0))])
    for m in range(len(sums), count + 1):
        powers, losses = sums[-1]
        weight = angular(solve(True, m, q), angle, 0)
        field = weight if weight.is_zero() else weight * radial(solve(True, m, q), 2, ZERO, 0)
        sums.append((powers + weight * weight, losses + field * field))
    cache.keep(key, sums, numbers=2 * len(sums), bits=bits)
    return sums[count]
