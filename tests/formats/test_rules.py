import pandas as pd
import pytest

import hybrid
from hybrid import InputError
from tests.notes import noted, warned

ITEMS = "name,weight,kind,rack\nAsh,1,acid,r1\nBeech,1,Base ,\nCedar,1,,R1\nDate,1,acid,\n"


@pytest.fixture
def conflicts(put):
    def conflicts(table=ITEMS, **options):
        files = {
            key: put(f"{key}.csv", value)
            for key, value in options.items()
            if isinstance(value, str) and "\n" in value
        }
        pairs = hybrid.read(put("items.csv", table), capacity=10, **options | files).conflicts
        return " ".join(a[0] + b[0] for a, b in pairs)

    return conflicts


@pytest.mark.parametrize(
    "pairs",
    [
        "Ash,Beech\nCedar,Ash\n",
        "one,other\n ash , BEECH\n\nAsh,Cedar\nAsh,Beech\n",
        "Keep apart\nfirst;second;why\nAsh;Beech;roots\nAsh;Cedar;\n",
        "Ash Beech\nAsh Cedar\n",
        [("Ash", "Beech"), ("ash", "Cedar")],
        {"Ash": ["Beech", "Cedar"]},
        pd.DataFrame({"a": ["Ash", "Ash"], "b": ["Beech", "Cedar"]}),
    ],
)
def test_pairs(conflicts, pairs):
    assert conflicts(conflicts=pairs) == "AB AC"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"conflicts": "Ash,Beach\nAsh,Cedar\n"},
            "line 1: there is no item 'Beach'; did you mean 'Beech'",
        ),
        ({"conflicts": [("x", "y")]}, "row 1: there is no item 'x'"),
        ({"conflicts": "Ash,Beech\nCedar,\n"}, "line 2: a pair needs two names"),
        ({"conflicts": "Ash,Beech,Cedar\n"}, "has 3; write a row for each pair"),
        ({"groups": "g1,Ahs\ng1,Beech\n"}, "line 1: there is no item 'Ahs'"),
        ({"apart": "rak"}, "no column 'rak' for `apart`; did you mean 'rack'"),
        ({"category": "kind"}, "go together"),
        (
            {"category": "kind", "incompatible": "acid,bases\n"},
            "line 1: .*'bases'; did you mean 'base'",
        ),
        (
            {"category": "kind", "incompatible": ",acid,base\nacid,,?\nbase,x,\n"},
            "meaning of '\\?' is unknown.*`apart_marks`",
        ),
        (
            {"together": "rack", "apart": "rack"},
            r"'Ash' and 'Cedar' must share a bin \(together 'rack'\).*apart 'rack'",
        ),
        (
            {"together": ["rack", "kind"], "conflicts": [("Cedar", "Date")]},
            "'Cedar' and 'Date' must share a bin",
        ),
    ],
)
def test_bad_rules(conflicts, options, message):
    with pytest.raises(InputError, match=message):
        conflicts(**options)


def test_an_exact_name_wins_and_a_tie_is_refused(conflicts):
    table = "name,weight\nab,1\nAB,1\nc,1\n"
    assert conflicts(table, conflicts="AB,c\n") == "Ac"
    with pytest.raises(InputError, match="'Ab' could be 'ab' or 'AB'"):
        conflicts(table, conflicts="Ab,c\n")


@pytest.mark.parametrize(
    "table",
    [
        "acid,base\n",
        "base,acid,,remark\nx,,acid,checked\n,x,base,\n",
        "a,b\nBASE,acid\nacid,gas\n",
        ",acid,base\nacid,,X\nbase,X,\n",
        "Rules\nclass;acid;base\nacid;0;0\nbase;1;0\n",
    ],
)
def test_categories_as_pairs_or_a_matrix(conflicts, table):
    assert conflicts(category="kind", incompatible=table) == "AB BD"


def test_rules_combine_and_blanks_are_in_no_group(conflicts):
    assert conflicts(apart="rack") == "AC"
    assert (
        conflicts(
            apart=["rack", "kind"],
            groups="g,Beech\ng,Date\n,Ash\n,Beech\n",
            conflicts=[("Cedar", "Date")],
        )
        == "AC AD BD CD"
    )


def test_copies_share_their_rows_rules(conflicts):
    table = "service,size,count\napi,2,3\ndb,1,2\n"
    assert conflicts(table, apart="service") == "aa aa aa dd"
    assert conflicts(table, conflicts="api,db\n") == " ".join(["ad"] * 6)
    assert sorted(hybrid.solve(hybrid.read("items.csv", capacity=7, together="service")).loads) == [
        2,
        6,
    ]


@pytest.mark.parametrize("header", ["student,exam\n", "", "Matrikel;Prüfung\n".replace(";", ",")])
def test_groups_alone_give_the_items(put, header):
    instance = hybrid.read(
        groups=put("g.csv", f"{header}s1,01\ns1,02\ns2,01\ns2,01\ns3,03\n"), capacity=9
    )
    assert (instance.ids, instance.weights, instance.conflicts) == (
        ["01", "02", "03"],
        [2, 1, 1],
        [("01", "02")],
    )


def test_group_columns_are_found_by_their_headings(put):
    assert hybrid.read(
        groups=put("g.csv", "Exam ID,room,Student\nm,1,s\nn,1,s\n"), capacity=9
    ).conflicts == [("m", "n")]


def test_an_empty_list_of_partners_is_said_to_keep_all_apart(put):
    instance = hybrid.read(put("a.csv", "weight\n1\n2\n"), capacity=9, compatible=put("p.csv", ""))
    assert hybrid.solve(instance).num_bins == 2
    assert "lets no two items share" in str(instance.warnings)


def test_what_may_be_a_slip_is_warned_of(put):
    table = put("a.csv", "weight,kind\n1,acid\n1,Acid.\n")
    instance = hybrid.read(table, capacity=9, apart="kind", conflicts=put("pairs.csv", ""))
    assert warned(instance) == [("empty", "--conflicts"), ("value", "--apart")]
    with pytest.raises(InputError, match="no row names an item"):
        hybrid.read(groups=put("g.csv", "student,exam\ns1,\n"), capacity=9)


@pytest.mark.parametrize(
    "matrix",
    [
        ",Ash,Beech,Cedar,Date\nAsh,40,2,17,0\nBeech,2,31,0,0\nCedar,17,0,9,0\nDate,0,0,0,1\n",
        "exam,Ash,Beech,Cedar\nAsh,,x,x\nBeech,,,\n",
        "0,1,1,0\n1,0,0,0\n1,0,0,0\n0,0,0,0\n",
        "a,b,shared\nAsh,Beech,4\nAsh,Cedar,1\nAsh,Date,0\n",
        pd.DataFrame([[0, 3, 1], [3, 0, 0], [1, 0, 0]], *[["Ash", "Beech", "Cedar"]] * 2),
    ],
)
def test_conflicts_as_a_matrix(conflicts, matrix):
    assert conflicts(conflicts=matrix) == "AB AC"


@pytest.mark.parametrize(
    ("text", "ids", "bins"),
    [
        ("exam1,exam2\nA,B\nB,C\nC,A\n", "ABC", 3),
        ("A,B\nB,C\nC,A\n", "ABC", 3),
        (",A,B,C,Total\nB,2,,,2\nC,3,1,,4\nD,0,0,5,5\nTotal,5,1,5,11\n", "ABCD", 3),
        ("source,target,weight\n1,2,3\n2,3,1\n", "123", 2),
        ("1 2 3\n2 3 1\n3 1 2\n3 4 2\n", "1234", 3),
        (",A,B,C,D\nA,,2,0,0\nB,2,,1,0\nC,0,1,,0\nD,0,0,0,\n", "ABCD", 2),
    ],
)
def test_pairs_alone_are_a_graph_to_colour(put, cli, text, ids, bins):
    instance = hybrid.read(conflicts=put("pairs.csv", text))
    assert (instance.ids, hybrid.solve(instance).num_bins) == (list(ids), bins)
    cli("solve", "--conflicts", "pairs.csv", "-o", "plan.csv", "--certificate", "c.json")
    assert (
        "is optimal"
        in cli("verify", "--conflicts", "pairs.csv", "plan.csv", "--certificate", "c.json").stdout
    )


@pytest.mark.parametrize(
    ("flag", "text", "options", "message"),
    [
        ("conflicts", "student,exam\ns1,e1\ns1,e2\n", {}, "use `groups`"),
        ("groups", "exam1,exam2\nA1,B1\nA1,C1\n", {}, "use `conflicts`"),
        ("conflicts", "A,B\nB,C\n", {"capacity": 2}, "no weights"),
        ("conflicts", "A,B\nB,C,A\n", {}, "line 2: a pair needs two names"),
        ("groups", "a,b,c\n1,2,3\n", {}, "`group_column` and `name_column`"),
    ],
)
def test_a_rule_file_of_the_wrong_kind_is_refused(put, flag, text, options, message):
    with pytest.raises(InputError, match=message):
        hybrid.read(**{flag: put("rules.csv", text)}, **options)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (
            "no,surname,code,title\n1,Doe,A,x\n1,Doe,B,y\n2,Doe,B,y\n2,Doe,C,z\n",
            {"group_column": "no", "name_column": "code"},
        ),
        ("student,Exam 1,Exam 2,Exam 3\ns1,A,B,\ns2,B,,C\n", {}),
    ],
)
def test_wide_enrolments_with_no_capacity(put, text, options):
    instance = hybrid.read(groups=put("g.csv", text), **options)
    assert (instance.conflicts, instance.weights) == ([("A", "B"), ("B", "C")], [1, 2, 1])
    assert hybrid.solve(instance).summary().startswith("2 bins (optimal) for 3 items, in")


def test_the_group_column_beside_an_item_table(conflicts):
    assert (
        conflicts(groups="tree,plot,owner\nAsh,p,Al\nBeech,p,Bo\nDate,q,Al\n", group_column="plot")
        == "AB"
    )


def test_avoid_lists_names(conflicts, put):
    table = (
        'name,weight,avoid\nAsh,1,"beech, Date"\nBeech,1,none\n"Cedar, red",1,\nDate,1,"Cedar, '
        'red; Beech"\n'
    )
    assert conflicts(table, avoid="avoid") == "AB AD BD CD"
    with pytest.raises(InputError, match="line 2: there is no item 'Bech'; did you mean 'Beech'"):
        conflicts(table.replace("beech", "Bech"), avoid="avoid")
    assert (
        hybrid.solve(
            hybrid.read(put("n.csv", "guest,avoid\nAl,Bo Cy\nBo,Cy\nCy,\n"), avoid="avoid")
        ).num_bins
        == 3
    )


def test_unmixed_keeps_values_apart(conflicts):
    assert conflicts(unmixed="kind") == "AB BD"
    labels = [*range(400), 7, None]
    assert len(hybrid.Instance([1] * 402, 9, unmixed=labels).conflicts) == 401 * 400 // 2 - 1


NUMBERED = "name,weight,class\nA,1,3.0\nB,1,5.1\nC,1,8\nD,1,2.2\n"


def test_a_numbered_class_matches_however_a_frame_wrote_it(conflicts):
    assert conflicts(NUMBERED, category="class", incompatible="3,5.1\n2.1,3\n") == "AB"


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("3,Class 8", "did you mean '8'"),
        ("3,5", "did you mean '5.1'"),
        ("3,8.1", "mean '8'"),
        ("3,*", "a row for each"),
    ],
)
def test_a_rule_that_just_misses_its_class_is_refused(conflicts, rule, message):
    with pytest.raises(InputError, match=f"line 1: no item has the category .*{message}"):
        conflicts(NUMBERED, category="class", incompatible=f"{rule}\n")


def test_a_dash_ties_no_rows(put):
    table = put("a.csv", "name,weight,db\nA,4,pg\nB,6,-\nC,6,-\nD,4,pg\nE,6,N/A\nF,6,n/a\n")
    instance = hybrid.read(table, capacity=10, apart="db")
    assert instance.conflicts == [("A", "D")] and noted(instance, "value")
    for rule in ("together", "pinned"):
        assert ["A", "D"] in hybrid.solve(hybrid.read(table, capacity=10, **{rule: "db"})).bins


@pytest.mark.parametrize(
    "grid",
    [
        "student,Ash,Beech,Cedar\ns1,x,x,\ns2,,X,x\ns3,x,,\n",
        "no,name,Ash,Beech,Cedar,Total\n1,Al,1,1,0,2\n2,Bo,0,1,1,2\n3,Cy,1,0,0,1\nTotal,,2,2,1,5\n",
        "exam,s1,s2,s3\nAsh,yes,no,yes\nBeech,yes,yes,no\nCedar,no,yes,no\n",
    ],
)
def test_groups_as_a_grid_of_ticks(conflicts, put, grid):
    assert conflicts(groups=grid) == "AB BC"
    alone = hybrid.read(groups=put("g.csv", grid))
    assert dict(zip(alone.ids, alone.weights, strict=True)) == {"Ash": 2, "Beech": 2, "Cedar": 1}
    assert noted(alone, "layout")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",A,B,C\nA,0,1,0\nB,1,0,1\nC,0,1,0\n", "a matrix for `conflicts`"),
        ("student,A,B,C\ns1,?,x,\ns2,x,x,x\ns3,x,,x\n", "expected two columns"),
        ("admn,sub,resit,paid\ns1,A,0,yes\ns1,B,1,no\n", "expected two columns"),
    ],
)
def test_other_tables_of_marks_are_no_grids_of_ticks(put, text, message):
    with pytest.raises(InputError, match=message):
        hybrid.read(groups=put("g.csv", text))


@pytest.mark.parametrize(
    "comments", ["# Undirected graph, 3 nodes\n#\n# From\tTo\n", "% sym unweighted\n% 3 3\n"]
)
def test_comments_above_an_edge_list_are_no_pairs(put, comments):
    assert hybrid.read(conflicts=put("g.txt", comments + "1 2\n2 3\n3 1\n")).ids == ["1", "2", "3"]


@pytest.mark.parametrize(
    "text",
    [
        "0,1,0\n1,?,1\n0,1,0\n",
        "0,1,0,\n1,0,1,\n0,1,0,\n0,0,1,\n",
        "0,2,0,0\n1,0,3,0\n0,3,0,0\n0,0,0,0\n",
    ],
)
def test_a_damaged_matrix_is_no_list_of_pairs(put, text):
    with pytest.raises(InputError, match="line 1: this looks like a matrix"):
        hybrid.read(conflicts=put("m.csv", text))
