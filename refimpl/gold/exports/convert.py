"""From gold tables to the files of a library's test suite."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from refimpl.files.write import writable_folder, write_bytes
from refimpl.gold.computing.values import proved_row
from refimpl.gold.computing.workers import start_workers
from refimpl.gold.exports.libraries import LIBRARIES, LeftOutError, Library, Request
from refimpl.gold.exports.writers import WRITERS, Export, Record, without_empty_columns
from refimpl.gold.format import Case, Layout
from refimpl.gold.spec import Table
from refimpl.gold.stored import stored_rows
from refimpl.numerics.errors import InputError, LimitError
from refimpl.numerics.text import DOUBLE_DIGITS

MAX_ROWS = 1_000_000
"""In all the tables of one export, which is held in memory."""
_USUAL_FORMAT = {"scipy": "xsref", "gsl": "c", "dlmf": "csv"}


@dataclass(frozen=True)
class Selection:
    """What a library can be asked of one table."""

    table: Table
    requests: list[Request]
    left_out: dict[str, int]
    """The number of rows, by reason."""


class Conversion:
    """The plan is made at once, so that an export which cannot succeed is refused before any proof."""

    def __init__(self, tables: list[Table], library: str | None, file_format: str | None) -> None:
        library = library or ("scipy" if file_format == "xsref" else "dlmf")
        self.library, self._format = LIBRARIES[library], file_format or _USUAL_FORMAT[library]
        if self._format == "xsref" and library != "scipy":
            raise InputError(
                f"--format xsref is SciPy's layout; with --for {library}, use npz, json, c or csv"
            )
        if self._format == "xsref" and not find_spec("pyarrow"):
            raise InputError(
                "--format xsref needs pyarrow; install it with: pip install 'mathieu-refimpl[parquet]'"
            )
        if (rows := sum(table.rows for table in tables)) > MAX_ROWS:
            raise LimitError(f"{rows:,} rows are too many to convert at once; the limit is {MAX_ROWS:,}")
        self.selections = [_select(table, self.library) for table in tables]
        if not any(selection.requests for selection in self.selections):
            reasons = {reason: None for selection in self.selections for reason in selection.left_out}
            raise InputError(
                f"no row is left: {'; '.join(reasons)}; use --for dlmf, with --format npz, json or c"
            )

    def outputs(self, folder: Path) -> Iterator[Path]:
        """The files in the folder that `write` may replace."""
        for selection in self.selections:
            export = Export(selection.table.file.removesuffix(".csv"), self.library, [])
            if self._format == "xsref":
                yield from (folder / export.table).glob("*/*.parquet")
            else:
                yield folder / f"{export.stem}.{'h' if self._format == 'c' else self._format}"

    def write(
        self,
        gold_files: Sequence[Path],
        folder: Path,
        *,
        overwrite: bool = False,
        jobs: int | None = None,
        scheduler: str | None = None,
        progress: Callable[[int, int], None] = lambda done, total: None,
    ) -> dict[str, Path]:
        """Write the files, and return for each table's file name its export, which may be a folder.

        `gold_files` has the path of each table, whose doubles are used where the arguments are the same.
        """
        writable_folder(folder)
        selections = [selection for selection in self.selections if selection.requests]
        doubles = {
            _key(row.case): _doubles(row.case.layout, row.results)
            for selection, path in zip(self.selections, gold_files, strict=True)
            if selection.requests
            for row in stored_rows(path, selection.table.layout)
        }
        wanted = (case for s in selections for request in s.requests for case in request.results.values())
        missing = list(dict.fromkeys(_key(case) for case in wanted if case and _key(case) not in doubles))
        with start_workers(len(missing), jobs, scheduler) as workers:
            done = 0
            for answers in workers.answer(missing, len(missing)):
                for case, outcome in answers:
                    cells = dict(zip(case.layout.header, proved_row(case, outcome), strict=True))
                    doubles[case] = _doubles(case.layout, cells)
                progress(done := done + len(answers), len(missing))

        files, written = dict[Path, bytes](), dict[str, Path]()
        for selection in selections:
            records = without_empty_columns([_record(request, doubles) for request in selection.requests])
            export = Export(selection.table.file.removesuffix(".csv"), self.library, records)
            for name, content in WRITERS[self._format](export):
                files[folder / name] = content
                written[selection.table.file] = folder / Path(name).parts[0]
        _save(files, overwrite)
        return written


def _select(table: Table, library: Library) -> Selection:
    """Rows that become the same call, such as a value and its slope for SciPy, give one request."""
    requests: dict[object, Request] = {}
    names: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for case in table.cases():
        try:
            request = library.request(case)
            if case.layout is Layout.MIDPOINT and case not in request.results.values():
                raise LeftOutError(f"in {library.name}'s units, these cases of {{}} are not hard to round")
            requests.setdefault(tuple(request.arguments.values()), request)
        except LeftOutError as reason:
            names[str(reason)][case.inputs[0]] += 1
    left_out = {reason.format(", ".join(counts)): counts.total() for reason, counts in names.items()}
    return Selection(table, list(requests.values()), left_out)


def _key(case: Case) -> Case:
    """The case without what makes no difference to its doubles."""
    layout = Layout.FUNCTION if case.layout is Layout.MIDPOINT else case.layout
    return case._replace(layout=layout, digits=DOUBLE_DIGITS)


def _doubles(layout: Layout, cells: Mapping[str, str]) -> dict[str, float]:
    """By the ending of their column: "", or "_re" and "_im"."""
    return {part: float(cells[f"double{part}"]) for part in layout.parts}


def _record(request: Request, doubles: Mapping[Case, dict[str, float]]) -> Record:
    record = dict(request.arguments)
    for column, case in request.results.items():
        parts: Iterable[tuple[str, float | None]] = doubles[_key(case)].items() if case else [("", None)]
        record |= {column + part: double for part, double in parts}
    return record


def _save(files: dict[Path, bytes], overwrite: bool) -> None:
    """Nothing is written unless all can be."""
    for path, content in files.items():
        if path.is_dir() or (not overwrite and path.exists() and path.read_bytes() != content):
            advice = "move it" if path.is_dir() else "add --overwrite to replace it"
            raise InputError(f"{path} exists with other content; {advice}, or choose another folder")
    for parent in {path.parent for path in files}:
        writable_folder(parent)
    for path, content in files.items():
        write_bytes(path, content)
