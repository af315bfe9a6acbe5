"""The separator and the decimal mark of a text file, from a sample of its lines."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from labproc.errors import ReadError
from labproc.readers.cells import CLOCK, NUMBER, decimal_shown, kind_of, kind_of_shape, shape_of
from labproc.readers.encoding import Text

SPACES = " "
SEPARATOR_NAMES = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": SPACES}
_WORD = re.compile(r'"([^"]*)"|([^ \t\r]+)')
_ONE_CELL = re.compile(rb'(?m)^"((?:[^"\n]++|"")*+)"[;,\t]*\r*$')


def split_line(line: str, separator: str) -> list[str]:
    """Return a line's cells without quotes and outer spaces."""
    if separator == SPACES:
        return [(quoted or plain).strip() for quoted, plain in _WORD.findall(line)]
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    plain = line.replace("\r", "")[:131_000]
    cells = next(csv.reader([plain], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def sample_lines(text: Text, count: int) -> list[str]:
    """Return about `count` lines that hold a digit, spread evenly over the file."""
    data, lines, end = text.data, [], -1
    for step in range(count):
        start = data.find(b"\n", max(end, len(data) * step // count)) + 1 if step else 0
        if step and not start:
            break
        end = data.find(b"\n", start)
        end = len(data) if end < 0 else end
        lines.append(text.decode(data[start : min(end, start + 4000)]))
    return [line for line in lines if "0" in shape_of(line)]


def unwrapped(text: Text) -> Text:
    """Undo what a spreadsheet saves after it has opened a file with each line in one cell."""
    lines = text.data[-2000:].rstrip().split(b"\n")[1:-1]
    inner = [found[1].replace(b'""', b"") for line in lines if (found := _ONE_CELL.fullmatch(line))]
    if not inner or len(inner) < len(lines):
        return text
    if all(kind_of(text.decode(line)) >= NUMBER for line in inner):
        return text
    data = _ONE_CELL.sub(lambda found: found[1].replace(b'""', b'"'), text.data[:])
    return replace(text, data=data)


def find_separator(lines: Sequence[str]) -> str:
    """Return the separator under which most of the text falls into cells that are values."""
    shapes = Counter(shape_of(line[:300]) for line in lines)
    scores = {
        separator: sum(
            count * _share_of_values(shape, separator)
            for shape, count in shapes.items()
            if separator in shape
        )
        for separator in SEPARATOR_NAMES.values()
    }
    # Spaces also stand inside cells, so they separate only where nothing else does as well.
    scores[SPACES] *= 0.5 if max(scores["\t"], scores[";"], scores["|"]) else 0.99
    return max(scores, key=lambda separator: scores[separator])


def _share_of_values(shape: str, separator: str) -> float:
    cells = split_line(shape, separator)
    if len(cells) < 2:
        return 0.0
    values = sum(
        len(cell)
        for cell in cells
        # "0,000 000,000" cut at its commas must not pass for a number grouped by a space.
        if (kind := kind_of_shape(cell, ".")) >= NUMBER
        and (kind == CLOCK or separator != "," or " " not in cell)
    )
    return values / max(sum(map(len, cells)), 1)


def shown_decimal(rows: Sequence[Sequence[str]]) -> str | None:
    """Return the decimal mark that most rows prove, or None."""
    votes: Counter[str] = Counter()
    for row in rows:
        if mark := next(filter(None, map(decimal_shown, row)), None):
            votes[mark] += 1
    return votes.most_common(1)[0][0] if votes else None


def assumed_decimal(rows: Sequence[Sequence[str]], separator: str) -> str:
    """Return the decimal mark where every number with a mark could also be in thousands."""
    marked = [
        (column, cell)
        for row in rows
        for column, cell in enumerate(row)
        if re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", cell)
    ]
    if not marked:
        return "."
    columns, example = {column for column, _ in marked}, marked[0][1]
    mark = example[-4]
    also_whole = any(
        kind_of(cell) == NUMBER and cell.lstrip("-+").isdigit() and int(cell[-9:]) != 0
        for row in rows
        for column, cell in enumerate(row)
        if column in columns
    )
    if (mark == "." and (separator == "," or not also_whole)) or (
        separator == ";" and not also_whole
    ):
        return mark
    raise ReadError(
        f'"{example}" may have a decimal mark or a thousands mark, and no number in the file '
        f'tells which. Set `decimal: "{mark}"` or `thousands: "{mark}"`.'
    )
