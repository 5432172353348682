"""Single calls and table builds, each beside a peer. A workload raises if the two disagree."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import mpmath
from mpmath import mp
from race import DisagreementError, Side, in_ms, print_header, print_row, race

import refimpl as rf
from refimpl import plain


class Result(NamedTuple):
    workload: str
    peer: str
    ours: Side
    theirs: Side


def plain_mpmath() -> Result:
    orders, q, angles = range(61), 276.19, [0.013 + k / 58.1 for k in range(181)]

    def summed(n: int) -> list[Any]:  # each mode is solved once, which is kinder than a call for each angle
        terms = plain.mathieu_coefficients("ce", n, q).items()
        return [mp.fsum(c * mp.cos(k * mp.mpf(z)) for k, c in terms) for z in angles]

    with mp.workdps(32):
        ours, theirs = race(
            lambda: rf.mathieu_grid("ce", orders, q, angles), lambda: [*map(summed, orders)], 1
        )
        worst = mp.mnorm(mp.matrix(ours.result) - mp.matrix(theirs.result), 1)
    if worst > 1e-28:
        raise DisagreementError(f"plain mpmath differs by {mp.nstr(worst, 2)}")
    return Result("ce, orders to 60, 181 angles, 32 digits", "sums of `plain`'s coefficients", ours, theirs)


def one_value() -> Result:
    with mp.workdps(50):
        ours, theirs = race(lambda: rf.mathieu_se(25, 276.19, 0.73), lambda: mpmath.besselj(25, 33.27), 300)
        if ours.result != plain.mathieu_se(25, 276.19, 0.73):
            raise DisagreementError("plain mpmath gives another value")
    return Result("one se₂₅(0.73), q ≈ 276, 50 digits", "one `mpmath.besselj`", ours, theirs)


def two_cores() -> Result:
    spec = Path(__file__).with_name("build.toml")

    def build(jobs: int) -> dict[str, bytes]:
        with tempfile.TemporaryDirectory() as folder:
            arguments = ["table", "build", spec, "--out", folder, "--jobs", str(jobs)]
            subprocess.run([sys.executable, "-m", "refimpl", *arguments], check=True, capture_output=True)
            return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}

    ours, theirs = race(lambda: build(2), lambda: build(1), 2)
    if not theirs.result or ours.result != theirs.result:
        raise DisagreementError("the tables depend on the number of jobs")
    return Result("a table build on two cores", "one core", ours, theirs)


WORKLOADS = {job.__name__: job for job in (plain_mpmath, one_value, two_cores)}


def main(names: list[str]) -> None:
    print_header("Workload", "Peer", "Ours", "Peer's", "Ratio")
    for name in names or WORKLOADS:
        result = WORKLOADS[name]()
        ours, theirs = min(result.ours.times), min(result.theirs.times)
        print_row(result.workload, result.peer, in_ms(ours), in_ms(theirs), f"{ours / theirs:.2g}")


if __name__ == "__main__":
    main(sys.argv[1:])
