"""A text file or a worksheet as cells of known kind, in which tables are then looked for."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from threading import Lock

import numpy as np
from numpy.typing import NDArray

from labproc.readers import limits
from labproc.readers.cells import EMPTY, NUMBER, kind_of
from labproc.readers.words import Alike, by_shape

Rows = NDArray[np.int64]
Texts = list[str] | NDArray[np.object_]


class Grid(ABC):
    """Kinds and numbers, one array per column. Rows count from 0 here and from 1 for users."""

    separator: str | None = None

    def __init__(self, name: str, height: int, decimal: str, missing: Sequence[object]) -> None:
        self.name, self.height, self.decimal = name, height, decimal
        self.missing = {mark for mark in missing if isinstance(mark, str)}
        self.kinds: list[NDArray[np.uint8]] = []
        self.numbers: list[NDArray[np.float64]] = []
        """Meaningful only where the kind is NUMBER."""
        self._widening = Lock()

    @abstractmethod
    def cells(self, row: int, width: int | None = None) -> list[str]:
        """Return a row's cells as text. `width` is how many a header is expected to have."""

    def texts(self, column: int, rows: Rows) -> Iterator[Texts]:
        """Yield a column's text in `rows`, in batches."""
        for start in range(0, len(rows), 50_000):
            batch = map(self.cells, rows[start : start + 50_000].tolist())
            yield [cells[column] if column < len(cells) else "" for cells in batch]

    def alike(self, column: int, rows: Rows) -> Iterator[Alike]:
        """Yield a column's cells, none of them a plain number, placed by their index in `rows`."""
        start = 0
        for texts in self.texts(column, rows):
            yield from (cells.shifted(start) for cells in by_shape(list(texts)))
            start += len(texts)

    def text(self, column: int, row: int) -> str:
        """Return one cell's text."""
        return "".join(self.cells(row)[column : column + 1])

    def place(self, row: int) -> str:
        """Name a row for the user."""
        return f"line {row + 1}"

    def whole_rows(self, rows: Rows, named: int, warnings: list[str]) -> Rows:
        """Return `rows` without the damaged ones; the header names `named` columns."""
        return rows

    def widen(self, width: int) -> None:
        """Make room for `width` columns."""
        with self._widening:
            if width > len(self.kinds):
                limits.check_shape(self.height, width)
                for _ in range(width - len(self.kinds)):
                    self.kinds.append(np.zeros(self.height, np.uint8))
                    self.numbers.append(np.zeros(self.height))

    def put(self, row: int, column: int, text: str) -> None:
        """Enter one cell from its stripped text."""
        kind = EMPTY if text in self.missing else kind_of(text, self.decimal)
        if kind == NUMBER:
            if math.isinf(number := float(text.replace(",", "."))):
                kind, number = EMPTY, 0.0  # As "inf" is.
            self.numbers[column][row] = number
        self.kinds[column][row] = kind


def indexer(rows: Rows) -> slice | Rows:
    """Return ascending `rows` as a slice where they have no gap, which spares a copy."""
    if len(rows) and rows[-1] - rows[0] == len(rows) - 1:
        return slice(int(rows[0]), int(rows[-1]) + 1)
    return rows
