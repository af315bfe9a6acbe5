"""Which rows of a grid are samples."""

import numpy as np
from numpy.typing import NDArray

from labproc.readers.cells import NUMBER, TEXT
from labproc.readers.grid import Grid
from labproc.readers.vocabulary import STATISTIC, fold

Mask = NDArray[np.bool_]


def runs(mask: Mask) -> list[tuple[int, int]]:
    """Return the start and the end of each stretch in which `mask` holds."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def sample_rows(grid: Grid, first: int, last: int) -> Mask:
    """Mark the rows from `first` up to `last` that hold values where the columns are numeric."""
    inside = slice(first, last)
    wordy = np.zeros(grid.height, bool)
    for kinds in grid.kinds:
        wordy[inside] |= kinds[inside] == TEXT
    samples = np.zeros(grid.height, bool)
    for kinds in grid.kinds:
        samples[inside] |= kinds[inside] >= NUMBER
    if not (samples & wordy).any():
        return samples
    stretch = _main_stretch(grid, samples, wordy)
    numeric = _numeric_columns(grid, stretch, inside)
    if len(numeric) > 2 and _labels_its_rows(grid, numeric[0], samples):
        numeric = numeric[1:]
    if not numeric:
        return samples
    valued, mixed = np.zeros((2, grid.height), bool)
    for column in numeric:
        valued |= grid.kinds[column] >= NUMBER
        mixed |= grid.kinds[column] == TEXT
    samples &= valued | ~wordy
    worded = np.flatnonzero(mixed & wordy)
    cells = np.array([grid.kinds[column][worded] for column in numeric])
    values, texts = (cells >= NUMBER).sum(axis=0), (cells == TEXT).sum(axis=0)
    lead = cells[(cells > 0).argmax(axis=0), np.arange(len(worded))]
    samples[worded] = (lead >= NUMBER) & (values >= texts)
    _drop_keyed_rows(grid, samples, stretch, numeric[0])
    _drop_statistics(grid, samples, wordy)
    return samples


def _main_stretch(grid: Grid, valued: Mask, wordy: Mask) -> slice:
    """Return the longest run of rows that have values, and text in the same columns."""
    changes = valued[1:] != valued[:-1]
    for kinds in grid.kinds:
        text = (kinds == TEXT) & wordy
        changes |= text[1:] != text[:-1]
    starts = np.flatnonzero(np.concatenate(([True], changes)))
    lengths = np.diff(starts, append=grid.height)
    # A list of settings above a short curve has a word in each row, and counts for less.
    main = int((lengths * valued[starts] * np.where(wordy[starts], 1, 8)).argmax())
    return slice(starts[main], starts[main] + lengths[main])


def _numeric_columns(grid: Grid, stretch: slice, inside: slice) -> list[int]:
    """Return the columns that hold values in the main stretch, or in most of the grid."""
    return [
        column
        for column, kinds in enumerate(grid.kinds)
        if kinds[stretch].max() >= NUMBER
        or np.count_nonzero(kinds[inside] >= NUMBER) > np.count_nonzero(kinds[inside] == TEXT)
    ]


def _labels_its_rows(grid: Grid, column: int, valued: Mask) -> bool:
    """Tell whether a column repeats a name beside samples, though other names are numbers."""
    return any(
        end - start > 4 and len({grid.text(column, row) for row in range(start, start + 5)}) == 1
        for start, end in runs(valued & (grid.kinds[column] == TEXT))[:50]
    )


def _drop_keyed_rows(grid: Grid, samples: Mask, stretch: slice, first_numeric: int) -> None:
    """Unmark runs of rows that all begin with a word where the samples have an empty margin."""
    margin = [kinds == TEXT for kinds in grid.kinds[:first_numeric] if not kinds[stretch].any()]
    if margin:
        keyed = np.any(margin, axis=0)
        for start, end in runs(samples):
            if end - start < 20 and keyed[start:end].all():
                samples[start:end] = False


def _drop_statistics(grid: Grid, samples: Mask, wordy: Mask) -> None:
    """Unmark rows such as "Max" or "Mean" at the foot of a table."""
    for start, end in runs(samples)[-200:]:
        for row in range(end - 1, start - 1, -1):
            cells = [cell for cell in grid.cells(row) if cell] if wordy[row] else []
            # A word after the numbers may be an event, such as "peak" or "max", on a real sample.
            after = [cell for cell in cells[-1:] if not fold(cell).startswith(("peak", "m"))]
            ends = cells[:1] + after
            if not any(STATISTIC.fullmatch(fold(cell).rstrip(":.")) for cell in ends):
                break
            samples[row] = False
