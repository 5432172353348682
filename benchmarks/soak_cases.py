"""The soak test's cases that go to the limits, and the model of their cost that decides which are kept."""

from __future__ import annotations

import math
import random
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

from mpmath import mp
from mpmath.libmp import dps_to_prec

from refimpl.mathieu.catalog import evaluate
from refimpl.mathieu.modes.guess import estimated_rows
from refimpl.numerics import parse
from refimpl.numerics.exact import ZERO, exact_complex
from refimpl.numerics.limits import MAX_DERIVATIVE, MAX_ORDER, MAX_Q
from refimpl.numerics.rounding import Value

FUNCTIONS = ("a", "b", "ce", "se", "mc1", "mc2", "ms1", "ms2")
ANGULAR, HANKEL = FUNCTIONS[2:4], ("mc3", "mc4", "ms3", "ms4")
RADIAL, ANY_A = FUNCTIONS[4:] + HANKEL, ("even", "odd", "floquet", "exponent")
MEAN_SECONDS = 0.008  # a case that should take longer is kept with a chance in inverse proportion to its time
MOST_SECONDS = 20


@dataclass(frozen=True)
class Case:
    kind: str
    function: str
    n: Any
    """The first argument: an order, a band, ν or a."""
    q: Any
    z: Any
    derivative: int
    digits: int
    index: int = 0
    """k if the case is the k-th zero of the function, in whichever of q and z is None."""
    nu: Any = None

    def __str__(self) -> str:
        n, q, z = (x if isinstance(x, str | None) else parse.number(x, "x") for x in (self.n, self.q, self.z))
        name = f"zero {self.index} of {self.function}" if self.index else self.function
        nu = "" if self.nu is None else f" nu={self.nu}"
        return f"{name} n={n} q={q}{nu} z={z} derivative={self.derivative} digits={self.digits}"


def spread(rng: random.Random, low: float, high: float) -> float:
    """A number whose logarithm is uniform."""
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def written(rng: random.Random, x: float) -> Any:
    """About x, in one of the ways that people give a number."""
    return rng.choice([x, f"{x:.{rng.randint(1, 20)}g}", f"{round(x * 7) or 1}/7" if abs(x) > 0.1 else x])


def ordinary(rng: random.Random, kind: str, functions: tuple[str, ...] = FUNCTIONS) -> Case:
    function = rng.choice(functions)
    n = int(spread(rng, 1, rng.choice([30, 300, MAX_ORDER + 2]))) - 1
    n = max(n, int(function in ("b", "se") or function.startswith("ms")))
    q = written(rng, spread(rng, 1e-3, 1e5))
    if function not in RADIAL and rng.random() < 0.25:
        q = -parse.real(q, "q")
    digits = int(spread(rng, 1, rng.choice([60, 1001])))
    if function in ("a", "b"):
        return Case(kind, function, n, q, None, 0, digits)
    z = rng.uniform(-7, 7) if function in ANGULAR else spread(rng, 1e-3, 6) * rng.choice([1, 1, 1, -1])
    return Case(kind, function, n, q, 0 if rng.random() < 0.1 else written(rng, z), rng.randint(0, 1), digits)


def signed(rng: random.Random, case: Case) -> str:
    return "" if case.function in RADIAL else rng.choice(["", "-"])


def tiny_q(rng: random.Random, kind: str) -> Case:
    case = ordinary(rng, kind)
    q = f"{signed(rng, case)}{rng.uniform(1, 10):.3f}e-{int(spread(rng, 3, rng.choice([300, 100_000])))}"
    return replace(case, q=0 if case.function not in RADIAL and rng.random() < 0.05 else q)


def huge_q(rng: random.Random, kind: str) -> Case:
    case = ordinary(rng, kind)
    size = MAX_Q if rng.random() < 0.1 else spread(rng, 1e5, MAX_Q)
    return replace(case, q=f"{signed(rng, case)}{size:.9g}")


def negative_q(rng: random.Random, kind: str) -> Case:
    return replace(ordinary(rng, kind, FUNCTIONS[:4]), q=written(rng, -spread(rng, 1e-6, 1e6)))


def multiple_of_pi(rng: random.Random, kind: str) -> Case:
    case = ordinary(rng, kind, ANGULAR)
    parts = rng.choice([1, 2, 2, 3, 4, 4, 6, 180, max(case.n, 1), 2 * case.n + 2])
    count = rng.randint(-4 * parts, 4 * parts)
    if rng.random() < 0.25:  # just beside it
        scale = 10 ** rng.randint(3, 60)
        count, parts = count * scale + rng.choice([-1, 1]), parts * scale
    return replace(case, z=f"{count}pi/{parts}", q=rng.choice([case.q, case.q, f"1e-{rng.randint(1, 60)}"]))


def extreme_z(rng: random.Random, kind: str) -> Case:
    case = ordinary(rng, kind, ANGULAR + RADIAL)
    front = f"{rng.choice(['', '-'])}{rng.uniform(1, 10):.6f}"
    if case.function in RADIAL:
        huge, tiny = f"{rng.choice([1, -1]) * spread(rng, 5, 10_000):.9g}", int(spread(rng, 3, 300))
    else:
        huge, tiny = f"{front}e{int(spread(rng, 1, 99_999))}", int(spread(rng, 3, 99_999))
    return replace(case, z=huge if kind == "huge z" else f"{front}e-{tiny}")


def beside_zero(rng: random.Random, kind: str) -> Case:
    """A start for `moved_to_zero`, where the function oscillates."""
    case = ordinary(rng, kind)
    n = min(case.n, rng.randint(1, 60))
    case = replace(case, n=n, q=written(rng, spread(rng, 0.01, 3000)), digits=min(case.digits, 100))
    if case.z is None:
        return replace(case, q=(n + 1.0) ** 2)
    turning_point = math.acosh(max((n + 2) / (2 * math.sqrt(float(parse.real(case.q, "q")))), 1))
    return replace(
        case, z=rng.uniform(1.2, 1.9) if case.function in ANGULAR else turning_point + rng.random()
    )


def moved_to_zero(rng: random.Random, case: Case) -> Case:
    """z, or q for a characteristic value, moved to a zero to 10 to 60 digits, if secants find one."""
    moving, digits = "q" if case.z is None else "z", rng.randint(10, 60)

    def f(x: Value) -> Value:
        moved = replace(case, **{moving: x})
        return evaluate(moved.function, moved.n, moved.q, moved.z, moved.derivative)

    with mp.workdps(digits):
        before = mp.mpf(getattr(case, moving))
        x, f_before, reach = before + 0.001, f(before), before / 2 if moving == "q" else 0.2
        for _ in range(25):
            if x == before or (f_x := f(x)) == f_before:
                break
            step = f_x * (x - before) / (f_x - f_before)
            before, f_before, x = x, f_x, x - max(min(step, reach), -reach)
        else:
            return replace(case, kind="ordinary")
    return replace(case, **{moving: x})


def higher_derivative(rng: random.Random, kind: str) -> Case:
    case = rng.choice([ordinary, ordinary, multiple_of_pi, tiny_q, hankel])(rng, kind)
    if case.z is None:
        return higher_derivative(rng, kind)
    return replace(case, derivative=int(spread(rng, 2, rng.choice([10, MAX_DERIVATIVE + 1]))))


def hankel(rng: random.Random, kind: str) -> Case:
    return ordinary(rng, kind, HANKEL)


def any_q(rng: random.Random, kind: str) -> Case:
    """An order, a precision and any real q, which is sometimes tiny, 0 or huge."""
    case = rng.choice([ordinary, ordinary, ordinary, tiny_q, huge_q])(rng, kind)
    return case if case.function == "a" else any_q(rng, kind)


def real_order(rng: random.Random, whole: int) -> Any:
    """A ν near `whole` or −`whole`: between whole numbers, at one, very near one, or a multiple of π."""
    beside = whole - Fraction(rng.choice([-1, 1]), 10 ** rng.randint(3, 60))
    nu = rng.choice([written(rng, whole + rng.random()), whole + 0.5, whole, beside, f"{whole}pi/4"])
    return parse.real(nu, "nu").scaled(rng.choice([1, -1]))


def fractional(rng: random.Random, kind: str) -> Case:
    case = any_q(rng, kind)
    if kind == "lambda":
        return replace(case, function=kind, n=real_order(rng, min(case.n, MAX_ORDER - 1)))
    return replace(case, function=kind, z=real_order(rng, int(spread(rng, 1, 1e6)) - 1))


def quasiperiodic(rng: random.Random, kind: str) -> Case:
    case = rng.choice([ordinary, ordinary, multiple_of_pi, extreme_z, tiny_q])(rng, kind)
    if case.function not in ANGULAR:
        return quasiperiodic(rng, kind)
    if rng.random() < 0.5:
        return replace(case, function="me", n=real_order(rng, min(case.n, MAX_ORDER - 1)))
    return replace(case, function="bloch", nu=real_order(rng, int(spread(rng, 1, 1e6)) - 1))


def coefficients(rng: random.Random, kind: str) -> Case:
    """All those of ce_n or se_n, which an empty z stands for."""
    case = ordinary(rng, kind, ANGULAR)
    return replace(case, function=f"{case.function}_coefficient", z=None, derivative=0)


def width_or_gap(rng: random.Random, kind: str) -> Case:
    case = any_q(rng, kind)
    return replace(case, function="gap" if case.n and rng.random() < 0.5 else "width")


def any_a(rng: random.Random, kind: str) -> Case:
    """a anywhere, at a square, or at the edge of a band to some digits, where solutions may decay."""
    case, q = any_q(rng, kind), written(rng, rng.choice([1, -1]) * spread(rng, 1e-3, 1e5))
    q, n = rng.choice([q] * 8 + [0, f"1e-{rng.randint(3, 300)}"]), min(case.n, rng.randint(1, 40))
    a = rng.choice([written(rng, rng.choice([1, 1, -1]) * spread(rng, 1e-3, 1e6))] * 3 + [n * n, None])
    if a is None:
        with mp.workdps(rng.randint(3, 40)):
            a = evaluate(rng.choice("ab") if n else "a", n, q)
    if kind == "exponent":
        return replace(case, function=kind, n=a, q=q)
    near, far = rng.uniform(-7, 7), spread(rng, 1e-30, 1e30 if rng.random() < 0.2 else 1e3)
    z = rng.choice([near, written(rng, near), f"{rng.randint(-24, 24)}pi/6", far])
    derivative = rng.choice([0, 0, 1, 1, int(spread(rng, 2, 100))])
    return replace(case, function=rng.choice(ANY_A[:3]), n=a, q=q, z=z, derivative=derivative)


def complex_arguments(rng: random.Random, kind: str) -> Case:
    def turned(x: Any, most: float) -> Any:
        real, imag = parse.real(x, "x"), parse.real(rng.choice([1, -1]) * spread(rng, 1e-3, most), "x")
        return rng.choice(
            [real, exact_complex(real, imag), exact_complex(real, imag), exact_complex(ZERO, imag)]
        )

    case = any_a(rng, kind)
    return replace(case, n=turned(case.n, 1e3), q=turned(case.q, 1e3), z=turned(case.z, 4))


def kth_zero(rng: random.Random, kind: str) -> Case:
    if kind == "zero in q":
        case = replace(ordinary(rng, kind, ("mc1", "ms1")), q=None, z=written(rng, spread(rng, 0.01, 10)))
        return replace(case, index=int(spread(rng, 1, 300)))
    case = rng.choice([ordinary] * 4 + [tiny_q, huge_q])(rng, kind)
    if case.z is None or (case.function == "ce" and not case.n and not (case.derivative and case.q)):
        return kth_zero(rng, kind)
    return replace(case, z=None, index=int(spread(rng, 1, rng.choice([10, 300, 1e9]))))


KINDS: dict[str, tuple[int, Callable[[random.Random, str], Case]]] = {
    "ordinary": (20, ordinary),
    "beside a zero": (16, beside_zero),
    "tiny q": (14, tiny_q),
    "huge q": (10, huge_q),
    "negative q": (10, negative_q),
    "multiple of pi": (12, multiple_of_pi),
    "huge z": (8, extreme_z),
    "tiny z": (4, extreme_z),
    "grid": (3, partial(ordinary, functions=ANGULAR * 2 + FUNCTIONS[4:])),
    "coefficients": (3, coefficients),
    "kinds 3 and 4": (3, hankel),
    "higher derivative": (6, higher_derivative),
    "lambda": (5, fractional),
    "band": (4, fractional),
    "me and Bloch": (4, quasiperiodic),
    "width or gap": (4, width_or_gap),
    "any a": (5, any_a),
    "complex": (3, complex_arguments),
    "exponent": (3, any_a),
    "zero in z": (2, kth_zero),
    "zero in q": (1, kth_zero),
}


def expected_seconds(case: Case) -> float:
    """A rough and fixed model, so that the same cases are drawn on every machine."""
    if case.function in ANY_A:
        return taylor_seconds(case)
    if case.index:  # about one value for each step of the search and of the count
        h = (case.n + 3 * case.index) / math.exp(float(parse.real(case.z or 0, "z")))
        value = replace(case, q=case.q if case.z is None else min(h * h, MAX_Q), z=0, index=0)
        return 10 * expected_seconds(value)
    q, n = parse.real(case.q, "q"), math.ceil(abs(float(parse.real(case.n, "n"))))
    if not q:
        return 0
    h, bits = 2 ** (q.size / 2), dps_to_prec(case.digits) + 100.0
    z = float(parse.real(case.z or 0, "z"))
    deep = h * max(1 - n / (1.3 * h + 1), 0)  # the size of the exponent in the tunnelling regions
    if case.function in (*ANGULAR, "me", "bloch"):
        bits += 3 * deep * (1 - abs(math.sin(z) if q.ratio > 0 else math.cos(z)) if abs(z) < 1e15 else 0.5)
    elif case.function in RADIAL:
        bits += 8 * deep * (abs(z) < 1e-3)
    elif case.function == "width":
        bits += 6 * deep
    if case.function in ("a", "band") and n == 0:
        bits += max(-q.size, 0)
    rows = estimated_rows(n, q, math.ceil(bits))
    passes = 4 if case.function in (*RADIAL, "lambda", "band", "me", "bloch") else 1
    seconds = (rows * passes + case.derivative**2 / 4) * step_seconds(bits)
    return seconds * (25 if case.kind == "grid" else 1)


def taylor_seconds(case: Case) -> float:
    a, q, z = (complex(parse.number(x or 0, "x")) for x in (case.n, case.q, case.z))
    bits = dps_to_prec(case.digits) + 100 + 2 * math.log2(1 + abs(z))
    radians = math.sqrt(abs(a) + 2 * abs(q) * math.cosh(2 * z.imag))
    steps = (bits + 4 * radians) * (4 if case.kind == "complex" else 1)
    return (steps + case.derivative**2) * step_seconds(bits)


def step_seconds(bits: float) -> float:
    return 8e-6 + 4e-8 * (bits / 64) ** 1.6


def affordable(rng: random.Random, kind: str) -> Case:
    while True:
        case = KINDS[kind][1](rng, kind)
        seconds = expected_seconds(case)
        if seconds < MOST_SECONDS and rng.random() * seconds < MEAN_SECONDS:
            return case
