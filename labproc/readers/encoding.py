"""From a file's bytes to lines that end in a line feed, in an encoding that keeps ASCII."""

import codecs
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from labproc.errors import ReadError
from labproc.readers import stored
from labproc.readers.stored import StoredBytes
from labproc.readers.vocabulary import known_words

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16",
}  # fmt: skip
# In these, a run of bytes that looks like ASCII is ASCII wherever it stands.
_WITHOUT_STATE = re.compile(r"utf-8|utf-16-.e|cp125\d|iso8859-\d+|gbk|cp932|shift_jis")
_SIGNS = r"[°µ±×§–—…‰€’“”·\xa0Ø]|(?<=[mns])[²³](?![a-z])"
_LATIN_RUN = re.compile(r"[^\x00-\x7f]{4,}")
# What text in each code page looks like when it is decoded rightly. The first wins a tie.
_EXPECTED = {
    "cp1252": re.compile(f"(?i)[äöüßéèàçñáíóúâêîôûëïãõòùìåøºª]|œ(?=u)|{_SIGNS}"),
    "cp1250": re.compile(f"(?i)[ąćęłńóśźżčďěňřšťůžýáéíúőűäöüß]|{_SIGNS}"),
    "gbk": re.compile(r"(?<![a-z])[\u4e00-\u9fff]|[\u4e00-\u9fff](?![a-z])|[℃°με（）：，²]"),
    "cp932": re.compile(r"[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e℃°με]|[\uff66-\uff9f]{3,}"),
    "cp1251": re.compile(r"(?<![A-Za-zА-я])(?:[А-я][а-яё]*|[А-Я]+|кН)(?![A-Za-zА-я])|[°№]"),
}
# The characters in everyday use lie below these first bytes.
_COMMON = {"gbk": ("gb2312", 0xD8), "cp932": ("cp932", 0x99)}
_NOT_ASCII = re.compile(rb"[\x80-\xff]")
_LONE_RETURN = re.compile(rb"\r[^\r\n]|\r{3}")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1e]")


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("labproc-stray-byte", _as_cp1252)


@dataclass(frozen=True)
class Text:
    """`data` decodes with `codec`; the file itself was in `encoding`."""

    data: bytes | StoredBytes
    codec: str
    encoding: str
    warnings: tuple[str, ...] = ()

    def decode(self, part: bytes) -> str:
        """Return a part of `data` as text."""
        return part.decode(self.codec, "labproc-stray-byte")


def load_file(path: Path, encoding: str | None) -> Text:
    """Return a file's text. A large one stays on the disk, unless its lines must be changed."""
    if path.stat().st_size > stored.LARGE_BYTES:
        with suppress(LookupError, UnicodeError):  # `load_text` repairs these, or explains them.
            if text := _left_on_disk(path, encoding):
                return text
    return load_text(path.read_bytes(), encoding)


def _left_on_disk(path: Path, encoding: str | None) -> Text | None:
    with path.open("rb") as file:
        start = file.read(16384)
    name = encoding or _marked(start) or _unmarked_utf16(start)
    codec = codecs.lookup(name).name if name and (encoding or name != "utf-8") else None
    if codec == "utf-16":
        codec += "-be" if start.startswith(codecs.BOM_UTF16_BE) else "-le"
    if codec and not _WITHOUT_STATE.fullmatch(codec):
        return None
    mark = "\ufeff".encode(codec or "utf-8", "ignore")
    data = StoredBytes(path, len(mark) * start.startswith(mark), codec)
    excerpt = _telling_lines(data)
    text = load_text(excerpt, "utf-8" if codec else None)
    if not excerpt or text.data != excerpt:
        return None
    return Text(data, "utf-8", name) if name else replace(text, data=data)


def _telling_lines(data: StoredBytes) -> bytes:
    """Return the first and last lines, and some that are not ASCII."""
    head, tail = data[:16384].rpartition(b"\n")[0], data[-16384:].partition(b"\n")[2]
    foreign = [at for at, block in enumerate(data.blocks) if not block.is_ascii][:20]
    blocks = (data[data.starts[at] : data.starts[at + 1]] for at in foreign)
    return (
        b"\n".join([head, *map(_foreign_lines, map(_whole_lines, blocks)), tail]) if head else b""
    )


def _whole_lines(block: bytes) -> bytes:
    return block[block.find(b"\n") + 1 : block.rfind(b"\n")]


def _marked(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)


def load_text(data: bytes, encoding: str | None) -> Text:
    """Detect the encoding unless it is given, and make every line end in a line feed."""
    name = encoding or _marked(data) or _unmarked_utf16(data)
    warnings: tuple[str, ...] = ()
    if encoding or (name and name != "utf-8"):
        data, codec = _transcode(data, name or "utf-8", strict=bool(encoding)), "utf-8"
    else:
        data = data.removeprefix(codecs.BOM_UTF8)
    data = _plain_line_ends(data.rstrip(b"\x00\x1a"))
    if len(_CONTROL.findall(data[:4096])) > 8:
        raise ReadError(
            "this is not text, a workbook or a known binary format. Export the curve as CSV, "
            "text or Excel; if it is text, set `encoding`."
        )
    if b"\0" in data:
        data = data.replace(b"\0", b"")  # Padding, or what a logger leaves when its power fails.
    if name is None:
        name, warnings = _detect(data)
        codec = name
    else:
        codec = "utf-8"
    return Text(data, codec, name, warnings)


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 4 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _transcode(data: bytes, name: str, strict: bool) -> bytes:
    try:
        text = data.decode(name, "strict" if strict else "ignore")
    except LookupError:
        raise ReadError(f"`encoding: {name}` is unknown; try utf-8, cp1252 or gbk.") from None
    except UnicodeError as error:
        raise ReadError(f"the file is not in {name} ({error}); correct `encoding`.") from None
    return text.removeprefix("\ufeff").encode("utf-8", "replace")


def _plain_line_ends(data: bytes) -> bytes:
    ends = data[:8192] + b"\n" + data[-2048:].rstrip(b"\r")
    if not _LONE_RETURN.search(ends):
        return data
    if b"\n" not in data:
        return data.replace(b"\r", b"\n")
    return re.sub(rb"\r+\n", b"\n", data).replace(b"\r", b"\n")


def _foreign_lines(data: bytes) -> bytes:
    """Return the first lines that are not plain ASCII."""
    lines: list[bytes] = []
    for start in range(0, len(data), 16384):
        if data[start : start + 16384].isascii():
            continue
        position = start
        while len(lines) < 200 and (found := _NOT_ASCII.search(data, position, start + 16384)):
            end = data.find(b"\n", found.start())
            position = len(data) if end < 0 else end
            lines.append(data[data.rfind(b"\n", 0, found.start()) + 1 : position])
        if len(lines) == 200:
            break
    return b"\n".join(dict.fromkeys(lines))[:20_000]


def _detect(data: bytes) -> tuple[str, tuple[str, ...]]:
    sample = b"" if data.isascii() else _foreign_lines(data)
    try:
        codecs.getincrementaldecoder("utf-8")().decode(sample, final=len(sample) < 20_000)
    except UnicodeDecodeError:
        pass
    else:
        return "utf-8", ()
    mixed = sample.decode("utf-8", "replace")
    if len(re.findall("[\xa0-\u017f]", mixed)) > mixed.count("\ufffd"):
        return "utf-8", ()
    scores = {name: _plausibility(sample, name) for name in _EXPECTED}
    best = max(scores, key=lambda name: scores[name])
    if scores[best] >= 0.7:
        return best, ()
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=["cp949", "big5", "cp1253", "cp850", "euc_jp"]).best()
    best = match.encoding if match and scores[best] < 0.4 else best
    return best, (f"the encoding is uncertain and was taken as {best}; `encoding` settles it",)


def _plausibility(sample: bytes, name: str) -> float:
    """Return the share of non-ASCII characters that suit the code page, plus known words."""
    try:
        text = codecs.getincrementaldecoder(name)().decode(sample + b"\n")
    except UnicodeDecodeError:
        return -1.0
    foreign = sum(not letter.isascii() for letter in text)
    judged = _LATIN_RUN.sub("", text) if name in ("cp1252", "cp1250") else text
    expected = [c for c in "".join(_EXPECTED[name].findall(judged)) if not c.isascii()]
    if name in _COMMON:
        codec, limit = _COMMON[name]
        expected = [c for c in expected if 0x80 < (c.encode(codec, "ignore") or b"\0")[0] < limit
                    or "\uff66" <= c <= "\uff9f"]  # fmt: skip
    accented = " ".join(word for word in re.findall(r"\w+", text) if not word.isascii())
    return len(expected) / max(foreign, 1) + 0.3 * known_words(accented)
