"""Hunt wrong digits: compare the evaluator with the proof on seeded random cases.

    python benchmarks/soak.py --cases 100000 --seed 1 --jobs 2

A case depends only on the seed and its number, so `--first N --cases 1` repeats case N. Off the real axes
one number stands for up to eight cases, which share an order and q. The exit status is 1 if a value is off by
more than one unit in its last place, or if anything but a RefimplError is raised.
"""

from __future__ import annotations

import math
import os
import random
import sys
import time
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial

import click
import soak_cases
import soak_complex_cases
from flint import acb, arb
from mpmath.libmp import dps_to_prec
from soak_cases import Case

import refimpl as rf
from refimpl.cli.common import progress_bar
from refimpl.mathieu.catalog import evaluate, lookup
from refimpl.mathieu.zeros import mathieu_zero
from refimpl.numerics import parse
from refimpl.numerics.limits import MAX_ORDER
from refimpl.numerics.rounding import Value, to_float
from refimpl.numerics.target import delivering
from refimpl.numerics.working import ball_precision
from refimpl.numerics.balls import from_float
from refimpl.mathieu.enclose import enclose

SHARPER = 16  # bits by which a ball is tighter than the value that it judges
KINDS = soak_cases.KINDS | soak_complex_cases.KINDS


@dataclass(frozen=True)
class Outcome:
    number: int
    kind: str
    verdict: str
    """One of: right, missed, crashed, refused by the evaluator, refused by the proof, refused by both."""
    detail: str
    values: int = 0
    worst: float = 0
    """The largest error, in units in the last place."""
    seconds: float = 0


def draw(rng: random.Random, kinds: Sequence[str] = ()) -> list[Case]:
    """One case of these kinds, or several that share their costly part."""
    kinds = kinds or list(KINDS)
    (kind,) = rng.choices(kinds, [KINDS[kind][0] for kind in kinds])
    return [soak_cases.affordable(rng, kind)] if kind in soak_cases.KINDS else KINDS[kind][1](rng, kind)


def evaluated(rng: random.Random, case: Case) -> tuple[list[Value], Callable[[], list[arb | acb]]]:
    """The evaluator's values, and the means to enclose them."""
    function, n, q, z, derivative = case.function, case.n, case.q, case.z, case.derivative
    if case.kind == "grid":
        # Large enough to be computed as a grid, also where one mode is alone. A sample is proved.
        orders = [n, *(min(n + rng.randint(1, 4), MAX_ORDER) for _ in range(rng.choice([0, 1, 8, 8])))]
        points = [rf.deg(15 * rng.randint(0, 12)) for _ in range(14)]
        if rng.random() < 0.7:
            points[:10] = z, *(rng.random() for _ in range(9))
        grid = rf.mathieu_grid(function, orders, q, points, derivative)
        places = [(0, 0), *((rng.randrange(len(orders)), rng.randrange(len(points))) for _ in range(11))]
        values = [grid[i][j] for i, j in places]
        return values, lambda: [enclose(function, orders[i], q, points[j], derivative) for i, j in places]
    if function.endswith("_coefficient") and z is None:
        name, arguments = f"{function}s", (n, q) if case.nu is None else (n, q, case.nu)
        if function[:2] in ("ce", "se"):
            name, arguments = "coefficients", (function[:2], n, q)
        found = getattr(rf, f"mathieu_{name}")(*arguments)
        return list(found.values()), lambda: list(map(enclose(name, *arguments).__getitem__, found))
    if case.index:
        zero = function, n, case.index, q, z, derivative
        return [mathieu_zero(*zero)], lambda: [enclose("zero", *zero)]
    value = evaluate(function, n, q, z, derivative, case.nu)
    if has_accurate_parts(case):
        return [value.real, value.imag], lambda: [(whole := acb(ball_of(case))).real, whole.imag]
    return [value], lambda: [ball_of(case)]


def ball_of(case: Case) -> arb | acb:
    arguments = lookup(case.function).by_name(case.n, case.q, case.z, case.derivative, case.nu)
    return enclose(case.function, **arguments)


def has_accurate_parts(case: Case) -> bool:
    """Whether each part of the value is promised to be right by itself."""
    n, q, z = (parse.number(x or 0, "x") for x in (case.n, case.q, case.z))
    if case.function == "exponent":
        return not (n.imag or (q.real and q.imag))
    return case.function in soak_cases.HANKEL and not (q.imag or z.imag) and q.real > 0


def units_off(value: Value, ball: arb | acb, bits: int) -> float:
    """A bound on the error of a value of `bits` bits, in units in the last place of its modulus.

    Zero must be exact, in a part too, and the value must be complex if the ball is.
    """
    if hasattr(value, "_mpc_") != isinstance(ball, acb):
        return math.inf
    if (value.real and ball.real.is_zero()) or (value.imag and ball.imag.is_zero()):
        return math.inf
    if not value or ball.is_zero():
        return 0 if not value and ball.is_zero() else math.inf
    with ball_precision(bits + 4 * SHARPER):
        point = acb(*(from_float(to_float(part)) for part in (value.real, value.imag)))
        mantissa, exponent = abs(point).mid().man_exp()
        return float((abs(point - ball) / arb((1, exponent + mantissa.bit_length() - bits))).upper())


def proof_refuses(case: Case, error: type[Exception]) -> bool:
    """Whether the proof raises this error too, so that the evaluator's is not undue."""
    try:
        with delivering(dps_to_prec(case.digits)):
            ball_of(case)
    except rf.RefimplError as raised:
        return isinstance(raised, error)
    return False


def run_draw(seed: int, kinds: Sequence[str], number: int) -> list[Outcome]:
    rng = random.Random(f"{seed}/{number}")
    return [run_case(rng, number, case) for case in draw(rng, kinds)]


def run_case(rng: random.Random, number: int, case: Case) -> Outcome:
    start = time.process_time()
    bits, side, errors = dps_to_prec(case.digits), "evaluator", []
    try:
        if case.kind == "beside a zero":
            case = soak_cases.moved_to_zero(rng, case)
        with delivering(bits):
            values, make_balls = evaluated(rng, case)
        side = "proof"
        with delivering(bits + SHARPER):
            errors = [units_off(value, ball, bits) for value, ball in zip(values, make_balls(), strict=True)]
        verdict, note = ("right", "") if max(errors) <= 1 else ("missed", f"{max(errors):.3g} units off")
    except rf.RefimplError as error:
        verdict, note = f"refused by the {side}", str(error)
        if side == "evaluator" and proof_refuses(case, type(error)):
            verdict = "refused by both"
    except Exception as error:
        verdict, note = "crashed", f"the {side} raised {error!r}"
    seconds = time.process_time() - start
    detail = f"{case}: {note}" if note else ""
    return Outcome(number, case.kind, verdict, detail, len(errors), max(errors, default=0), seconds)


def report(outcomes: list[Outcome]) -> None:
    click.echo(
        f"{'kind':18}{'cases':>9}{'values':>10}{'missed':>8}{'refused':>9}{'worst ulp':>11}{'CPU s':>8}"
    )
    for kind in (*KINDS, "all"):
        chosen = [outcome for outcome in outcomes if kind in (outcome.kind, "all")]
        if not chosen:
            continue
        verdicts = Counter(outcome.verdict.split()[0] for outcome in chosen)
        click.echo(
            f"{kind:18}{len(chosen):9,}{sum(outcome.values for outcome in chosen):10,}"
            f"{verdicts['missed'] + verdicts['crashed']:8,}{verdicts['refused']:9,}"
            f"{max((outcome.worst for outcome in chosen), default=0):11.4f}"
            f"{sum(outcome.seconds for outcome in chosen):8.1f}"
        )
    for verdict in sorted({outcome.verdict for outcome in outcomes} - {"right"}):
        chosen = [outcome for outcome in outcomes if outcome.verdict == verdict]
        click.echo(f"\n{verdict}: {len(chosen):,}")
        if verdict == "refused by both":  # a few that are unlike will do
            chosen = list({outcome.number: outcome for outcome in chosen}.values())[:10]
        for outcome in chosen:
            click.echo(f"  case {outcome.number}: {outcome.detail}")


@click.command(help=__doc__)
@click.option("--cases", default=2000, show_default=True, type=click.IntRange(1), help="How many cases.")
@click.option("--seed", default=1, show_default=True, help="Chooses the cases.")
@click.option(
    "--jobs", default=os.cpu_count() or 1, type=click.IntRange(1), help="Processes; all cores if absent."
)
@click.option(
    "--first", default=0, show_default=True, type=click.IntRange(0), help="The first case's number."
)
@click.option(
    "--kind", "kinds", multiple=True, type=click.Choice(list(KINDS)), help="Only cases of this kind."
)
def main(cases: int, seed: int, jobs: int, first: int, kinds: tuple[str, ...]) -> None:
    outcomes = []
    with ProcessPoolExecutor(jobs) as pool, progress_bar("soak", "case") as progress:
        draws = pool.map(partial(run_draw, seed, kinds), range(first, first + cases), chunksize=20)
        for done, found in enumerate(draws, 1):
            outcomes += found
            progress(done, cases)
    report(outcomes)
    sys.exit(any(outcome.verdict in ("missed", "crashed") for outcome in outcomes))


if __name__ == "__main__":
    main()
