"""Write files safely: whole or not at all, and never over an input."""

import os
import secrets
import shutil
import time
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from hybrid.model.errors import InputError

PathLike = str | os.PathLike[str]
DRAFT_SECONDS = 3600  # after which a draft must be that of a process that was killed


def check_output(
    path: PathLike, inputs: Iterable[Any] = (), suffixes: Collection[str] = ()
) -> None:
    """Fail now if writing would fail later."""
    path = Path(path)
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the extension must be one of {', '.join(suffixes)}")
    try:
        for source in inputs:
            if isinstance(source, str | os.PathLike) and _same_file(path, Path(source)):
                raise InputError(
                    f"{path}: this is an input or another output, and will not be overwritten"
                )
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            raise InputError(
                f"{path}: cannot be written: it is read-only, or is not a regular file"
            )
        if path.exists():
            path.open("r+b").close()  # on Windows this fails while Excel holds the file
        # `tempfile` would retry a denied folder for ages on Windows.
        probe = _draft_beside(path.resolve())
        probe.open("xb").close()
        probe.unlink()
        _remove_old_drafts(probe.parent)
    except OSError as error:
        raise _unwritable(path, error) from None


def _draft_beside(target: Path) -> Path:
    return target.with_name(f".{secrets.token_hex(8)}.part")


def _unwritable(path: PathLike, error: OSError) -> InputError:
    held = isinstance(error, PermissionError) and Path(path).is_file()
    hint = "; if it is open in Excel or another program, close it" if held else ""
    return InputError(f"{path}: cannot be written: {error.strerror or error}{hint}")


def _same_file(one: Path, other: Path) -> bool:
    return (
        one.samefile(other) if one.exists() and other.exists() else one.resolve() == other.resolve()
    )


@contextmanager
def _unnamed_until_whole(path: Path) -> Iterator[IO[bytes]]:
    """On Linux a file can wait for its name, so that a process that is killed leaves none."""
    unnamed, flag = None, getattr(os, "O_TMPFILE", None)
    if flag and Path("/proc/self/fd").is_dir():
        with suppress(OSError):
            unnamed = os.open(path.parent, flag | os.O_RDWR, 0o666)
    with path.open("xb") if unnamed is None else os.fdopen(unnamed, "w+b") as stream:
        yield stream
        if unnamed is not None:
            stream.flush()
            try:  # Any src_dir_fd makes Python follow the link.
                os.link(f"/proc/self/fd/{unnamed}", path, src_dir_fd=unnamed)
            except OSError:
                stream.seek(0)
                path.write_bytes(stream.read())


def _remove_old_drafts(folder: Path) -> None:
    for draft in folder.glob(f".{'[0-9a-f]' * 16}.part"):
        with suppress(OSError):
            if draft.stat().st_mtime < time.time() - DRAFT_SECONDS:
                draft.unlink()


@contextmanager
def replacing(path: PathLike) -> Iterator[IO[bytes]]:
    """A stream whose content takes the place of `path` once it is complete."""
    target = Path(path).resolve()
    draft = _draft_beside(target)
    try:
        with _unnamed_until_whole(draft) as stream:
            yield stream
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def write_text(path: PathLike, text: str | Iterable[str]) -> None:
    with replacing(path) as stream:
        for part in [text] if isinstance(text, str) else text:
            stream.write(part.encode(errors="backslashreplace"))
