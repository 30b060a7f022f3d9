"""Put the sample files in the wheel, and the kernels, compiled for a baseline processor.

HYBRID_BUILD_CPU names another baseline, or is "none" for a wheel without them. The package works
all the same wherever they do not match, so a failure here is only a warning.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

NEEDS = ("filelock", "numba", "numpy")
BASELINE = "from hybrid.jit.cache import baselines; print(baselines()[0])"
WARMUP = "import hybrid; hybrid.warmup()"


class KernelHook(BuildHookInterface):
    folder: tempfile.TemporaryDirectory[str] | None = None

    def dependencies(self) -> list[str]:
        return [own for own in self.metadata.core.dependencies if own.startswith(NEEDS)]

    def _python(self, code: str, **variables: str) -> str:
        env = os.environ | variables | {"PYTHONDONTWRITEBYTECODE": "1"}
        return subprocess.check_output(
            [sys.executable, "-c", code], cwd=self.root, env=env, text=True
        )

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        processor = os.environ.get("HYBRID_BUILD_CPU")
        if version == "editable":
            return
        build_data["force_include"][str(Path(self.root, "instances"))] = "hybrid/instances"
        if processor == "none":
            return
        self.folder = tempfile.TemporaryDirectory()
        try:
            self._python(
                WARMUP,
                HYBRID_CACHE_DIR=self.folder.name,
                NUMBA_CPU_NAME=processor or self._python(BASELINE).strip(),
                NUMBA_CPU_FEATURES="",
            )
        except subprocess.CalledProcessError:
            self.app.display_warning("the kernels will be compiled on first use instead")
        for path in Path(self.folder.name).glob("*/*.kernel"):
            place = f"hybrid/kernels/prebuilt/{path.parent.name}/{path.name}"
            build_data["force_include"][str(path)] = place

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if self.folder:
            self.folder.cleanup()
