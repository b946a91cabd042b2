"""What Linux knows of a process, and a way to run a job in a fresh one."""

import os
import re
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path

# As in deploy/sunward.service.
UNIT_NICENESS = -10


def favour(pid):
    """Give a thread, and those it will start, the unit's priority if we may. Return its own."""
    with suppress(PermissionError):
        os.setpriority(os.PRIO_PROCESS, pid, UNIT_NICENESS)
    return os.getpriority(os.PRIO_PROCESS, pid)


def processor_s(pid):
    """User and system time of all its threads."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def resident_mb(pid, peak=False):
    key = "VmHWM" if peak else "VmRSS"
    kib = re.search(rf"{key}:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[1]
    return int(kib) * 1024 / 1e6


def children(pid):
    lists = Path(f"/proc/{pid}/task").glob("*/children")
    return [int(child) for each in lists for child in each.read_text().split()]


def module_of(pid):
    """What follows `python -m`."""
    words = Path(f"/proc/{pid}/cmdline").read_text().split("\0")
    return words[words.index("-m") + 1] if "-m" in words else ""


def elsewhere(count):
    """A load must not share an interpreter with the rig, or with what is being timed."""
    return ProcessPoolExecutor(count, get_context("spawn"))
