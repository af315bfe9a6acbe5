"""The compiled scanner against Python's own `float` and the csv module."""

import math
import struct
from decimal import Decimal, localcontext
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from labproc.readers import scanner
from labproc.readers.cells import NUMBER, kind_of, shape_of
from labproc.readers.dialect import SEPARATOR_NAMES, split_line

pytestmark = pytest.mark.usefixtures("compiled")
MANY = settings(max_examples=400, suppress_health_check=[HealthCheck.function_scoped_fixture])


def assert_rounded_as_python_does(texts):
    values = np.zeros(len(texts))
    scan = scanner.scan("\n".join(texts).encode(), len(texts), ",", ".", [values])
    assert (scan.codes == 1).all()
    for text, value in zip(texts, values.tolist(), strict=True):
        assert struct.pack("d", value) == struct.pack("d", float(text)), text


@pytest.mark.parametrize("form", ["%.0f", "%.4f", "%.12f", "%g", "%r", "%.6E", "%.18e", "%+.25g"])
def test_numbers_as_programs_print_them(form):
    random = np.random.default_rng(0)
    numbers = random.normal(size=20_000) * 10 ** random.uniform(-30, 30, 20_000)
    assert_rounded_as_python_does([form % number for number in numbers.tolist()])


@pytest.mark.parametrize("digits", [17, 18, 19, 20, 40])
def test_numbers_halfway_between_two_doubles(digits):
    texts = []
    for low in (10 ** np.random.default_rng(digits).uniform(-9, 19, 3000)).tolist():
        with localcontext(prec=120):
            half = (Decimal(low) + Decimal(math.nextafter(low, math.inf))) / 2
        with localcontext(prec=digits):
            texts += [f"{near:f}" for near in (+half, (+half).next_minus(), (+half).next_plus())]
    assert_rounded_as_python_does(texts)


def test_numbers_at_the_edges():
    assert_rounded_as_python_does(
        [
            *("0", "-0", "-0.0", "+.5", "5.", "5.e1", "0e999", "0." + "0" * 40, "007"),
            *("1e308", "-1e-999", "1e-99999999999", "4.9e-324", "1.7976931348623157e308"),
            *("1e22", "1e23", "1e-22", "1e-23", "1e-27", "1e-28", "0.000000000000000000000012"),
            *(str(2**53 + step) for step in (-1, 0, 1, 2, 3)),
            *(str(2**64 + step) for step in (-1, 0, 1)),
            *("9" * 19, "9" * 64, "0.0000" + "9" * 19, "0.0000" + "9" * 20),
        ]
    )


PIECES = [*'0019,.;|-+eE""\t \r\n\n', "  ", "1.5", "2,25", "1234", "NaN", "10:00", "µ", "9" * 40]


@MANY
@given(
    pieces=st.lists(st.sampled_from(PIECES), max_size=14),
    separator=st.sampled_from(list(SEPARATOR_NAMES.values())),
    decimal=st.sampled_from(".,"),
)
def test_any_lines_are_cut_as_in_python_or_declined(pieces, separator, decimal):
    text = "".join(pieces)
    # A cell that repeats the one above, or only begins like it, takes a path of its own.
    lines = f"{text}\n{text}\n{text}9\n{text[:-1]}".split("\n")
    numbers = list(np.zeros((16, len(lines))))
    body = "".join(f"{line}\n" for line in lines).encode()
    scan = scanner.scan(body, len(lines), separator, decimal, numbers)
    if scan is None:
        assert b'"' in body or b"\r" in body or (separator == "|" and not body.isascii())
        return
    for row, line in enumerate(lines):
        cells = split_line(line, separator)
        assert scan.counts[row] == len(cells)
        for column, cell in enumerate(cells):
            code = scan.codes[column, row]
            plain = kind_of(cell, decimal) == NUMBER and math.isfinite(
                float(cell.replace(",", "."))
            )
            assert (code == 0, code == 1) == (not cell, plain)
            if code == 1:
                assert numbers[column][row] == float(cell.replace(",", "."))
            elif code:
                assert shape_of(scan.examples[code - 2].decode()) == shape_of(cell)
                assert body[scan.starts[column, row] :].startswith(cell.encode())


@pytest.mark.parametrize("rows", [1, 3])
def test_a_wrong_count_of_lines_is_declined(rows):
    assert scanner.scan(b"1\n2\n", rows, ",", ".", [np.zeros(rows)]) is None


def test_more_shapes_than_codes_are_declined():
    body = b"".join(b"x" * length + b"\n" for length in range(1, 256))
    assert scanner.scan(body, 255, ",", ".", []) is None
    assert len(scanner.scan(body[2:], 254, ",", ".", []).examples) == 254


def test_a_build_of_another_source_is_not_loaded(tmp_path, monkeypatch):
    folder = Path(scanner.__file__).parent
    (tmp_path / "__compiled__").symlink_to(folder / "__compiled__")
    monkeypatch.setattr(scanner, "__file__", str(tmp_path / "scanner.py"))
    for added, loaded in ((b"", True), (b"\n", False)):
        (tmp_path / "scanner.c").write_bytes((folder / "scanner.c").read_bytes() + added)
        assert (scanner.compiled.__wrapped__() is not None) == loaded
