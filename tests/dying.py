"""``python -m tests.dying MODULE ARGUMENTS``: run a module, and be killed halfway through saving arrays."""

import os
import runpy
import sys

import numpy as np
import psutil


def half_save(path, **_):
    path.write_bytes(b"PK half")
    psutil.Process(os.getpid()).kill()


if __name__ == "__main__":
    np.savez = np.savez_compressed = half_save
    del sys.argv[0]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
