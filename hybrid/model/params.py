"""The solver's parameters."""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from hybrid.model.errors import InputError, shown, suggestion

_LARGEST = 10**12
_RANGES = {
    "q": (0, _LARGEST),
    "tenure": (0, 10**6),
    "ejection_tenure": (1, 10**6),
    "colouring_tenure": (1, 10**6),
    "most_released": (1, 5000),  # a neighbourhood gets a bit matrix
}
MAX_ITEMS_HINT = (
    "--max-items only tunes the dominance rule; to limit the items in a bin, use --items-per-bin"
)


def _check_whole(name: str, value: object) -> None:
    least, most = _RANGES.get(name, (1, _LARGEST))
    if isinstance(value, bool) or not isinstance(value, int) or not least <= value <= most:
        limit = f" to {most:,}" * (most < _LARGEST)
        raise InputError(
            f"parameter {name} must be a whole number from {least}{limit}, not {shown(value)}"
        )


def flat_tuning(tuning: object) -> dict[str, Any]:
    """TOML reads `ejection.tenure = 3` as a table within a table."""
    if not isinstance(tuning, Mapping):
        raise InputError(
            f"tuning must be a table from ALGORITHM.FIELD to a value, not {shown(tuning)}"
        )
    flat = {str(key): value for key, value in tuning.items() if not isinstance(value, Mapping)}
    tables = ((name, table) for name, table in tuning.items() if isinstance(table, Mapping))
    return flat | {f"{name}.{key}": value for name, table in tables for key, value in table.items()}


@dataclass(frozen=True, kw_only=True)
class Params:
    """Switches for each stage, and the settings that matter most.

    Args:
        reductions: All reductions, everywhere.
        dominance: The dominance rule.
        icfr: The ICFR rule.
        crown: The crown rule.
        split: Solve apart the parts that can share no bin.
        peel: Set aside the items that will always find a bin.
        strengthened: The strengthened rules, or else the paper's plain ones.
        max_items: The most items in a bin that dominance fixes. It puts no limit on a packing.
        dominance_budget: Work for one item's dominance test.
        retrigger: Reductions after the root.
        neighbourhoods: Release some bins and repack them.
        swcr: SWCR in neighbourhoods.
        t: Combinations that SWCR tries.
        q: Conflicts that dominance may miss in neighbourhoods.
        bounds: The L2, clique and flow bounds.
        construct: First fit and DSATUR at the root.
        tabu: The three searches, and neighbourhoods.
        overflow: The overflow search.
        ejection: The ejection search.
        colouring: The colouring search.
        columns: Column generation and all that stands on it.
        dive: Diving.
        branching: Branch and price.
        backtracking: The exact colouring search.
        matrix_limit: The most items for a bit matrix at the root.
        tenure: The longest that the overflow search leaves a moved item alone. At 0 it only
            anneals.
        ejection_tenure: The random part of the time for which an ejected item is kept from its bin.
        colouring_tenure: The random part of the time for which the colouring search forbids a move
            back.
        least_released: The fewest items in a neighbourhood.
        most_released: The most items in a neighbourhood.
        overflow_share: A factor on the overflow search's share of the work.
        ejection_share: A factor on the ejection search's share.
        colouring_share: A factor on the colouring search's share.
        neighbourhood_share: A factor on the neighbourhoods' share.
        retrigger_share: A factor on the share of the re-triggered reductions.
        column_share: A factor on the share of column generation and all that stands on it.
        tuning: Settings of single algorithms, as in {"ejection.base_price": 500}. They win over the
            fields above.
    """

    reductions: bool = True
    dominance: bool = True
    icfr: bool = True
    crown: bool = True
    split: bool = True
    peel: bool = True
    strengthened: bool = True
    max_items: int = 6
    dominance_budget: int = 20_000
    retrigger: bool = True
    neighbourhoods: bool = True
    swcr: bool = True
    t: int = 64
    q: int = 1
    bounds: bool = True
    construct: bool = True
    tabu: bool = True
    overflow: bool = True
    ejection: bool = True
    colouring: bool = True
    columns: bool = True
    dive: bool = True
    branching: bool = True
    backtracking: bool = True
    matrix_limit: int = 4000
    tenure: int = 0
    ejection_tenure: int = 5
    colouring_tenure: int = 10
    least_released: int = 40
    most_released: int = 1200
    overflow_share: float = 1.0
    ejection_share: float = 1.0
    colouring_share: float = 1.0
    neighbourhood_share: float = 1.0
    retrigger_share: float = 1.0
    column_share: float = 1.0
    tuning: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "tuning", flat_tuning(self.tuning))
        for name, default in (
            (own.name, own.default) for own in fields(self) if own.name != "tuning"
        ):
            value = getattr(self, name)
            if isinstance(default, bool):
                if not isinstance(value, bool):
                    raise InputError(f"parameter {name} must be true or false, not {shown(value)}")
            elif isinstance(default, float):
                if (
                    isinstance(value, bool)
                    or not isinstance(value, int | float)
                    or not 0.001 <= value <= 1000
                ):
                    raise InputError(
                        f"parameter {name} must be a number from 0.001 to 1000, not {shown(value)}"
                    )
                object.__setattr__(self, name, float(value))
            else:
                _check_whole(name, value)
        if self.least_released > self.most_released:
            raise InputError(
                f"least_released ({self.least_released}) is above most_released "
                f"({self.most_released})"
            )

    @classmethod
    def from_toml(cls, path: str | os.PathLike[str]) -> "Params":
        values = read_toml(path)
        try:
            return cls().updated(values)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    def updated(self, values: Mapping[str, Any]) -> "Params":
        """A copy with `values` in place. An unknown name is an error, and tuning adds up."""
        if not values:
            return self
        known = vars(self)
        for name in values:
            if name not in known:
                raise InputError(f"there is no parameter {shown(name)}{suggestion(name, known)}")
        return replace(
            self, **{**values, "tuning": {**self.tuning, **flat_tuning(values.get("tuning", {}))}}
        )

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value != {}}


ParamsLike = Params | Mapping[str, Any] | str | os.PathLike[str] | None


def described() -> dict[str, str]:
    """What each parameter means."""
    entries = re.findall(r"^( +)(\w+): (.+(?:\n\1 .+)*)", Params.__doc__ or "", re.MULTILINE)
    return {name: " ".join(text.split()) for _, name, text in entries}


def as_params(params: ParamsLike) -> Params:
    if params is None or isinstance(params, Params):
        return params or Params()
    if isinstance(params, Mapping):
        return Params().updated(params)
    if isinstance(params, str | os.PathLike):
        return Params.from_toml(params)
    raise InputError(f"params must be a Params, a dict or a TOML file, not {shown(params)}")


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    try:
        data = Path(path).read_bytes()
        return tomllib.loads(
            data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        )
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"{path}: TOML must be saved as UTF-8") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
