"""A text cut at line ends into chunks, which can be parsed side by side."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from labproc.readers import limits, stored
from labproc.readers.grid import Rows
from labproc.readers.stored import StoredBytes


class Chunks:
    """The text above the samples and the last lines are chunks of their own."""

    def __init__(self, data: bytes | StoredBytes, in_numbers: bytes) -> None:
        self._data = data
        self._bounds, self.first_rows = _cuts(data, in_numbers)
        self._indexed: tuple[int, bytes, Rows] = (-1, b"", np.zeros(0, np.int64))

    def for_each(self, work: Callable[[int], int]) -> list[int]:
        """Return what `work` gives for the number of each chunk."""
        return stored.for_each(work, range(len(self._bounds) - 1), len(self._data))

    def parts(self, rows: Rows) -> Iterator[tuple[int, int, slice]]:
        """Yield each chunk that holds some of the ascending `rows`, its first row, and which."""
        edges = np.searchsorted(rows, self.first_rows).tolist()
        for chunk, (start, end) in enumerate(pairwise(edges)):
            if start < end:
                yield chunk, self.first_rows[chunk], slice(start, end)

    def body(self, chunk: int) -> bytes:
        """Return a chunk's bytes."""
        return self._data[self._bounds[chunk] : self._bounds[chunk + 1]]

    def lines(self, chunk: int) -> list[bytes]:
        """Return a chunk's lines without their line feeds."""
        return self.body(chunk).removesuffix(b"\n").split(b"\n")

    def line(self, row: int) -> bytes:
        """Return one line of the text without its line feed."""
        chunk = bisect_right(self.first_rows, row) - 1
        if (within := row - self.first_rows[chunk]) >= 8:
            if self._indexed[0] != chunk:
                body = self.body(chunk) + b"\n"
                self._indexed = chunk, body, np.flatnonzero(np.frombuffer(body, np.uint8) == 10)
            _, body, ends = self._indexed
            return body[ends[within - 1] + 1 : ends[within]]
        start = self._bounds[chunk]  # Not worth reading the whole chunk.
        for _ in range(within):
            start = self._data.find(b"\n", start) + 1
        end = self._data.find(b"\n", start)
        return self._data[start : end if end >= 0 else None]


def _cuts(data: bytes | StoredBytes, in_numbers: bytes) -> tuple[list[int], list[int]]:
    """Return where each chunk begins and the text ends, in bytes and in rows."""
    lines = data[:16384].split(b"\n", 120)[:-1]
    marks = [line.translate(None, in_numbers) for line in lines]
    head = max((row for row, mark in enumerate(marks) if mark != marks[-1]), default=-1) + 1
    rows_at = {0: 0, sum(map(len, lines[:head])) + head: head}
    start = height = 0
    blocks = stored.blocks_of(data)
    for block in blocks:
        if start and block.line_feeds:
            rows_at[data.find(b"\n", start) + 1] = height + 1
        start, height = start + block.size, height + block.line_feeds
    tail = len(data)
    for _ in range(3):
        tail = data.rfind(b"\n", 0, max(tail - 1, 0)) + 1
    rows_at[tail] = height - data[tail:].count(b"\n")
    rows_at[len(data)] = height + (data[-1:] not in b"\n")
    bounds = sorted(rows_at)
    longest = max((end - start for start, end in pairwise(bounds)), default=0)
    if longest > max((block.size for block in blocks), default=0) + 2 * limits.LINE_BYTES:
        limits.check_bytes(longest, limits.LINE_BYTES, "a line has about")
    return bounds, [rows_at[bound] for bound in bounds]
