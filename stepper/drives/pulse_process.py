"""The pulse process: it owns the motors' pins and the switches that stop them.

It outlives the controller for as long as an escape takes, and a new controller can connect to it.
It must stay light, so it imports only the standard library, the GPIO library and this package.
"""

import gc
import json
import math
import os
import select
import signal
import socket
import struct
import sys
import time
from contextlib import suppress
from functools import partial

from stepper.drives.errors import HardwareError
from stepper.drives.frames import Reader, encode_status
from stepper.drives.logic import ESCAPED, ESCAPING, LATCHED, DriveLogic
from stepper.drives.pacer import Pacer
from stepper.drives.pins import Header
from stepper.drives.port import SWITCHES, Gaps, Kind, Message, Status
from stepper.drives.step_dir import StepDir, wait_until
from stepper.drives.wiring import MotorWiring, SwitchWiring, Wiring

# How often the switches are read while a motor turns or a switch is open, and at other times.
BUSY_LOOK_S, IDLE_LOOK_S = 0.005, 0.06
# It wakes this long before a pulse, because waking takes a time that varies.
EARLY_S = 60e-6
# The process before this one may still be letting go of the pins.
CLAIM_WAIT_S = 1.0


class PulseProcess:
    """The loop that feeds time to both motors, and answers the controller between their pulses."""

    def __init__(self, wiring: Wiring, before: Status, link: socket.socket, address: str) -> None:
        self._header = Header()
        self._wiring = wiring
        for switch in wiring.switches:
            self._header.claim_input(f"switches.{switch.name}", switch.pin, switch.pull)
        self._pacers = [
            self._pacer(name, motor, report.steps)
            for name, motor, report in zip(
                ("azimuth", "elevation"), wiring.motors, before.reports, strict=True
            )
        ]
        self._logic = DriveLogic([pacer.motor for pacer in self._pacers], before)
        self._link: socket.socket | None = link
        self._reader, self._number = Reader(), -1
        self._looked_mono_s = -math.inf
        self._listeners = []
        # Without the address, nobody can take over, but the escape is still made.
        with suppress(OSError):
            self._listeners.append(socket.create_server(address, family=socket.AF_UNIX))

    def run(self) -> Status:
        """Return the last status, once there is no controller and no escape is under way."""
        azimuth, elevation = self._pacers
        while self._link or self._logic.phase is ESCAPING:
            due_mono_s = min(azimuth.feed(time.monotonic()), elevation.feed(time.monotonic()))
            busy = due_mono_s < math.inf or self._logic.switches or self._logic.phase is ESCAPING
            every_s, now_mono_s = BUSY_LOOK_S if busy else IDLE_LOOK_S, time.monotonic()
            if now_mono_s - self._looked_mono_s >= every_s:
                # Messages first: if this process was held up, the controller was not silent.
                self._listen(0.0)
                self._look()
                continue
            if due_mono_s - now_mono_s > BUSY_LOOK_S:
                self._listen(min(due_mono_s - now_mono_s - BUSY_LOOK_S / 2, every_s))
                continue
            # With a pulse this near, the messages and the switches wait until just after it.
            if due_mono_s - now_mono_s > EARLY_S:
                time.sleep(due_mono_s - now_mono_s - EARLY_S)
            wait_until(due_mono_s)
        return self._status()

    def _pacer(self, name: str, motor: MotorWiring, steps: int) -> Pacer:
        header = self._header
        claim, write = partial(header.claim_output, f"{name}.drive"), header.write
        lines = StepDir(motor, claim, write)
        if self._wiring.rehearsal:
            # A driver ignores DIR while STEP is still.
            silent = motor._replace(step_pin=motor.dir_pin, enable_lead_ms=0.0)
            lines = StepDir(silent, lambda pin, high: None, write)

        def send(steps: int) -> None:
            lines.send(steps)
            pacer.sent(time.monotonic())

        pacer = Pacer(motor, send, lines.ready_mono_s, steps)
        return pacer

    def _look(self) -> None:
        bits = 0
        for name, pin, _, active in self._wiring.switches:
            try:
                is_open = self._header.is_high(pin) == (active == "high")
            except Exception:  # lgpio's errors have no narrower base.
                is_open = True
            bits |= is_open << SWITCHES.index(name)
        self._looked_mono_s = time.monotonic()
        self._logic.look(bits, self._looked_mono_s)

    def _listen(self, wait_s: float) -> None:
        sockets = [self._link, *self._listeners] if self._link else self._listeners
        for each in select.select(sockets, (), (), wait_s)[0]:
            if each is self._link:
                self._read(each)
            else:
                self._accept(each)

    def _read(self, link: socket.socket) -> None:
        try:
            data = link.recv(4096)
        except OSError:
            data = b""
        if not data:
            self._hang_up()
        for number, message in self._reader.feed(data):
            if isinstance(message, Message) and number != self._number:
                self._number = number
                if message.kind is Kind.LOOK:
                    self._look()
                    with suppress(OSError):
                        link.send(encode_status(self._status(), number), socket.MSG_DONTWAIT)
                else:
                    self._logic.take(message, time.monotonic())

    def _accept(self, listener: socket.socket) -> None:
        with suppress(OSError):
            link = listener.accept()[0]
            if peer_of(link)[1] not in (0, os.geteuid()):
                link.close()
                return
            self._hang_up()
            self._link, self._reader, self._number = link, Reader(), -1

    def _hang_up(self) -> None:
        self._logic.let_go()
        if self._link:
            self._link.close()
        self._link = None

    def _status(self) -> Status:
        totals = [(pacer.gaps, pacer.fast_s, pacer.lost_s) for pacer in self._pacers]
        return self._logic.status(Gaps(*map(sum, zip(*totals, strict=True))))

    def close(self) -> None:
        for listener in self._listeners:
            listener.close()


def peer_of(link: socket.socket) -> tuple[int, int]:
    """The process and the user at the other end."""
    process_id, user_id, _ = struct.unpack(
        "iII", link.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12)
    )
    return process_id, user_id


def serve(setup: str, link: socket.socket) -> None:
    """Run until the work is done. `setup` is the JSON that `PulseClient` has written."""
    (motors, switches, rehearsal), before, address, parting_file = json.loads(setup)
    wiring = Wiring(
        tuple(MotorWiring(*each) for each in motors),
        tuple(SwitchWiring(*each) for each in switches),
        rehearsal,
    )
    ((_, status),) = Reader().feed(bytes.fromhex(before))
    if not isinstance(status, Status):
        raise TypeError(status)
    give_up_mono_s = time.monotonic() + CLAIM_WAIT_S
    while True:
        try:
            process = PulseProcess(wiring, status, link, address)
            break
        except HardwareError as error:
            if "holds it" not in str(error) or time.monotonic() > give_up_mono_s:
                raise
            time.sleep(0.05)
    _go_real_time()
    status = process.run()
    # The next controller must learn how far the dish has gone, and of an emergency stop.
    if status.phase in (ESCAPED, LATCHED):
        with suppress(OSError), open(parting_file, "wb") as file:  # noqa: PTH123
            file.write(encode_status(status, 0))
    process.close()


def _go_real_time() -> None:
    """Go ahead of all ordinary threads, where the system allows it."""
    with suppress(OSError):
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(1))


def main() -> None:
    # It ends when its work is done. A signal to all of the service must not cut an escape short.
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    gc.disable()  # The loop makes no cycles, and a collection would be a gap.
    try:
        serve(sys.argv[1], socket.socket(fileno=int(sys.argv[2])))
    except HardwareError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
