"""Bessel functions of all orders up to some limit. Kinds 1 to 4 are J, Y, H^(1) and H^(2)."""

from .precision import NoiseError, Number, cached, mp

_FACTORS: dict[int, tuple[complex, complex]] = {1: (1, 0), 2: (0, 1), 3: (1, 1j), 4: (1, -1j)}  # of J and Y


def bessel(kind: int, h: Number, x: Number, top: int) -> dict[int, Number]:
    """C_k(h·e^z) for |k| ≤ top at z = πx, continued in z across the cut of Y (DLMF 10.11.1, 10.11.2)."""
    half_turns = int(mp.nint(mp.arg(h) / mp.pi + x.imag))
    sign = -1 if half_turns % 2 else 1
    u = sign * h * mp.exp(mp.pi * x)  # in the right half-plane
    if abs(u) > 2**mp.prec:  # nothing is left of the phase
        raise NoiseError
    of_j, of_y = _FACTORS[kind]
    if half_turns:
        of_j += 2j * half_turns * of_y
    if u.imag:  # J and Y both grow, and could cancel. Replace Y by the Hankel function that decays.
        side = 1j if u.imag > 0 else -1j
        factors = {1: of_j + side * of_y, 3 if u.imag > 0 else 4: -side * of_y}
    else:
        u, factors = u.real, {1: of_j, 2: of_y}
    tables = {part: _by_recurrence(part, u, top) for part in factors if factors[part]}
    C = {k: sign**k * mp.fdot((factors[part], tables[part][k]) for part in tables) for k in range(top + 1)}
    return C | {-k: (-1) ** k * C[k] for k in C}


def derivatives(C: dict[int, Number], rate: Number) -> dict[int, Number]:
    """The derivatives in z of Bessel functions whose argument changes at this rate (DLMF 10.6.1)."""
    return {k: rate * (C[k - 1] - C[k + 1]) / 2 for k in range(min(C) + 1, max(C))}


@cached
def _by_recurrence(kind: int, u: Number, top: int) -> dict[int, Number]:
    """C_k(u) for 0 ≤ k ≤ top, from two of them by DLMF 10.6.1 in its stable direction."""
    if kind == 1:
        orders = range(top, -1, -1)
        C = {k: mp.besselj(k, u, maxterms=10**6, maxprec=10**6) for k in orders[:2]}
    else:
        orders = range(top + 1)
        C = dict(enumerate(_first_two(kind, u)))
    for k in orders[1:-1]:
        C[k + orders.step] = 2 * k / u * C[k] - C[k - orders.step]
    return C


def _first_two(kind: int, u: Number) -> list[Number]:
    """C_0(u) and C_1(u) for kinds 2 to 4. mpmath is quick only where its asymptotic series serves."""
    of_j, of_y = _FACTORS[kind]
    if abs(u) > mp.prec:
        if kind == 2:
            return [mp.bessely(k, u) for k in (0, 1)]
        return [2 / mp.pi * (-of_y) ** (k + 1) * mp.besselk(k, -of_y * u) for k in (0, 1)]  # DLMF 10.27.8
    # The power series of DLMF 10.8.2, and C_1 = −C_0'. Its terms reach e^|u|, and its sum may be e^−|u|.
    with mp.extraprec(int(2 * abs(u) / mp.ln2)):
        k, term, logarithm = 0, mp.one, mp.log(u / 2) + mp.euler
        value = derivative = mp.zero
        while abs(term) > mp.eps:
            weight = of_j + of_y * 2 / mp.pi * logarithm
            value += term * weight
            derivative += term * (2 * k * weight + of_y * 2 / mp.pi) / u
            k += 1
            term, logarithm = -term * (u / (2 * k)) ** 2, logarithm - mp.one / k
    return [value, -derivative]
