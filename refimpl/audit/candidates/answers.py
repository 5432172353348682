"""What a candidate said about one row."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from decimal import Decimal

import gmpy2

from refimpl.audit.rows.notation import NOT_FINITE, parts_of
from refimpl.gold.exports.conventions import without_gsl_factor
from refimpl.numerics import parse
from refimpl.numerics.errors import InputError, RefimplError, quoted
from refimpl.numerics.exact import Rational
from refimpl.numerics.text import DOUBLE_DIGITS, bits_of, format_float
from refimpl.numerics.working import Float, working

ERROR = "error:"
"""Starts the line for a row on which the routine raised an exception."""

_DECIMAL = re.compile(r"[+-]?([0-9]*+)\.?+([0-9]*+)(?:[ed][+-]?[0-9]+)?")
_SHORT = 100  # characters; the general parser, which is slower, checks the limits on longer text


@dataclass(frozen=True, slots=True)
class Answer:
    text: str
    real: Rational | float
    """A float only if it is infinite or NaN."""
    imag: Rational | float
    digits: int
    """How many it was written with."""
    is_binary64: bool
    """Whether it is a binary64, or the text of one with more digits than it needs."""

    @property
    def is_finite(self) -> bool:
        return not (isinstance(self.real, float) or isinstance(self.imag, float))

    @property
    def is_nan(self) -> bool:
        return any(isinstance(part, float) and math.isnan(part) for part in (self.real, self.imag))

    @property
    def number(self) -> Float:
        """At the working precision."""
        return gmpy2.mpc(gmpy2.mpfr(self.real), gmpy2.mpfr(self.imag)) if self.imag else gmpy2.mpfr(self.real)

    def as_binary64(self) -> Answer:
        """The very double that was printed, if it was printed with over 17 digits."""
        if not (self.is_binary64 and self.is_finite and self.digits > DOUBLE_DIGITS):
            return self
        real, imag = (gmpy2.mpq(float(part)) for part in (self.real, self.imag))
        return replace(self, real=real, imag=imag, digits=DOUBLE_DIGITS)


@dataclass(frozen=True, slots=True)
class NoAnswer:
    cause: str
    """"crash", "hang", "error", "not run", or "skipped" for a row that the candidate does not offer."""
    reason: str = ""


SKIP = NoAnswer("skipped")


def read_reply(reply: str | NoAnswer, in_binary64: bool) -> Answer | NoAnswer:
    if isinstance(reply, NoAnswer):
        return reply
    if reply.lower() == "skip":
        return SKIP
    try:
        return read_answer(reply, in_binary64)
    except RefimplError:
        return NoAnswer("error", quoted(reply.removeprefix(ERROR).strip(), 160))


def read_answer(text: str, in_binary64: bool) -> Answer:
    """With `in_binary64`, up to 17 digits name the nearest binary64. Longer text always means what it says.

    An empty cell is NaN, since that is how pandas writes one.

    >>> [read_answer("0.1", flag).real for flag in (True, False)]
    [mpq(3602879701896397,36028797018963968), mpq(1,10)]
    """
    if len(text) < _SHORT and (decimal := _DECIMAL.fullmatch(text)) and "d" not in text:  # the usual case
        digits = len((decimal[1] + decimal[2]).lstrip("0"))
        if digits and 0 < abs(nearest := float(text)) < math.inf:
            meant = nearest if in_binary64 and digits <= DOUBLE_DIGITS else Decimal(text)
            number = gmpy2.mpq(*meant.as_integer_ratio())
            return Answer(text, number, 0, digits, in_binary64 and _is_double(number, nearest, decimal))
    real, imag = parts_of(text := text or "nan")
    try:
        parts = _part(real, in_binary64), (0, 0, in_binary64) if imag is None else _part(imag, in_binary64)
    except InputError:
        raise InputError(
            f"value = {quoted(text)} is not a number; write it like -1.25e-3, 3+4j, nan or inf"
        ) from None
    numbers, lengths, are_binary64 = zip(*parts, strict=True)
    return Answer(text, numbers[0], numbers[1], int(max(lengths)), all(are_binary64))


def from_gsl(text: str) -> str:
    """A value of one of GSL's radial functions, in our normalisation. Other text is left as it is."""
    answer = read_reply(text, in_binary64=True)
    if isinstance(answer, NoAnswer) or not answer.is_finite or answer.imag:
        return text
    if answer.is_binary64:
        return repr(without_gsl_factor(float(answer.real)))
    with working(bits_of(digits := max(answer.digits, DOUBLE_DIGITS) + 2)):
        return format_float(answer.number / gmpy2.sqrt(gmpy2.const_pi() / 2), digits)


def _part(text: str, in_binary64: bool) -> tuple[Rational | float, int, bool]:
    if special := NOT_FINITE.fullmatch(text):
        return float(special[1] + "inf") if special[2] else math.nan, 0, in_binary64
    exact = parse.real(text, "value")
    if exact.pi_power:
        raise InputError(text)
    number, nearest = exact.ratio, float(exact)
    if decimal := _DECIMAL.fullmatch(text):
        digits = len((decimal[1] + decimal[2]).lstrip("0"))
    else:  # a hexadecimal float or a fraction
        significand = gmpy2.remove(abs(number.numerator) or 1, 2)[0]
        digits = max(math.ceil(significand.bit_length() * math.log10(2)), DOUBLE_DIGITS)
    if in_binary64 and decimal and digits <= DOUBLE_DIGITS and 0 < abs(nearest) < math.inf:
        number = gmpy2.mpq(nearest)
    return number, digits, in_binary64 and _is_double(number, nearest, decimal)


def _is_double(number: Rational, nearest: float, decimal: re.Match[str] | None) -> bool:
    """Whether printing the nearest double gives the number. Some printers pad 17 digits with zeros."""
    if number == nearest or not (decimal and 0 < abs(nearest) < math.inf):
        return bool(number == nearest)
    digits = len((decimal[1] + decimal[2]).strip("0"))
    printed = Decimal(f"{nearest:.{digits - 1}e}")
    return bool(number == gmpy2.mpq(*printed.as_integer_ratio()))
