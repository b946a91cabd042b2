"""A rig on a thread of the test, with the real commands as processes beside it."""

import csv
import json
import os
import re
import signal
import subprocess
import sys
import threading
import time
import urllib.request
from contextlib import suppress
from datetime import datetime

import tomlkit

from api.config.tables import Config
from sim.rig.rig import open_rig
from sim.world.faults import Fault
from tests.waiting import PATIENCE_S, until
from tracker.settings.file import overlay
from tracker.sky.geometry import pose_of
from tracker.storage.memory import decode, encode

SOON_PROVEN = {"limits": {"flow_prove_s": 0.5}}
_AXIS = {"speed_deg_s": 12, "accel_deg_s2": 96, "microsteps": 4, "drive": {"enable_lead_ms": 0}}
QUICK = {**SOON_PROVEN, "azimuth": _AXIS, "elevation": _AXIS}


class Plant:
    def __init__(self, stack, folder, table):
        table = overlay({"profile": "nipc", "http": {"port": 0}}, table)
        self.trace = folder / "trace.csv"
        self.rig = stack.enter_context(open_rig(folder, table, Config, (), self.trace))
        self.world, self.folder, self.config = self.rig.world, folder, folder / "sunward.toml"
        self.state_file = folder / "state/state.json"
        self.env = os.environ | {"PYTHONPATH": str(folder / "site")}
        self.env.pop("SUNWARD_TOKEN", None)
        self._stack, self._jobs, self._running = stack, [], True
        stack.callback(self.end_pulses)
        thread = threading.Thread(target=self._serve)
        thread.start()
        stack.callback(thread.join)
        stack.callback(setattr, self, "_running", False)

    def _serve(self):
        while self._running:
            self.rig.serve()
            while self._jobs:
                self._jobs[0]()
                self._jobs.pop(0)

    def do(self, job):
        """Change the world between two of its ticks, and let the change show."""
        self._jobs.append(job)
        until(lambda: not self._jobs)
        self.wait(0.05)
        # A tick sets the time first, and may then have to trace the light. This waits for its end.
        self._jobs.append(lambda: None)
        until(lambda: not self._jobs)

    def wait(self, seconds):
        end_s = self.world.elapsed_s + seconds
        until(lambda: self.world.elapsed_s >= end_s)

    def inject(self, name, duration_s=1e9, axes=()):
        faults, world = self.world.faults, self.world
        self.do(
            lambda: faults.add(Fault(name, world.elapsed_s, duration_s, 0, axes), world.elapsed_s)
        )

    def mend(self):
        self.do(lambda: (self.world.faults.faults.clear(), self.world.faults.update(0)))

    def place(self, azimuth_deg, elevation_deg):
        """Set the shafts up anew, in place: the rig's motors and encoders stay attached."""
        world = self.world

        def set_up():
            for shaft, angle_deg in (
                (world.azimuth, azimuth_deg),
                (world.elevation, elevation_deg),
            ):
                shaft.__init__(
                    shaft.name, shaft.settings, angle_deg, world.faults, shaft.errors, shaft.rotor
                )

        self.do(set_up)

    def place_on_sun(self):
        self.place(*pose_of(*self.world.sun))
        assert self.world.receiver.on_cell_fraction > 0.9

    @property
    def axes_deg(self):
        return self.world.azimuth.angle_deg, self.world.elevation.angle_deg

    @property
    def heartbeats(self):
        return self.rig.header.states[self.world.settings.outputs.heartbeat.pin].edges

    @property
    def pulse_process_id(self):
        pin = self.world.settings.elevation.drive.step_pin
        return pin and self.rig.header.owner_of(pin)

    def end_pulses(self):
        if process_id := self.pulse_process_id:
            with suppress(ProcessLookupError):
                os.kill(process_id, signal.SIGKILL)

    @property
    def memory(self):
        return decode(self.state_file.read_bytes())

    def remember(self, memory):
        self.state_file.parent.mkdir(exist_ok=True)
        self.state_file.write_bytes(encode(memory))

    def leave_as_after_a_crash(self):
        self.state_file.parent.mkdir(exist_ok=True)
        self.state_file.with_name("running").touch()

    def misconfigure(self, table):
        """Change what the controller is told; the plant stays as it was built."""
        told = overlay(tomlkit.parse(self.config.read_text()).unwrap(), table)
        self.config.write_text(tomlkit.dumps(told))

    def assert_safe(self):
        self.wait(0.15)
        assert self.world.receiver.on_cell_fraction == 0
        assert self.world.pointing_error_deg > self.world.settings.tracking.off_sun_deg
        assert self.world.relays["pump"]

    def start(self, *arguments, python=("-m", "api"), **env):
        command = [sys.executable, *python, *arguments, "--config", self.config]
        log = self.folder / f"{time.monotonic_ns()}.log"
        with log.open("w") as file:
            process = subprocess.Popen(
                command, env=self.env | env, stdout=subprocess.PIPE, stderr=file, text=True
            )
        process.log = log
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return process

    def finish(self, process, code):
        """Return its standard output and error."""
        output = process.communicate(timeout=PATIENCE_S)[0] + process.log.read_text()
        assert process.returncode == code, output
        return output

    def command(self, code, *arguments, **options):
        output = self.finish(self.start(*arguments, **options), code)
        assert "Traceback" not in output
        return output


def status(daemon):
    """The daemon's own account, or {} while it gives none."""
    assert daemon.poll() is None, daemon.log.read_text()
    if url := re.search(r"http://127\.0\.0\.1:\d+", daemon.log.read_text()):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with direct.open(f"{url[0]}/api/v1/status", timeout=10) as reply:
                return json.load(reply)
        except OSError:
            pass
    return {}


def until_logged(daemon, text):
    def logged():
        assert daemon.poll() is None, daemon.log.read_text()
        log = daemon.log.read_text()
        # A drive fault latches, so there is no use in waiting.
        assert not (text == "state tracking" and text not in log and "state fault" in log), log
        assert text in log or time.monotonic() < end_s, log
        return text in log

    end_s = time.monotonic() + PATIENCE_S - 1
    until(logged)


def tracking(plant):
    plant.place_on_sun()
    daemon = plant.start("run")
    until_logged(daemon, "state tracking")
    assert plant.world.receiver.on_cell_fraction > 0.9
    return daemon


def seconds_to_dark(plant, since_utc_s):
    with plant.trace.open() as file:
        rows = [row for row in csv.DictReader(file) if row["wind_m_s"]]
    last_lit = max(n for n, row in enumerate(rows) if float(row["on_cell_fraction"]) > 0)
    return datetime.fromisoformat(rows[last_lit + 1]["time_utc"]).timestamp() - since_utc_s
