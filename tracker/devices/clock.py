"""The system clock, and what the kernel and the battery clocks say of it."""

import ctypes
import time
import uuid
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

BOOT_ID_FILE = Path("/proc/sys/kernel/random/boot_id")
# The kernel's ceiling, reached 8.9 h after the last synchronisation.
UNSYNCHRONISED_US = 16_000_000


class Timex(ctypes.Structure):
    """The head of `struct timex`. C longs give the right layout on 32 and on 64 bits."""

    _fields_ = (
        ("modes", ctypes.c_uint),
        ("offset", ctypes.c_long),
        ("freq", ctypes.c_long),
        ("maxerror", ctypes.c_long),
        ("rest", ctypes.c_byte * 256),
    )


@cache
def _c_library() -> ctypes.CDLL:
    return ctypes.CDLL(None, use_errno=True)


def kernel_max_error_us() -> int:
    timex = Timex()  # With no modes set, the call only reads.
    if _c_library().adjtimex(ctypes.byref(timex)) < 0:
        raise OSError(ctypes.get_errno(), "adjtimex failed")
    return int(timex.maxerror)


class SystemClock:
    def __init__(
        self,
        max_error_us: Callable[[], int] = kernel_max_error_us,
        boot_id_file: Path = BOOT_ID_FILE,
        rtcs_utc_s: Callable[[], Sequence[float]] = tuple,
    ) -> None:
        self._rtcs_utc_s = rtcs_utc_s
        self._max_error_us = max_error_us
        try:
            boot_id = boot_id_file.read_text().strip()
        except OSError:
            boot_id = ""
        # A made-up id matches no stored one, so no old monotonic time is believed.
        self.boot_id = boot_id or str(uuid.uuid4())

    def utc_s(self) -> float:
        return time.time()

    def rtcs_utc_s(self) -> Sequence[float]:
        return self._rtcs_utc_s()

    def synchronised(self) -> bool:
        """Judge as systemd does: time daemons may leave the STA_UNSYNC flag set on purpose."""
        try:
            return self._max_error_us() < UNSYNCHRONISED_US
        except (OSError, AttributeError):  # The latter if the C library has no adjtimex.
            return False
