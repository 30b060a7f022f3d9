"""Check a certificate, with code that shares nothing with the solver."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from hybrid.certificates.bounds import proven_bins
from hybrid.certificates.cut_proofs import check_cost
from hybrid.certificates.faults import Rejected, Undecided, whole
from hybrid.certificates.load_proofs import check_share, sizes_below
from hybrid.certificates.row_proofs import Sizes
from hybrid.certificates.schema import DEFAULT_BUDGET, FORMAT, NO_PLAN, VERSION
from hybrid.certificates.value_proofs import check_left_out
from hybrid.certificates.view import View
from hybrid.formats.source import is_file, load
from hybrid.formats.tables.in_memory import parse_json
from hybrid.model.errors import counted
from hybrid.model.instances.encoded import Encoded
from hybrid.model.instances.instance import Instance, encoded_of
from hybrid.model.numbers.exact import simplest
from hybrid.model.results.valuation import LeftOut, PenaltyValuation, valuation_of
from hybrid.model.versions import check_format


@dataclass(frozen=True)
class Verdict:
    """What the checker found. It is true only if valid.

    Attributes:
        status: "valid", "invalid", or "undecided" if the budget ran out.
        bound: Proven by the check, in the unit of the objective; 0 unless it is valid.
        message: A sentence that says so.
    """

    status: str
    bound: Any
    message: str

    def __bool__(self) -> bool:
        return self.status == "valid"


def check_certificate(
    instance: Instance, certificate: Any, *, budget: float = DEFAULT_BUDGET
) -> Verdict:
    """Recompute a certificate's lower bound from the instance.

    Args:
        instance: The one that was solved.
        certificate: From `Result.certificate()`, as a dict or a file.
        budget: Search steps, of about a microsecond each, before the verdict is "undecided".
    """
    place = "the certificate"
    if is_file(certificate):
        source = load(certificate)
        place, certificate = source.name, parse_json(source, source.text())
    check_format(certificate, FORMAT, VERSION, place)
    encoded = encoded_of(instance)
    objective = valuation_of(encoded)
    try:
        if certificate["num_items"] != encoded.size:
            raise Rejected(
                f"it is for {whole(certificate['num_items'])} items, and the instance has "
                f"{encoded.size}"
            )
        if certificate.get("minimises", "bins") != objective.name:
            raise Rejected(f"it does not bound the {objective.name}")
        bound, claimed = (
            _number(encoded, certificate[key]) for key in ("certified_bound", "search_bound")
        )
        _check(encoded, certificate, bound, budget)
    except Rejected as error:
        return Verdict("invalid", 0, str(error))
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        return Verdict("invalid", 0, f"it is malformed ({type(error).__name__}: {error})")
    except (Undecided, RecursionError):
        return Verdict(
            "undecided", 0, "the checker's budget ran out before it found a fault or a proof"
        )
    if bound is None:
        return Verdict("valid", math.inf, "no packing exists")
    solvers = "infinity" if claimed is None else objective.amount(objective.inner(claimed))
    rest = f"; the solver's bound of {solvers} rests on its search, and is not checked"
    less = f"has fewer than {counted(int(bound), 'bin')}"
    less = less if encoded.counts_bins else f"beats {objective.text(objective.inner(bound))}"
    return Verdict(
        "valid",
        simplest(*bound.as_integer_ratio()),
        f"no packing {less}{rest * (claimed != bound)}",
    )


def _number(encoded: Encoded, value: Any) -> Fraction | None:
    """A bound; None for infinity.

    A cost or a load is a fraction as text, which JSON cannot round.
    """
    if encoded.counts_bins:
        return Fraction(whole(value))
    if value != NO_PLAN and not re.fullmatch(r"\d{1,4000}(/[1-9]\d{0,4000})?", value):
        raise Rejected(f"{value!r:.40} is not a bound")
    return None if value == NO_PLAN else Fraction(value)


def _check(
    encoded: Encoded, certificate: Mapping[str, Any], claim: Fraction | None, budget: float
) -> None:
    if isinstance(valuation := valuation_of(encoded), LeftOut):
        check_left_out(valuation, View(encoded, budget), certificate["bound"], claim)
    elif encoded.uses_all:
        check_share(encoded, claim)
    elif encoded.fleet is not None:
        check_cost(encoded, View(encoded, budget), certificate["bound"], claim)
    elif encoded.most_bins is None:
        proven = _fewest_bins(encoded, certificate, budget)
        if claim is not None and claim > proven:
            raise Rejected(
                f"it claims {counted(int(claim), 'bin')}, and its evidence shows only {proven}"
            )
    elif isinstance(valuation, PenaltyValuation):
        if claim != 0 and (
            claim is not None or _fewest_bins(encoded, certificate, budget) <= encoded.most_bins
        ):
            raise Rejected(
                "of a penalty, it can prove only that there is no plan, and its evidence does not"
            )
    elif claim != 0:
        table, capacities = sizes_below(encoded, claim)
        each_fits = (table.max(axis=1, initial=0) <= capacities).all()
        if (
            each_fits
            and _fewest_bins(encoded, certificate, budget, (table, capacities)) <= encoded.most_bins
        ):
            raise Rejected(
                "its evidence does not rule out lighter loads in "
                f"{counted(encoded.most_bins, 'bin')}"
            )


def _fewest_bins(
    encoded: Encoded, certificate: Mapping[str, Any], budget: float, sizes: Sizes | None = None
) -> int:
    by_totals = certificate["bound"]["kind"] in ("weight", "none") and not certificate["reductions"]
    if encoded.has_negatives and (certificate.get("ignored") or not by_totals):
        raise Rejected("with negative weights, only the total weight proves a bound")
    return proven_bins(View(encoded, budget, certificate.get("ignored", ()), sizes), certificate)
