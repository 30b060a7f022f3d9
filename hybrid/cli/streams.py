"""Standard streams that are closed or full end no command, so that its files are still written."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any


class Forgiving:
    """A text stream that keeps its first fault, and from then on writes nowhere."""

    def __init__(self, stream: Any) -> None:
        self.stream = stream or _Closed()
        self.fault: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)

    def _try(self, name: str, *arguments: str) -> None:
        try:
            if not self.fault:
                getattr(self.stream, name)(*arguments)
        except OSError as error:
            self.fault = error
            with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
                os.dup2(
                    nowhere.fileno(), self.stream.fileno()
                )  # for what Python flushes at the end

    def write(self, text: str) -> int:
        self._try("write", text)
        return len(text)

    def writelines(self, lines: Iterator[str]) -> None:
        for line in lines:
            self.write(line)

    def flush(self) -> None:
        self._try("flush")


class _Closed(io.TextIOBase):
    def write(self, text: str) -> int:
        if not isinstance(text, str):
            raise TypeError("only text can be written")
        if text:
            raise OSError(errno.EBADF, "it is closed")
        return 0


@contextmanager
def forgiving_streams() -> Iterator[Forgiving]:
    """Gives the standard output."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    before, output = (sys.stdout, sys.stderr), Forgiving(sys.stdout)
    sys.stdout, sys.stderr = output, Forgiving(sys.stderr)
    try:
        yield output
    finally:
        sys.stdout, sys.stderr = before
