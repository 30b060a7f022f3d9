"""Survey a sheet of a binary Excel workbook.

The record numbers are those of Microsoft's [MS-XLSB].
"""

import struct
from collections.abc import Iterator
from zipfile import ZipFile

from hybrid.formats.tables.workbooks.number_formats import BUILT_IN, is_clock, unit_of
from hybrid.formats.tables.workbooks.survey import Block, Survey
from hybrid.formats.tables.workbooks.xlsx import part_named, related_parts

_ROW, _VALUES, _ERRORS, _SHEET, _MERGED = 0, range(2, 12), (3, 11), 156, 176
_FORMAT, _STYLE, _CELL_STYLES, _END_OF_CELL_STYLES = 44, 47, 617, 618
_HIDDEN = 0x10  # in a row's twelfth byte
_ERROR_TEXTS = {
    0: "#NULL!",
    7: "#DIV/0!",
    15: "#VALUE!",
    23: "#REF!",
    29: "#NAME?",
    36: "#NUM!",
    42: "#N/A",
}
_DOUBLES = (5, 9)  # a number, and a formula whose value is one


def _number(data: bytes, at: int) -> tuple[int, int]:
    """Seven bits a byte, lowest first. Also returns where the number ends."""
    value = 0
    for shift in range(0, 28, 7):
        value |= (data[at] & 127) << shift
        at += 1
        if data[at - 1] < 128:
            break
    return value, at


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(data):
        kind, at = _number(data, at)
        size, at = _number(data, at)
        yield kind, data[at : at + size]
        at += size


def _text(body: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * int.from_bytes(body[at : at + 4], "little")
    return body[at + 4 : end].decode("utf-16-le"), end


def _codes_of_styles(archive: ZipFile) -> dict[int, str]:
    part = part_named(archive, "xl/styles.bin")
    codes, styles, is_inside = dict(BUILT_IN), [], False
    for kind, body in _records(archive.read(part)) if part else ():
        is_inside = kind == _CELL_STYLES or (is_inside and kind != _END_OF_CELL_STYLES)
        if kind == _FORMAT:
            codes[int.from_bytes(body[:2], "little")] = _text(body, 2)[0]
        elif kind == _STYLE and is_inside:
            styles.append(codes.get(int.from_bytes(body[2:4], "little"), ""))
    return dict(enumerate(styles))


def survey_xlsb(archive: ZipFile, book: str, name: str) -> Survey:
    links = {}
    for kind, body in _records(archive.read(book)):
        if kind == _SHEET:
            link, end = _text(body, 8)
            links[_text(body, end)[0]] = link
    survey, row, codes = Survey(), 0, _codes_of_styles(archive)
    for kind, body in _records(archive.read(related_parts(archive, book)[links[name]] or "")):
        if kind == _ROW:
            row = int.from_bytes(body[:4], "little")
            survey.hidden += [range(row, row + 1)] if body[11] & _HIDDEN else []
        elif kind in _VALUES:
            column = int.from_bytes(body[:4], "little")
            survey.reach(row, column)
            code = codes.get(int.from_bytes(body[4:7], "little"), "")
            if kind in _DOUBLES and is_clock(code):
                survey.clock(row, column, struct.unpack_from("<d", body, 8)[0])
            if (unit := unit_of(code)) is not None:
                survey.units.append((Block.at(row, column), unit))
            if kind in _ERRORS:
                survey.error(row, column, _ERROR_TEXTS.get(body[8], "#ERROR"))
        elif kind == _MERGED:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            survey.merged.append(Block(range(top, bottom + 1), range(left, right + 1)))
    return survey
