"""Verifying tables: against their manifest and spec, and by computing their rows again."""

from __future__ import annotations

import random
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from refimpl.gold.completeness import Fault, differences_from_spec
from refimpl.gold.computing.plain_engine import plain_outcomes
from refimpl.gold.computing.values import Outcome, outcomes
from refimpl.gold.computing.workers import Workers, start_workers
from refimpl.gold.format import Case, Layout
from refimpl.gold.manifest import MANIFEST, Entry, checksum, read_manifest
from refimpl.gold.stored import StoredRow, count_rows, layout_of, stored_rows
from refimpl.numerics.errors import InputError, RefimplError, counted


class Unchecked(NamedTuple):
    """A row on which plain mpmath has no opinion. It neither passes nor fails."""

    path: Path
    reason: str
    row: StoredRow

    def __str__(self) -> str:
        return str(Fault(self.path, f"not checked: {self.reason}", self.row))


@dataclass
class Verdict:
    """What became of one file."""

    path: Path
    entry: Entry | None = None
    is_named: bool = False
    """It was asked for by name, and not found in a folder."""
    layout: Layout | None = None
    """None if the file cannot be read as a gold table."""
    unreadable: str = ""
    rows: int = 0
    recomputed: int = 0
    unchecked: int = 0
    faults: int = 0
    engine: str = "tuned"

    @property
    def is_skipped(self) -> bool:
        return self.entry is None and self.layout is None

    def __str__(self) -> str:
        if self.is_skipped:
            return f"{self.path}: skipped, as it is in no manifest and is no gold table"
        result = f"FAILED, {counted(self.faults, 'fault')}" if self.faults else "ok"
        if self.unchecked and not (self.faults or self.recomputed):
            result = "NOT CHECKED"
        rows = f"{self.recomputed:,} of {self.rows:,} rows computed again"
        if self.engine == "mpmath":
            rows += " in plain mpmath" + (f", and {self.unchecked:,} not checked" if self.unchecked else "")
        alone = "; with no manifest, missing rows would go unseen" if self.is_named and not self.entry else ""
        return f"{self.path}: {result}; {rows}{alone}"


def verify(
    paths: Iterable[Path],
    *,
    engine: str = "tuned",
    sample: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Iterator[Fault | Unchecked | Verdict]:
    """For each table at or below these paths, its faults and then its verdict.

    With `sample`, only so many rows of each table are computed again. Every other check still covers all
    rows. The engine "mpmath" computes them with `refimpl.plain` instead of proving them.
    """
    verdicts = list({found.path: found for path in paths for found in _find(path)}.values())
    total = sum(min(sample or verdict.rows, verdict.rows) for verdict in verdicts)
    with start_workers(total, jobs, scheduler) as workers:

        def advance() -> None:
            progress(sum(verdict.recomputed + verdict.unchecked for verdict in verdicts), total)

        for verdict in verdicts:
            verdict.engine = engine
            for finding in _findings(verdict, _chosen(verdict, sample, seed), workers, advance):
                verdict.faults += isinstance(finding, Fault)
                yield finding
            yield verdict


def _find(path: Path) -> list[Verdict]:
    if path.name == MANIFEST and path.is_file():
        found = [Verdict(path.parent / file, entry) for file, entry in read_manifest(path.parent).items()]
    elif path.suffix == ".toml" and path.is_file():
        raise InputError(f"{path} is a spec; give the table that was built from it, or its folder")
    elif path.is_file():
        found = [Verdict(path, read_manifest(path.parent).get(path.name), is_named=True)]
    elif path.is_dir():
        found = list(_below(path))
    else:
        raise InputError(f"{path} is no file or folder; give a CSV table, or a folder that holds tables")
    for verdict in found:
        _read_layout_and_count(verdict)
    if all(verdict.is_skipped for verdict in found):
        raise InputError(f"{path} holds no gold table; make one with `refimpl table build`")
    return found


def _below(folder: Path) -> Iterator[Verdict]:
    entries, children = read_manifest(folder), sorted(folder.iterdir())
    visible = [child for child in children if not child.name.startswith(".")]
    present = {child.name for child in visible if child.suffix.lower() == ".csv" and child.is_file()}
    for file in sorted(present | entries.keys()):
        yield Verdict(folder / file, entries.get(file))
    for child in visible:
        if child.is_dir() and not child.is_symlink():
            yield from _below(child)


def _read_layout_and_count(verdict: Verdict) -> None:
    try:
        verdict.layout = layout_of(verdict.path)
    except InputError as error:
        if verdict.is_named and verdict.entry is None:
            raise InputError(f"{error}. For values from elsewhere, use `refimpl check`") from None
        verdict.unreadable = str(error)
    else:
        verdict.rows = count_rows(verdict.path, verdict.layout)


def _chosen(verdict: Verdict, sample: int | None, seed: int) -> range | set[int]:
    everything = range(verdict.rows)
    if sample is None or sample >= verdict.rows:
        return everything
    return set(random.Random(f"{seed} {verdict.path.name}").sample(everything, sample))


def _findings(
    verdict: Verdict, chosen: range | set[int], workers: Workers, advance: Callable[[], None]
) -> Iterator[Fault | Unchecked]:
    path, layout = verdict.path, verdict.layout
    if verdict.entry is not None:
        yield from _against_manifest(verdict, verdict.entry)
    elif layout is not None and not verdict.is_named:
        yield Fault(
            path, f"no {MANIFEST} beside it lists this table; to verify its rows alone, name the file"
        )
    if layout is None:
        return

    for row in stored_rows(path, layout):
        if reasons := row.problem or "; ".join(row.contradictions()):
            yield Fault(path, reasons, row)

    handed_out: deque[StoredRow] = deque()

    def cases() -> Iterator[Case]:
        for row in stored_rows(path, layout, chosen):
            if not row.problem:
                handed_out.append(row)
                yield row.case

    is_plain = verdict.engine == "mpmath"
    for answers in workers.answer(cases(), len(chosen), plain_outcomes if is_plain else outcomes):
        for _, outcome in answers:
            row = handed_out.popleft()
            finding = (_against_plain if is_plain else _against_proof)(path, row, outcome)
            verdict.unchecked += isinstance(finding, Unchecked)
            verdict.recomputed += not isinstance(finding, Unchecked)
            if finding:
                yield finding
        advance()


def _against_proof(path: Path, row: StoredRow, outcome: Outcome) -> Fault | None:
    errors = "; ".join(row.errors(outcome))
    return Fault(path, errors, row) if errors else None


def _against_plain(path: Path, row: StoredRow, outcome: Outcome) -> Fault | Unchecked | None:
    if isinstance(outcome, InputError):
        return Fault(path, f"it has no value: {outcome}", row)
    if isinstance(outcome, RefimplError):
        return Unchecked(path, str(outcome), row)
    errors = "; ".join(row.errors(outcome, "plain mpmath gives"))
    if errors and _differs_in_a_negligible_part(row, outcome):
        return Unchecked(path, "plain mpmath cannot tell the smaller part of the value from 0", row)
    return Fault(path, errors, row) if errors else None


def _differs_in_a_negligible_part(row: StoredRow, outcome: tuple[str, ...]) -> bool:
    """Whether one part agrees, and the other lies below its last digit and is 0 to plain mpmath."""
    if row.case.layout is not Layout.COMPLEX:
        return False
    stored = [Decimal(row.results[column]) for column in ("value_re", "value_im")]
    small, large = sorted(stored, key=Decimal.copy_abs)
    is_negligible = bool(small) and small.adjusted() < large.adjusted() - row.case.digits
    return is_negligible and list(map(Decimal, outcome[:2])) == [x if x == large else 0 for x in stored]


def _against_manifest(verdict: Verdict, entry: Entry) -> Iterator[Fault]:
    path = verdict.path
    if not path.is_file():
        yield Fault(path, "the manifest lists this file, but it is missing")
        return
    if checksum(path) != entry.sha256:
        yield Fault(
            path, "its SHA-256 checksum is not the manifest's; the file was changed after it was built"
        )
    if verdict.layout is None:
        yield Fault(path, verdict.unreadable)
        return
    try:
        table = entry.table(path.name)
    except RefimplError as error:
        yield Fault(path, f"its spec in the manifest is damaged: {error}")
        return
    rows, format = entry.rows, entry.format
    if table is None or (table.layout, table.rows, table.format) != (verdict.layout, rows, format):
        yield Fault(path, f"its spec in the manifest makes no such table of {rows:,} rows in format {format}")
    else:
        yield from differences_from_spec(path, table)
