import json
from pathlib import Path

import pytest
import xlsxwriter

import hybrid
from hybrid import InputError
from hybrid.formats.source import load
from hybrid.formats.tables.workbooks.opening import read_workbook
from tests.notes import noted, warned

ITEMS = "name,weight,class\nA,1,acid\nB,1,base\nG,1,gas\n"


def chart(same, apart, share, corner="class", half=False):
    """Acid and base are to be kept apart."""
    rows = [
        [same, apart, share],
        ["" if half else apart, same, share],
        [*["" if half else share] * 2, same],
    ]
    lines = (
        ",".join([name, *cells]) for name, cells in zip(["acid", "base", "gas"], rows, strict=True)
    )
    return "\n".join([f"{corner},acid,base,gas", *lines])


@pytest.fixture
def read(put):
    def read(text, **options):
        return hybrid.read(
            put("a.csv", ITEMS),
            capacity=9,
            category="class",
            incompatible=put("c.csv", text),
            **options,
        )

    return read


@pytest.mark.parametrize("half", [False, True])
@pytest.mark.parametrize(
    "marks",
    [
        *(
            ("", apart, share)
            for apart, share in [("X", ""), ("yes", "no"), ("1", "0"), ("x", "o"), ("TRUE", "-")]
        ),
        *(
            (share, apart, share)
            for apart, share in [("NO", "OK"), ("✗", "✓"), ("X", "ok"), ("0", "✔️"), ("", "✓")]
        ),
        ("-", "n", "compatible"),
        ("yes", "incompatible", "yes"),
        ("no", "yes", "no"),
    ],
)
def test_marks_are_settled_by_evidence(read, marks, half):
    instance = read(chart(*marks, half=half))
    assert instance.conflicts == [("A", "B")]
    assert [note.place for note in noted(instance, "chart")] == ["c.csv"] and not instance.warnings


@pytest.mark.parametrize(
    ("marks", "cause"),
    [
        (("YES", "NO", "YES"), "'YES' fills the diagonal"),
        (("1", "0", "1"), "'1' fills the diagonal"),
        (("X", "2", "X"), "meaning of '2' is unknown"),
        (("+", "-", "+"), "meaning of '\\+' is unknown"),
        (("", "NO", ""), "only mark is 'NO'"),
        (("OK", "NO", "YES"), "'YES' could mean either"),
        (("", "no", "yes", "Compatible?"), "speaks of compatibility"),
        (("", "0", "1", "Can be stored with"), "speaks of compatibility"),
        (("", "0", "1", "Compatibility"), "speaks of compatibility"),
    ],
)
def test_an_unsettled_chart_is_refused_until_its_marks_are_named(read, marks, cause):
    with pytest.raises(InputError, match=f"c.csv: .*{cause}.*`apart_marks`"):
        read(chart(*marks))
    assert read(chart(*marks), apart_marks=marks[1].lower()).conflicts == [("A", "B")]


def test_a_cross_all_along_the_diagonal_may_mean_that_two_can_share(read):
    assert warned(read(chart("X", "X", ""))) == [("chart", "--apart-marks")]
    assert read(chart("X", "X", ""), apart_marks="X", strict=True).conflicts == [("A", "B")]
    assert read(chart("X", "X", ""), apart_marks="blank", strict=True).conflicts == [
        ("A", "G"),
        ("B", "G"),
    ]


def test_a_nought_beside_crosses_and_blanks_is_kept_apart_with_a_warning(read):
    instance = read("class,acid,base,gas\nacid,,X,O\nbase,X,,\ngas,O,,\n")
    assert instance.conflicts == [("A", "B"), ("A", "G")] and warned(instance) == [
        ("chart", "--apart-marks")
    ]


@pytest.fixture
def hazards(put):
    def hazards(category, heading, *others):
        """An item of the category, and one of class 3, which the chart keeps apart from the first
        heading alone.
        """
        names = [heading, "3", *others]
        rows = [[a, *("NO" if {a, b} == {heading, "3"} else "OK" for b in names)] for a in names]
        text = "".join(";".join(row) + "\n" for row in [["class", *names], *rows])
        table = {"name": ["A", "B"], "weight": [1, 1], "class": [category, "3"]}
        return hybrid.read(table, capacity=9, category="class", incompatible=put("c.csv", text))

    return hazards


@pytest.mark.parametrize(
    ("category", "headings", "is_apart"),
    [
        ("1.4G", ["1.4"], True),
        ("1.4 S", ["1.4", "1.4S"], False),
        ("1.1D", ["1.1, 1.2, 1.5", "1.4"], True),
        ("1.2", ["1.1 1.2"], True),
        ("1.2", ["1.1-1.3"], True),
        ("2.2", ["2.1/2.2"], True),
        ("5.1 B", ["5.1B", "5.1A"], True),
        ("5. 1", ["5.1 "], True),
        ("5,1", ["5.1"], True),
        ("5.1", ["5,1"], True),
        ("5.2+1", ["5.2 + 1", "5.2", "1"], True),
        ("5.2 (1)", ["5.2", "5.2+1", "1"], False),
        ("5.2", ["5.2+1", "5.2"], False),
        ("5.2+1", ["1", "5.2"], True),
        ("8", ["Corrosives (8)"], True),
        ("bases", ["Acids and bases"], True),
    ],
)
def test_classes_match_as_hazard_tables_write_them(hazards, category, headings, is_apart):
    instance = hazards(category, *headings)
    assert (len(instance.conflicts), warned(instance)) == (is_apart, [])


@pytest.mark.parametrize(
    ("category", "heading"),
    [("2.2", "2.1"), ("5.1A", "5.1B"), ("8+6.1", "8"), ("inorganic", "organic"), ("5.2", "5.1")],
)
def test_a_class_that_a_chart_does_not_cover_is_warned_of(hazards, category, heading):
    assert warned(hazards(category, heading)) == [("category", "--incompatible")]


@pytest.mark.parametrize(
    ("category", "heading"),
    [
        ("1.4", "1.4S"),
        ("5", "5.1"),
        ("1.1D", "1"),
        ("Class 8", "8"),
        ("8", "8 corrosives"),
        ("oxidizer", "oxidiser"),
        ("3.1", "8"),
    ],
)
def test_a_near_miss_is_refused(hazards, category, heading):
    with pytest.raises(InputError, match="did you mean"):
        hazards(category, heading)


def test_one_misspelt_item_beside_a_list_of_pairs_is_warned_of():
    table = {"weight": [1] * 3, "class": ["acid", "acids", "base"]}
    instance = hybrid.read(table, capacity=9, category="class", incompatible=[("acid", "base")])
    assert warned(instance) == [("category", "--incompatible")]


def test_marks_that_apply_to_nothing_are_refused(read):
    with pytest.raises(InputError, match="no cell has the mark 'N0'"):
        read(chart("YES", "NO", "YES"), apart_marks="N0")
    with pytest.raises(InputError, match="needs a chart"):
        read("acid,base\n", apart_marks="X")


@pytest.mark.parametrize(
    "text",
    [
        "a,b,verdict\nacid,base,NO\nacid,gas,OK\n",
        ",base,gas\nacid,X,\n",
        chart("OK", "NO", "OK") + "\nNO means never on one lorry\n",
    ],
)
def test_other_shapes_of_chart(read, text):
    assert read(text).conflicts == [("A", "B")]


def test_a_mark_merged_across_columns_counts_in_each(put):
    with xlsxwriter.Workbook("c.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row("B1", ["acid", "base", "gas"])
        sheet.write_column("A2", ["acid", "base", "gas"])
        sheet.merge_range("C2:D2", "X")
    instance = hybrid.read(put("a.csv", ITEMS), capacity=9, category="class", incompatible="c.xlsx")
    assert instance.conflicts == [("A", "B"), ("A", "G")]


def test_notes_travel_with_the_plan(read):
    result = hybrid.solve(read(chart("OK", "NO", "OK")))
    for name in ("p.json", "p.xlsx", "p.html"):
        hybrid.write(result, name)
    notes = list(result.instance.notes)
    assert json.loads(Path("p.json").read_text())["notes"] == notes
    assert read_workbook(load("p.xlsx"), "notes")[0].rows[1:] == [[note] for note in notes]
    assert "keeps 1 pair apart" in Path("p.html").read_text()


def test_marks_in_rows_without_names_are_refused(read):
    with pytest.raises(
        InputError, match="line 2: a mark stands in a row or a column that has no name"
    ):
        read("class,acid,base,gas\n,OK,NO,OK\n,NO,OK,OK\n")


@pytest.mark.parametrize(
    "text",
    [
        chart("", "yes", "no", "Cannot be stored together"),
        chart("", "1", "0", "Incompatibility"),
        chart("", "X", "", "Compatibility chart"),
        "class,may not go with\nacid,base\n",
        "compatibility group,other group\nacid,base\n",
        "one,other,compatible\nacid,base,no\n",
        "one,other,rule\nacid,base,apart\nacid,gas,together\n",
        "one,other,rule\nacid,base,segregate\nacid,gas,no restriction\n",
    ],
)
def test_words_about_sharing_are_read_with_their_negation(read, text):
    assert read(text).conflicts == [("A", "B")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "class,compatible with\nacid,gas\n",
            "line 1: under 'compatible with' stand pairs that may share",
        ),
        ("one,other,compatible\nacid,gas,yes\nbase,gas,yes\n", "speaks of compatibility"),
        ("one,other,rule\nacid,base,3 m away\nacid,gas,ok\n", "meaning of '3 M AWAY' is unknown"),
    ],
)
def test_pairs_that_may_share_are_not_kept_apart_instead(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_scores_of_either_sign_are_refused_until_their_marks_are_named(put):
    options = {"capacity": 9, "conflicts": put("c.csv", "guest,other,score\nA,B,-1\nA,G,1\n")}
    with pytest.raises(InputError, match="meaning of '-1' is unknown"):
        hybrid.read(put("a.csv", ITEMS), **options)
    assert hybrid.read("a.csv", apart_marks="-1", **options).conflicts == [("A", "B")]
