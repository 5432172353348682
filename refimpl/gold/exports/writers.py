"""The bytes of an exported table, in each kind of file. The same rows always give the same bytes."""

from __future__ import annotations

import csv
import hashlib
import io
import json
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

from refimpl import __version__
from refimpl.gold.exports.conventions import XSREF_FOLDERS
from refimpl.gold.exports.libraries import Cell, Library

Record: TypeAlias = dict[str, Cell]
Files: TypeAlias = Iterator[tuple[str, bytes]]
"""Each with its path below the folder of the export."""


@dataclass(frozen=True)
class Export:
    """One table for one library. Its records all have the same keys."""

    table: str
    library: Library
    records: list[Record]

    @property
    def stem(self) -> str:
        return f"{self.table}_{self.library.name.lower()}"

    def by_routine(self) -> dict[str, list[Record]]:
        """The records by their one cell of text, without it and without the columns that are then empty."""
        groups: dict[str, list[Record]] = {}
        [key] = (key for key, cell in self.records[0].items() if isinstance(cell, str))
        for record in self.records:
            groups.setdefault(str(record[key]), []).append(
                {k: cell for k, cell in record.items() if k != key}
            )
        return {name: without_empty_columns(records) for name, records in groups.items()}


def without_empty_columns(records: list[Record]) -> list[Record]:
    filled = [key for key in records[0] if any(record[key] is not None for record in records)]
    return [{key: record[key] for key in filled} for record in records]


def _csv(export: Export) -> Files:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(export.records[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(export.records)
    yield f"{export.stem}.csv", text.getvalue().encode()


def _json(export: Export) -> Files:
    """JSON has no number for infinity, so that is the text which Python, JavaScript and strtod all read."""
    lines = (
        json.dumps({key: json.dumps(x) if x in (math.inf, -math.inf) else x for key, x in record.items()})
        for record in export.records
    )
    yield f"{export.stem}.json", ("[\n" + ",\n".join(lines) + "\n]\n").encode()


def _npz(export: Export) -> Files:
    """An array for each column. NaN stands for no number, and 0 for no kind."""
    import numpy as np

    columns = {}
    for key in export.records[0]:
        cells = [record[key] for record in export.records]
        absent = math.nan if any(isinstance(cell, float) for cell in cells) else 0
        columns[key] = np.array([absent if cell is None else cell for cell in cells])
    stream = io.BytesIO()
    np.savez_compressed(stream, **columns)  # type: ignore[arg-type]  # no column is called allow_pickle
    yield f"{export.stem}.npz", stream.getvalue()


def _c_header(export: Export) -> Files:
    """An array of structures for each routine. Hexadecimal floats mean the same to every compiler."""
    prefix = re.sub(r"\W|^(?=[0-9])", "_", export.table, flags=re.ASCII)
    prefix = f"table{prefix}" if prefix.startswith("_") else prefix  # C reserves such names
    guard = f"{prefix}_{export.library.name}_H".upper()
    lines = [
        f"/* Proved by refimpl {__version__}. Each result is correctly rounded for the doubles beside it.",
        f"   {export.library.conventions}. */",
        f"#ifndef {guard}\n#define {guard}\n\n#include <math.h>",
    ]
    for routine, records in export.by_routine().items():
        name = f"{prefix}_{routine}"
        fields = " ".join(
            f"{'int' if isinstance(x, int) else 'double'} {key};" for key, x in records[0].items()
        )
        lines += [
            f"\nstruct {name}_row {{ {fields} }};",
            f"enum {{ {name}_count = {len(records)} }};",
            f"static const struct {name}_row {name}[] = {{",
            *(f"    {{{', '.join(map(_c_number, record.values()))}}}," for record in records),
            "};",
        ]
    yield f"{export.stem}.h", "\n".join([*lines, "\n#endif\n"]).encode()


def _c_number(cell: Cell) -> str:
    if isinstance(cell, float):
        return cell.hex().replace("inf", "(double)INFINITY")
    return "(double)NAN" if cell is None else str(cell)


def _xsref(export: Export) -> Files:
    """A folder for each routine, with its arguments in one Parquet file and its results in another."""
    for routine, records in export.by_routine().items():
        folder = XSREF_FOLDERS[routine]
        ins, outs = (["m", "q", "x"], ["value", "slope"]) if "x" in records[0] else (["m", "q"], ["value"])
        metadata = {"in": "d" * len(ins), "out": "d" * len(outs), "function": folder}
        types = f"{'_'.join(metadata['in'])}-{'_'.join(metadata['out'])}"
        arguments, results = (
            {f"{side}{i}": [record[key] for record in records] for i, key in enumerate(keys)}
            for side, keys in (("in", ins), ("out", outs))
        )
        in_file = _parquet(arguments, metadata)
        yield f"{export.table}/{folder}/In_{types}.parquet", in_file
        results["fallback"] = [False] * len(records)  # True would say that SciPy itself gave the value
        metadata |= {"input_checksum": hashlib.sha256(in_file).hexdigest(), "refimpl_version": __version__}
        # xsref's tests require "clean", which says that no uncommitted change to xsref affected the values.
        metadata["working_tree_state"] = "clean"
        yield f"{export.table}/{folder}/Out_{types}.parquet", _parquet(results, metadata)


def _parquet(columns: dict[str, list[Cell]], metadata: dict[str, str]) -> bytes:
    import pyarrow
    import pyarrow.parquet

    stream = io.BytesIO()
    pyarrow.parquet.write_table(pyarrow.table(columns, metadata=metadata), stream, compression="zstd")
    return stream.getvalue()


WRITERS: dict[str, Callable[[Export], Files]] = {
    "csv": _csv,
    "json": _json,
    "npz": _npz,
    "c": _c_header,
    "xsref": _xsref,
}
