"""Write files safely: whole or not at all, and never over an input."""

import os
import secrets
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from hybrid.model.errors import InputError

PathLike = str | os.PathLike[str]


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
def replacing(path: PathLike) -> Iterator[IO[bytes]]:
    """A stream whose content takes the place of `path` once it is complete."""
    target = Path(path).resolve()
    draft = _draft_beside(target)
    try:
        with draft.open("xb") as stream:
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
