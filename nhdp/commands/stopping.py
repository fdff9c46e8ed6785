"""Ctrl-C ends a command promptly, with exit code 130, no traceback and nothing half-written.

``KeyboardInterrupt`` alone can't do that. It waits for compiled code to return and for threads to be joined,
and an import or Numba's compiler can swallow it or turn it into another error. So it gets a moment to unwind
the command, and then a thread that the signal has woken ends the process.
"""

import atexit
import gc
import logging
import os
import shutil
import signal
import socket
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from tempfile import TemporaryDirectory
from typing import NoReturn

_EXIT_CODE = 130  # as shells report SIGINT
_UNWINDING_SECONDS = 0.5  # the time that KeyboardInterrupt gets to end the command by itself
_SAVING_SECONDS = 10.0  # the longest wait for a slow disk
# Where a draft can wait on the disk, as (module, function). It is removed on the way out of them.
_SAVING = {("nhdp.geo.writing", "write_file"), ("nhdp.syncing", "sync")}

_stopping = threading.Event()
_last_words: list[Callable[[], str]] = []
_exiting = threading.Lock()  # never released: of two threads that exit, the second must let the first finish


@contextmanager
def stopping_on_ctrl_c() -> Iterator[None]:
    """Have Ctrl-C end the command inside. Where it is ignored, or is the caller's to handle, it stays so."""
    is_main = threading.current_thread() is threading.main_thread()
    if not (is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler):
        yield
        return
    # Python writes each signal's number here at once, whatever the main thread is doing.
    signals, waker = socket.socketpair()
    waker.setblocking(False)
    usual_waker = signal.set_wakeup_fd(waker.fileno())
    watcher = threading.Thread(target=_watch, args=(signals,), daemon=True)
    watcher.start()
    signal.signal(signal.SIGINT, _interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.set_wakeup_fd(usual_waker)
        waker.close()
        if _stopping.is_set():
            _exit()
        watcher.join()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        # The work is done, and Ctrl-C would only make a traceback of Python's tidying up.
        atexit.register(signal.signal, signal.SIGINT, signal.SIG_IGN)


@contextmanager
def saying_if_stopped(words: Callable[[], str]) -> Iterator[None]:
    """Have these words printed if Ctrl-C comes meanwhile, even if the command never unwinds."""
    _last_words.append(words)
    try:
        yield
    except KeyboardInterrupt:
        _say_last_words()
        raise
    finally:
        if not _stopping.is_set():
            _last_words.clear()


def _interrupt(*_: object) -> NoReturn:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # a second one would cut the clearing up short
    _begin_stopping()
    raise KeyboardInterrupt


def _begin_stopping() -> None:
    """Silence errors and logs.

    Whatever fails from now on is the interruption's doing, and is not worth showing.
    """
    _stopping.set()
    sys.excepthook = _ignore
    sys.unraisablehook = _ignore
    threading.excepthook = _ignore
    logging.disable()


def _ignore(*_: object) -> None:
    pass


def _watch(signals: socket.socket) -> None:
    with signals:
        while numbers := signals.recv(64):
            if signal.SIGINT in numbers:
                _begin_stopping()
                time.sleep(_UNWINDING_SECONDS)
                _exit()


def _exit() -> NoReturn:
    """End the process without Python's own ending, which would wait for every thread."""
    _exiting.acquire()
    try:
        _wait_for_drafts()
        _remove_temporary_folders()
        _say_last_words()
        sys.stdout.flush()
    finally:
        os._exit(_EXIT_CODE)


def _wait_for_drafts() -> None:
    deadline = time.monotonic() + _SAVING_SECONDS
    while _is_saving() and time.monotonic() < deadline:
        time.sleep(0.05)


def _is_saving() -> bool:
    frames = (frame for top in sys._current_frames().values() for frame, _ in traceback.walk_stack(top))
    return any((frame.f_globals.get("__name__"), frame.f_code.co_name) in _SAVING for frame in frames)


def _remove_temporary_folders() -> None:
    """Delete every temporary folder of this process.

    They can hold unpacked incidents, and would otherwise go when Python ends.
    """
    for thing in gc.get_objects():
        if type(thing) is TemporaryDirectory and hasattr(thing, "name"):
            shutil.rmtree(thing.name, ignore_errors=True)


def _say_last_words() -> None:
    with suppress(IndexError):  # there are none, or another thread has said them
        print(_last_words.pop()(), file=sys.stderr, flush=True)
