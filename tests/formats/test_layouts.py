"""Known instances, written in many layouts. No reading may be wrong in silence."""

import csv
import io
import json
import random
from collections import Counter
from fractions import Fraction
from pathlib import Path

import hybrid
from hybrid.formats.tables.writing import write_workbook

WORDS = [
    "oak",
    "elm",
    "ash",
    "yew",
    "fir",
    "box",
    "lime",
    "pear",
    "plum",
    "teak",
    "larch",
    "beech",
    "cedar",
    "maple",
]
NAME_HEADINGS = ["name", "Item", "Part no", "Tavara", "what"]
WEIGHT_HEADINGS = ["weight", "Size", "Net weight", "Paino", "how big"]
QUANTITY_HEADINGS = ["qty", "#Items", "Count", "Kpl", "how many"]
TITLES = [[["Stock list"]], [["Report", "week 3"], ["printed on Monday"]], [["# exported by hand"]]]


def known_items(rng):
    style = rng.choice(["{}", "{} plank", "./{}", "{}-2", "{} 7a"])
    has_copies = rng.random() < 0.4
    names = rng.sample(WORDS, rng.randint(2, 9))
    return [
        (style.format(name), 100 * rng.randint(1, 19), rng.randint(1, 3) if has_copies else 1)
        for name in names
    ]


def as_columns(rng, items):
    """Each column as its heading, its unit and its cells; and the capacity of 2 kg, as the user
    would then give it.
    """
    names, grams, copies = zip(*items, strict=True)
    heading, place = (
        rng.choice(WEIGHT_HEADINGS),
        rng.choice(["none", "cells", "mixed", "heading", "row", "column"]),
    )
    cells = [
        f"{g / 1000} kg" if place == "mixed" and at % 2 else f"{g} g" for at, g in enumerate(grams)
    ]
    columns = [(rng.choice(NAME_HEADINGS), "", names)]
    columns.append(
        (
            heading + " (g)" * (place == "heading"),
            "g" * (place == "row"),
            cells if place in ("cells", "mixed") else grams,
        )
    )
    columns += [("unit", "", ["g"] * len(items))] * (place == "column")
    columns += [(rng.choice(QUANTITY_HEADINGS), "", copies)] * (max(copies) > 1)
    extras = [
        ("remark", "", [rng.choice(["", "wet", "dry"]) for _ in items]),
        ("price", "", [rng.randint(1, 99) for _ in items]),
    ]
    columns += [column for column in extras if rng.random() < 0.2]
    if rng.random() < 0.3:
        rng.shuffle(columns)
    if rng.random() < 0.15:
        columns.insert(0, ("no", "", range(1, len(items) + 1)))
    return columns, "2000" if place == "none" else "2kg"


def as_rows(rng, columns, items):
    headings, units, cells = zip(*columns, strict=True)
    rows = [list(row) for row in zip(*cells, strict=True)]
    if rng.random() < 0.15:
        total = sum(grams for _, grams, _ in items)
        label = rng.choice(["Total", "Sum", "Average"])
        rows.append(
            [
                label if column[0] == items[0][0] else total if column[0] == items[0][1] else ""
                for column in cells
            ]
        )
    if rng.random() < 0.7:
        # Above no headings, nothing could tell it from an item.
        preamble = [["Order", "4711"]] * (rng.random() < 0.1)
        rows = [*preamble, list(headings), *[list(units)] * any(units), *rows]
    return (rng.choice(TITLES) if rng.random() < 0.3 else []) + rows


def written(rng, columns, items):
    kind = rng.choice(
        [",", ",", ";", "\t", "|", "aligned", "spaces", "colons", "xlsx", "records", "wrapped"]
    )
    rows = as_rows(rng, columns, items)
    if kind == "xlsx":
        write_workbook("table", {"stock": rows})
        return
    text = io.StringIO()
    if kind in ("records", "wrapped"):
        records = [
            {f"{h} ({u})" if u else h: cells[at] for h, u, cells in columns}
            for at in range(len(items))
        ]
        json.dump(records if kind == "records" else {"version": 3, "stock": records}, text)
    elif len(kind) == 1:
        csv.writer(text, delimiter=kind).writerows(rows)
    else:
        joint, width = {"aligned": ("  ", 14), "spaces": (" ", 0), "colons": (": ", 0)}[kind]
        text.writelines(joint.join(str(cell).ljust(width) for cell in row) + "\n" for row in rows)
    Path("table").write_text(text.getvalue())


def outcome(seed):
    rng = random.Random(seed)
    items = known_items(rng)
    columns, capacity = as_columns(rng, items)
    written(rng, columns, items)
    limit = {"capacity": capacity} if rng.random() < 0.6 else {"bins": 2}
    try:
        instance = hybrid.read("table", **limit)
    except hybrid.InputError:
        return "refused"
    if instance.warnings:
        return "warned"
    # With no capacity the unit is free, so the weights are compared as shares of their sum.
    whole = (
        Fraction(instance.capacity) if "capacity" in limit else sum(map(Fraction, instance.weights))
    )
    expected = [Fraction(grams) for _, grams, copies in items for _ in range(copies)]
    shares = [weight / (2000 if "capacity" in limit else sum(expected)) for weight in expected]
    return (
        "exact"
        if whole and [Fraction(weight) / whole for weight in instance.weights] == shares
        else "wrong"
    )


def test_each_reading_is_exact_or_warned_of_or_refused(put):
    """`pytest -s` prints the counts."""
    outcomes = [outcome(seed) for seed in range(3000)]
    counts = Counter(outcomes)
    print(dict(counts))
    assert [seed for seed, found in enumerate(outcomes) if found == "wrong"] == []
    assert counts["exact"] > 600
