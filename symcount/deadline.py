"""A time limit on code that has no way to be asked to stop, such as SymPy's."""

from __future__ import annotations

import ctypes
import os
import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

Result = TypeVar("Result")
Fallback = TypeVar("Fallback")

_REPEAT_SECONDS = 0.5  # an interruption that lands in a finalizer is discarded, so it is sent again
_LONGEST_SLEEP = 3600.0


def within(seconds: float, work: Callable[[], Result], fallback: Fallback) -> Result | Fallback:
    """Return `work()`, or `fallback` if it takes longer than `seconds`.

    The work is interrupted as Ctrl-C would interrupt it. Unlike a signal, this works in any
    thread and on any platform. Limits nest.
    """

    class OutOfTime(BaseException):
        """One class per call, so that an inner limit never swallows an outer one."""

    if seconds <= 0:
        return fallback
    limit = _Limit(time.monotonic() + seconds, threading.get_ident(), OutOfTime)
    # Called off twice, since an interruption may land in the first attempt.
    try:
        try:
            _WATCHER.watch(limit)
            return work()
        finally:
            _WATCHER.call_off(limit)
    except OutOfTime:
        return fallback
    finally:
        _WATCHER.call_off(limit)


@dataclass(eq=False)
class _Limit:
    due: float
    thread: int
    exception: type[BaseException]
    fired: bool = False


class _Watcher:
    """One thread for all limits: one that was starting up could receive an interruption itself."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        # Both are written in C, so an interruption cannot leave them half-way through a call.
        self._lock = threading.Lock()
        self._wake: queue.SimpleQueue[None] = queue.SimpleQueue()
        self._limits: set[_Limit] = set()
        self._started = False

    def watch(self, limit: _Limit) -> None:
        with self._lock:
            if not self._started:
                threading.Thread(target=self._run, name="symcount-deadline", daemon=True).start()
                self._started = True
            self._limits.add(limit)
        self._wake.put(None)

    def call_off(self, limit: _Limit) -> None:
        with self._lock:
            if limit.fired and limit in self._limits:
                _interrupt(limit.thread, None)
            self._limits.discard(limit)

    def _run(self) -> None:
        while True:
            with self._lock:
                now = time.monotonic()
                for limit in self._limits:
                    if limit.due <= now:
                        limit.due, limit.fired = now + _REPEAT_SECONDS, True
                        _interrupt(limit.thread, ctypes.py_object(limit.exception))
                sleep = min([_LONGEST_SLEEP, *(limit.due - now for limit in self._limits)])
            with suppress(queue.Empty):
                self._wake.get(timeout=sleep)


def _interrupt(thread: int, exception: object) -> None:
    """Raise `exception` in `thread`, or with None withdraw one that is on its way."""
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), exception)


_WATCHER = _Watcher()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_WATCHER.reset)
