"""Get a file's bytes and text: standard input, compression and encodings are all handled here."""

import codecs
import io
import os
import sys
import zlib
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import IO, Any

from hybrid.formats.encodings import likely_encodings
from hybrid.model.errors import InputError, shown
from hybrid.model.limits import FREE_EXPANSION, MAX_EXPANSION, MAX_FILE_BYTES
from hybrid.model.notes import Note

_COMPRESSIONS = {
    b"\x1f\x8b": "gzip",
    b"\xfd7zXZ\x00": "lzma",
    **{b"BZh%d1AY" % n: "bz2" for n in range(1, 10)},
}
_COMPRESSED_SUFFIXES = (".gz", ".xz", ".bz2")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CHUNK = 2**20


@dataclass
class Source:
    name: str
    data: bytes
    encoding: str | None
    notes: list[Note]

    @property
    def suffix(self) -> str:
        path = Path(self.name.lower())
        return (Path(path.stem) if path.suffix in _COMPRESSED_SUFFIXES else path).suffix

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))

    def error(self, line: int | None, cause: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {cause}" if line else f"{self.name}: {cause}")

    def text(self) -> str:
        """Decoded by byte-order mark, then as UTF-8, then as cp1252 with a note.

        Lines end in a line feed.
        """
        encoding = self.encoding or next(
            (name for mark, name in _MARKS if self.data.startswith(mark)), None
        )
        try:
            text = self._decode_unmarked() if encoding is None else self.data.decode(encoding)
        except LookupError:
            raise InputError(f"there is no text encoding {shown(encoding)}") from None
        except UnicodeError as error:
            line = self.data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            expected = encoding or "UTF-8 or cp1252"
            likely = "" if encoding else likely_encodings(self.data)
            cure = f"name its encoding with --encoding{likely and f'; it may be {likely}'}"
            raise self.error(line, f"this is not {expected} text; {cure}") from None
        if "\r" in text:
            text = io.IncrementalNewlineDecoder(None, translate=True).decode(text, final=True)
        if "\0" in text:
            line = text.count("\n", 0, text.index("\0")) + 1
            raise self.error(
                line, "a NUL character: the file is damaged, is not text, or needs --encoding"
            )
        return text.removeprefix("\ufeff").removesuffix("\x1a")

    def _decode_unmarked(self) -> str:
        head = self.data[:200]
        for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
            if head[offset::2].count(0) > 0.3 * len(head) > 2 * head[1 - offset :: 2].count(0):
                return self.data.decode(encoding)
        try:
            return self.data.decode("utf-8")
        except UnicodeDecodeError:
            lenient = self.data.decode("utf-8", "replace")
            if lenient.count("\ufffd") <= 2 and not lenient.replace("\ufffd", "").isascii():
                raise  # UTF-8 with a stray byte, all of whose other accents cp1252 would garble
            text = self.data.decode("cp1252")
        if likely := likely_encodings(self.data):
            remark = f"it is not UTF-8, and its names look wrong as cp1252; try --encoding {likely}"
            self.notes.append(Note("encoding", self.name, remark, "--encoding"))
        else:
            remark = (
                "it is not UTF-8, so it was read as cp1252; if names look wrong, use --encoding"
            )
            self.notes.append(Note("encoding", self.name, remark))
        return text


def is_file(value: Any) -> bool:
    return isinstance(value, str | os.PathLike) or hasattr(value, "read")


def name_of_file(file: Any) -> str:
    if hasattr(file, "read"):
        return str(getattr(file, "name", "input"))
    return "standard input" if os.fspath(file) == "-" else str(file)


def load(file: Any, encoding: str | None = None, notes: list[Note] | None = None) -> Source:
    """Read a path, "-" for standard input, or an open file."""
    piped = isinstance(file, str | os.PathLike) and os.fspath(file) == "-"
    name = name_of_file(file)
    try:
        if piped or hasattr(file, "read"):
            data = _read_all(sys.stdin.buffer if piped else file, name)
            encoding = "utf-8" if isinstance(file, io.TextIOBase) else encoding
        else:
            if Path(file).stat().st_size > MAX_FILE_BYTES:
                raise _too_large(name)
            with Path(file).open("rb") as stream:
                data = _read_all(stream, name)
    except OSError as error:
        raise InputError(f"{name}: {error.strerror or error}") from None
    for magic, module in _COMPRESSIONS.items():
        if data.startswith(magic):
            data = _expand(data, module, name)
            break
    return Source(name, data, encoding, [] if notes is None else notes)


def _too_large(name: str) -> InputError:
    return InputError(f"{name}: larger than the limit of {MAX_FILE_BYTES:,} bytes")


def _read_all(stream: IO[Any], name: str, packed: io.BytesIO | None = None) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK):
        chunks.append(chunk.encode() if isinstance(chunk, str) else chunk)
        size += len(chunk)
        if size > MAX_FILE_BYTES:
            raise _too_large(name)
        if packed:
            check_expansion(name, size, packed.tell())
    return b"".join(chunks)


def check_expansion(name: str, size: int, packed_size: int) -> None:
    if size > MAX_FILE_BYTES or size > max(FREE_EXPANSION, MAX_EXPANSION * packed_size):
        raise InputError(
            f"{name}: the compressed data expands past the limit of {MAX_EXPANSION} to 1"
        )


def _expand(data: bytes, module: str, name: str) -> bytes:
    packed, library = io.BytesIO(data), import_module(module)
    try:
        with library.open(packed) as stream:
            return _read_all(stream, name, packed)
    except (EOFError, OSError, zlib.error, getattr(library, "LZMAError", OSError)) as error:
        raise InputError(f"{name}: the compressed data is damaged or cut short ({error})") from None
