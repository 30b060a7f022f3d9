"""Named columns and rows, which HiGHS writes as .mps or .lp."""

import math
import shutil
import tempfile
from array import array
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from hybrid.formats.files import PathLike, replacing
from hybrid.model.errors import InputError

MODEL_SUFFIXES = (".mps", ".lp")
MOST_ENTRIES = 50_000_000


class Programme:
    """Its objective is minimised."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self.columns: list[tuple[float, float, float, bool]] = []
        self.limits: list[tuple[float, float]] = []
        self.starts, self.entries, self.factors = array("i", [0]), array("i"), array("d")

    def column(
        self, name: str, cost: float = 0, low: float = 0, high: float = 1, is_whole: bool = True
    ) -> int:
        self.names.append(name)
        self.columns.append((cost, low, high, is_whole))
        return len(self.names) - 1

    def row(
        self, terms: Iterable[tuple[int, float]], low: float = -math.inf, high: float = math.inf
    ) -> None:
        for column, factor in terms:
            if factor:
                self.entries.append(column)
                self.factors.append(factor)
        self.starts.append(len(self.entries))
        self.limits.append((low, high))
        if len(self.entries) > MOST_ENTRIES:
            raise InputError(f"the model has more entries than the limit of {MOST_ENTRIES:,}")

    def write(self, path: PathLike) -> None:
        import highspy

        lp, kinds = highspy.HighsLp(), highspy.HighsVarType
        lp.num_col_, lp.num_row_ = len(self.names), len(self.limits)
        lp.col_cost_, lp.col_lower_, lp.col_upper_, whole = np.reshape(self.columns, (-1, 4)).T
        lp.integrality_ = [kinds.kInteger if own else kinds.kContinuous for own in whole]
        lp.row_lower_, lp.row_upper_ = np.reshape(self.limits, (-1, 2)).T
        lp.col_names_, lp.row_names_ = self.names, [f"r{row}" for row in range(lp.num_row_)]
        matrix = lp.a_matrix_
        matrix.format_ = highspy.MatrixFormat.kRowwise
        matrix.start_, matrix.index_ = np.array(self.starts), np.array(self.entries)
        matrix.value_ = np.array(self.factors)
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        with tempfile.TemporaryDirectory() as folder, replacing(path) as stream:
            draft = Path(folder, "model" + Path(path).suffix.lower())
            if highspy.HighsStatus.kError in (highs.passModel(lp), highs.writeModel(str(draft))):
                raise InputError(f"{path}: HiGHS cannot write this model")
            with draft.open("rb") as written:
                shutil.copyfileobj(written, stream)
