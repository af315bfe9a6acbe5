"""A text file as a grid.

The compiled scanner takes what it can. Of the rest, lines that are alike go through Arrow's parser,
and the others one by one.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from labproc.errors import ReadError
from labproc.readers import buffers, dialect, limits, scanner, spaced
from labproc.readers.cells import CLOCK, EMPTY, NUMBER, kind_of, kind_of_shape, other_mark, shape_of
from labproc.readers.chunks import Chunks
from labproc.readers.dialect import SPACES, split_line
from labproc.readers.encoding import Text
from labproc.readers.grid import Grid, Rows, Texts, indexer
from labproc.readers.table import ReadOptions
from labproc.readers.words import Alike, joined

_WORTH_ARROW = 24
_IN_NUMBERS = b'0123456789+-eE "\r'


class TextGrid(Grid):
    """The lines of a delimited file."""

    separator: str

    def __init__(self, name: str, text: Text, options: ReadOptions) -> None:
        sample = dialect.sample_lines(text, 24)
        self.separator = options.separator or dialect.find_separator(sample)
        self._text, self._data = text, buffers.join_broken_cells(text.data, self.separator)
        self._sample = sample
        self._in_numbers = _IN_NUMBERS
        decimal = self._find_decimal(options)
        self._in_numbers += b"" if decimal == self.separator else decimal.encode()
        self._chunks = Chunks(self._data, self._in_numbers)
        super().__init__(name, self._chunks.first_rows[-1], decimal, options.missing)
        self._widths = np.zeros(self.height, np.uint16)
        self._placed: dict[int, list[str]] = {}
        self._words: dict[tuple[int, int], list[Alike]] = {}
        """All the cells that are no numbers, by column and by their chunk's first row."""
        for chunk, done in enumerate(self._chunks.for_each(self._parse_whole)):
            if not done:
                self._parse_in_groups(chunk)

    def _find_decimal(self, options: ReadOptions) -> str:
        if options.decimal or options.thousands in (".", ","):
            return options.decimal or other_mark(options.thousands or ",")
        rows = [split_line(line, self.separator) for line in self._sample[1::3]]
        if mark := dialect.shown_decimal(rows):
            return mark
        rows = [split_line(line, self.separator) for line in dialect.sample_lines(self._text, 500)]
        return dialect.shown_decimal(rows) or dialect.assumed_decimal(rows, self.separator)

    def line(self, row: int) -> str:
        """Return a line as it stands in the file."""
        return self._text.decode(self._chunks.line(row)).rstrip("\r")

    def cells(self, row: int, width: int | None = None) -> list[str]:
        if row in self._placed:
            return self._placed[row]
        line = self.line(row)
        if width is None:
            return split_line(line, self.separator)
        line = (
            re.sub(r"^(#|%(?= ?\w)|//) ?", "", line)
            if line[1:2] != self.separator or self.separator == SPACES
            else line
        )
        cells = split_line(line, self.separator)
        if self.separator == SPACES and '"' not in line:
            return spaced.header_cells(line, width, self._aligned) or cells
        if len(cells) == 1:
            others = (split_line(line, other) for other in "\t;,")
            return next((other for other in others if len(other) == width), cells)
        return cells

    def texts(self, column: int, rows: Rows) -> Iterator[Texts]:
        for chunk, first, part in self._chunks.parts(rows):
            wanted, words = rows[part] - first, self._words.get((column, first))
            if words is not None and NUMBER not in self.kinds[column][indexer(rows[part])]:
                yield joined([cells.among(wanted) for cells in words], len(wanted))
                continue
            table = None
            if self.separator != SPACES and len(wanted) >= _WORTH_ARROW:
                lines = self._chunks.lines(chunk)
                body = b"\n".join([lines[row] for row in wanted.tolist()])
                table = self._arrow(body, len(wanted), wanted=column)
            if table is None:
                yield from super().texts(column, rows[part])
            else:
                yield self._strings(table.column(0))

    def alike(self, column: int, rows: Rows) -> Iterator[Alike]:
        for _, first, part in self._chunks.parts(rows):
            groups: Iterable[Alike] | None = self._words.pop((column, first), None)
            if groups is None:
                groups = super().alike(column, rows[part])
            else:
                groups = [cells.among(rows[part] - first) for cells in groups]
            yield from (cells.shifted(part.start) for cells in groups if len(cells.letters))

    @cached_property
    def _aligned(self) -> list[spaced.Span] | None:
        counts = [len(line.split()) for line in self._sample]
        plain = [not line.encode().translate(None, _IN_NUMBERS + b".,:/") for line in self._sample]
        full = max((count for count, ok in zip(counts, plain, strict=True) if ok), default=0)
        rows = zip(self._sample, counts, plain, strict=True)
        return spaced.aligned([line for line, count, ok in rows if ok and count == full])

    def _parse_whole(self, chunk: int) -> bool:
        first, end = self._chunks.first_rows[chunk : chunk + 2]
        body, rows = self._chunks.body(chunk), slice(first, end)
        return self._scan(body, rows) or self._parse_alike(body, end - first, rows)

    def _scan(self, body: bytes, rows: slice) -> bool:
        """Enter any lines at once, if the compiled scanner is there and can vouch for them."""
        if any("0" in shape_of(mark) for mark in self.missing):
            return False  # Such a mark cannot be told by its shape.
        while True:
            numbers = [numbers[rows] for numbers in self.numbers]
            scan = scanner.scan(body, rows.stop - rows.start, self.separator, self.decimal, numbers)
            if scan is None:
                return False
            if scan.width <= len(numbers):
                break
            self.widen(scan.width)
        words = [self._text.decode(example) for example in scan.examples]
        found = [EMPTY if word in self.missing else kind_of(word, self.decimal) for word in words]
        if NUMBER in found or any(word != word.strip() for word in words):
            return False
        kinds = np.array([EMPTY, NUMBER, *found], np.uint8)
        self._widths[rows] = np.minimum(scan.counts, limits.COLUMNS)
        lowest, highest = scan.codes.min(axis=1).tolist(), scan.codes.max(axis=1).tolist()
        for column, codes in enumerate(scan.codes):
            uniform = lowest[column] == highest[column]
            self.kinds[column][rows] = kinds[codes[0]] if uniform else kinds.take(codes)
            many = highest[column] > 1 and np.count_nonzero(codes > 1) >= _WORTH_ARROW
            if many and (groups := scan.words(column, words)):
                self._words[column, rows.start] = groups
        return True

    def _parse_in_groups(self, chunk: int) -> None:
        first, lines = self._chunks.first_rows[chunk], self._chunks.lines(chunk)
        marks = self._chunks.body(chunk).translate(None, self._in_numbers).split(b"\n")
        groups: dict[bytes | int, list[int]] = {}
        for row, line in enumerate(lines):
            key = len(line.split()) if self.separator == SPACES and not marks[row] else marks[row]
            groups.setdefault(key if line.strip() else -1, []).append(row)
        groups.pop(-1, None)
        for rows in groups.values():
            self._parse_group(lines, rows, first)

    def _parse_group(self, lines: list[bytes], rows: list[int], first: int) -> None:
        if len(rows) < _WORTH_ARROW:
            for row in rows:
                self._put_row(
                    first + row, split_line(self._text.decode(lines[row]), self.separator)
                )
        elif not self._parse_alike(
            b"\n".join([lines[row] for row in rows]), len(rows), np.array(rows) + first
        ):
            step = -(-len(rows) // 8)
            for start in range(0, len(rows), step):
                self._parse_group(lines, rows[start : start + step], first)

    def _put_row(self, row: int, cells: list[str]) -> None:
        filled = [column for column, cell in enumerate(cells) if cell]
        self.widen(filled[-1] + 1 if filled else 0)
        self._widths[row] = min(len(cells), limits.COLUMNS)
        for column in filled:
            self.put(row, column, cells[column])

    def _arrow(self, body: bytes, count: int, wanted: int | None = None) -> Any:
        """Parse `count` lines like the first of them, or return None. `wanted` picks a column."""
        if count < _WORTH_ARROW:
            return None
        import pyarrow
        from pyarrow import csv

        separator = self.separator
        if b"\r\r" in body[:4096]:  # Arrow would take it for two line ends.
            body = body.replace(b"\r\r", b"\r")
        if separator == SPACES:
            body, separator = buffers.tabbed(body), "\t"
        first = body[: limits.LINE_BYTES // 16].partition(b"\n")[0]
        cells = split_line(self._text.decode(first), separator)
        limits.check_shape(count, len(cells))
        names = [str(column) for column in range(len(cells))]
        numeric = [wanted is None and (not c or kind_of(c, self.decimal) == NUMBER) for c in cells]
        types = [pyarrow.float64() if number else pyarrow.binary() for number in numeric]
        try:
            table = csv.read_csv(
                pyarrow.BufferReader(pyarrow.py_buffer(body)),
                csv.ReadOptions(column_names=names, use_threads=False, block_size=len(body) + 1),
                csv.ParseOptions(
                    delimiter=separator, quote_char=b'"' in body and '"', ignore_empty_lines=False
                ),
                csv.ConvertOptions(
                    column_types=dict(zip(names, types, strict=True)),
                    null_values=["", *self.missing],
                    decimal_point=self.decimal,
                    include_columns=[] if wanted is None else [str(wanted)],
                ),
                pyarrow.system_memory_pool(),  # Arrow's own keeps what each thread has freed.
            )
        except pyarrow.ArrowException:
            return None
        return table if table.num_rows == count else None

    def _parse_alike(self, body: bytes, count: int, rows: slice | Rows) -> bool:
        table = self._arrow(body, count)
        if table is None:
            return False
        self.widen(table.num_columns)
        self._widths[rows] = table.num_columns
        for column, array in enumerate(table.columns):
            if str(array.type) == "double":
                values = buffers.doubles(array)
                lost = ~np.isfinite(values)
                self.numbers[column][rows] = np.where(lost, 0, values) if lost.any() else values
                self.kinds[column][rows] = np.where(lost, EMPTY, NUMBER) if lost.any() else NUMBER
            elif not self._put_stamps(column, rows, array):
                self._put_texts(column, rows, self._strings(array))
        return True

    def _put_stamps(self, column: int, rows: slice | Rows, array: Any) -> bool:
        """Keep a column of like time stamps as bytes, which spares a string for each."""
        letters = buffers.of_one_shape(array) if isinstance(rows, slice) else None
        if letters is None or not isinstance(rows, slice) or self.missing:
            return False
        shape = shape_of(letters[0].tobytes().decode())
        if kind_of_shape(shape, self.decimal) != CLOCK:
            return False
        self.kinds[column][rows] = CLOCK
        self._words[column, rows.start] = [Alike(shape, slice(0, len(letters)), letters)]
        return True

    def _strings(self, array: Any) -> list[str]:
        text = self._text.decode(b"\n".join(array.to_pylist()))
        cells = [cell.strip() for cell in text.split("\n")]
        return (
            [cell.strip('"') if cell[:1] == '"' else cell for cell in cells]
            if '"' in text
            else cells
        )

    def _put_texts(self, column: int, rows: slice | Rows, texts: list[str]) -> None:
        shapes = set(shape_of("\n".join(texts)).split("\n"))
        kinds = {kind_of_shape(shape, self.decimal) for shape in shapes}
        if len(kinds) == 1 and NUMBER not in kinds and not self.missing:
            self.kinds[column][rows] = kinds.pop()
            return
        numbers = range(rows.start, rows.stop) if isinstance(rows, slice) else rows.tolist()
        for row, text in zip(numbers, texts, strict=True):
            self.put(row, column, text)

    def whole_rows(self, rows: Rows, named: int, warnings: list[str]) -> Rows:
        if len(rows) > 2 and rows[-1] >= self.height - 3 and self._is_cut(rows):
            warnings.append(f"{self.place(rows[-1])} is cut short and was left out")
            rows = rows[:-1]
        widths = self._widths[indexer(rows)]
        if named and self.separator == "," and widths.max() > named:
            self._refuse_stray_commas(rows, named)
        if widths.min() == widths.max():
            return rows
        usual = int(np.bincount(widths).argmax())
        if self.separator == SPACES:
            damaged = self._place_short_rows(rows, max(usual, named))
        else:
            damaged = self._odd_ones_out(rows, usual)
        if not len(damaged) or len(damaged) == len(rows):
            return rows
        warnings.append(
            f"{len(damaged)} row(s) have too few or too many cells and were left out, "
            f"the first at {self.place(damaged[0])}"
        )
        return np.setdiff1d(rows, damaged, assume_unique=True)

    def _is_cut(self, rows: Rows) -> bool:
        last = int(rows[-1])
        if last == self.height - 1 and self._data[-1:] not in (b"\n", b"\r"):
            if self.line(last).count('"') % 2 or self._widths[last] < self._widths[rows[-2]]:
                return True
            # Where every row ends in as many decimals, a row with fewer has lost some.
            cells = [shape_of(self.cells(row)[-1]) for row in rows[-21:].tolist()]
            *usual, final = [len(cell.partition(self.decimal)[2]) for cell in cells]
            return len(usual) > 9 and len(set(usual)) == 1 and final < usual[0]
        return False

    def _refuse_stray_commas(self, rows: Rows, named: int) -> None:
        at = indexer(rows)
        extra = [kinds[at] >= NUMBER for kinds in self.kinds[named:]]
        spilt = rows[np.any(extra, axis=0)] if extra else rows[:0]
        widths = self._widths[at]
        if len(spilt) and (widths.min() < widths.max() or "." not in self.line(spilt[0])):
            raise ReadError(
                f"{self.place(spilt[0])} has more cells than the header has names, so commas may "
                "stand inside its numbers. Export with semicolons or tabs; if the cells are "
                "right, name every column with `names`; for one column, set `separator: tab`."
            )

    def _odd_ones_out(self, rows: Rows, usual: int) -> Rows:
        """Return the few rows that are narrower or wider in numbers than those around them."""
        widths = self._widths[indexer(rows)]
        odd = np.flatnonzero(widths != usual)
        if len(odd) > max(len(rows) // 100, 1):
            return rows[:0]
        damaged = []
        for at in odd.tolist():
            near = int(rows[at - 1 if at else 1])
            narrow, wide = sorted((int(widths[at]), usual))
            row = near if widths[at] < usual else rows[at]
            lost = any(kinds[row] >= NUMBER for kinds in self.kinds[narrow:wide])
            if lost and self._widths[near] == usual and not (at == 0 and widths[at] > usual):
                damaged.append(rows[at])
        return np.array(damaged, np.int64)

    def _place_short_rows(self, rows: Rows, width: int) -> Rows:
        """Find the blank cells of rows set apart by spaces; return the rows where that fails."""
        holding = [bool((kinds[indexer(rows)] >= NUMBER).any()) for kinds in self.kinds[:width]]
        width = max(column for column, found in enumerate(holding) if found or not column) + 1
        damaged = []
        for row in rows[self._widths[indexer(rows)] < width].tolist():
            cells = self.line(row).split(" ")
            if self._aligned and len(self._aligned) == width:
                cells = spaced.by_position(self.line(row), self._aligned)
            if len(cells) != width:
                damaged.append(row)
                continue
            for kinds in self.kinds:
                kinds[row] = EMPTY
            self._put_row(row, cells)
            self._placed[row] = cells
            self._words.clear()
        return np.array(damaged, np.int64)
