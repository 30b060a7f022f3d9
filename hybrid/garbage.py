"""Pause the garbage collector around work that makes millions of objects and no cycles."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_collecting() -> Iterator[None]:
    """The switch belongs to the whole process, so only the main thread touches it."""
    is_ours = gc.isenabled() and threading.current_thread() is threading.main_thread()
    if is_ours:
        gc.disable()
    try:
        yield
    finally:
        if is_ours:
            gc.enable()
