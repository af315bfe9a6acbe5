"""Cells that are no plain numbers, as arrays of letters: those of one shape are read at once."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from labproc.readers.cells import shape_of

Places = slice | NDArray[np.integer]
EXACT_DIGITS = 15


class Alike(NamedTuple):
    """Cells that differ only in their digits. A slice of places has both its ends."""

    shape: str
    places: Places
    letters: NDArray[Any]
    """A row of code points for each cell."""

    def shifted(self, by: int) -> "Alike":
        """Return the same cells, `by` places further on."""
        if isinstance(self.places, slice):
            return self._replace(places=slice(self.places.start + by, self.places.stop + by))
        return self._replace(places=self.places + by)

    def among(self, wanted: NDArray[np.int64]) -> "Alike":
        """Return the cells that are at the ascending places `wanted`, placed by their index."""
        own = self.places
        if isinstance(own, slice):
            if own.stop <= len(wanted) == wanted[-1] + 1:
                return self
            own = np.arange(own.start, own.stop)
        if own[-1] < len(wanted) == wanted[-1] + 1:
            return self
        index = np.full(max(wanted[-1], own[-1]) + 1, -1)
        index[wanted] = np.arange(len(wanted))
        places = index[own]
        return Alike(self.shape, places[places >= 0], self.letters[places >= 0])

    def digits(self, columns: Sequence[int]) -> NDArray[Any]:
        """Return the number that the letters in `columns` spell, at most `EXACT_DIGITS` of them."""
        kind = np.int32 if len(columns) < 9 else np.int64
        number: NDArray[Any] = self.letters[:, columns[0]].astype(kind)
        for column in columns[1:]:
            number *= 10
            np.add(number, self.letters[:, column], out=number, casting="unsafe")
        number -= int("1" * len(columns)) * ord("0")
        return number

    def texts(self) -> NDArray[np.object_]:
        """Return the cells as text. One that repeats the cell above shares its string."""
        count = len(self.letters)
        if "0" not in self.shape:
            return np.broadcast_to(np.array(self.shape, object), count)
        cells = np.ascontiguousarray(self.letters, np.uint8).view(f"S{len(self.shape)}").ravel()
        starts = np.flatnonzero(np.concatenate(([True], cells[1:] != cells[:-1])))
        different = np.array(b"\n".join(cells[starts].tolist()).decode().split("\n"), object)
        return different.repeat(np.diff(starts, append=count))


def joined(groups: Sequence[Alike], count: int) -> NDArray[np.object_]:
    """Return the text at each of `count` places; it is empty where no group has a cell."""
    if len(groups[0].letters) == count:
        return groups[0].texts()
    texts = np.array([""], object).repeat(count)
    for cells in groups:
        if len(cells.letters):
            texts[cells.places] = cells.texts()
    return texts


def by_shape(texts: Sequence[str]) -> Iterator[Alike]:
    """Yield the cells of each shape among `texts`."""
    shapes = shape_of("\n".join(texts)).split("\n")
    index = {shape: number for number, shape in enumerate(dict.fromkeys(shapes))}
    codes = np.fromiter(map(index.__getitem__, shapes), np.int64, len(shapes))
    letters = np.array(texts, str).view(np.uint32).reshape(len(texts), -1)
    for shape, number in index.items():
        places = np.flatnonzero(codes == number)
        yield Alike(shape, places, letters[places, : len(shape)])
