"""A stand-in for the processor load of a running controller, while an escape is timed."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from tracker.settings.tables import TICK_S

# All of Sunward takes about a twentieth of a desktop's core, and a Pi is several times slower.
BUSY_SHARE = 0.25


@contextmanager
def controller_load() -> Iterator[None]:
    """Use the processor for a part of each tick."""
    ended = threading.Event()

    def work() -> None:
        while not ended.wait((1 - BUSY_SHARE) * TICK_S):
            end_s = time.thread_time() + BUSY_SHARE * TICK_S
            while time.thread_time() < end_s:
                time.sleep(0)  # Or the thread that times the move would wait for the interpreter.

    thread = threading.Thread(target=work, name="load", daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
