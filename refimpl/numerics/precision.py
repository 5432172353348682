"""The one precision loop, which is Ziv's strategy.

A formula computes an `Estimate` at the working precision and knows nothing of guard digits. The loop runs it
again with more bits until every number within the error rounds to the same result.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

import gmpy2

from refimpl.numerics.errors import LimitError, PrecisionError, RangeError, quoted
from refimpl.numerics.estimate import Estimate, magnitude, working, working_bits
from refimpl.numerics.float_modes import require_round_to_nearest
from refimpl.numerics.limits import MAX_WORKING_BITS
from refimpl.numerics.rounding import Value, decide, to_float
from refimpl.numerics.target import delivering, target_bits

_Answer = TypeVar("_Answer")
_FIRST_TRY = 32  # bits above the target. Only speed depends on it: the error estimate decides.
_calls: ContextVar[list[object] | None] = ContextVar("calls", default=None)


class Call:
    """Names a computation in a message. It is put into words only if there is a message."""

    def __init__(self, name: str, derivative: int = 0, /, **arguments: object) -> None:
        self.name, self.derivative, self.arguments = name, derivative, arguments

    @property
    def written_bits(self) -> int:
        return sum(getattr(argument, "written_bits", 0) for argument in self.arguments.values())

    def __str__(self) -> str:
        listed = ", ".join(f"{key}={quoted(value, 30)}" for key, value in self.arguments.items())
        return f"{self.name}({listed}{f', derivative={self.derivative}' if self.derivative else ''})"


class Figure(Call):
    """A `Call` that a message gives by its name alone. Its arguments only say how near a tie it can be."""

    def __str__(self) -> str:
        return self.name


@contextmanager
def noting_calls() -> Iterator[list[object]]:
    """A list that gathers the `what` of every precision loop that this thread runs."""
    calls: list[object] = []
    token = _calls.set(calls)
    try:
        yield calls
    finally:
        _calls.reset(token)


def note_call(what: object) -> None:
    """Tell `noting_calls` of a loop that runs now, or whose kept result is read."""
    if (calls := _calls.get()) is not None:
        calls.append(what)


def raise_precision_until(attempt: Callable[[], float], what: object, expected_loss: float = 0) -> None:
    """Call `attempt` at rising working precision until it reports that no bits are missing.

    It returns infinity when it cannot tell how many are. `expected_loss` raises the first precision tried.
    """
    _loop(attempt, what, target_bits() + _FIRST_TRY + math.ceil(expected_loss), MAX_WORKING_BITS)


climb = raise_precision_until  # its name in release 1.1


def first_answer(
    attempt: Callable[[], _Answer | None], what: object, bits: int, most: float = MAX_WORKING_BITS
) -> _Answer:
    """The first result other than None, as the working precision about doubles from `bits` up to `most`.

    This is for a question, such as a sign, whose difficulty does not depend on the precision of results.
    """
    answer = None

    def missing() -> float:
        nonlocal answer
        answer = attempt()
        return working_bits() if answer is None else 0

    _loop(missing, what, bits, most)
    assert answer is not None
    return answer


def _loop(attempt: Callable[[], float], what: object, bits: int, most: float) -> None:
    require_round_to_nearest()
    bits = int(min(bits, most))
    step = unresolved_bits = 0
    note_call(what)
    while True:
        try:
            with working(bits):
                missing = attempt()
        except (gmpy2.OverflowResultError, gmpy2.UnderflowResultError):
            raise RangeError.of(what) from None
        except LimitError as error:
            if not unresolved_bits:
                raise
            raise LimitError(
                f"{what} could not be resolved with {unresolved_bits:,} working bits, as happens at a zero; "
                f"with more, {error}"
            ) from None
        if missing <= 0:
            return
        if bits >= most:
            raise PrecisionError(
                f"{what} could not be resolved with {bits:,} working bits; "
                "it is at a zero, a tie or a singularity, or very near one: move an argument a little"
            )
        unresolved_bits = 0 if missing < math.inf else bits
        if missing < math.inf:
            step = max(math.ceil(missing) + _FIRST_TRY // 2, 2 * step)
        raised = bits + step if missing < math.inf else 2 * bits
        bits = int(min(-(-raised // 32) * 32, most))  # a few shared precisions make the cache useful


def refine(compute: Callable[[], Estimate], what: object, expected_loss: float = 0) -> Value:
    """The value that `compute` estimates, rounded to the nearest `mpf` or `mpc`.

    >>> refine(lambda: (Estimate.of(10**40 + 1).sqrt() - 10**20), "a cancelling difference")
    mpf('4.9999999999999997e-21')
    """
    target = target_bits()
    result = None

    def attempt() -> float:
        nonlocal result
        result, missing = decide(compute(), target, what)
        return missing

    raise_precision_until(attempt, what, expected_loss)
    assert result is not None
    return result


def refine_all(
    compute: Callable[[], Sequence[Estimate]], what: object, expected_loss: float = 0
) -> list[Value]:
    """`refine` for several values that are cheaper to compute together."""
    target = target_bits()
    results: list[Value] = []

    def attempt() -> float:
        results.clear()
        worst = 0.0
        for estimate in compute():
            value, missing = decide(estimate, target, what)
            if value is not None:
                results.append(value)
            worst = max(worst, missing)
        return worst

    raise_precision_until(attempt, what, expected_loss)
    return results


def estimate_of(compute: Callable[[], Value]) -> Estimate:
    """A public function's real value at the working precision, for use in a formula."""
    with delivering(working_bits()):
        value = to_float(compute())
    return Estimate(value, magnitude(value) + 1 - working_bits())
