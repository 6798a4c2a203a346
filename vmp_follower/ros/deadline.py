"""Ending the process if a call into C never returns. A Python thread would wait for the GIL."""

import ctypes
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_SIGEV_THREAD = 2


class _Event(ctypes.Structure):
    """Linux's `struct sigevent`, which is never longer than this."""

    _fields_ = (
        ('argument', ctypes.c_void_p),
        ('signal', ctypes.c_int),
        ('notify', ctypes.c_int),
        ('function', ctypes.c_void_p),
        ('rest', ctypes.c_char * 64),
    )


@contextmanager
def deadline(seconds: int, status: int) -> Iterator[None]:
    """Exit with `status`, and with no cleaning up, if the block outlasts `seconds`. Linux only."""
    library = ctypes.CDLL(None) if sys.platform == 'linux' else None
    if library is None or not hasattr(library, 'timer_create'):
        yield
        return
    event = _Event(status, 0, _SIGEV_THREAD, ctypes.cast(library._exit, ctypes.c_void_p))
    timer = ctypes.c_void_p()
    if library.timer_create(time.CLOCK_MONOTONIC, ctypes.byref(event), ctypes.byref(timer)):
        yield
        return
    with suppress(OSError):  # The terminal may have been closed.
        sys.stdout.flush()
    library.timer_settime(timer, 0, (ctypes.c_long * 4)(0, 0, seconds, 0), None)
    try:
        yield
    finally:
        library.timer_delete(timer)
