"""Every stored format carries its name and a version."""

from collections.abc import Mapping
from typing import Any

from hybrid.model.errors import InputError, shown


def check_format(document: Any, name: str, newest: int, place: str) -> None:
    if not isinstance(document, Mapping) or document.get("format") != name:
        raise InputError(f"{place}: this is not a {name} file")
    version = document.get("version")
    if type(version) is not int or not 1 <= version <= newest:
        raise InputError(
            f"{place}: {name} version {shown(version)} is unknown; a newer hybrid may read it"
        )
