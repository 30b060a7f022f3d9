"""The package's version, which says what code this is. The build reads it from here too."""

import hashlib
import re
import subprocess
from functools import cache
from importlib import metadata
from pathlib import Path

SERIES = "0.2"
_PACKAGE = Path(__file__).parent


@cache
def source_digest() -> str:
    """Of the package's source, whatever its place and its line ends."""
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(_PACKAGE).as_posix() for path in _PACKAGE.rglob("*.py")):
        digest.update(name.encode() + (_PACKAGE / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


def _git(*arguments: str) -> str:
    command = ["git", "--no-optional-locks", "-C", str(_PACKAGE), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


def _from_git() -> str | None:
    if not (_PACKAGE.parent / ".git").exists():
        return None
    try:
        commits, commit = _git("rev-list", "--count", "HEAD"), _git("rev-parse", "HEAD")
        is_changed, tags = _git("status", "--porcelain", "."), _git("tag", "--points-at", "HEAD")
    except (OSError, subprocess.CalledProcessError):
        return None
    if not is_changed and (tag := re.search(r"^v(\d+(\.\d+)+)$", tags, re.MULTILINE)):
        return tag[1]
    return f"{SERIES}.{commits}+g{commit[:7]}" + f".src{source_digest()}" * bool(is_changed)


def _as_installed() -> str | None:
    installed = metadata.distributions(name="hybrid-bppc", path=[str(_PACKAGE.parent)])
    return next((distribution.version for distribution in installed), None)


@cache
def version() -> str:
    """The count of commits and the last one, with a digest of the source where that says more."""
    return _from_git() or _as_installed() or f"{SERIES}.0+src{source_digest()}"
