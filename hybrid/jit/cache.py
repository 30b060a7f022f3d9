"""Where compiled kernels are kept.

Numba's own cache misses a change to a jitted function in another file. So each kernel gets a folder
named after all the source that it can reach, the versions of Python and Numba, and the processor.
No path or time enters that name, so a cache can be copied between installs and machines.
"""

import hashlib
import os
import re
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import llvmlite
import numba
from llvmlite import binding

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(
    rb"^from (hybrid\.(?:kernels\.[\w.]+|jit\.(?:decorators|private_hooks))) import", re.MULTILINE
)
PREBUILT = _PACKAGE / "kernels" / "prebuilt"  # which the build fills
SUFFIX = ".kernel"
# The features of each baseline processor, the best first.
_SECOND_LEVEL = "cx16 sahf popcnt sse3 sse4.1 sse4.2 ssse3"
BASELINES = {
    "x86-64-v3": f"{_SECOND_LEVEL} avx avx2 bmi bmi2 f16c fma lzcnt movbe xsave",
    "x86-64-v2": _SECOND_LEVEL,
    "generic": "",
}
_PROBE_BYTES = 2**19  # more than any kernel takes
_TICK = 0.05  # seconds


@cache
def _source_digest(module: str) -> str:
    source = _PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py").read_bytes()
    imported = "".join(_source_digest(name.decode()) for name in _IMPORT.findall(source))
    return hashlib.sha256(source + imported.encode()).hexdigest()


@cache
def _processor() -> str:
    """The one that Numba compiles for."""
    name, features = numba.config.CPU_NAME, numba.config.CPU_FEATURES
    features = binding.get_host_cpu_features().flatten() if features is None else features
    return f"{name or binding.get_host_cpu_name()}{features}"


@cache
def baselines() -> list[str]:
    """Those whose code this processor can run."""
    features = binding.get_host_cpu_features()
    return [name for name, needs in BASELINES.items() if all(map(features.get, needs.split()))]


def _folder_name(module: str, options: str, processor: str) -> str:
    python = f"{EXTENSION_SUFFIXES[0]} {binding.get_process_triple()}"
    compiler = f"{numba.__version__} {llvmlite.__version__} {numba.config.BOUNDSCHECK} {options}"
    digest = hashlib.sha256(f"{_source_digest(module)} {python} {compiler} {processor}".encode())
    return f"{module.rpartition('.')[2]}-{digest.hexdigest()[:20]}"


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
    """With room for a kernel."""
    # `tempfile` would retry a denied folder for ages on Windows.
    probe = folder / f".{secrets.token_hex(8)}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.write_bytes(bytes(_PROBE_BYTES))
    except OSError:
        return False
    finally:
        with suppress(OSError):
            probe.unlink()
    return True


def cache_folder(module: str, options: str = "") -> Path | None:
    """A writable folder for a kernel module, or None."""
    folders = (root / _folder_name(module, options, _processor()) for root in _roots())
    return next(filter(_writable, folders), None)


def stored_files(module: str, options: str, kernel: str) -> Iterator[Path]:
    """Those that hold the kernel: for this very processor, and then from the build."""
    places = [(root, _processor()) for root in _roots()]
    places += [(PREBUILT, baseline) for baseline in baselines() if not numba.config.CPU_NAME]
    paths = (
        root / _folder_name(module, options, own) / f"{kernel}{SUFFIX}" for root, own in places
    )
    return (path for path in paths if os.access(path, os.R_OK))


def read_code(path: Path) -> bytes | None:
    """None if it is damaged, since such code must never run."""
    with suppress(OSError):
        stored = path.read_bytes()
        if hashlib.sha256(code := stored[32:]).digest() == stored[:32]:
            return code
    return None


def write_code(path: Path, code: bytes) -> None:
    """Whole or not at all. If two processes write at once, the digest shows any damage."""
    with suppress(OSError):
        (draft := path.with_suffix(".part")).write_bytes(hashlib.sha256(code).digest() + code)
        draft.replace(path)


def is_in_numbas_cache(folder: Path, kernel: str) -> bool:
    return any(folder.glob(f"*/*.{kernel}-*.nbc"))


class Account:
    """How long all processes have interpreted a kernel, as a byte in a file for each `_TICK`."""

    def __init__(self, folder: Path | None, kernel: str) -> None:
        self.path = folder and folder / f"{kernel}.interpreted"
        self.noted = 0  # ticks, by this process
        self.earlier = 0.0  # seconds, by other processes
        with suppress(OSError):
            self.earlier = self.path.stat().st_size * _TICK if self.path else 0.0

    def note(self, seconds: float) -> None:
        """All that this process has spent on the kernel so far."""
        if self.path and (ticks := int(seconds / _TICK) - self.noted):
            self.noted += ticks
            with suppress(OSError), self.path.open("ab") as file:
                file.write(b"." * ticks)
