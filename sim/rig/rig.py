"""The virtual rig: build it in a folder, and keep its world up with the real clock."""

import fcntl
import os
import re
import select
import signal
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from random import Random
from typing import Any

import tomlkit

from sim.rig.board import RigBoard
from sim.rig.desk import Answer, Desk
from sim.rig.errors import RigError
from sim.rig.hands import UNDONE_BY
from sim.rig.header import Header
from sim.rig.layout import beside_the_sun, rig_table
from sim.rig.serial_port import SerialPort
from sim.rig.wiring import Wiring
from sim.runs.trace import Trace
from sim.settings import SimSettings
from sim.weather.clear_sky import ClearSky
from sim.world.faults import Fault
from sim.world.world import World
from tracker.settings.errors import show
from tracker.settings.file import from_table
from tracker.settings.keys import leaves

TICKS_PER_S = 10
QUICK_S = 0.01
CONFIG_NAME = "sunward.toml"
CONFIG_MARK = "# Settings for the virtual rig. Each start of `sunward rig` replaces this file.\n"
IMPOSSIBLE = {
    "restart": "kill the controller and start it again yourself",
    "clock-step": "the controller reads this computer's clock",
    "clock-untrusted": "the controller reads this computer's clock",
    "disk-full": "the controller writes to this computer's disk",
}


class Rig:
    """Call `serve` over and over."""

    def __init__(
        self, folder: Path, world: World, header: Header, wiring: Wiring, trace: Trace | None
    ) -> None:
        self.desk = Desk(folder, self._answer)
        self.world = world
        self.header = header
        self.wiring = wiring
        self._trace = trace
        self._start_mono_s = time.monotonic() - (time.time() - world.start_utc_s)
        self._ticks = 0
        self._halted: tuple[int, str] | None = None

    def serve(self) -> None:
        """Sleep until the next tick or the next request on a port, and deal with it."""
        ports = [port for port in self.wiring.ports.values() if port.plugged]
        due_s = min(self._ticks / TICKS_PER_S, self.world.faults.next_change_s)
        wait_s = self._start_mono_s + due_s - time.monotonic()
        wait_s = min(wait_s, QUICK_S) if self.wiring.has_quick_displays else wait_s
        listening: list[SerialPort | Desk] = [*ports, self.desk]
        asked = select.select(listening, [], [], max(0.0, wait_s))[0]
        now_mono_s = time.monotonic()
        while self._start_mono_s + self._ticks / TICKS_PER_S <= now_mono_s:
            self._tick()
        if self._start_mono_s + self.world.faults.next_change_s <= now_mono_s:
            self._advance_to(self.world.faults.next_change_s)
        self._play_until(now_mono_s)
        self.wiring.refresh_quick()
        active = self.world.faults.active
        self.halt_controller("hang" if "hang" in active else "pause" if "pause" in active else None)
        for port in ports:
            if port in asked and port.plugged:
                port.serve()
        if self.desk in asked:
            self.desk.serve()

    def halt_controller(self, fault: str | None) -> None:
        """Stop the controller's process for this fault. A pause ends, and a hang is killed."""
        with suppress(OSError):
            if fault and not self._halted:
                if process_id := self.header.owner_of(self.world.settings.outputs.pump.pi_pin):
                    os.kill(process_id, signal.SIGSTOP)
                    self._halted = process_id, fault
            elif self._halted and not fault:
                (process_id, fault), self._halted = self._halted, None
                os.kill(process_id, signal.SIGKILL if fault == "hang" else signal.SIGCONT)

    def _answer(self, verb: str, part: str) -> Answer:
        hands, done = self.wiring.hands, None
        if verb != "look":
            done = f"{verb} {hands.do(verb, part)}"
            self.wiring.refresh()
        parts = {f"{key} or {UNDONE_BY[key]}": each for key, each in hands.parts.items() if each}
        return {"done": done, **hands.look(), "parts": parts}

    def _play_until(self, mono_s: float) -> None:
        self.header.play_until(mono_s)
        if self.wiring.board:
            self.wiring.board.play_until(mono_s)

    def _tick(self) -> None:
        self._advance_to(self._ticks / TICKS_PER_S)
        self._ticks += 1
        self.wiring.refresh()
        if self._trace:
            self._trace.write(self.world)

    def _advance_to(self, elapsed_s: float) -> None:
        world = self.world
        while world.elapsed_s < elapsed_s:
            until_s = min(elapsed_s, world.faults.next_change_s)
            # Writes count from when they were made, however late the rig gets to them.
            self._play_until(self._start_mono_s + until_s)
            world.advance_to(until_s)
            self.header.cut_off = world.pi_dead


@contextmanager
def open_rig(
    folder: Path,
    table: Mapping[str, Any],
    model: type[SimSettings],
    faults: Sequence[Fault] = (),
    trace_file: Path | None = None,
) -> Iterator[Rig]:
    """Build the plant that the settings in `table` describe. The settings file comes last."""
    for fault in faults:
        if why := IMPOSSIBLE.get(fault.name):
            raise RigError(
                f"The rig cannot produce the fault {fault.name}: {why}. `sunward simulate` can."
            )
    folder = folder.resolve()
    table = rig_table(from_table(model, table), table, folder, time.time())
    settings = from_table(model, table)
    for key, value in leaves(settings):
        name = value if key.endswith((".bus", ".device")) else None
        if isinstance(name, str) and not re.fullmatch(r"\w[\w .:-]*", name):
            raise RigError(f"{key} = {show(name)} cannot be the name of a file on the rig.")
    with ExitStack() as stack:
        try:
            _take_over(folder, stack)
            trace = None
            if trace_file:
                trace = Trace(stack.enter_context(trace_file.open("w", buffering=1, newline="")))
            header = Header(folder)
            stack.callback(header.close)
            board = None
            if settings.has_board:
                board = stack.enter_context(closing(RigBoard(Path(settings.board.port))))
            weather = ClearSky(settings.site)
            weather.at(time.time())  # Slow the first time, which must not eat into the run.
            utc_s = time.time()
            world = World(settings, weather, utc_s, beside_the_sun(settings, utc_s), faults)
            wiring = Wiring(world, header, folder, Random(0), board)
            stack.callback(wiring.close)
            rig = Rig(folder, world, header, wiring, trace)
            stack.callback(rig.desk.close)
            stack.callback(rig.halt_controller, None)
            rig.serve()
            draft = folder / f".{CONFIG_NAME}"
            draft.write_text(CONFIG_MARK + tomlkit.dumps(table), "utf-8")
            draft.replace(folder / CONFIG_NAME)
        except OSError as error:
            raise RigError(f"Cannot write {error.filename or folder}: {error.strerror}.") from None
        yield rig


def _take_over(folder: Path, stack: ExitStack) -> None:
    """Clear away what an earlier rig's plant left behind, but never a real dish's files."""
    folder.mkdir(parents=True, exist_ok=True)
    held = os.open(folder, os.O_RDONLY)
    stack.callback(os.close, held)
    try:
        fcntl.flock(held, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise RigError(f"Another rig is running in {folder}; choose another --dir.") from None
    config = folder / CONFIG_NAME
    if config.exists():
        if CONFIG_MARK.strip().encode() not in config.read_bytes():
            raise RigError(f"{config} was not written by a rig; choose another --dir.")
        config.unlink()
        for name in ("state.json", "measured.json", "drive.last"):
            (folder / "state" / name).unlink(missing_ok=True)
