"""From a file's bytes to clean text: archives, encodings and line ends."""

import codecs
import io
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from ingest.errors import InputError, at
from ingest.limits import check_line_lengths, gunzip, member_names, open_zip, read_member

ZIP_MAGIC = b"PK\x03\x04"
BLOCK_BYTES = 8 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls or a password-protected workbook",
    b"\x89HDF": "an HDF5 or NetCDF file",
    b"CDF\x01": "a NetCDF file",
    b"CDF\x02": "a NetCDF file",
    b"%PDF": "a PDF",
    b"PAR1\x15": "a Parquet file",
    b"version https://git-lfs": "a Git LFS pointer to a file that was never fetched",
}
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]
_TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".dat")
_SAVE_AGAIN = "Save the table as CSV (UTF-8) or .xlsx."
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\x81\x83\x88\x8d\x8f\x90\x98\x9d]")
_PADDING = re.compile(rb'(?<!\0)\0++(?=[,;\t"\n ])|(?<=\n)\0+')
_INVISIBLE = {"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u3000": " ", "\ufeff": "", "\u200b": ""}


def read_text(path: Path | str, encoding: str | None = None) -> str:
    """The text of a file, or of the one file in a .gz or .zip, with every line end as a line feed."""
    return read_utf8(Path(path), encoding, []).decode()


def read_utf8(path: Path, encoding: str | None, notes: list[str]) -> bytes:
    """As `read_text`, but left as UTF-8 bytes, which spares a large clean file any copy."""
    data = _as_utf8(_unpack(path), path, encoding, notes).rstrip(b"\0\x1a")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\0" in data:
        # Padding goes. A NUL inside a cell marks lost bytes, and must not let two halves join as a number.
        data = _PADDING.sub(b"", data).replace(b"\0", "\ufffd".encode())
    check_line_lengths(data, path)
    return data


def blocks_of_lines(data: bytes, start: int = 0) -> Iterator[bytes]:
    """The text from `start` on, cut after a line feed about every `BLOCK_BYTES`."""
    while start < len(data):
        end = data.find(b"\n", start + BLOCK_BYTES) + 1 or len(data)
        yield data[start:end]
        start = end


def tidy_text(text: str) -> str:
    """Text with composed accents and plain spaces."""
    if text.isascii():
        return text
    for character, plain in _INVISIBLE.items():
        text = text.replace(character, plain)
    return unicodedata.normalize("NFC", text)


def first_bytes(path: Path, count: int = 4) -> bytes:
    """The start of a file, or all of it for -1."""
    try:
        with path.open("rb") as stream:
            return stream.read(count)
    except OSError as error:
        cause = f"the file cannot be read ({error.strerror})"
        raise InputError(path, cause, "Check its path and permissions.") from error


def _unpack(path: Path) -> bytes:
    magic = first_bytes(path)
    if magic.startswith(b"\x1f\x8b"):
        return gunzip(path)
    if magic != ZIP_MAGIC:
        return first_bytes(path, -1)
    with open_zip(path) as archive:
        names = member_names(archive)
        tables = [name for name in names if name.lower().endswith(_TABLE_SUFFIXES)]
        chosen = tables or [name for name in names if "readme" not in name.lower()]
        if len(chosen) != 1:
            cause = f"the archive should hold one table, but holds: {', '.join(names[:8]) or 'nothing'}"
            raise InputError(path, cause, f"Unpack it and name the files you need. {_SAVE_AGAIN}")
        return read_member(archive, chosen[0])


def _as_utf8(data: bytes, path: Path, encoding: str | None, notes: list[str]) -> bytes:
    for magic, description in _OTHER_FORMATS.items():
        if data.startswith(magic):
            raise InputError(path, f"this is {description}, not text", f"Check the kind. {_SAVE_AGAIN}")
    if data.startswith(codecs.BOM_UTF8):
        data, encoding = data[len(codecs.BOM_UTF8) :], None
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(data[:2000])
    if encoding:
        try:
            return tidy_text(data.decode(encoding)).encode()
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            fix = f"Set `encoding` to the file's own. {_SAVE_AGAIN}"
            raise InputError(at(path, line), f"the text is not valid {encoding}", fix) from error
    if len(_CONTROL.findall(data[:4000])) > 20:
        raise InputError(path, "this is a binary file, not text", f"Check the kind. {_SAVE_AGAIN}")
    if data.isascii():
        return data
    try:
        return _tidy_utf8(data)
    except UnicodeDecodeError:
        return tidy_text(_from_code_page(data, path, notes)).encode()


def _tidy_utf8(data: bytes) -> bytes:
    """In blocks, since Python's text may take four times the memory of the bytes."""
    tidy = io.BytesIO()
    for block in blocks_of_lines(data):
        tidy.write(block if block.isascii() else tidy_text(block.decode()).encode())
    return tidy.getvalue()


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) / 3, 10 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _from_code_page(data: bytes, path: Path, notes: list[str]) -> str:
    """Western text has lone accents, which tell it from other scripts. It may be pasted into UTF-8."""
    text = data.decode(errors="surrogateescape")
    stray = re.compile("[\udc80-\udcff]+")
    strays = b" ".join(run.encode(errors="surrogateescape") for run in set(stray.findall(text)))
    mostly_utf8 = len(data) - len(text) > len(strays)
    if not _NOT_WESTERN.search(strays if mostly_utf8 else data):
        notes.append("Text that is not UTF-8 was read as Windows-1252; set `encoding` if names look wrong.")
        if not mostly_utf8:
            return data.decode("cp1252")
        return stray.sub(lambda run: run[0].encode(errors="surrogateescape").decode("cp1252"), text)

    from charset_normalizer import from_bytes

    first_bad = len(stray.split(text, 1)[0].encode())
    words = [word for word in re.split(rb"[,;\t\n]", data[first_bad:][:200_000]) if not word.isascii()]
    best = from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES).best()
    if best and best.coherence >= 0.5:
        notes.append(f"The text was read as {best.encoding}; set `encoding` if names look wrong.")
        return _as_utf8(data, path, best.encoding, notes).decode()
    raise InputError(
        at(path, data.count(b"\n", 0, first_bad) + 1),
        "the text is not UTF-8, and too little of it shows which code page it is in",
        f'Set `encoding`, such as encoding = "{best.encoding if best else "cp1251"}". {_SAVE_AGAIN}',
    )
