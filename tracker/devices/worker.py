"""Slow work, one job at a time, off the loop."""

import logging
import queue
import threading
from collections.abc import Callable

log = logging.getLogger(__name__)


class Worker:
    """A thread at normal priority: a starved one that held the interpreter would delay the loop."""

    def __init__(self) -> None:
        self._jobs: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._closed = False
        self._thread = threading.Thread(target=self._run, name="background", daemon=True)
        self._thread.start()

    def submit(self, job: Callable[[], None]) -> None:
        self._jobs.put(job)

    def close(self, timeout_s: float = 1.0) -> None:
        """Drop the jobs that have not started."""
        self._closed = True
        self._jobs.put(lambda: None)
        self._thread.join(timeout_s)

    def _run(self) -> None:
        while True:
            job = self._jobs.get()
            if self._closed:
                return
            try:
                job()
            except Exception:
                log.exception("A background job failed")
