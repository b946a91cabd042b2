"""Keep one child process alive, from a thread: starting a process can wait on the disk."""

import logging
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

from api.web.channel import Channel, Message
from api.web.token import TOKEN_VARIABLE

RESTART_MIN_S = 0.5
RESTART_MAX_S = 30.0
NICENESS = 10

log = logging.getLogger(__name__)


def step_back() -> None:
    """A child's first act: the loop comes first, and Ctrl-C is for the controller."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.nice(NICENESS)


def restart_delay_s(last_delay_s: float, lived_s: float) -> float:
    """Double the wait while the process keeps dying young."""
    if lived_s > RESTART_MAX_S:
        return RESTART_MIN_S
    return min(max(2 * last_delay_s, RESTART_MIN_S), RESTART_MAX_S)


class Supervisor:
    """Keeps a package running as a child process. It inherits `sockets`, then its end of the link.

    `channel` and `pid` belong to the present process, and are None between two.
    """

    def __init__(self, package: str, setup: Message, *sockets: socket.socket) -> None:
        self.channel: Channel | None = None
        self.pid: int | None = None
        self._package = package
        self._name = package.rpartition(".")[2]
        self._sockets = sockets
        self._setup = setup
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._keep_alive, name=self._name, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if channel := self.channel:
            channel.close()
        self._thread.join()

    def _keep_alive(self) -> None:
        delay_s = 0.0
        while True:
            started_mono_s = time.monotonic()
            try:
                ending = f"ended with code {self._run_once()}"
            except OSError as error:
                ending = f"could not start ({error})"
            delay_s = restart_delay_s(delay_s, time.monotonic() - started_mono_s)
            # Log after the wait: at shutdown, systemd signals both processes at once.
            if self._stopping.wait(delay_s):
                return
            log.warning("The %s process %s; starting it again.", self._name, ending)

    def _run_once(self) -> int:
        ours, theirs = socket.socketpair()
        with theirs:
            process = _spawn(self._package, [each.fileno() for each in (*self._sockets, theirs)])
        # A kill cannot damage what it stores, and if it hangs it would ignore a gentler signal.
        channel = Channel(ours, on_close=process.kill)
        try:
            channel.send(self._setup)
            channel.flush()
            self.channel, self.pid = channel, process.pid
            # Checked after the channel is offered, so that `stop` cannot miss this process.
            if not self._stopping.is_set():
                process.wait()
        finally:
            self.channel = self.pid = None
            process.kill()
        return process.wait()


def _spawn(package: str, fds: list[int]) -> subprocess.Popen[bytes]:
    environment = {key: value for key, value in os.environ.items() if key != TOKEN_VARIABLE}
    # With -P, this makes the child run our own code, whatever the working folder holds.
    paths = [str(Path(__file__).resolve().parents[2]), environment.get("PYTHONPATH")]
    environment["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    return subprocess.Popen(
        [sys.executable, "-P", "-m", package, *map(str, fds)],
        pass_fds=fds,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        # Out of reach of Ctrl-C. A new session would also get a CPU share that ignores nice.
        process_group=0,
    )
