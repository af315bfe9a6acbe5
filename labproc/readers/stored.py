"""A large file's bytes, read piece by piece so that they need not stay in memory."""

import os
from bisect import bisect_right
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from labproc.errors import ReadError

LARGE_BYTES = 2**23
BLOCK_BYTES = 2**21
_MOST_THREADS = 4
_STEP = 4096
_UNITS = {"utf-16-le": "<i2", "utf-16-be": ">i2"}
_Result = TypeVar("_Result")


def for_each(work: Callable[[int], _Result], pieces: Sequence[int], size: int) -> list[_Result]:
    """Return what `work` gives for each piece of a text, on threads if its `size` is large."""
    if size <= LARGE_BYTES:
        return list(map(work, pieces))
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as threads:
        return list(threads.map(work, pieces))


class Block(NamedTuple):
    """What a first look at a part of the text found."""

    size: int
    line_feeds: int
    is_ascii: bool = True
    recoded: bytes = b""


def blocks_of(data: "bytes | StoredBytes") -> list[Block]:
    """Return the size and the line feeds of each part of `data`."""
    if isinstance(data, StoredBytes):
        return data.blocks
    letters = np.frombuffer(data, np.uint8)
    parts = (letters[start : start + BLOCK_BYTES] for start in range(0, len(data), BLOCK_BYTES))
    return [Block(len(part), int(np.count_nonzero(part == 10))) for part in parts]


class StoredBytes:
    """The part of the interface of `bytes` that reading a table needs. Slices are `bytes`.

    With a `codec` they are in UTF-8, and the blocks that are not ASCII stay in memory. Raises
    UnicodeError if a block has a NUL or does not decode by itself.
    """

    def __init__(self, path: Path, skipped: int, codec: str | None) -> None:
        self._path, self._skipped, self._codec = path, skipped, codec
        self._unit = np.dtype(_UNITS.get(codec or "", "i1"))
        self._step = BLOCK_BYTES * self._unit.itemsize
        self._stored = path.stat().st_size - skipped
        if self._stored % self._unit.itemsize:
            raise UnicodeError
        self.blocks = for_each(self._look_at, range(0, self._stored, self._step), self._stored)
        self.starts = [0, *accumulate(block.size for block in self.blocks)]

    def __len__(self) -> int:
        return self.starts[-1]

    def __getitem__(self, part: slice) -> bytes:
        start, end, _ = part.indices(len(self))
        if self._codec is None:
            return self._read(start, max(end - start, 0))
        pieces: list[bytes | memoryview] = []
        while start < end:
            block, width = bisect_right(self.starts, start) - 1, self._unit.itemsize
            within, count = start - self.starts[block], min(end, self.starts[block + 1]) - start
            if recoded := self.blocks[block].recoded:
                pieces.append(recoded[within : within + count])
            else:
                stored = self._read(block * self._step + within * width, count * width)
                pieces.append(np.frombuffer(stored, self._unit).astype("i1", copy=False).data)
            start += count
        return b"".join(pieces)

    def find(self, byte: bytes, start: int) -> int:
        """Return the first place of `byte` from `start` on, or -1."""
        for at in range(start, len(self), _STEP):
            if (found := self[at : at + _STEP].find(byte)) >= 0:
                return at + found
        return -1

    def rfind(self, byte: bytes, start: int, end: int) -> int:
        """Return the last place of `byte` between `start` and `end`, or -1."""
        for at in range(end, start, -_STEP):
            begin = max(at - _STEP, start)
            if (found := self[begin:at].rfind(byte)) >= 0:
                return begin + found
        return -1

    def _look_at(self, start: int) -> Block:
        stored = self._read(start, min(self._step, self._stored - start))
        units = np.frombuffer(stored, self._unit)
        line_feeds = int(np.count_nonzero(units == 10))
        if units.min() > 0 and (self._unit.itemsize == 1 or units.max() < 128):
            return Block(len(units), line_feeds)
        if not units.all():
            raise UnicodeError
        recoded = stored.decode(self._codec).encode() if self._codec else b""
        return Block(len(recoded or stored), line_feeds, False, recoded)

    def _read(self, start: int, count: int) -> bytes:
        with self._path.open("rb") as file:
            file.seek(self._skipped + start)
            found = file.read(count)
        if len(found) < count:
            raise ReadError("the file changed while it was read. Wait until the test has ended.")
        return found
