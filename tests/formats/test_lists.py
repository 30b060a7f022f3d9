"""Cells that hold several names."""

import json

import pandas as pd
import polars as pl
import pytest

import hybrid

RECORDS = [
    {"name": "A", "weight": 1, "avoid": ["B", "C"], "fits": ["van", "lorry"]},
    {"name": "B", "weight": 1, "avoid": [], "fits": []},
    {"name": "C", "weight": 1, "avoid": None, "fits": ["lorry"]},
]


def pairs(source=None, **options):
    return " ".join(sorted("".join(sorted(pair)) for pair in hybrid.read(source, **options).conflicts))


@pytest.mark.parametrize("form", [list, pd.DataFrame, pl.DataFrame, "json"])
def test_a_cell_may_be_a_list(put, form):
    source = put("a.json", json.dumps(RECORDS)) if form == "json" else form(RECORDS)
    assert pairs(source, capacity=9, avoid="avoid") == "AB AC"
    types = [["name", "weight", "cost"], ["van", 9, 1], ["lorry", 9, 10]]
    assert hybrid.solve(hybrid.read(source, bin_types=types, allowed="fits")).objective == 10
