import os

import pytest

from labproc.readers import ReadOptions, read_file, scanner


@pytest.fixture
def compiled():
    """Without the scanner a test of it skips, or fails where tools are required."""
    if scanner.compiled() is None:
        stop = pytest.fail if os.environ.get("LABPROC_REQUIRE_TOOLS") else pytest.skip
        stop("scanner.c is not compiled; install labproc again, with a C compiler on the path")


@pytest.fixture(params=["scanner", "arrow"])
def parser(request, monkeypatch):
    """Run a test with the compiled scanner, and as on a machine that could not build it."""
    if request.param == "scanner":
        request.getfixturevalue("compiled")
    else:
        monkeypatch.setattr(scanner, "compiled", lambda: None)


@pytest.fixture
def read(tmp_path, parser):
    """Write text or bytes to a file, and read that with the given settings."""

    def read(content, name="log.csv", stored="utf-8", **settings):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(stored))
        return read_file(path, ReadOptions(**settings))

    return read
