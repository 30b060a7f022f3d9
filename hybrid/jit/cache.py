"""Where compiled kernels are kept.

Numba's own cache misses a change to a jitted function in another file. So each kernel gets a folder
named after all the source that it can reach, the Numba version and the processor.
"""

import hashlib
import os
import re
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import numba
from llvmlite import binding

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(
    rb"^from (hybrid\.(?:kernels\.[\w.]+|jit\.(?:decorators|private_hooks))) import", re.MULTILINE
)
_TICK = 0.05  # seconds


@cache
def _source_digest(module: str) -> str:
    source = _PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py").read_bytes()
    imported = "".join(_source_digest(name.decode()) for name in _IMPORT.findall(source))
    return hashlib.sha256(source + imported.encode()).hexdigest()


@cache
def _machine() -> str:
    processor = binding.get_host_cpu_name() + binding.get_host_cpu_features().flatten()
    return f"{sys.version} {numba.__version__} {processor} {numba.config.BOUNDSCHECK}"


def _roots() -> Iterator[Path]:
    for variable in ("HYBRID_CACHE_DIR", "NUMBA_CACHE_DIR"):
        if os.environ.get(variable):
            yield Path(os.environ[variable])
            break
    else:
        yield _PACKAGE / "kernels" / "__pycache__"
    with suppress(RuntimeError):  # there is no home folder
        user = (
            os.environ.get("XDG_CACHE_HOME")
            or os.environ.get("LOCALAPPDATA")
            or Path.home() / ".cache"
        )
        yield Path(user) / "hybrid-bppc"
    with suppress(OSError, AttributeError):
        # Cached files are code, so a shared folder will do only if nobody else can write to it.
        private = Path(tempfile.gettempdir()) / f"hybrid-bppc-{os.getuid()}"
        private.mkdir(mode=0o700, exist_ok=True)
        if private.lstat().st_uid == os.getuid() and not private.lstat().st_mode & 0o077:
            yield private


def _writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # `tempfile` would retry a denied folder for ages on Windows.
        probe = folder / f".{secrets.token_hex(8)}"
        probe.open("xb").close()
        probe.unlink()
    except OSError:
        return False
    return True


def cache_folder(module: str, options: str = "") -> Path | None:
    """A writable folder for a kernel module, or None.

    What a read-only install holds is copied into it.
    """
    digest = hashlib.sha256((_source_digest(module) + _machine() + options).encode()).hexdigest()
    name = f"{module.rpartition('.')[2]}-{digest[:20]}"
    read_only = None
    for root in _roots():
        if _writable(root / name):
            if read_only and not any((root / name).iterdir()):
                with suppress(OSError):
                    _copy_files(read_only, root / name)
            return root / name
        if os.access(root / name, os.R_OK):
            read_only = root / name
    return None


def _copy_files(source: Path, target: Path) -> None:
    """Copy without the permissions, which would make the copy read-only too."""
    for path in source.glob("*/*"):
        (target / path.parent.name).mkdir(exist_ok=True)
        shutil.copyfile(path, target / path.parent.name / path.name)


def is_cached(folder: Path, kernel: str) -> bool:
    return any(folder.glob(f"*/*.{kernel}-*.nbc"))


class Account:
    """How long all processes have interpreted a kernel, as a byte in a file for each `_TICK`."""

    def __init__(self, folder: Path | None, kernel: str) -> None:
        self.path = folder and folder / f"{kernel}.interpreted"
        self.noted = 0  # ticks, by this process
        self.is_cached = folder is not None and is_cached(folder, kernel)
        self.earlier = 0.0  # seconds, by other processes
        with suppress(OSError):
            self.earlier = self.path.stat().st_size * _TICK if self.path else 0.0

    def note(self, seconds: float) -> None:
        """All that this process has spent on the kernel so far."""
        if self.path and (ticks := int(seconds / _TICK) - self.noted):
            self.noted += ticks
            with suppress(OSError), self.path.open("ab") as file:
                file.write(b"." * ticks)
