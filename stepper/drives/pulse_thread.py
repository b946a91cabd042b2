"""The one thread that sends the pulses of every axis."""

import math
import os
import sys
import threading
import time
from contextlib import suppress

from stepper.drives.pacer import Pacer
from stepper.drives.port import HALT, Drive
from stepper.drives.step_dir import StepDir
from stepper.settings import AxisSettings

# By default a busy thread keeps the interpreter for 5 ms, which is eight pulses of a slew.
SWITCH_INTERVAL_S = 0.00003


class PulseThread:
    """The source of every axis's pulses. It sleeps until the next step falls due."""

    def __init__(self) -> None:
        self._pacers: list[Pacer] = []
        self._work = threading.Event()
        self._closed = False
        self._old_interval_s = sys.getswitchinterval()
        sys.setswitchinterval(SWITCH_INTERVAL_S)
        self._thread = threading.Thread(target=self._run, name="pulses", daemon=True)
        self._thread.start()

    def add(self, settings: AxisSettings, lines: StepDir) -> Drive:
        def send(steps: int) -> None:
            lines.send(steps)
            pacer.sent(time.monotonic())

        pacer = Pacer(settings, send, self._work.set, lines.ready_mono_s)
        self._pacers.append(pacer)
        return pacer.motor

    def close(self) -> None:
        """Stop dead. The drivers stay enabled, and hold."""
        self._closed = True
        self._work.set()
        self._thread.join(timeout=1.0)
        sys.setswitchinterval(self._old_interval_s)
        if not self._thread.is_alive():  # Else it is stuck in a write, holding a motor's lock.
            for pacer in self._pacers:
                pacer.motor.send(HALT)

    def _run(self) -> None:
        _go_real_time()
        while not self._closed:
            due_mono_s = math.inf
            for pacer in self._pacers:
                due_mono_s = min(due_mono_s, pacer.feed(time.monotonic()))
            wait_s = None if due_mono_s == math.inf else due_mono_s - time.monotonic()
            if self._work.wait(wait_s):
                self._work.clear()


def _go_real_time() -> None:
    """Put this thread ahead of all ordinary ones, where the system allows it."""
    # On one core, pulses that could not keep up would starve the loop that stops them.
    if sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1:
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(1))
