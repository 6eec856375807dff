"""Runs native calls on other threads, so that the caller's thread can take signals.

Python handles a signal only on its main thread, and only between two of its own instructions. A main thread that was
inside a native call would not see Ctrl-C until the call had ended.
"""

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

# A signal that the system delivers to another thread does not wake a waiting thread, so that wakes after this many
# seconds to look.
SIGNAL_POLL_INTERVAL = 0.05
# A new thread gets as much stack as the main thread, but only 2 MiB if the main thread has no limit. z3 may need far
# more, so in that case wlog asks for this many bytes. The size is a global setting, which the lock protects.
STACK_IF_UNLIMITED = 256 << 20
STACK_SIZE_LOCK = threading.Lock()


def start_thread(work: Callable[[], T], future: Future[T]) -> None:
    """Does the work on a new thread and puts its result into the future, unless the future is cancelled first.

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
    with STACK_SIZE_LOCK:
        usual = threading.stack_size(STACK_IF_UNLIMITED)
        try:
            thread.start()
        finally:
            threading.stack_size(usual)


def wait_for_any(*futures: Future[Any], seconds: float = math.inf) -> None:
    """Returns when one of the futures is done, or when the time is over."""
    deadline = time.monotonic() + seconds
    while not any(future.done() for future in futures) and (left := deadline - time.monotonic()) > 0:
        wait(futures, min(left, SIGNAL_POLL_INTERVAL), FIRST_COMPLETED)


def run_cancellably(call: Call, work: Callable[[], T]) -> T:
    """The result of `work`, which uses the native `call`. If a signal handler raises, the call is cancelled."""
    future: Future[T] = Future()
    try:
        start_thread(work, future)
        wait_for_any(future)
        return future.result()
    finally:
        call.cancel()
        report_faults(call.faults())


def report_faults(faults: list[str]) -> None:
    for fault in faults:
        warnings.warn(f"wlog: {fault}", RuntimeWarning, stacklevel=2)
