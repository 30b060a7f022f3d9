"""What a worker process does: compile each kernel whose name comes on its input."""

import gc
import os
import sys
import threading
from importlib import import_module
from queue import SimpleQueue


def _listen(names: "SimpleQueue[str]") -> None:
    for line in sys.stdin:
        names.put(line.strip())
    os._exit(0)  # the process that asked has gone


def main() -> None:
    gc.disable()
    import_module("numba")  # On Windows, loading NumPy hangs while a thread waits on the input.
    names: SimpleQueue[str] = SimpleQueue()
    threading.Thread(target=_listen, args=(names,), daemon=True).start()
    while True:
        module, name = names.get().rsplit(".", 1)
        getattr(import_module(module), name).prepare()


if __name__ == "__main__":
    main()
