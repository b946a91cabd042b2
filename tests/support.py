"""What most tests need: settings, a made-up sky, and a simulation to tell a story with."""

from datetime import datetime
from pathlib import Path

import pytest

from sim.runs.simulation import TICKS_PER_S, Simulation
from sim.settings import SimSettings
from sim.weather.conditions import Conditions
from sim.world.as_built import IDEAL
from sim.world.faults import parse_fault
from tracker.messages.commands import Command
from tracker.settings.file import from_table
from tracker.sky.geometry import nearest_turn_deg
from tracker.sky.rough_sun import rough_sun

ROOT = Path(__file__).parent.parent
SHARED_WEATHER = ROOT.parent / "shared" / "weather"
# The sun is 38° up and both axes are on the move.
KUALA_LUMPUR_MORNING = "2027-03-01T10:00+08:00"
DARK_FRACTION = 0.001
# A profile has only one free pin, so the shutter's switch takes that of a limit switch.
SHUTTER = {
    "outputs": {"shutter": {"pin": 4}},
    "switches": {"azimuth_min": False, "shutter_closed": {"pin": 19}},
    "shutter": {"close_s": 0.5},
}
BOARD = {name: {"drive": {"driver": "board"}} for name in ("azimuth", "elevation")}
BOARD_METER = {**BOARD, "sensors": {"flow": {"driver": "board", "per_hz": 5.0}}}

needs_shared_weather = pytest.mark.skipif(
    not SHARED_WEATHER.is_dir(), reason="the public weather files are not beside the project"
)


def utc_s(text):
    return datetime.fromisoformat(text).timestamp()


def settings_with(profile="nipc", **tables):
    return from_table(SimSettings, {"profile": profile, **tables})


def site(latitude_deg, longitude_deg):
    return {"latitude_deg": latitude_deg, "longitude_deg": longitude_deg}


class Sky:
    """Steady weather that a test can change."""

    def __init__(self, dni_w_m2=1000.0, air_c=30.0, wind_m_s=2.0):
        self.dni_w_m2, self.air_c, self.wind_m_s = dni_w_m2, air_c, wind_m_s

    def at(self, _utc_s):
        return Conditions(self.dni_w_m2, self.air_c, self.wind_m_s)


def beside_the_sun(settings, start_utc_s):
    """Axis angles outside the cone from which the sun is soon reached."""
    sun = rough_sun(settings.site, start_utc_s)
    azimuth_deg = nearest_turn_deg(sun.azimuth_deg, 90.0, *settings.azimuth.usable_deg)
    elevation_deg = sun.elevation_deg + (-17 if sun.elevation_deg > 20 else 17)
    return azimuth_deg, max(0.0, elevation_deg)


class Story:
    """A simulation with the verbs of a test. Times are seconds from now."""

    def __init__(
        self,
        when=KUALA_LUMPUR_MORNING,
        faults=(),
        axes_deg=None,
        seed=0,
        sky=None,
        built=IDEAL,
        state_dir=None,
        fast=False,
        **tables,
    ):
        self.settings = settings_with(**tables)
        self.sky = sky or Sky()
        if axes_deg == "beside the sun":
            axes_deg = beside_the_sun(self.settings, utc_s(when))
        faults = [parse_fault(text) for text in faults]
        self.sim = Simulation(
            self.settings, self.sky, utc_s(when), faults, seed, axes_deg, state_dir, built, fast
        )
        self.world = self.sim.world
        self.states = []
        self.tripped = []
        self.watch_afresh()

    @classmethod
    def tracking(cls, *args, **options):
        story = cls(*args, axes_deg="beside the sun", **options)
        story.until(lambda: story.state == "tracking", 60)
        story.run(5)
        story.watch_afresh()
        return story

    def watch_afresh(self):
        self.lit_s = 0.0
        self.last_lit_s = -1.0
        self.nearest_deg = 180.0
        self.farthest_deg = 0.0

    @property
    def state(self):
        return self.sim.state

    @property
    def trips(self):
        return self.sim.trips

    @property
    def status(self):
        return self.sim.operator.status()

    @property
    def events(self):
        return [event.message for event in self.sim.operator.events_since(0)]

    @property
    def axes_deg(self):
        return self.world.azimuth.angle_deg, self.world.elevation.angle_deg

    @property
    def pulses(self):
        return self.world.azimuth.pulses + self.world.elevation.pulses

    @property
    def lit(self):
        return self.world.receiver.on_cell_fraction > DARK_FRACTION

    def run(self, seconds):
        self.sim.run_until(self.world.elapsed_s + seconds, self._watch)
        return self

    def until(self, done, within_s, every_s=0.1):
        began_s = self.world.elapsed_s
        while not done():
            assert self.world.elapsed_s - began_s < within_s, (self.state, self.trips)
            self.run(every_s)
        return self.world.elapsed_s - began_s

    def reach(self, state, within_s=240):
        return self.until(lambda: self.state == state, within_s)

    def fault(self, name, lasting_s=None, after_s=0.0):
        fault = parse_fault(f"{name}@0" + (f"+{lasting_s}" if lasting_s else ""))
        now_s = self.world.elapsed_s
        self.world.faults.add(fault._replace(start_s=now_s + after_s), now_s)
        # A long tick that was planned without this fault could pass it by.
        self.sim._ticks = min(self.sim._ticks, int(now_s * TICKS_PER_S + 1e-6) + 1)
        if self.sim.drive:
            self.sim.drive.lengthen_tick(now_s)
        return self

    def mend(self):
        self.world.faults.faults.clear()
        self.world.faults.update(self.world.elapsed_s)
        return self

    def restart(self):
        return self.fault("restart").run(5.2)

    def command(self, name, *angles_deg):
        return self.sim.operator.command(Command(name, *angles_deg))

    def seconds_to_dark(self, name, watching_s=120, after_s=0.0):
        """From the fault to the last light on the cells."""
        began_s = self.world.elapsed_s + after_s
        self.fault(name, after_s=after_s).run(watching_s)
        return self.last_lit_s + 0.1 - began_s

    def _watch(self):
        if self.states[-1:] != [self.state]:
            self.states.append(self.state)
        self.tripped += [name for name in self.trips if name not in self.tripped]
        if self.lit:
            self.lit_s += 0.1
            self.last_lit_s = self.world.elapsed_s
        error_deg = self.world.pointing_error_deg
        self.nearest_deg = min(self.nearest_deg, error_deg)
        self.farthest_deg = max(self.farthest_deg, error_deg)
