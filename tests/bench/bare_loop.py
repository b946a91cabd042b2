"""The least that Python can do to send pulses: sleep, write, write."""

import os
import time

from tests.bench.processes import favour


def bare_pulses(period_s, catch_up_s, seconds):
    """Return when each pulse rose. Like the daemon, it makes up no more than `catch_up_s`."""
    favour(os.getpid())
    rises_s, pin = [], os.open(os.devnull, os.O_WRONLY)
    due_s = time.monotonic()
    end_s = due_s + seconds
    while due_s < end_s:
        if (wait_s := due_s - time.monotonic()) > 0:
            time.sleep(wait_s)
        rises_s.append(time.monotonic())
        os.write(pin, b"1")
        os.write(pin, b"0")
        due_s = max(due_s, rises_s[-1] - catch_up_s) + period_s
    os.close(pin)
    return rises_s
