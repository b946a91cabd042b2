"""The least that Python can do to send pulses: sleep, write, write."""

import os
import time

from stepper.drives.pulse_process import _go_real_time
from tests.long_runs.bench.processes import favour


def bare_pulses(period_s, catch_up_s, seconds):
    """Return when each pulse was due, and when it rose. Like the daemon, it makes up little."""
    favour(os.getpid())
    _go_real_time()
    dues_s, rises_s, pin = [], [], os.open(os.devnull, os.O_WRONLY)
    due_s = time.monotonic()
    end_s = due_s + seconds
    while due_s < end_s:
        if (wait_s := due_s - time.monotonic()) > 0:
            time.sleep(wait_s)
        rises_s.append(time.monotonic())
        os.write(pin, b"1")
        os.write(pin, b"0")
        dues_s.append(due_s)
        due_s = max(due_s, time.monotonic() - catch_up_s) + period_s
    os.close(pin)
    return dues_s, rises_s
