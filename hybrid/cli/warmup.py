"""`hybrid warmup`."""

import time

from hybrid.cli import common

EXAMPLE = "HYBRID_CACHE_DIR=/opt/kernels hybrid warmup"


def command() -> None:
    """Compile every kernel now, as for a container image."""
    from hybrid.kernels.ahead import all_kernels, warmup

    started = time.perf_counter()
    common.announce_compiling()
    warmup()
    print(f"{len(all_kernels())} kernels ready in {time.perf_counter() - started:.1f} s")
