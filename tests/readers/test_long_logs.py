"""Logs that are parsed in many chunks, on threads, and left on the disk meanwhile."""

import numpy as np
import pytest

from labproc.errors import ReadError
from labproc.readers import encoding, stored

ROWS = 3000


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(stored, "LARGE_BYTES", 0)
    monkeypatch.setattr(stored, "BLOCK_BYTES", 5000)


def columns(reading):
    (table,) = reading.tables
    return [column.values.tolist() for column in table.columns]


@pytest.mark.parametrize("saved", ["utf-8-sig", "cp1252", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("separator", [";", "   "])
@pytest.mark.parametrize("end", ["\r\n", "\r", "\r\r\n"])
def test_lines_and_values_stay_exact(read, saved, separator, end):
    rows = [f"10:{i // 60 % 60:02}:{i % 60:02}{separator}{i},5 " for i in range(ROWS)]
    rows[2000:2000] = ["", "Prüfung angehalten"]
    reading = read(end.join([f"Zeit{separator}Kraft[N]", *rows, ""]), stored=saved)
    assert reading.tables[0].lines.tolist() == [*range(2, 2002), *range(2004, 3004)]
    assert columns(reading) == [list(range(ROWS)), [i + 0.5 for i in range(ROWS)]]
    assert saved.startswith(reading.encoding)


@pytest.mark.parametrize(
    ("saved", "given"),
    [("utf-16", None), ("utf-16-be", None), ("utf-16", "UTF16"), ("cp1250", "cp1250")],
)
def test_a_recoded_file_stays_on_the_disk(tmp_path, saved, given):
    text = "Siła [N]\n" + "".join(f"{i}{' ugięcie' * (i == 4000)}\n" for i in range(9000))
    (path := tmp_path / "log.txt").write_bytes(text.encode(saved))
    data, expected = encoding.load_file(path, given).data, text.encode()
    assert 0 < sum(len(block.recoded) for block in data.blocks) < len(expected) / 3
    for start in range(0, len(expected), 1237):
        assert data[start : start + 7000] == expected[start : start + 7000]


@pytest.mark.parametrize(("saved", "word"), [("utf-16", "𠮷𠮷𠮷"), ("gbk", "加载中")])
def test_letters_that_straddle_two_blocks(read, saved, word):
    text = "Force [N],State\n" + "".join(f"{i},{word}\n" for i in range(ROWS))
    assert columns(read(text, stored=saved, encoding=saved)) == [list(range(ROWS)), [word] * ROWS]


@pytest.mark.parametrize("saved", ["utf-8", "utf-16"])
def test_the_zeros_that_a_power_failure_leaves(read, saved):
    rows = "".join(f"{i},{2 * i}\n" + "\0" * 99 * (i == 1500) for i in range(ROWS))
    force = columns(read("Time [s],Force [N]\n" + rows, stored=saved))[1]
    assert force == list(range(0, 2 * ROWS, 2))


def test_a_file_that_shrinks_is_refused(tmp_path):
    (path := tmp_path / "log.txt").write_text("1\n" * 9000)
    data = encoding.load_file(path, None).data
    path.write_text("1\n")
    with pytest.raises(ReadError, match="changed while it was read"):
        data[:]


def test_stamps_of_several_shapes(read):
    clock = np.datetime64("2024-02-29T23:58:00") + np.arange(ROWS) * np.timedelta64(250, "ms")
    stamps = [stamp.replace("T", " ").rstrip("0").rstrip(".") for stamp in clock.astype(str)]
    rows = [f'"{stamp}",{i}' for i, stamp in enumerate(stamps)]
    rows.insert(1700, "TIMESTAMP,Force [N]")
    time, force = columns(read("\n".join(["TIMESTAMP,Force [N]", *rows, ""])))
    assert time == [i / 4 for i in range(ROWS)]
    assert force == list(range(ROWS))


@pytest.mark.parametrize("names", [["Ramp", "Hold"], ["Step 1", "Step 22", ""], ["Stufe 1 ü", "7"]])
def test_a_column_of_words(read, names):
    states = [names[0] if i % 3 else names[i // 400 % len(names)] for i in range(ROWS)]
    rows = [f"{i};{state};{i}" for i, state in enumerate(states)]
    rows[900:900] = ["", "Time [s];State;Force [N]"]
    assert columns(read("\n".join(["Time [s];State;Force [N]", *rows, ""])))[1] == states


@pytest.mark.parametrize("marks", [",.", ".,", " ,", "'."])
def test_grouped_thousands(read, marks):
    forces = np.random.default_rng(0).integers(-(10**9), 10**9, ROWS) // 10 ** (np.arange(ROWS) % 6)
    forces = (forces / 100).tolist()
    rows = [f'{i};"{force:,.2f}"' for i, force in enumerate(forces)]
    text = "\n".join(["Time [s];Force [N]", *rows, ""]).translate(str.maketrans(",.", marks))
    assert columns(read(text))[1] == forces


@pytest.mark.parametrize("mark", ["NaN", "", "-inf", "1e999", "E07"])
def test_lost_samples(read, mark):
    missing = ("E07",) if mark == "E07" else ()
    rows = [f"{i},{mark if i % 7 == 3 else i},1" for i in range(ROWS)]
    reading = read("\n".join(["Time [s],Force [N],n", *rows, ""]), missing=missing)
    expected = [np.nan if i % 7 == 3 else i for i in range(ROWS)]
    np.testing.assert_array_equal(columns(reading)[1], expected)
    assert reading.warnings == ()
