"""Write a result or an instance in the format that the file's extension names."""

from collections.abc import Iterable
from importlib.util import find_spec
from itertools import chain
from pathlib import Path
from typing import Any

from hybrid.formats.benchmarks.muritiba import muritiba_lines
from hybrid.formats.benchmarks.vbp import vbp_lines
from hybrid.formats.files import PathLike, check_output, write_text
from hybrid.formats.integer_model.assignment import AssignmentModel
from hybrid.formats.integer_model.programme import MODEL_SUFFIXES
from hybrid.formats.stored.instance_json import native_text
from hybrid.formats.stored.plan_tables import (
    bin_rows,
    left_out_rows,
    offcut_rows,
    order_rows,
    pattern_rows,
    plan_rows,
    plan_width,
    unmet_rows,
)
from hybrid.formats.tables.writing import (
    EXCEL_ROWS,
    Rows,
    check_excel_text,
    write_csv,
    write_workbook,
)
from hybrid.model.errors import InputError
from hybrid.model.instances.instance import Instance, encoded_of
from hybrid.model.limits import MAX_COLUMNS
from hybrid.model.results.result import Result
from hybrid.plans.page import plan_page

PLAN_SUFFIXES = (".json", ".csv", ".tsv", ".xlsx", ".html", ".png", ".svg")


def check_plan_output(path: PathLike, instance: Instance, inputs: Iterable[Any] = ()) -> None:
    check_output(path, inputs, PLAN_SUFFIXES)
    suffix = Path(path).suffix.lower()
    if suffix in (".png", ".svg") and not find_spec("matplotlib"):
        raise InputError(
            f"{path}: pictures need matplotlib, from the package's 'plot' extra; .html needs "
            "nothing"
        )
    encoded = encoded_of(instance)
    if suffix in (".csv", ".tsv", ".xlsx") and plan_width(encoded) > MAX_COLUMNS:
        cure = "drop some of the input's, or write .json"
        raise InputError(
            f"{path}: with 'bin' the plan would pass the limit of {MAX_COLUMNS:,} columns; {cure}"
        )
    if suffix == ".xlsx":
        if len(instance) >= EXCEL_ROWS:
            raise InputError(
                f"{path}: Excel has too few rows for {len(instance):,} items; write .csv"
            )
        cells = chain(
            encoded.ids, *([encoded.origin.columns, *encoded.origin.rows] if encoded.origin else ())
        )
        check_excel_text(
            path, max((cell for cell in cells if isinstance(cell, str)), key=len, default="")
        )


def write(subject: Result | Instance, path: PathLike) -> None:
    """Write a plan or an instance, whole or not at all.

    Args:
        subject: A `Result` or an `Instance`.
        path: Its extension names the format. A result is .json, .csv, .tsv, .xlsx, .html, .png or
            .svg. An instance is .json, .vbp, an integer model as .mps or .lp, or Muritiba text.
    """
    suffix = Path(path).suffix.lower()
    if not isinstance(subject, Result):
        check_instance_output(path)
        encoded = encoded_of(subject)
        if suffix in MODEL_SUFFIXES:
            AssignmentModel(encoded).write(path)
            return
        if suffix != ".json" and not encoded.counts_bins:
            raise InputError(f"{path}: only .json can hold types of bin or a number of bins")
        if suffix != ".json":
            encoded.refuse_further_rules(f"{path}: a {suffix or 'text'} file")
        lines = vbp_lines if suffix == ".vbp" else muritiba_lines
        write_text(
            path, native_text(encoded) + "\n" if suffix == ".json" else lines(encoded.merged())
        )
        return
    check_plan_output(path, subject.instance)
    if subject.objective is None:
        raise InputError(f"{path}: there is no plan to write, since the result is {subject.status}")
    if suffix == ".json":
        write_text(path, subject.to_json() + "\n")
    elif suffix in (".csv", ".tsv"):
        write_csv(path, plan_rows(subject), "," if suffix == ".csv" else "\t")
    elif suffix == ".xlsx":
        _write_excel_plan(subject, path)
    elif suffix == ".html":
        write_text(path, plan_page(subject))
    else:
        from hybrid.plans.picture import write_picture

        write_picture(subject, path)


def _write_excel_plan(result: Result, path: PathLike) -> None:
    """It opens at its warnings, or else at what is left out.

    The plan stays first, for programs that read it.
    """
    sheets: dict[str, Rows] = {"plan": plan_rows(result)}
    if result.left_out:
        sheets["left out"] = left_out_rows(result)
    if result.warnings:
        sheets["warnings"] = [["warning"], *([warning] for warning in result.warnings)]
    sheets |= {"bins": bin_rows(result), "patterns": pattern_rows(result)}
    if result.broken:
        sheets["unmet wishes"] = unmet_rows(result)
    if result.offcuts:
        sheets["offcuts"] = offcut_rows(result)
    if result.order:
        sheets["order"] = order_rows(result)
    if result.instance.notes:
        sheets["notes"] = [["note"], *([note] for note in result.instance.notes)]
    write_workbook(path, sheets, opened="warnings" if result.warnings else "left out")


def check_instance_output(path: PathLike, inputs: Iterable[Any] = ()) -> str:
    """Returns a note if the extension names no format."""
    suffix, formats = Path(path).suffix.lower(), ".json, .vbp, .mps, .lp, or Muritiba text as .txt"
    if suffix in (*PLAN_SUFFIXES[1:], ".gz", ".xz", ".bz2", ".col"):
        raise InputError(f"{path}: an instance is written as {formats}")
    check_output(path, inputs)
    is_known = suffix in (".json", ".vbp", ".txt", *MODEL_SUFFIXES)
    return "" if is_known else f"{path} gets Muritiba text; the formats are {formats}"
