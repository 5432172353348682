"""The soak test's cases. They are drawn from the table of functions, so they cover every function in it."""

from __future__ import annotations

import cmath
import math
import random
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from refimpl.mathieu.catalog import CATALOG, RADIAL_COORDINATE, A, Function, Parameter
from refimpl.mathieu.zeros import mathieu_zero
from refimpl.numerics.text import decimal

ZERO_FUNCTIONS = ("ce", "se", "mc1", "ms1", "mc2", "ms2")


@dataclass(frozen=True)
class Case:
    function: Callable[..., Any]
    """Ours. Its counterpart in `refimpl.plain` has the same name."""
    arguments: dict[str, Any]
    digits: int

    def changed(self, **arguments: Any) -> Case:
        return replace(self, arguments=self.arguments | arguments)

    def __str__(self) -> str:
        listed = ", ".join(map(repr, self.arguments.values()))
        return f"{self.function.__name__}({listed}) at {self.digits} digits"


def spread(rng: random.Random, low: float, high: float) -> float:
    """A number whose logarithm is uniform."""
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def written(rng: random.Random, x: float) -> float | str:
    """About x, in one of the ways that people give a number."""
    return rng.choice([x, f"{x:.{rng.randint(1, 20)}g}", f"{round(x * 7) or 1}/7" if abs(x) > 0.1 else x])


def either_sign(rng: random.Random, low: float, high: float) -> float:
    return rng.choice([1, 1, -1]) * spread(rng, low, high)


def real_value(rng: random.Random, record: Function, parameter: Parameter) -> Any:
    integer = int(spread(rng, 1, rng.choice([8, 40]))) - 1
    if parameter.number is int:
        return rng.choice([1, -1]) * integer if parameter.least is None else max(integer, parameter.least)
    if parameter is record.q:
        return written(rng, either_sign(rng, 1e-3, 200))
    if parameter is A:
        return rng.choice([written(rng, either_sign(rng, 1e-3, 500)), integer**2])
    if parameter.name == "nu":  # between two integers, at one, or very near one
        near = f"{integer}.{'0' * rng.randint(2, 20)}1"
        return rng.choice([written(rng, integer + rng.random()), -integer - 0.5, integer, -integer, near])
    z = either_sign(rng, 1e-3, 4) if parameter is RADIAL_COORDINATE else rng.uniform(-7, 7)
    return 0 if rng.random() < 0.1 else written(rng, z)


def drawn(rng: random.Random, is_wanted: Callable[[Function], Any]) -> tuple[Function, Case]:
    """One of the wanted functions, at real arguments of ordinary size."""
    record = rng.choice([record for record in CATALOG.values() if is_wanted(record)])
    arguments = {"kind": record.kind} if record.kind else {}
    arguments |= {parameter.name: real_value(rng, record, parameter) for parameter in record.parameters}
    if record.has_derivative:
        arguments["derivative"] = rng.choice([0, 0, 1, 1, int(spread(rng, 2, 30))])
    return record, Case(record.evaluator, arguments, int(spread(rng, 1, rng.choice([30, 100]))))


def ordinary(rng: random.Random) -> Case:
    return drawn(rng, lambda _: True)[1]


def tiny_q(rng: random.Random) -> Case:
    record, case = drawn(rng, lambda _: True)
    q = f"{either_sign(rng, 1, 10):.3f}e-{int(spread(rng, 3, 300))}"
    return case.changed(q=q if record.q.is_nonzero or rng.random() < 0.8 else 0)


def large_q(rng: random.Random) -> Case:
    return ordinary(rng).changed(q=written(rng, either_sign(rng, 200, 20_000)))


def extreme_z(rng: random.Random) -> Case:
    record, case = drawn(rng, lambda record: record.has_derivative)
    tiny = f"{either_sign(rng, 1, 10):.6f}e-{int(spread(rng, 3, 100))}"
    far = either_sign(rng, 4, 12 if record.z is RADIAL_COORDINATE else 1e6)
    return case.changed(z=rng.choice([tiny, far]))


def complex_z(rng: random.Random, is_symmetric: bool = False) -> Case:
    """z has one part along the period, and one in which solutions grow."""
    record, case = drawn(rng, lambda record: record.has_derivative)
    along = f"{rng.randint(-8, 8):+}pi/4" if is_symmetric else f"{rng.uniform(-7, 7):+.6f}"
    across = "+0" if is_symmetric and rng.random() < 0.4 else f"{either_sign(rng, 1e-3, 1.5):+.6f}"
    if is_symmetric and record.q.number is complex and rng.random() < 0.3:
        case = case.changed(q=1j * either_sign(rng, 0.01, 10))
    return case.changed(z=f"{across}{along}j" if record.z is RADIAL_COORDINATE else f"{along}{across}j")


def complex_q(rng: random.Random) -> Case:
    _, case = drawn(rng, lambda record: record.q.number is complex)
    q = cmath.rect(spread(rng, 1e-3, 100), rng.uniform(-math.pi, math.pi))
    return case.changed(q=rng.choice([q, q, q, 1j * q.imag]))


def complex_order(rng: random.Random) -> Case:
    """A complex ν or a."""
    record, case = drawn(rng, lambda record: record.n.number is complex)
    return case.changed(**{record.n.name: complex(rng.uniform(-9, 9), either_sign(rng, 1e-3, 5))})


def kth_zero(rng: random.Random) -> Case:
    arguments = {"function": rng.choice(ZERO_FUNCTIONS), "n": rng.randint(1, 12), "k": rng.randint(1, 12)}
    if arguments["function"].endswith("1") and rng.random() < 0.5:
        arguments |= {"q": None, "z": written(rng, spread(rng, 0.5, 3))}
    else:
        sign = rng.choice([1, -1]) if arguments["function"] in ("ce", "se") else 1
        arguments |= {"q": written(rng, sign * spread(rng, 0.01, 200)), "z": None}
    return Case(mathieu_zero, arguments | {"derivative": rng.randint(0, 1)}, int(spread(rng, 1, 40)))


def near_a_zero(rng: random.Random) -> Case:
    """z is a zero to 10 to 60 digits, so that the sums cancel."""
    name, n, derivative = rng.choice(ZERO_FUNCTIONS), rng.randint(1, 12), rng.randint(0, 1)
    q, k = written(rng, spread(rng, 0.01, 200)), rng.randint(1, 12)
    z = decimal(lambda: mathieu_zero(name, n, k, q, None, derivative), rng.randint(10, 60))
    return drawn(rng, lambda record: record.name == name)[1].changed(n=n, q=q, z=z, derivative=derivative)


KINDS: dict[str, tuple[int, Callable[[random.Random], Case]]] = {
    "ordinary": (8, ordinary),
    "tiny q": (3, tiny_q),
    "large q": (1, large_q),
    "extreme z": (2, extreme_z),
    "near a zero": (2, near_a_zero),
    "complex z": (3, complex_z),
    "symmetric line": (3, partial(complex_z, is_symmetric=True)),
    "complex q": (2, complex_q),
    "complex order": (1, complex_order),
    "zero": (1, kth_zero),
}
"""Each kind of case, with its weight."""
