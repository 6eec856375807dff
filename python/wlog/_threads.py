"""Work on other threads. Python handles a signal only on its main thread and between its own steps, so that one waits."""

import math
import resource
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, TypeVar

from wlog._native import Call

T = TypeVar("T")

# A signal that the system gives to another thread wakes no wait, so each is cut into spells of so many seconds.
SPELL = 0.05
# A new thread has as much stack as the main one, but only 2 MiB if that has no limit. z3 may need far more.
UNLIMITED_STACK = 256 << 20
SIZING_STACK = threading.Lock()


def start(work: Callable[[], T], future: Future[T]) -> None:
    """Does the work on a new thread, unless the future is cancelled first.

    The caller makes the future, so that it can still stop the work if a signal arrives while the thread starts.
    """

    def run() -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(work())
            except BaseException as error:  # noqa: BLE001 - it is raised again in the thread that waits
                future.set_exception(error)

    thread = threading.Thread(target=run, name="wlog")
    if resource.getrlimit(resource.RLIMIT_STACK)[0] != resource.RLIM_INFINITY:
        thread.start()
        return
    with SIZING_STACK:
        usual = threading.stack_size(UNLIMITED_STACK)
        try:
            thread.start()
        finally:
            threading.stack_size(usual)


def await_any(*futures: Future[Any], seconds: float = math.inf) -> None:
    deadline = time.monotonic() + seconds
    while not any(future.done() for future in futures) and (left := deadline - time.monotonic()) > 0:
        wait(futures, min(left, SPELL), FIRST_COMPLETED)


def complete(call: Call, work: Callable[[], T]) -> T:
    """The result of a native call. If a signal's handler raises meanwhile, the call is cancelled."""
    future: Future[T] = Future()
    try:
        start(work, future)
        await_any(future)
        return future.result()
    finally:
        call.cancel()
        report_faults(call.faults())


def report_faults(faults: list[str]) -> None:
    for fault in faults:
        warnings.warn(f"wlog: {fault}", RuntimeWarning, stacklevel=2)
