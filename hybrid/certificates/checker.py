"""Check a certificate, with code that shares nothing with the solver."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hybrid.certificates.bounds import BOUNDS
from hybrid.certificates.faults import Rejected, Undecided, whole
from hybrid.certificates.reductions import apply_reduction
from hybrid.certificates.schema import DEFAULT_BUDGET, FORMAT, VERSION
from hybrid.certificates.view import View
from hybrid.formats.source import is_file, load
from hybrid.formats.tables.records import parse_json
from hybrid.model.errors import counted
from hybrid.model.instance import Instance, encoded_of
from hybrid.model.versions import check_format


@dataclass(frozen=True)
class Verdict:
    """What the checker found. It is true only if valid.

    Attributes:
        status: "valid", "invalid", or "undecided" if the budget ran out.
        bound: Proven by the check; 0 unless it is valid.
        message: A sentence that says so.
    """

    status: str
    bound: int
    message: str

    def __bool__(self) -> bool:
        return self.status == "valid"


def check_certificate(instance: Instance, certificate: Any, *, budget: float = DEFAULT_BUDGET) -> Verdict:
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
    try:
        view = View(encoded, budget, certificate.get("ignored", ()))
        bound, claimed = _check(view, certificate), whole(certificate["search_bound"])
    except Rejected as error:
        return Verdict("invalid", 0, str(error))
    except (KeyError, TypeError, ValueError) as error:
        return Verdict("invalid", 0, f"it is malformed ({type(error).__name__}: {error})")
    except (Undecided, RecursionError):
        return Verdict("undecided", 0, "the checker's budget ran out before it found a fault or a proof")
    rest = f"; the solver's bound of {claimed} rests on its search, and is not checked" if claimed > bound else ""
    return Verdict("valid", bound, f"no packing has fewer than {counted(bound, 'bin')}{rest}")


def _check(view: View, certificate: Mapping[str, Any]) -> int:
    if certificate["num_items"] != len(view.number):
        raise Rejected(f"it is for {whole(certificate['num_items'])} items, and the instance has {len(view.number)}")
    fixed = 0
    for fixed, step in enumerate(certificate["reductions"], 1):
        try:
            apply_reduction(view, step)
        except Rejected as error:
            raise Rejected(f"fixed bin {fixed}: {error}") from None
    proven = fixed + BOUNDS[certificate["bound"]["kind"]](view, certificate["bound"])
    claimed = whole(certificate["certified_bound"])
    if claimed > proven:
        raise Rejected(f"it claims {counted(claimed, 'bin')}, and its evidence shows only {proven}")
    return claimed
