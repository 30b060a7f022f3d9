import struct
from datetime import time
from zipfile import ZipFile

import openpyxl
import pytest
import xlsxwriter
import xlwt

import hybrid
from hybrid import InputError
from tests.notes import noted

ODS_SPACES = " ".join(
    f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "calcext")
)


def read(name, **options):
    return hybrid.read(name, **{"capacity": 10, **options})


def xlsx(rows, merge=None):
    """Written as XlsxWriter does, in which a formula's value is 0 unless one is given."""
    with xlsxwriter.Workbook("a.xlsx") as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                if isinstance(cell, tuple):
                    sheet.write_formula(row, column, cell[0], None, cell[1])
                else:
                    sheet.write(row, column, cell)
        for cells, value in (merge or {}).items():
            sheet.merge_range(cells, value)
    return "a.xlsx"


def ods(**sheets):
    tables = "".join(
        f'<table:table table:name="{name}">{rows}</table:table>' for name, rows in sheets.items()
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    with ZipFile("a.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr(
            "content.xml", f"<office:document-content {ODS_SPACES}>{body}</office:document-content>"
        )
    return "a.ods"


def ods_cell(text, more=""):
    return (
        '<table:table-cell office:value-type="string" '
        f"{more}><text:p>{text}</text:p></table:table-cell>"
    )


def ods_row(*cells):
    inner = "".join(c if c.startswith("<") else ods_cell(c) for c in cells)
    return f"<table:table-row>{inner}</table:table-row>"


def xlsb(cells, merged=()):
    """`cells` maps a row and a column to text, or to the number of an error."""

    def record(kind, body=b""):
        return (
            bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7])
            + bytes([len(body)])
            + body
        )

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    rows = b""
    for (row, column), value in cells.items():
        rows += record(0, struct.pack("<I13x", row))
        place = struct.pack("<II", column, 0)
        rows += (
            record(6, place + text(value))
            if isinstance(value, str)
            else record(3, place + bytes([value]))
        )
    sheet = (
        record(129) + record(148, struct.pack("<4I", 0, 2, 0, 2)) + record(145) + rows + record(146)
    )
    entry = record(156, struct.pack("<II", 0, 1) + text("r1") + text("items"))
    with ZipFile("a.xlsb", "w") as book:
        book.writestr(
            "xl/workbook.bin", record(131) + record(143) + entry + record(144) + record(132)
        )
        link = '<Relationship Id="r1" Target="worksheets/sheet1.bin"/>'
        book.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{link}</Relationships>")
        blocks = b"".join(record(176, struct.pack("<4I", *block)) for block in merged)
        book.writestr("xl/worksheets/sheet1.bin", sheet + blocks + record(130))
    return "a.xlsb"


def in_each_format(error):
    """Items a and b, whose service is one merged cell; or with `error`, that of b is an error."""
    rows = [["name", "weight", "service"], ["a", "1", "api"], ["b", "1"]]
    yield (
        xlsx([*rows[:2], ["b", 1, ("=1/0", "#DIV/0!")]]) if error else xlsx(rows, {"C2:C3": "api"})
    )
    first = ods_cell("api", "" if error else 'table:number-rows-spanned="2"')
    second = (
        ods_cell("#DIV/0!", 'calcext:value-type="error"')
        if error
        else "<table:covered-table-cell/>"
    )
    yield ods(items=ods_row(*rows[0]) + ods_row("a", "1", first) + ods_row("b", "1", second))
    cells = {
        (row, column): cell for row, values in enumerate(rows) for column, cell in enumerate(values)
    }
    yield xlsb(cells | {(2, 2): 7}) if error else xlsb(cells, [(1, 2, 2, 2)])
    book = xlwt.Workbook()
    sheet = book.add_sheet("items")
    for (row, column), cell in cells.items():
        sheet.write(row, column, cell)
    sheet.row(2).set_cell_error(2, "#DIV/0!") if error else sheet.merge(1, 2, 2, 2)
    book.save("a.xls")
    yield "a.xls"


def test_a_merged_cell_holds_its_value_in_every_row(put):
    assert [read(name, apart="service").conflicts for name in in_each_format(error=False)] == [
        [("a", "b")]
    ] * 4


def test_an_error_is_refused_only_in_a_column_that_is_used(put):
    for name in in_each_format(error=True):
        assert read(name).ids == ["a", "b"]
        with pytest.raises(InputError, match="cell C3 holds the error #DIV/0!"):
            read(name, apart="service")
    with pytest.raises(InputError, match="line 2: column 2 holds the error #N/A"):
        read(put("a.csv", "weight,service\n1,#N/A\n"), apart="service")


def test_merged_titles_headings_and_tall_rows_add_no_items(put):
    rows = [[], ["", "weight"], ["", "kg"], ["", 4], [], ["b", 5]]
    instance = read(xlsx(rows, {"A1:B1": "Load weight", "A2:A3": "name", "A4:A5": "a"}))
    assert (instance.ids, instance.weights) == (["a", "b"], [4, 5])


def test_formulas_that_were_never_calculated_are_refused(put):
    book = openpyxl.Workbook()
    for row in (["weight", "qty"], [1, "=2*3"]):
        book.active.append(row)
    book.save("b.xlsx")
    bare = ods(
        items=ods_row("weight", "qty") + ods_row("1", '<table:table-cell table:formula="of:=2*3"/>')
    )
    for name in (xlsx([["weight", "qty"], [1, "=2*3"]]), "b.xlsx", bare):
        with pytest.raises(InputError, match="cell B2 holds a formula that was never calculated"):
            read(name)
    assert read(xlsx([["weight", "note"], [("=2*3", 6), "=1"], [("=0*3", 0)]])).weights == [6, 0]


def test_times_in_cells_are_durations(put):
    book = openpyxl.Workbook()
    for row in (["duration"], [time(1, 30)], [time(0, 45)]):
        book.active.append(row)
    book.save("a.xlsx")
    assert read("a.xlsx", capacity="3h").weights == [1.5, 0.75]


def test_a_far_cell_counts_only_on_a_sheet_that_is_read(put):
    with xlsxwriter.Workbook("far.xlsx") as book:
        book.add_worksheet("items").write_column("A1", ["weight", 4])
        book.add_worksheet("far").write("XFD1048576", 1)
    gap = (
        "<table:table-row "
        'table:number-rows-repeated="1000000"><table:table-cell/></table:table-row>'
    )
    far = gap + ods_row('<table:table-cell table:number-columns-repeated="900"/>', "x")
    for name in ("far.xlsx", ods(items=ods_row("weight") + ods_row("4") + gap, far=far)):
        assert read(name, sheet="items").weights == [4]
        with pytest.raises(InputError, match=r"sheet 'far': its cells reach .* past the limit"):
            read(name)
    with pytest.raises(InputError, match="reach XFD1048576"):
        read(xlsb({(0, 0): "weight", (1_048_575, 16_383): "x"}))


def test_too_many_columns_are_refused(put):
    with pytest.raises(InputError, match="line 1: 20,001 columns are more than the limit"):
        read(put("a.csv", "weight" + ",x" * 20_000 + "\n1\n"))
    with pytest.raises(InputError, match="columns are more than the limit"):
        read([{f"c{column}": 1 for column in range(20_000)}])


def with_formats(cells, hidden=None):
    """A column of weights, each a value with its number format, as .xlsx and as .xls."""
    with xlsxwriter.Workbook("f.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "weight")
        for row, (value, code) in enumerate(cells, 1):
            sheet.write(row, 0, value, book.add_format({"num_format": code}))
            sheet.set_row(row, options={"hidden": row == hidden})
    book = xlwt.Workbook()
    sheet = book.add_sheet("items")
    sheet.write(0, 0, "weight")
    for row, (value, code) in enumerate(cells, 1):
        sheet.write(row, 0, value, xlwt.easyxf(num_format_str=code))
        sheet.row(row).hidden = row == hidden
    book.save("f.xls")
    return ["f.xlsx", "f.xls"]


def ods_number(kind, value, text):
    attribute = "time-value" if kind == "time" else "value"
    cell = f'<table:table-cell office:value-type="{kind}" office:{attribute}="{value}">'
    return ods_row(f"{cell}<text:p>{text}</text:p></table:table-cell>")


def shares(name, capacity):
    instance = read(name, capacity=capacity, strict=True)
    return [float(weight) / float(instance.capacity) for weight in instance.weights]


@pytest.mark.parametrize(
    ("cells", "shown", "capacities"),
    [
        (
            [(0.25, "0%"), (0.5, "0.0%")],
            [("percentage", 0.25, "25%"), ("percentage", 0.5, "50.0%")],
            ["100%", 100, 1],
        ),
        (
            [(500, '0 "kg"'), (1, r"0.0\ \t")],
            [("float", 500, "500 kg"), ("float", 1, "1,0 t")],
            ["2t", "2000kg"],
        ),
        (
            [(500, '#,##0" kg"'), (1000, "0")],
            [("float", 500, "500 kg"), ("float", 1000, "1000")],
            ["2t", 2000],
        ),
        (
            [(1 / 720, "[ss]"), (1 / 360, "[ss]")],
            [("time", "PT0H2M0S", "120"), ("time", "PT4M", "240")],
            [480, "8min"],
        ),
        (
            [(0.75, "[h]:mm"), (1.5, "[h]:mm")],
            [("time", "PT18H", "18:00"), ("time", "PT36H00M00S", "36:00")],
            ["72h"],
        ),
    ],
)
def test_a_cell_counts_as_its_format_shows_it(put, cells, shown, capacities):
    for name in (
        *with_formats(cells),
        ods(items=ods_row("weight") + "".join(ods_number(*cell) for cell in shown)),
    ):
        assert [shares(name, capacity) for capacity in capacities] == [[0.25, 0.5]] * len(
            capacities
        ), name
        for plan in ("plan.csv", "plan.xlsx"):
            hybrid.write(hybrid.solve(read(name, capacity=capacities[0])), plan)
            assert shares(plan, capacities[0]) == [0.25, 0.5]


def test_a_format_that_shows_thousands_is_refused(put):
    for name in (
        *with_formats([(2000, '0.0,"t"')]),
        ods(items=ods_row("weight") + ods_number("float", 2000, "2.0t")),
    ):
        with pytest.raises(InputError, match=r"row 2: .* in thousands"):
            read(name, capacity=2500)


def test_hidden_rows_are_read_with_a_note(put):
    hidden = ods_row("5").replace(
        "<table:table-row>", '<table:table-row table:visibility="filter">'
    )
    for name in (
        *with_formats([(4, "0"), (5, "0")], hidden=2),
        ods(items=ods_row("weight") + ods_row("4") + hidden),
    ):
        assert read(name).weights == [4, 5] and "row 3" in noted(read(name), "hidden")[0].text


def test_a_password_or_a_chart_is_named_as_the_cause(put):
    with ZipFile("locked.ods", "w") as book:
        book.writestr("META-INF/manifest.xml", "<manifest><manifest:encryption-data/></manifest>")
    for name in (
        "locked.ods",
        put("locked.xlsx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le")),
    ):
        with pytest.raises(InputError, match="password"):
            read(name)
    with xlsxwriter.Workbook("chart.xlsx") as book:
        chart = book.add_chart({"type": "bar"})
        chart.add_series({"values": "=items!A2:A2"})
        book.add_chartsheet("picture").set_chart(chart)
        book.add_worksheet("items").write_column("A1", ["weight", 4])
    assert read("chart.xlsx").weights == [4]
    with pytest.raises(InputError, match="'picture' is a chart"):
        read("chart.xlsx", sheet="picture")
