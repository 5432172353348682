"""A function of numbers, applied to every entry of arrays that broadcast.

The result is filled one *tile* at a time, a block of up to 32,768 entries, so that the working memory does
not grow with the arrays. The kernel or the function's bulk form computes most of a tile at once. The other
entries, and so every error message, come from single calls.
"""

from __future__ import annotations

import gc
import inspect
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np

from refimpl.kernel import Compiled, as_many_as_possible
from refimpl.numerics import parse
from refimpl.numerics.arrays.aliases import Array, Floats, Indices
from refimpl.numerics.arrays.arguments import as_array, common_shape, require_same_labels
from refimpl.numerics.arrays.number_array import adopted
from refimpl.numerics.arrays.reals import Reals
from refimpl.numerics.errors import RefimplError
from refimpl.numerics.float_modes import flushes_subnormals
from refimpl.numerics.limits import require_room_for_results
from refimpl.numerics.rounding import Value, to_double
from refimpl.numerics.target import in_doubles, target_bits

Tile: TypeAlias = dict[str, tuple[Reals, Indices]]
"""For each argument its distinct numbers, and which of them each entry of a tile has."""
Bulk: TypeAlias = Callable[[Tile], Iterable[tuple[Indices, Array]]]
"""Gives places in a tile with their results. What it leaves out goes to single calls."""

FEW = 12
"""So few entries are quicker one by one."""
_TILE = 2**15
_WORTH_PROBING = 64  # entries
_LARGE_BLOCK = 2**21  # floats


@dataclass(frozen=True)
class InDegrees:
    """An array of floats as `deg` of it, without an object for each entry."""

    floats: Floats

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.floats.shape)


def each_entry(
    single: Callable[..., Value], args: tuple[object, ...], keywords: dict[str, object], bulk: Bulk | None
) -> Array:
    """The array of what `single` gives for each entry of its broadcast arguments."""
    bound = inspect.signature(single).bind(*args, **keywords)
    bound.apply_defaults()
    if flushes_subnormals():
        bulk = None  # its error bounds assume gradual underflow
    job = _Job(single, bound.arguments)
    size = job.results.size
    if size > (_TILE if bulk else _WORTH_PROBING):
        job.probe()
    passes = [
        *(_kernel_passes(single.__name__) if in_doubles() else ()),
        *([bulk] if bulk and size > FEW else ()),
    ]
    for tile in _tiles([range(length) for length in job.results.shape]) if size else ():
        job.fill(tile, passes)
    results: Array = adopted(job.results)
    return results


class _Job:
    def __init__(self, single: Callable[..., Value], arguments: dict[str, object]) -> None:
        self._single = single
        self._in_degrees = {name for name, value in arguments.items() if isinstance(value, InDegrees)}
        require_same_labels(arguments)
        arrays = {
            name: value.floats if isinstance(value, InDegrees) else as_array(name, value)
            for name, value in arguments.items()
        }
        shape = common_shape(arrays)
        self._arrays = {name: a[(None,) * (len(shape) - a.ndim) + (...,)] for name, a in arrays.items()}
        self._spread = {name: np.broadcast_to(array, shape) for name, array in arrays.items()}
        if not in_doubles():
            require_room_for_results(math.prod(shape), target_bits())
        self.results = np.empty(shape, float if in_doubles() else object)

    def probe(self) -> None:
        """Try the extremes of each numeric argument first, so that a bad entry is refused at once."""
        for array in self._arrays.values():
            if array.dtype.kind in "iuf" and array.size > 1:
                for place in (array.argmin(), array.argmax()):
                    self._call(np.unravel_index(place, array.shape))

    def fill(self, tile: tuple[slice, ...], passes: list[Bulk]) -> None:
        shape = self.results[tile].shape
        flat, left = np.zeros(math.prod(shape), self.results.dtype), np.ones(shape, bool)
        if passes:
            # Once glibc has freed a block this large it keeps the memory of smaller ones. Otherwise every
            # temporary array gets new pages from the system, which takes a third of the time.
            np.empty(_LARGE_BLOCK)
            numbers = {name: self._distinct(name, tile, shape) for name in self._arrays}
            with _collector_paused(), np.errstate(all="ignore"):  # what overflows is NaN, and undecided
                for bulk in passes:
                    if not len(rest := np.flatnonzero(left)):
                        break
                    for places, values in bulk(
                        {name: (x, which[rest]) for name, (x, which) in numbers.items()}
                    ):
                        flat = flat.astype(np.result_type(flat, values), copy=False)
                        flat[rest[places]], left.flat[rest[places]] = values, False
            self.results = self.results.astype(flat.dtype, copy=False)
            self.results[tile] = flat.reshape(shape)
        for index in (np.argwhere(left) + [side.start for side in tile]).tolist():
            self._call(tuple(index))

    def _distinct(self, name: str, tile: tuple[slice, ...], shape: tuple[int, ...]) -> tuple[Reals, Indices]:
        array = self._arrays[name]
        part = array[tuple(side if n > 1 else slice(None) for side, n in zip(tile, array.shape, strict=True))]
        reals, places = Reals.distinct(part.ravel(), name in self._in_degrees)
        return reals, np.broadcast_to(places.reshape(part.shape), shape).ravel()

    def _call(self, index: tuple[int | np.intp, ...]) -> None:
        entries = {name: array.item(index) for name, array in self._spread.items()}
        try:
            for name in self._in_degrees:
                entries[name] = parse.deg(entries[name])
            value = self._single(**entries)
        except RefimplError as error:
            raise type(error)(f"at index {list(map(int, index))}: {error}") from None
        entry = value if self.results.dtype == object else to_double(value)
        if isinstance(entry, complex):
            self.results = self.results.astype(complex, copy=False)
        self.results[index] = entry


def _kernel_passes(function: str) -> Iterator[Bulk]:
    """The kernel's forms of a function. They take the entries whose arguments are exactly doubles."""

    def run(compiled: Compiled, in_degrees: bool, tile: Tile) -> list[tuple[Indices, Array]]:
        values = compiled(
            *(x.doubles(in_degrees and name == "z")[which] for name, (x, which) in tile.items())
        )
        decided = np.flatnonzero(~np.isnan(values))
        return [(decided, values[decided])] if len(decided) else []

    for suffix in ("", "_degrees"):
        if compiled := as_many_as_possible(function + suffix):
            yield partial(run, compiled, bool(suffix))


def _tiles(sides: list[range]) -> Iterator[tuple[slice, ...]]:
    """Halving the longest side keeps tiles square, so that their rows and their columns both share work."""
    if math.prod(map(len, sides)) <= _TILE:
        yield tuple(slice(side.start, side.stop) for side in sides)
        return
    axis = max(range(len(sides)), key=lambda axis: len(sides[axis]))
    middle = len(sides[axis]) // 2
    for half in (sides[axis][:middle], sides[axis][middle:]):
        yield from _tiles([*sides[:axis], half, *sides[axis + 1 :]])


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Keep Python from searching thousands of new numbers for cycles, which they cannot have."""
    if was_enabled := gc.isenabled():  # among threads, only one that will enable it disables it
        gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
