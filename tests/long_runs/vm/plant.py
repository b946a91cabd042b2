"""The virtual rig, wired to the kernel's GPIO lines instead of its stand-in library.

The kernel traces every write to a line, and those records turn the motors. Switches and the flow
meter pull the lines of gpio-sim. Serial ports and sensor files are the rig's own.
"""

import os
import re
import shutil
import subprocess
import threading
import time
from collections import Counter
from contextlib import ExitStack, suppress
from pathlib import Path

from api.config.tables import Config
from sim.rig.gpio import WRITE_RECORD
from sim.rig.rig import open_rig
from tracker.settings.file import from_table

FOLDER = Path("/run/rig")
TRACING = Path("/sys/kernel/tracing")
WRITE = re.compile(rb"(\d+\.\d+): gpio_value: (\d+) set (\d)")


def make_chip():
    """Return its folder, and the kernel's number for its line 0."""
    subprocess.run(["modprobe", "header"], check=True)
    chip = Path("/sys/kernel/config/gpio-sim/pi")
    (chip / "bank").mkdir(parents=True)
    (chip / "bank/num_lines").write_text("54")
    (chip / "live").write_text("1")
    first = re.search(r"GPIOs (\d+)-", Path("/sys/kernel/debug/gpio").read_text())[1]
    return Path("/sys/devices/platform/gpio-sim.0/gpiochip0"), int(first)


def rig_settings():
    switches = from_table(Config, {"profile": "nipc"}).switches
    # A quarter of the profile's pulses, as one slow processor serves controller and plant.
    axis = {"microsteps": 4}
    return {
        "profile": "nipc",
        "azimuth": axis,
        "elevation": axis,
        # A shorter way back to the sun, which the scenario takes often.
        "tracking": {"off_sun_deg": 6},
        # In gpio-sim, a pull-up would override the level that the switch gives.
        "switches": {name: {"pull": "none"} for name, switch in switches if switch},
    }


class Plant:
    """`rises` counts each line's rising edges, as the kernel saw them."""

    def __init__(self):
        self.rises = Counter()
        self._chip, self._first_line = make_chip()
        (TRACING / "trace_clock").write_text("mono")
        (TRACING / "events/gpio/gpio_value/filter").write_text("get == 0")
        (TRACING / "events/gpio/gpio_value/enable").write_text("1")
        self._trace = os.open(TRACING / "trace_pipe", os.O_RDONLY | os.O_NONBLOCK)
        self._levels, self._pulls = {}, {}

        self._forever = ExitStack()
        self.rig = self._forever.enter_context(open_rig(FOLDER, rig_settings(), Config))
        self.world, self.settings = self.rig.world, self.rig.world.settings
        self._writes = os.open(FOLDER / "writes", os.O_WRONLY)
        for port in (FOLDER / "ports").iterdir():
            shutil.chown(port, group="dialout")
            port.chmod(0o660)
        for job in (self._serve, self._spin_flow_meter):
            thread = threading.Thread(target=job, daemon=True)
            thread.start()
            # Hardware does not wait for the controller.
            os.setpriority(os.PRIO_PROCESS, thread.native_id, -20)

    def _serve(self):
        switches = [switch.pin for _, switch in self.settings.switches if switch]
        while True:
            self._pass_on_writes()
            self.rig.serve()
            for pin in switches:
                self._pull(pin, self.rig.header.states[pin].level)

    def _pass_on_writes(self):
        with suppress(BlockingIOError):
            while text := os.read(self._trace, 65536):
                records = []
                for mono_s, line, level in WRITE.findall(text):
                    pin, level = int(line) - self._first_line, int(level)
                    self.rises[pin] += level > self._levels.get(pin, 0)
                    self._levels[pin] = level
                    records.append(WRITE_RECORD.pack(float(mono_s), pin, level))
                os.write(self._writes, b"".join(records))

    def _spin_flow_meter(self):
        pin, due_mono_s = self.settings.sensors.flow.pin, time.monotonic()
        while True:
            hertz = self.rig.header.states[pin].hertz
            due_mono_s += 0.5 / max(hertz, 2)
            time.sleep(max(0, due_mono_s - time.monotonic()))
            if hertz >= 2:
                self._pull(pin, not self._pulls.get(pin))

    def _pull(self, pin, high):
        if self._pulls.get(pin) != high:
            self._pulls[pin] = high
            (self._chip / f"sim_gpio{pin}/pull").write_text("pull-up" if high else "pull-down")
