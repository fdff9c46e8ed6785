"""A disk with little space, on any system that can limit the size of a file."""

from contextlib import contextmanager

import pytest


@contextmanager
def files_limited_to(size):
    """Writing beyond so many bytes of any file fails, in this process and those that it starts."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
