"""Reading a log with detection, against pandas.read_csv told the dialect.

    python benchmarks/read_logs.py [--without-scanner] [ROWS ...]

The readers take turns in fresh processes. "Reading" is the best time by the clock once all is
loaded; "with start-up" is the best time to import the reader and read once. Memory is the growth of
the peak resident size during that first reading. Exits 1 if a log of two million rows or more takes
longer than pandas in either way, or three times its size in memory.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

TARGET_ROWS = 2_000_000
ROUNDS = 3
NAMES = ["Time[s]", "Force[kN]", "Stroke[mm]", "LVDT1[mm]", "LVDT2[mm]", "SG1[µm/m]"]


@dataclass(frozen=True)
class Dialect:
    """How a log is written, and what pandas is told about it."""

    told: dict = field(default_factory=dict)
    number: str = "{:.4f}"
    word: str = ""


DIALECTS = {
    "commas": Dialect(),
    "semicolons, decimal commas": Dialect(
        {"sep": ";", "decimal": ",", "skiprows": 2, "encoding": "cp1252"}
    ),
    "tabs, UTF-16": Dialect({"sep": "\t", "encoding": "utf-16"}),
    "padded with spaces": Dialect({"sep": r"\s+"}, "{:11.4f}"),
    "ISO time stamps": Dialect({"parse_dates": [0]}),
    "exponents": Dialect(number="{:.6E}"),
    "all 17 digits": Dialect(number="{!r}"),
    "quoted, with thousands marks": Dialect({"thousands": ","}, '"{:,.4f}"'),
    "a column of words": Dialect(word="Ramp"),
}


def write_log(path: Path, rows: int, dialect: Dialect) -> None:
    """Write a simulated ramp with noise."""
    told, words = dialect.told, [dialect.word] * bool(dialect.word)
    separator = told.get("sep", ",").replace(r"\s+", " ")
    first = "{}" if "parse_dates" in told else dialect.number
    line = separator.join([first, *[dialect.number] * 5, *words]) + "\n"
    random = np.random.default_rng(0)
    with path.open("w", encoding=told.get("encoding", "utf-8"), newline="\r\n") as file:
        file.write("Simulated data\n" * told.get("skiprows", 0))
        file.write(separator.join(NAMES + ["State"] * len(words)) + "\n")
        for start in range(0, rows, 100_000):
            index = np.arange(start, min(start + 100_000, rows))
            ramp = np.outer(index / rows, [40, 30, 25, 25, 3000])
            signals = (ramp + random.normal(0, 0.01, ramp.shape)).T.tolist()
            clock = index / 100
            if "parse_dates" in told:
                clock = (np.datetime64("2024-03-01T10:00:00.000") + 10 * index).astype(str)
            text = "".join(map(line.format, clock.tolist(), *signals))
            file.write(text.replace(".", told.get("decimal", ".")))


def peak_bytes() -> int:
    """Linux hands ru_maxrss down from the parent, so its own counter is used where it exists."""
    status = Path("/proc/self/status")
    if status.exists():
        return 1024 * int(status.read_text().partition("VmHWM:")[2].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def measure(reader: str, path: Path, dialect: Dialect) -> dict:
    """Return one reader's times, its memory, and the means of the force in kN and of the strain."""
    began = time.perf_counter()
    if reader == "pandas":
        import pandas as pd

        def read() -> list:
            table = pd.read_csv(path, **dialect.told)
            return [table.iloc[:, 1], table.iloc[:, 5]]

        factors = [1, 1]
    else:
        from labproc.readers import read_file, scanner, tabular  # noqa: F401

        if reader == "arrow":
            import pyarrow.csv  # noqa: F401 - start-up is not counted as memory

            scanner.compiled = lambda: None
        elif scanner.compiled() is None:
            sys.exit("scanner.c is not compiled. Install labproc again, with a C compiler.")

        def read() -> list:
            columns = read_file(path).tables[0].columns
            return [columns[1].values, columns[5].values]

        factors = [1e-3, 1e6]
    before = peak_bytes()
    columns = read()
    first, memory = time.perf_counter() - began, peak_bytes() - before
    means = [float(column.mean()) * factor for column, factor in zip(columns, factors, strict=True)]
    del columns
    times = []
    for _ in range(3 if path.stat().st_size > 2**24 else 15):
        began = time.perf_counter()
        read()
        times.append(time.perf_counter() - began)
    return {"reading": min(times), "first": first, "memory": memory, "means": means}


def compare(reader: str, path: Path, name: str) -> tuple[float, float, float, float]:
    """Return labproc's seconds, its two ratios to pandas, and its memory over the file's size."""
    runs = [
        json.loads(subprocess.check_output([sys.executable, __file__, "--one", who, path, name]))
        for _ in range(ROUNDS)
        for who in (reader, "pandas")
    ]
    ours, peers = runs[::2], runs[1::2]
    np.testing.assert_allclose(ours[0]["means"], peers[0]["means"], rtol=1e-12)
    reading, first = (
        min(run[key] for run in ours) / min(run[key] for run in peers)
        for key in ("reading", "first")
    )
    memory = max(run["memory"] for run in ours) / path.stat().st_size
    return min(run["reading"] for run in ours), reading, first, memory


def main(reader: str, sizes: list[int]) -> int:
    missed = False
    print("| Rows | Dialect | MB | labproc, s | Reading | With start-up | Memory / file |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        for rows in sizes:
            for name, dialect in DIALECTS.items():
                write_log(path, rows, dialect)
                seconds, reading, first, memory = compare(reader, path, name)
                large = rows >= TARGET_ROWS
                missed |= large and (max(reading, first) > 1 or memory >= 3)
                print(
                    f"| {rows:,} | {name} | {path.stat().st_size / 1e6:.3g} | {seconds:.3g} | "
                    f"{reading:.2f} | {first:.2f} | {f'{memory:.1f}' if large else ''} |",
                    flush=True,
                )
    return int(missed)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("rows", nargs="*", type=int, default=[20_000, TARGET_ROWS])
    parser.add_argument("--without-scanner", action="store_true", help="as without a C compiler")
    parser.add_argument("--one", nargs=3, help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.one:
        who, file, dialect_name = given.one
        print(json.dumps(measure(who, Path(file), DIALECTS[dialect_name])))
    else:
        sys.exit(main("arrow" if given.without_scanner else "scanner", given.rows))
