import os
import subprocess
import sys

from benchmarks.inputs import Inputs
from benchmarks.measure import timed


def run(inputs: Inputs) -> None:
    command = [sys.executable, "-c", "from nhdp.model.fitting import compile_kernels; compile_kernels()"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(inputs.scratch / "cache")}
    cold, warm = (timed(subprocess.check_call, command, env=environment)[1] for _ in range(2))
    print(
        f"  {cold:.1f} s with an empty cache, {warm:.1f} s from the cache ({cold / warm:.0f}×), imports "
        "included"
    )
