"""The controller's wire to the pulse process: it finds one that still runs, or starts one."""

import hashlib
import json
import logging
import os
import secrets
import select
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections import deque
from contextlib import ExitStack, suppress
from pathlib import Path

from stepper.drives.errors import HardwareError
from stepper.drives.frames import VERSION, Reader, encode_message, encode_status
from stepper.drives.port import LOOK, Gaps, Message, Phase, Report, Status
from stepper.drives.pulse_process import peer_of
from stepper.drives.wiring import Wiring

MODULE = "stepper.drives.pulse_process"
PARTING_FILE = "drive.last"
# The loop waits this long for each answer. A process that misses so many in a row has hung.
ANSWER_S, MISSED_MAX = 0.03, 10
# However often it is asked, it gets this long. So does one that is taken over, or that ends.
HUNG_S = 1.0
START_S = 20.0
DEATHS_MAX, DEATHS_WITHIN_S = 3, 60.0

log = logging.getLogger(__name__)


class PulseClient:
    """A `Wire` to the pulse process of these pins and this state folder. `status` is its latest.

    If the process dies or hangs, another is started, and both axes have a problem until it answers.
    Raises HardwareError if none can be started.
    """

    def __init__(self, wiring: Wiring, state_dir: Path) -> None:
        self._wiring, self._state_dir = wiring, state_dir.absolute()
        name = hashlib.sha256(repr((VERSION, wiring, state_dir.resolve())).encode()).hexdigest()
        # An abstract address needs no folder, and ends with its process.
        self._address = f"\0sunward-pulses-{name[:32]}"
        self._child: subprocess.Popen[bytes] | None = None
        self._number = self._missed = 0
        self._deaths_mono_s: deque[float] = deque(maxlen=DEATHS_MAX)
        self._starting: ExitStack | None = None
        if status := self._take_over():
            self.status = status
            return
        self.status = self._left_behind()
        self._start()
        while self._starting:
            self._await_start(HUNG_S)
        with suppress(OSError):
            (state_dir / PARTING_FILE).unlink()

    def ask(self) -> Status | None:
        if self._starting:
            self._await_start(0.0)
            return self.status
        try:
            if status := self._exchange(ANSWER_S):
                self.status = status
                return status
            self._missed += 1
            if self._missed < MISSED_MAX or time.monotonic() - self._heard_mono_s < HUNG_S:
                return None
            self._replace("hung")
        except OSError:
            self._replace("ended")
        return self.status

    def tell(self, message: Message) -> None:
        if not self._starting:
            with suppress(OSError):  # The next `ask` finds out why.
                self._send(message)

    def close(self) -> None:
        """The process makes the escape that it holds. If it holds none, wait for its end."""
        with suppress(OSError), self._link:
            self._link.shutdown(socket.SHUT_WR)
            self._link.settimeout(HUNG_S)
            while self._link.recv(4096):
                pass
        if self._starting:
            self._starting.close()
        if self._child and self.status.phase is not Phase.ESCAPING:
            with suppress(subprocess.TimeoutExpired):
                self._child.communicate(timeout=HUNG_S)

    def _take_over(self) -> Status | None:
        self._use(socket.socket(socket.AF_UNIX))
        with suppress(OSError):
            self._link.setblocking(False)
            self._link.connect(self._address)
            self._process_id, user_id = peer_of(self._link)
            # Anybody can take an abstract address.
            if user_id in (0, os.geteuid()) or user_id == self._state_dir.stat().st_uid:
                if status := self._exchange(HUNG_S):
                    return status
                os.kill(self._process_id, signal.SIGKILL)
        self._link.close()
        return None

    def _left_behind(self) -> Status:
        with suppress(OSError):
            for _, status in Reader().feed((self._state_dir / PARTING_FILE).read_bytes()):
                if isinstance(status, Status):
                    return status
        return Status((Report(0, 0.0, False),) * 2, 0, Phase.IDLE, 0, secrets.randbits(32), Gaps())

    def _start(self) -> None:
        parting_file = str(self._state_dir / PARTING_FILE)
        setup = [self._wiring, encode_status(self.status, 0).hex(), self._address, parting_file]
        self._starting = ExitStack()
        try:
            # lgpio makes a pipe of a fixed name in this folder, so two processes cannot share one.
            folder = self._starting.enter_context(tempfile.TemporaryDirectory())
            ours, theirs = socket.socketpair()
            self._use(ours)
            self._child = spawn(json.dumps(setup), theirs, folder)
            self._process_id = self._child.pid
            self._send(LOOK)
        except OSError as error:
            self._starting.close()
            raise HardwareError(f"The pulse process cannot be started: {error}.") from None

    def _await_start(self, wait_s: float) -> None:
        with suppress(OSError):
            if status := self._answer(wait_s):
                self.status, starting, self._starting = status, self._starting, None
                if starting:
                    starting.close()
                return
            if time.monotonic() - self._heard_mono_s < START_S:
                return
        why = self._last_words(HUNG_S) or "The pulse process does not answer after its start."
        self.close()
        raise HardwareError(why)

    def _replace(self, how: str) -> None:
        if how == "hung":
            with suppress(OSError):
                os.kill(self._process_id, signal.SIGKILL)
        if said := self._last_words(ANSWER_S):
            log.error("The pulse process said: %s", said)
        self._link.close()
        deaths = self._deaths_mono_s
        deaths.append(time.monotonic())
        if len(deaths) == DEATHS_MAX and deaths[-1] - deaths[0] < DEATHS_WITHIN_S:
            raise HardwareError(f"The pulse process has {how} {DEATHS_MAX} times in a minute.")
        problem, status = f"the pulse process has {how}", self.status
        self.status = status._replace(
            reports=tuple(Report(report.steps, 0.0, False, problem) for report in status.reports),
            phase=Phase.LATCHED if status.phase is Phase.LATCHED else Phase.IDLE,
        )
        self._start()

    def _last_words(self, wait_s: float) -> str:
        child, self._child = self._child, None
        if child is None:
            return ""
        try:
            said = child.communicate(timeout=wait_s)[1]
        except subprocess.TimeoutExpired:
            child.kill()
            return ""
        return said.decode(errors="replace").strip().rpartition("\n")[2]

    def _use(self, link: socket.socket) -> None:
        self._link, self._reader, self._heard_mono_s = link, Reader(), time.monotonic()

    def _send(self, message: Message) -> None:
        self._number = (self._number + 1) % 256
        self._link.send(encode_message(message, self._number), socket.MSG_DONTWAIT)

    def _exchange(self, wait_s: float) -> Status | None:
        with suppress(BlockingIOError):
            self._send(LOOK)
        return self._answer(wait_s)

    def _answer(self, wait_s: float) -> Status | None:
        """The answer to the last question. One to an earlier question may miss an order."""
        end_mono_s = time.monotonic() + wait_s
        while select.select([self._link], (), (), max(0.0, end_mono_s - time.monotonic()))[0]:
            if not (data := self._link.recv(4096)):
                raise ConnectionResetError
            self._missed, self._heard_mono_s = 0, time.monotonic()
            for number, status in list(self._reader.feed(data)):
                if number == self._number and isinstance(status, Status):
                    return status
        return None


def spawn(setup: str, link: socket.socket, folder: str) -> subprocess.Popen[bytes]:
    """Start the process with the modules that this one has. It takes `link` with it."""
    paths = os.pathsep.join(str(Path(each).absolute()) for each in sys.path)
    with link:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", MODULE, setup, str(link.fileno())],
            pass_fds=[link.fileno()],
            env=os.environ | {"PYTHONPATH": paths, "LG_WD": folder},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            process_group=0,  # Out of reach of Ctrl-C.
        )
