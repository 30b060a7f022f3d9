"""The solver's parameters."""

import os
import tomllib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import Any

from hybrid.model.errors import InputError, shown, suggestion

_LARGEST = 10**12
MAX_ITEMS_HINT = "--max-items only tunes the dominance rule; to limit the items in a bin, use --items-per-bin"


@dataclass(frozen=True, kw_only=True)
class Params:
    """Switches for each stage, and the reductions' settings.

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
        tabu: All tabu searches, and neighbourhoods.
        overflow: The overflow search.
        ejection: The ejection search.
        colouring: The colouring search.
        columns: Column generation and all that stands on it.
        dive: Diving.
        branching: Branch and price.
        backtracking: The exact colouring search.
        matrix_limit: The most items for a bit matrix at the root.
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

    def __post_init__(self) -> None:
        for name, default in ((field.name, field.default) for field in fields(self)):
            value = getattr(self, name)
            if isinstance(default, bool):
                if not isinstance(value, bool):
                    raise InputError(f"parameter {name} must be true or false, not {shown(value)}")
                continue
            least = 0 if name == "q" else 1
            if isinstance(value, bool) or not isinstance(value, int) or not least <= value <= _LARGEST:
                raise InputError(f"parameter {name} must be a whole number from {least}, not {shown(value)}")

    @classmethod
    def from_toml(cls, path: str | os.PathLike[str]) -> "Params":
        values = read_toml(path)
        try:
            return cls().updated(values)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    def updated(self, values: Mapping[str, Any]) -> "Params":
        """A copy with `values` in place. An unknown name is an error."""
        known = self.to_dict()
        for name in values:
            if name not in known:
                raise InputError(f"there is no parameter {shown(name)}{suggestion(name, known)}")
        return replace(self, **values)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


ParamsLike = Params | Mapping[str, Any] | str | os.PathLike[str] | None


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
        return tomllib.loads(data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"{path}: TOML must be saved as UTF-8") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
