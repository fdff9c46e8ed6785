"""The ``nhdp`` command. Results go to stdout and progress to stderr; bad input exits with 2.

Nothing slow is imported before ``main`` can answer Ctrl-C.
"""

import io
import os
import sys
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from nhdp.commands.program import cli as cli


def main() -> None:
    try:
        from nhdp.commands.stopping import stopping_on_ctrl_c

        with stopping_on_ctrl_c():
            _run()
    except KeyboardInterrupt:
        sys.exit(130)


def _run() -> None:
    from nhdp.commands.program import cli
    from nhdp.errors import InputError

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Windows redirects in a code page that lacks most letters
            stream.reconfigure(errors="backslashreplace")
    if sys.platform == "linux":
        import resource

        # Arrow's own allocator sets a gigabyte of addresses aside, which counts against `ulimit -v`.
        if resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY:
            os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    try:
        cli()
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)


def __getattr__(name: str) -> Any:
    if name == "cli":
        from nhdp.commands.program import cli

        return cli
    raise AttributeError(f"module 'nhdp.cli' has no attribute {name!r}")
