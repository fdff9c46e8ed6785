"""A progress bar for calls from Python. It is one line on stderr, in a terminal and a notebook alike."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Called with the share of the work that is done, from 0 to 1, and with what is happening.
ProgressCallback = Callable[[float, str], object]

_LOGGED_SECONDS = 5.0  # between lines, where they go to a file


def in_notebook() -> bool:
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return hasattr(shell, "kernel")


def is_watched() -> bool:
    """Whether someone is likely to be waiting for this very call."""
    is_terminal = sys.stderr is not None and sys.stderr.isatty()
    return (is_terminal or in_notebook()) and threading.current_thread() is threading.main_thread()


@contextmanager
def progress_bar(doing: str, shown: bool, delay: float = 0.0) -> Iterator[Callable[[float, str], None]]:
    """Gives a function to call with the share of the work done, and what is happening."""
    if not shown:
        yield lambda done, doing: None
        return
    from tqdm import tqdm

    look = {"bar_format": "{desc} {percentage:3.0f}% |{bar:20}| {elapsed}", "leave": False, "miniters": 0}
    pause = 0.1 if is_watched() else _LOGGED_SECONDS
    with tqdm(desc=doing, total=1.0, delay=delay, mininterval=pause, **look) as bar:

        def report(done: float, doing: str) -> None:
            bar.set_description_str(doing, refresh=False)
            bar.update(max(min(done, 1.0) - bar.n, 0))  # the end can move, but a bar must not run backwards

        yield report
