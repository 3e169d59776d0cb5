"""A time limit on code that has no way to be asked to stop, such as SymPy's."""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")
Fallback = TypeVar("Fallback")


def within(seconds: float, work: Callable[[], Result], fallback: Fallback) -> Result | Fallback:
    """Return `work()`, or `fallback` if it takes longer than `seconds`.

    The work is interrupted as Ctrl-C would interrupt it. Unlike a signal, this works in any
    thread and on any platform. Limits nest.
    """

    class OutOfTime(BaseException):
        """One class per call, so that an inner limit never swallows an outer one."""

    if seconds <= 0:
        return fallback
    worker = ctypes.c_ulong(threading.get_ident())
    finished = threading.Event()
    firing = threading.Lock()
    fired = False

    def watch() -> None:
        nonlocal fired
        # Fire repeatedly: an interruption that lands in a finalizer is discarded.
        delay = min(seconds, threading.TIMEOUT_MAX)
        while not finished.wait(delay):
            with firing:
                if not finished.is_set():
                    fired = True
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, ctypes.py_object(OutOfTime))
            delay = 0.5

    def call_off() -> None:
        with firing:
            finished.set()
            if fired:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, None)

    try:
        try:
            threading.Thread(target=watch, daemon=True).start()
            return work()
        finally:
            call_off()
    except OutOfTime:
        return fallback
    finally:
        call_off()
