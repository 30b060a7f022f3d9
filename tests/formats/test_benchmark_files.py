import bz2
import gzip
import io
import lzma

import pytest

import hybrid
from hybrid import InputError
from tests.reference import cases

MURITIBA = "3 10\n1 4 2\n2 5 1 3\n3 6\n"


def facts(instance):
    return instance.ids, instance.weights, instance.capacity, instance.conflicts


@pytest.mark.parametrize(
    "content",
    [
        MURITIBA,
        MURITIBA.replace("\n", " \r\n\r\n").replace(" ", "\t"),
        MURITIBA.replace("\n", "\r").strip(),
        "# a comment\n" + MURITIBA.replace(" 4 ", " 4.0 "),
        *(MURITIBA.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be")),
        gzip.compress(MURITIBA.encode(), mtime=0),
        *(library.compress(MURITIBA.encode()) for library in (bz2, lzma)),
    ],
)
def test_muritiba_however_it_is_saved(put, content):
    assert facts(hybrid.read(put("no_hint", content))) == (
        [1, 2, 3],
        [4, 5, 6],
        10,
        [(1, 2), (2, 3)],
    )


def test_other_ids_and_open_files():
    assert facts(hybrid.read(io.StringIO("2 1.5\n7 1 0\n0 0.5\n")))[::3] == ([7, 0], [(7, 0)])
    assert len(hybrid.read(io.BytesIO(b"0 10\n"))) == 0


def test_both_bpplib_forms(put):
    expected = ([1, 2, 3], [6, 6, 4], 10, [])
    assert (
        facts(hybrid.read(put("a", "3\n10\n6\n6\n4\n")))
        == facts(hybrid.read(put("b", "2\n10\n6 2\n4 1\n")))
        == expected
    )


@pytest.mark.parametrize(
    "header", ["p edge 3 2", "p edge 3 4", "p edges 3  2 9", "c note\nc\np col 3 2"]
)
@pytest.mark.parametrize("edges", ["e 1 2\ne 3 2\n", "e 1 2\ne 2 1\nc note\ne 2 3\ne 3 2"])
def test_dimacs_as_published(put, header, edges):
    assert facts(hybrid.read(put("g", f"{header}\n{edges}"))) == (
        [1, 2, 3],
        [0, 0, 0],
        1,
        [(1, 2), (2, 3)],
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("2 10\n1 4\n\n2 12\n", "line 4: item '2' weighs 12 and a bin holds 10"),
        ("1 10\n1 -4\n", "line 2: item '1' has the negative weight -4"),
        ("2 10\n1 4 9\n2 1\n", "line 2: a conflict with 9, which is no item's id"),
        ("2 10\n1 4 4294967298\n2 1\n", "line 2: a conflict with 4294967298"),
        ("2 10\n1 4 1.5\n2 1\n", "line 2: a conflict with 1.5"),
        ("4 10\n1 3\n2 7\n", "line 3: the header promises 4 items and the file has 2"),
        ("1 10\n1 3\n2 7\n", "line 3: the header promises 1 items and the file has 2"),
        ("2 10\n1 3\n2\n", "line 3: an item's line needs an id and a weight"),
        ("2 10\n1 3\n1 3\n", "line 3: the id 1 was already used on line 2"),
        ("2 10\n1 3\n2 x\n", "line 3: 'x' is not a number"),
        (f"2 {2**62 - 1}\n1 {2**61}\n2 {2**61}\n", "line 2: .* would overflow"),
        (f"1 10\n1 {10**25}\n", "line 2: .* would overflow"),
        (f"{10**12} 10\n", "line 1: .* more than the limit"),
        (f"1\n10\n3 {10**12}\n", "line 3: .* more than the limit"),
        ("2\n10\n3\n4 1\n", "line 4: expected one weight"),
        (f"p edge {10**12} 1\n", "line 1: .* more than the limit"),
        ("p edge 3 1\ne 1 4\n", "line 2: there is no node 4"),
        ("p edge 3 3\ne 1 2\n", "line 1: the header promises 3 edges"),
        ("p edge 3 1\nq 1 4\n", "line 2: expected `e NODE NODE`"),
        (gzip.compress(MURITIBA.encode(), mtime=0)[:-9], "damaged or cut short"),
        ("", "empty"),
    ],
)
def test_bad_files_name_the_line_and_the_cause(put, content, message):
    with pytest.raises(InputError, match=f"^bad.txt.*{message}"):
        hybrid.read(put("bad.txt", content))


def test_a_compressed_bomb_is_refused(put):
    with pytest.raises(InputError, match="expands past the limit"):
        hybrid.read(put("bomb.gz", gzip.compress(b"0" * 2**24) * 500))


@pytest.mark.parametrize("suffix", [".txt", ".json"])
def test_instances_round_trip(tmp_path, suffix):
    for case in cases(50, 0, 12):
        weights = {item + 1: weight / 4 for item, weight in enumerate(case.weights)}
        instance = hybrid.Instance(
            weights, case.capacity / 4, groups=[(a + 1, b + 1) for a, b in case.pairs]
        )
        hybrid.write(instance, tmp_path / f"x{suffix}")
        assert facts(hybrid.read(tmp_path / f"x{suffix}")) == facts(instance)


@pytest.mark.parametrize("digits", range(1, 19))
def test_whole_numbers_of_any_length_are_read_exactly(put, digits):
    weights = [10**digits - 1, 10 ** (digits - 1), 7, int("1234567890123456789"[:digits])]
    lines = [len(weights), 10**digits - 1, *(f" {weight:0{digits}}\t" for weight in weights)]
    instance = hybrid.read(put("long.txt", "\r\n".join(map(str, lines))))
    assert (list(instance.weights), instance.capacity) == (weights, 10**digits - 1)
