"""The pulse process on a thread, so that it shares a test's stand-in for lgpio."""

import threading

from stepper.drives.errors import HardwareError
from stepper.drives.pulse_process import serve


class PulseThread:
    """As much of a `Popen` as the client uses."""

    pid = 2**31 - 1

    def __init__(self, setup, link, folder):
        self._said = b""
        self._thread = threading.Thread(target=self._serve, args=(setup, link), daemon=True)
        self._thread.start()

    def _serve(self, setup, link):
        with link:
            try:
                serve(setup, link)
            except HardwareError as error:
                self._said = str(error).encode()

    def communicate(self, timeout):
        self._thread.join(timeout)
        return None, self._said
