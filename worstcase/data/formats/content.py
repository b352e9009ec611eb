"""A file's bytes as text or a workbook: within the size limit, unpacked and decoded."""

import bz2
import gzip
import io
import json
import lzma
import re
import sys
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from worstcase.errors import InputError
from worstcase.files.atomic import PathLike

MAX_BYTES = 256 * 1024**2
TOO_LARGE = "it is past the size limit of 256 MiB"
MAX_ROWS, MAX_CELLS = 10_000_000, 50_000_000  # short rows take far more memory than bytes
_MAX_LAYERS = 3  # an archive can be made to contain itself

_COMPRESSIONS: dict[str, tuple[bytes, Any]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
}
# Encodings that keep ASCII digits and separators as they are, the likeliest first.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp850", "mac_roman"),
    *("cp932", "gbk", "big5", "cp949"),
)
# A currency sign beside a digit settles the page: £ ¥ €, then zł and Kč, then £, then €.
_CURRENCY_BYTES = {
    "cp1252": rb"(?<![\w\x80-\xff])[\xa3\xa5\x80] ?\d",
    "cp1250": rb"\d[ \xa0]?(z\xb3|K\xe8)(?![a-z])",
    "cp850": rb"(?<![\w\x80-\xff])\x9c ?\d",
    "mac_roman": rb"(?<![\w\x80-\xff])\xdb ?\d|\d[ \xca]?\xdb(?![\w\x80-\xff])",
}
_SIGNS = "£€¥¢°µ§©®±²³¼½¾–—‘’“”„…•™×·«»¿¡ºª´\xa0\xad"
_LETTER = "[À-ÖØ-öø-ÿŒœŠšŽžß]"
# In Western text, accented letters come singly or in pairs, as in "été" and "ação".
_WESTERN_RUN = re.compile(rf"[{_SIGNS}]{{0,4}}(?:{_LETTER}{{1,2}}[{_SIGNS}]{{0,2}})?")
_SAMPLE_BYTES = 2**18


_FRAME = "save it as CSV, or in Python pass pandas.{}(path) to worstcase.evaluate"
_AS_CSV, _UNPACK = "save it as CSV", "unpack it, and name the file of values"
_SPREADSHEET = "save it as xlsx or CSV"
_OTHER_FORMATS = [
    (rb"FEA1[\x00-\x1f]", "a Feather file of version 1", _FRAME.format("read_feather")),
    (rb"ORC[\x00-\x08\x0a\x11].*\x00", "an ORC file", _FRAME.format("read_orc")),
    (rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00", "a Stata file", _FRAME.format("read_stata")),
    (rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}", "a SAS file", _FRAME.format("read_sas")),
    (rb"\$FL[23]@", "an SPSS file", _FRAME.format("read_spss")),
    (rb"\x89HDF\r\n", "an HDF5 file", _FRAME.format("read_hdf")),
    (rb"RD[XA][23]\n|X\n\x00\x00\x00[\x02\x03]", "an R data file", "in R, use write.csv"),
    (rb"MATLAB \d\.\d MAT", "a MATLAB file", _AS_CSV),
    (rb"SQLite format 3\x00", "an SQLite database", "export the table as CSV"),
    (rb"Obj\x01", "an Avro file", _AS_CSV),
    (rb"\x80[\x02-\x05]", "a Python pickle, which could run code if opened", _AS_CSV),
    (rb"%PDF-", "a PDF document", "copy its table into a CSV file"),
    (rb"\xd0\xcf\x11\xe0", "an old (xls) or encrypted Excel file", _SPREADSHEET),
    (rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype html|html|table)\b", "HTML", _FRAME.format("read_html")),
    (rb"(\xef\xbb\xbf)?\s*<\?xml", "XML", _FRAME.format("read_xml")),
    (rb"\x28\xb5\x2f\xfd", "compressed with Zstandard", _UNPACK),
    (rb"7z\xbc\xaf|Rar!\x1a", "a 7z or RAR archive", _UNPACK),
    (rb".{257}ustar[\x00 ].{0,2}\x00", "a tar archive", _UNPACK),
]
_OTHER_ZIPS = {
    "content.xml": "an OpenDocument (ODS) file",
    "xl/workbook.bin": "a binary Excel (xlsb) file",
    "word/document.xml": "a Word document",
    "Index/Document.iwa": "an Apple Numbers file",
}


class Content(NamedTuple):
    data: bytes
    suffix: str  # of the innermost name
    packing: tuple[str, ...]


def read_content(path: PathLike) -> Content:
    """Of a file, or of standard input for "-". The bytes tell the format, whatever the name."""
    data, name = _stored(path), PurePosixPath(Path(path).name)
    packing: tuple[str, ...] = ()
    while len(packing) <= _MAX_LAYERS:
        how = next((how for how, (mark, _) in _COMPRESSIONS.items() if re.match(mark, data)), None)
        with unless_damaged(how or "xlsx or zip"):
            if how:
                with _COMPRESSIONS[how][1](io.BytesIO(data)) as stream:
                    data, name = _limited(stream, "unpacked, "), PurePosixPath(name.stem)
            elif data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                with zipfile.ZipFile(io.BytesIO(data)) as archive:
                    if (member := _only_member(archive)) is None:
                        return Content(data, ".xlsx", packing)
                    with archive.open(member) as stream:
                        data, name = _limited(stream, "unpacked, "), PurePosixPath(member)
            else:
                for mark, what, remedy in _OTHER_FORMATS:
                    if re.match(mark, data[:1024], re.DOTALL):
                        raise InputError(f"it is {what}; {remedy}")
                return Content(data, name.suffix.lower(), packing)
        packing += (how or "zip",)
    raise InputError(f"it is packed more than {_MAX_LAYERS} times over; {_UNPACK}")


@contextmanager
def unless_damaged(kind: str) -> Iterator[None]:
    """Each library has its own errors for a damaged file, and passes on those of its parsers."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"it is not a readable {kind} file: {error}") from error


def check_size(rows: int, cells: int) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        limit = f"{MAX_ROWS:,} rows" if rows > MAX_ROWS else f"{MAX_CELLS:,} cells"
        remedy = "keep only the column that you need, or give each value once, beside its count"
        raise InputError(f"it is past the limit of {limit}; {remedy}")


def check_text_size(data: bytes) -> None:
    """Judged by counting line ends and delimiters, since splitting would fill the memory."""
    lines = max(data.count(b"\n"), data.count(b"\r"))
    check_size(lines, 0)
    lone_spaces = data.count(b" ") - 2 * data.count(b"  ")
    delimiters = max(lone_spaces, *map(data.count, b",;\t|"))
    lists = max(lines, data.count(b"[") + data.count(b"{"), 1)
    check_size(delimiters // lists, lines + delimiters)  # one long line or list is a column


def _stored(path: PathLike) -> bytes:
    try:
        if str(path) == "-":
            if sys.stdin is None:
                raise InputError("it is closed")
            return _limited(sys.stdin.buffer)
        if Path(path).stat().st_size > MAX_BYTES:
            raise InputError(TOO_LARGE)
        with Path(path).open("rb") as source:
            return _limited(source)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from error


def _limited(stream: IO[bytes], when: str = "") -> bytes:
    if len(data := stream.read(MAX_BYTES + 1)) > MAX_BYTES:
        raise InputError(when + TOO_LARGE)
    return data


def _only_member(archive: zipfile.ZipFile) -> str | None:
    """The name of the one file in an archive; None for a workbook."""
    if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
        raise InputError(f"unpacked, {TOO_LARGE}")
    clutter = re.compile(r"__MACOSX/.*|(.*/)?\.DS_Store|.*/")
    names = [name for name in archive.namelist() if not clutter.fullmatch(name)]
    for member, what in _OTHER_ZIPS.items():
        if member in names and len(names) > 1:
            raise InputError(f"it is {what}; {_SPREADSHEET}")
    if "[Content_Types].xml" in names:
        return None
    if len(names) != 1:
        raise InputError(f"it is a zip of {len(names)} files, {names[:8]}; {_UNPACK}")
    return names[0]


def decode(content: bytes, named: str | None, wanted: Sequence[str]) -> tuple[str, str]:
    """The text and its encoding. `wanted` holds names that the text should contain."""
    encoding = named or json.detect_encoding(content)  # byte-order marks, and UTF-16 without one
    try:
        return content.decode(encoding), encoding
    except LookupError:
        raise InputError(f"--encoding {named} is not a known text encoding") from None
    except UnicodeError as error:
        if named or not encoding.startswith("utf-8"):
            raise InputError(f"it is not {encoding} text ({error}); try --encoding") from error
    first = re.search(rb"[\x80-\xff]", content.removeprefix(b"\xef\xbb\xbf"))
    start = max(first.start() - 200, 0) if first else 0
    encoding = "utf-8" if encoding == "utf-8-sig" else _code_page(content[start:], wanted)
    return content.decode(encoding, errors="replace"), encoding


def _code_page(content: bytes, wanted: Sequence[str]) -> str:
    sample = content[:_SAMPLE_BYTES]
    if len(content) > _SAMPLE_BYTES:  # a cut character would rule out its own encoding
        sample = sample.rpartition(b"\n")[0] or sample
    for name in wanted:
        for page in () if name.isascii() else (*_CODE_PAGES, "utf-8"):
            if name.casefold() in sample.decode(page, errors="replace").casefold():
                return page
    for page, sign in _CURRENCY_BYTES.items():
        if re.search(sign, sample):
            return page
    runs = re.findall(r"[^\x00-\x7f]+", sample.decode("cp1252", errors="replace"))
    if sum(bool(_WESTERN_RUN.fullmatch(run)) for run in runs) >= 0.9 * len(runs):
        return "cp1252"
    from charset_normalizer import from_bytes

    matches = from_bytes(sample, cp_isolation=list(_CODE_PAGES))
    fitting = [name for match in matches for name in match.could_be_from_charset]
    return fitting[0] if fitting else "cp1252"
